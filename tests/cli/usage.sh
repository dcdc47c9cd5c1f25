# shellcheck shell=bash
# Help, version, the command line, and errors as one line with exit status 2.
. tests/support/shell.sh

# refuses PATTERN ARGUMENT...
refuses() {
  expect 2 on "${RANKS:-1}" "$JBUA" "${@:2}"
  says "^jbua: .*$1"
  [ "$(cat "$SCRATCH/out" "$SCRATCH/err" | wc -l)" = 1 ] || fail "${*:2}: more than one line: $(cat "$SCRATCH/out" "$SCRATCH/err")"
}

expect 0 "$JBUA" --help
for command in $(awk '/^  [a-z]/ { print $1 }' "$SCRATCH/out" | xargs); do
  expect 0 "$JBUA" "$command" -help
  says "^Usage: jbua $command"
  [ "$(wc -l <"$SCRATCH/out")" -lt 30 ] || fail "the help of $command is long"
done
expect 0 "$JBUA" solve heat:2 -help_petsc
says -ksp_jbua_safeguard
expect 0 "$JBUA" -version -json
holds '.version | test("^[0-9]+[.][0-9]+[.][0-9]+$")'

refuses 'No command'
refuses 'did you mean solve' slove
refuses 'Too few arguments' solve
refuses 'Unexpected argument "c"' solve a b c
refuses '-output needs a value' solve heat:2 -output -json=0
refuses 'Unknown option -outptu; did you mean -output' solve heat:2 -outptu x.mtx
refuses 'Unknown option -csv' solve heat:2 -csv
refuses 'nonesuch' solve heat:2 -ksp_type nonesuch
refuses 'tight' solve heat:2 -ksp_rtol tight
refuses 'options file' solve heat:2 -options_file "$SCRATCH/none"
RANKS=3 refuses 'expected a size' solve heat:2x2
RANKS=3 refuses 'none.mtx' solve "$SCRATCH/none.mtx"
RANKS=2 refuses 'even' solve heat:2 -ksp_jbua_population 3

expect 2 "$JBUA" solve heat:0 -json
holds '.error | test("expected a size")'
expect 2 "$JBUA" solve heat:0 -error_traceback
says 'PETSC ERROR.*ProblemCreate'
expect 2 bash -c "'$JBUA' solve heat:2 -json >/dev/full"
says 'Cannot write to standard output'

expect 0 "$JBUA" solve heat:2 -ksp_jbua_acelerate -log_view ":$SCRATCH/log"
says 'warning: Option -ksp_jbua_acelerate had no effect; did you mean -ksp_jbua_accelerate'
[ "$(wc -l <"$SCRATCH/err")" = 1 ] || fail "other warnings: $(cat "$SCRATCH/err")"

# A flag does not swallow the input that follows it, and options may come anywhere and in GNU's form.
expect 0 "$JBUA" convert heat:3 "$SCRATCH/matrix"
expect 0 "$JBUA" -json solve -ksp_monitor "$SCRATCH/matrix" --ksp_rtol=1e-3
holds '.rows == 27 and .tolerance == 1e-3'
expect 0 "$JBUA" solve -ksp_jbua_accelerate false -ksp_view heat:3 -json
holds '.rows == 27 and .accelerated == false'
cp "$SCRATCH/matrix" "$SCRATCH/-dash"
expect 0 env -C "$SCRATCH" "$JBUA" solve -json -- -dash
holds '.matrix == "-dash"'
