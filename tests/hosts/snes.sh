# shellcheck shell=bash
# PETSc's unmodified SNES tutorials: jbua solves each Newton step, or each field of one.
. tests/support/hosts.sh

host ex5 snes/tutorials/ex5.c
reference snes 2 ex5 -da_grid_x 12 -da_grid_y 12 -mms 0 -par 6 -snes_rtol 1e-9 -snes_error_if_not_converged
agrees -ksp_type jbua
agrees -ksp_type jbua -ksp_jbua_accelerate
agrees -ksp_type jbua -ksp_jbua_accelerate -snes_mf_operator
agrees -ksp_type jbua -ksp_jbua_accelerate -ksp_jbua_coarse always -snes_lag_preconditioner 100
says 'its set-up is kept from earlier values, as requested'
agrees -pc_type jbua
agrees -pc_type jbua -snes_mf_operator -snes_lag_preconditioner 2
reference snes 1 ex5 -da_grid_x 40 -da_grid_y 40 -mms 0 -par 6 -snes_mf -ksp_type cg -snes_error_if_not_converged
agrees -ksp_type jbua -ksp_jbua_accelerate
agrees -ksp_type jbua -ksp_jbua_accelerate -ksp_rtol 1e-10

host ex19 snes/tutorials/ex19.c
reference snes 2 ex19 -da_refine 1 -snes_rtol 1e-9 -snes_error_if_not_converged
agrees -ksp_type jbua -ksp_jbua_accelerate
agrees -ksp_type jbua -ksp_jbua_accelerate -dm_mat_type baij -pc_type pbjacobi
agrees -ksp_type fgmres -pc_type fieldsplit \
  -fieldsplit_x_velocity_ksp_type jbua -fieldsplit_Omega_ksp_type jbua -fieldsplit_Omega_ksp_jbua_accelerate
agrees -pc_type jbua
agrees -pc_type fieldsplit -fieldsplit_x_velocity_pc_type jbua -fieldsplit_Omega_pc_type jbua -fieldsplit_temperature_pc_type jbua
