# shellcheck shell=bash
# Every command of the README and of the first page runs as written, and that page's good run has the lines that it shows.
. tests/support/hosts.sh

[[ $BUILD = "$PWD/build" && -z $PETSC_DIR$BUILD_INSTRUMENTS && $BUILD_FLAGS = '-O2 -g  '* ]] || skip "the commands make the default build"

# The commands write where they run, so they get a folder that links to the project. Their make test runs one quick test.
mkdir "$SCRATCH/project"
ln -s "$PWD"/{makefile,include,src,tests,examples,share,build} "$SCRATCH/project"
for page in README.md share/doc/start.md; do
  # shellcheck disable=SC2016 # Markdown's backquotes
  sed -n '/^```sh$/,/^```$/{/^```/!p}' "$page" >"$SCRATCH/commands"
  [ -s "$SCRATCH/commands" ] || fail "$page has no commands"
  expect 0 env -C "$SCRATCH/project" -u MAKEFLAGS -u MAKELEVEL -u BUILD search=kernel/floats bash -ex "$SCRATCH/commands"
done

# Counts may differ a little between processors.
count=0
while IFS= read -r line; do
  grep -qF -- "${line% [0-9]*}" "$SCRATCH/out" || fail "the good run lacks \"$line\": $(cat "$SCRATCH/out")"
  count=$((count + 1))
done < <(awk '/^```/ { inside = !inside; shown = inside && $0 == "```"; next } shown' share/doc/start.md)
[ "$count" -gt 0 ] || fail "the page shows no run"
says '^Linear solve converged due to CONVERGED_RTOL iterations [2-4][0-9]$'
