# shellcheck shell=bash
# The examples find their known solutions and leak nothing.
. tests/support/hosts.sh

example() {
  expect 0 on "$1" "$BUILD/examples/$2" "${@:3}" -malloc_dump
  ! grep -F ' bytes ' "$SCRATCH/out" || fail "$2 leaks"
}

example 2 solve
below error 1e-6

# Multigrid takes about as many iterations on a mesh with sixteen times the points.
for refinements in 2 4; do
  example 2 multigrid -da_refine "$refinements" -ksp_view
  says 'type: jbua'
  says "rows=$(((8 * 2 ** refinements + 1) ** 2)),"
  below ^residual 2e-8
  below after 13
done
example 1 multigrid -pc_type gamg
below ^residual 2e-8

example 2 timestep
below error 1e-7
says '^step 1 from omega 0.500 1.500'
! grep '^step 2 from omega 0.500 1.500' "$SCRATCH/out" || fail "the second step does not start from the evolved factors"
example 1 timestep -ksp_jbua_accelerate
below error 1e-7

example 2 adaptation
says '^The time-variant rule ended with CONVERGED_RTOL'
says "^The paper's rule ended with CONVERGED_RTOL"
says 'less fit factor: [1-9][0-9]* confirmed'
