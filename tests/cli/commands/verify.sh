# shellcheck shell=bash
# -verify gives the error that the known solution, all ones, gives; and the benchmark's direct solver keeps to its time limit.
. tests/support/hosts.sh
petsc_has HAVE_SUITESPARSE || skip "needs a PETSc with SuiteSparse"

for run in '1 poisson3d:6' '3 poisson3d:6' '2 convdiff:6'; do
  expect 0 on "${run% *}" "$JBUA" solve "${run#* }" -ksp_rtol 1e-4 -verify -output "$SCRATCH/x.mtx" -json
  error=$(grep -v '^%' "$SCRATCH/x.mtx" | awk 'NR > 1 { sum += ($1 - 1) ^ 2 } END { print sqrt(sum / (NR - 1)) }')
  holds "(.verify.relative_error / $error - 1 | fabs) < 1e-3 and .verify.relative_residual < 1e-12"
done
holds '.verify.solver == "umfpack"'

# matrix A12 A22: [1 A12; A12 A22]
matrix() {
  printf '%%%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 1\n2 1 %s\n2 2 %s\n' "$1" "$2" >"$SCRATCH/A.mtx"
}
matrix 3 1
expect 0 on 2 "$JBUA" bench "$SCRATCH/A.mtx" -solvers direct -json
holds '.summary[0].solved == 1'
expect 0 on 2 "$JBUA" solve "$SCRATCH/A.mtx" -ksp_type gmres -verify -json
holds '.verify.relative_error < 1e-7'
matrix 1 1
expect 1 "$JBUA" solve "$SCRATCH/A.mtx" -ksp_type gmres -verify
says 'unknown: .*singular'

expect 0 on 2 "$JBUA" bench poisson3d:5 poisson27:55 -solvers direct -time_limit 0.2 -repeats 1 -json
holds '.problems[1].results[0] | .outcome == "time_limit" and (.detail | test("not started"))'
