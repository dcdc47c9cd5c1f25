# shellcheck shell=bash
# A schedule that is chosen after four steps still covers the spectrum. On a grid D⁻¹A has eigenvalues up to almost 2, which Lanczos
# has not reached by then.
. tests/support/shell.sh

expect 0 "$JBUA" -version -json
[ "$(jq -r .scalars "$SCRATCH/out")" = real ] || skip "only the packed kernel gets a schedule so early"
expect 1 "$JBUA" solve poisson3d:100 -ksp_jbua_accelerate -ksp_max_it 5 -ksp_view
says 'eigenvalues up to 2\.$'
