# shellcheck shell=bash
# PETSc's unmodified KSP tutorials load the plugin, and find with it what they find without.
. tests/support/hosts.sh

host ex2 ksp/ksp/tutorials/ex2.c
for ranks in 1 3; do
  reference ksp "$ranks" ex2 -ksp_rtol 1e-9
  agrees -ksp_type jbua
  says 'type: jacobi'
  agrees -ksp_type jbua -ksp_jbua_accelerate
  for method in cg minres gmres; do agrees -ksp_type "$method" -pc_type jbua; done
done

host ex23 ksp/ksp/tutorials/ex23.c
reference ksp 2 ex23 -ksp_rtol 1e-9
for format in baij sbaij sell dense; do agrees -ksp_type jbua -mat_type "$format"; done
for format in baij sbaij sell; do agrees -pc_type jbua -mat_type "$format"; done

# Blocks that span two ranks each, so that jbua runs on sub-communicators.
reference ksp 4 ex2 -ksp_rtol 1e-9
agrees -ksp_type fgmres -pc_type bjacobi -pc_bjacobi_blocks 2 -sub_ksp_type jbua -sub_pc_type jacobi -sub_ksp_rtol 1e-2
agrees -ksp_type cg -pc_type bjacobi -pc_bjacobi_blocks 2 -sub_ksp_type preonly -sub_pc_type jbua

# A DMDA: jbua as the solver, and as the smoother of geometric multigrid.
host ex45 ksp/ksp/tutorials/ex45.c
reference ksp 2 ex45 -ksp_rtol 1e-9 -da_grid_x 9 -da_grid_y 9 -da_grid_z 9
agrees -ksp_type jbua -ksp_jbua_accelerate
agrees -pc_type mg -pc_mg_levels 2 -mg_levels_ksp_type jbua
agrees -pc_type jbua

# A singular matrix with its null space.
host ex34 ksp/ksp/tutorials/ex34.c
reference ksp 2 ex34 -ksp_rtol 1e-9 -da_grid_x 6 -da_grid_y 6 -da_grid_z 6 -ksp_type cg -pc_type jacobi
agrees -ksp_type jbua
agrees -ksp_type jbua -ksp_jbua_accelerate
agrees -pc_type jbua

# Elasticity, whose rigid-body modes come from PCSetCoordinates().
host ex56 ksp/ksp/tutorials/ex56.c
reference ksp 1 ex56 -ne 7 -ksp_rtol 1e-10 -ksp_type cg -pc_type jacobi
agrees -pc_type jbua -use_mat_nearnullspace false
says 'modes: 6'
