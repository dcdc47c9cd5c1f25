# shellcheck shell=bash
# jbua bench: fair verdicts, true counts, limits, and inputs that cannot be read.
. tests/support/shell.sh
cd "$SCRATCH"

# of SOLVER FILTER: holds for that solver on the first problem.
of() {
  holds ".problems[0].results[] | select(.solver == \"$1\") | $2"
}

for ranks in 1 2; do
  expect 0 on "$ranks" "$JBUA" bench heat:7 convdiff:6 -repeats 2 -json -malloc_dump
  [ ! -s err ] || fail "on standard error: $(cat err)"
  holds '[.problems[].results[]] | all(.converged and .relative_residual <= 1e-8 and .runs == 2)'
  holds '[.problems[].results | map(.solver) | contains(["jbua", "accelerated", "richardson", "gmres", "bcgs", "ilu", "gamg"])] | all'
  holds '[.problems[].results | map(select(.solver | IN("cg", "chebyshev", "icc"))) | length] == [3, 0]'
  of cg '.products == .iterations and (.reductions - 3 * .iterations | fabs) <= 3'
  of bcgs '.products == 2 * .iterations'
  of richardson '(.reductions - .iterations | fabs) <= 2'
  of jbua '.products >= .iterations and .reductions >= .iterations'
done
# shellcheck disable=SC2016 # jq's variables
holds '[.problems[].results | (map(select(.solver | IN("cg", "gmres", "bcgs")).seconds) | min) as $t | .[] | .speedup - $t / .seconds] | all(. == 0)'
holds '([.problems[].results[0].speedup | log] | add / 2 | exp) / .summary[0].speedup - 1 | fabs < 1e-12'

# MINRES tests a preconditioned norm and preonly none: only the true residual counts.
expect 0 "$JBUA" bench poisson2d:20 -solvers cg -repeats 1 -json \
  -custom '-ksp_type minres; -ksp_type preonly;-ksp_type nonesuch; -ksp_type cg -pc_typo ilu; -ksp_type jbua -ksp_jbua_accelerate'
of custom1 '.converged and .relative_residual <= 1e-8'
of custom2 '.outcome == "inaccurate" and .speedup == null'
of custom3 '.outcome == "error" and (.detail | test("nonesuch"))'
of custom5 '.converged and .products > .iterations'
says 'warning: Option -pc_typo had no effect'

expect 0 "$JBUA" bench poisson2d:40 -solvers jbua,richardson,bcgs -max_products 40 -json
holds '.problems[0] | .baseline == null and (.results | all(.outcome == "product_limit" and .products >= 40 and .products <= 44))'
expect 0 on 2 "$JBUA" bench poisson2d:300 -solvers jbua,richardson -max_products 1000000000 -time_limit 0.05 -json
holds '.problems[0].results | all(.outcome == "time_limit")'

# PETSc's Chebyshev overflows on this one.
expect 0 "$JBUA" bench poisson2d:60 -solvers chebyshev -chebyshev_ksp_chebyshev_esteig 0,0.5,0,1.1 -json -malloc_debug
of chebyshev '.detail == "DIVERGED_NANORINF" or .converged'

# A folder, with names that a spreadsheet or a JSON reader could trip on.
mkdir -p folder/below empty
expect 0 "$JBUA" convert heat:3 folder/below/good.mtx
name=$'=1+2,"x"\xe9.mtx'
cp folder/below/good.mtx "$name"
echo '<html>' >folder/bad.mtx
echo notes | tee folder/README folder/other.coords >folder/below/good_b.mtx
expect 2 on 2 "$JBUA" bench folder "$name" -solvers cg -repeats 1 -json -plot profile.svg
holds '[.problems[].matrix] == ["folder/bad.mtx", "folder/below/good.mtx", "=1+2,\"x\"\u00e9.mtx"]'
holds '[.problems[].error != null] == [true, false, false] and .summary[0].solved == 2'
says '^jbua: folder/bad.mtx'
grep -q '</svg>' profile.svg || fail "no picture"
expect 2 "$JBUA" bench folder/bad.mtx "$name" -solvers cg -repeats 1 -csv -cg_ksp_monitor
[ "$(wc -l <out)" = 3 ] || fail "not three lines of CSV: $(cat out)"
says '^folder/bad.mtx,,,,unreadable,'
LC_ALL=C says "^\"'=1\+2,\"\"x\"\"..mtx\",27,135,cg,converged,"

expect 0 "$JBUA" bench heat:4 heat:5 heat:6 heat:7 -repeats 1 -progress
says '^\[4/4\] heat:7: bcgs'
says '^  cg +4 of +4'
! grep gamg out || fail "gamg ran by default on many inputs"

for wrong in 'empty' 'heat:2 -solvers cgg' 'heat:2 -repeats 0' 'heat:2 -time_limit -1' 'heat:2 -ksp_type cg' 'heat:2 -csv -json'; do
  # shellcheck disable=SC2086 # several words
  expect 2 "$JBUA" bench $wrong
done
