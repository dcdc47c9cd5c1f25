# shellcheck shell=bash
# The test runner tells a pass from a failure, a skip, a noisy test, and a PETSc error whose code is that of a skip.
. tests/support/shell.sh

mkdir -p "$SCRATCH/tests/area"
cp -r tests/run tests/support "$SCRATCH/tests"
cd "$SCRATCH/tests/area"
echo 'true' >passes.sh
echo 'false' >fails.sh
echo 'echo noise' >talks.sh
echo 'echo why; exit 77' >skips.sh
echo 'echo "[0]PETSC ERROR: wrong"; exit 77' >errs.sh
expect 1 ../run
says '^1 passed, 3 failed, 1 skipped$'
expect 0 ../run passes
expect 1 ../run nothing
