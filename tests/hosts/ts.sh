# shellcheck shell=bash
# PETSc's unmodified TS tutorials: one jbua solver serves every implicit step.
. tests/support/hosts.sh

host ex13 ts/tutorials/ex13.c
reference ts 2 ex13 -ts_max_steps 5 -snes_rtol 1e-9 -ksp_rtol 1e-9
agrees -ksp_type jbua
agrees -ksp_type jbua -ksp_jbua_accelerate

host ex2 ts/tutorials/ex2.c
reference ts 1 ex2 -ts_max_steps 3 -nox -snes_rtol 1e-9 -ksp_rtol 1e-9
agrees -ksp_type jbua -ksp_jbua_accelerate
