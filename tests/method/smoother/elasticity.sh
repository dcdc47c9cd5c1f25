# shellcheck shell=bash
# On PETSc's 3-D elasticity tutorial, CG with GAMG takes at most one iteration more with jbua as its smoother than with Chebyshev.
. tests/support/hosts.sh

if petsc_has USE_COMPLEX; then skip "the tutorial is for real scalars"; fi
host ex56 ksp/ksp/tutorials/ex56.c
options=(-ne 9 -alpha 1e-3 -use_mat_nearnullspace -ksp_type cg -pc_type gamg -ksp_rtol 1e-8 -ksp_converged_reason)

expect 0 "$SCRATCH/ex56" "${options[@]}"
chebyshev=$(sed -n 's/.*CONVERGED_RTOL iterations //p' "$SCRATCH/out" | tail -n 1)
expect 0 "$SCRATCH/ex56" "${options[@]}" -dll_append "$PLUGIN" -mg_levels_ksp_type jbua -ksp_view
says 'type: jbua'
below 'CONVERGED_RTOL iterations' $((chebyshev + 2))
