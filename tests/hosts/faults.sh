# shellcheck shell=bash
# Every case of the shared reproducer, a host that does unusual things and that PETSc's own solvers survive.
. tests/support/hosts.sh

[ -f "$SHARED/faults/hosts.c" ] || skip "needs the data in ../shared"
if petsc_has USE_COMPLEX; then skip "the reproducer is for real scalars"; fi
compile "$BUILD_CC" hosts "$SHARED/faults/hosts.c"
smooth='-ksp_norm_type none -ksp_max_it 20' fast=-ksp_jbua_accelerate
while read -r ranks name options; do
  if [ "$name" = unsorted_rows ] && petsc_has USE_DEBUG; then continue; fi # PETSc itself refuses them
  # shellcheck disable=SC2086 # a list of options
  expect 0 on "$ranks" "$SCRATCH/hosts" "$name" -dll_append "$PLUGIN" -ksp_type jbua $options
done <<END
2 new_pattern
2 new_pattern $smooth
2 edited_block
2 edited_block $smooth
2 converted $fast
1 after_singular $fast -pc_type lu
1 changed_pc $fast
1 unsorted_rows $smooth
1 block_size $fast
1 own_test $fast -fp_trap
2 nested_vectors -pc_type jacobi -ksp_norm_type unpreconditioned
1 plain $fast -pc_type lu -ksp_check_norm_iteration 20
END
