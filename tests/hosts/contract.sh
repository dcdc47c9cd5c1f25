# shellcheck shell=bash
# Every case of the shared reproducer for the contract with hosts. Under the sanitizers it also shows that no memory is misused.
. tests/support/hosts.sh

[ -f "$SHARED/faults/contract.c" ] || skip "needs the data in ../shared"
if petsc_has USE_COMPLEX; then skip "the reproducer is for real scalars"; fi
compile "$BUILD_CC" contract "$SHARED/faults/contract.c"
jbua=(-dll_append "$PLUGIN" -ksp_type jbua -ksp_jbua_accelerate)

# run RANKS CASE OPTION...
run() {
  expect 0 on "$1" "$SCRATCH/contract" "$2" "${jbua[@]}" "${@:3}"
}

# logged EVENT: how often -log_view has counted it.
logged() {
  awk -v event="$1" '$1 == event { count = $2 } END { print count + 0 }' "$SCRATCH/out"
}

for name in split store keep; do run 2 $name -bs 2 -pc_type pbjacobi; done
run 1 dirichlet -m 200 -pc_type pbjacobi
run 1 modes_removed -m 200
run 1 modes_fewer -m 200
run 1 transnull -neumann -m 10 -pc_type jacobi
run 1 vecnest -bs 2 -pc_type pbjacobi
run 1 plain -m 250 -fp_trap
run 1 inplace -pc_type ilu -pc_factor_in_place
run 1 unassembled -pc_type none
run 1 composite -wind 0.5 -neumann -pc_type jacobi -m 30 -may_fail
run 1 normal -m 10 -ksp_rtol 1e-8
run 1 ghost -m 370 -pc_type jacobi -ksp_max_it 5 -may_fail
run 1 null_two -neumann -pc_type jacobi

run 1 plain -type sell
says 'pc jacobi'
run 1 plain -m 200 -scale 1e-15 -jbua_coarse_pc_factor_mat_solver_type petsc
below its 40
run 2 plain -reps 3 -type sell -log_view
[ "$(logged PCSetUp)" -le 3 ] || fail "three solves with a SELL matrix took $(logged PCSetUp) set-ups of a PC"
run 1 options_again -m 300 -log_view
[ "$(logged JBUACoarseSetUp)" -le 2 ] || fail "reading the options again sets the two coarse levels up again"
run 1 plain -m 300 -wind 0.001 -ksp_max_it 300 -may_fail -log_view -ksp_jbua_accelerate false -ksp_jbua_kernel plain
[ $(($(logged MatMult) + $(logged MatMultTranspose))) -le 375 ] || fail "300 generations took over 375 products"

run 1 plain -mat_view "binary:$SCRATCH/ours"
run 1 plain -mat_view "binary:$SCRATCH/theirs" -ksp_type cg -pc_type jacobi
cmp "$SCRATCH/ours" "$SCRATCH/theirs" || fail "-mat_view has not left the host's matrix"

if "$SCRATCH/contract" short_mode -m 200 "${jbua[@]}" >"$SCRATCH/out" 2>"$SCRATCH/err"; then fail "a short mode was accepted"; fi
says 'near-null space must have as many rows as the matrix'
