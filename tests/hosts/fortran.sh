# shellcheck shell=bash
# PETSc's unmodified Fortran tutorial solves with the plugin.
. tests/support/hosts.sh

compiler=$(pkg-config --variable=fcompiler PETSc)
if [ -z "$compiler" ] || ! "$compiler" --version >/dev/null 2>&1; then skip "needs a PETSc with Fortran"; fi
tutorial ksp/ksp/tutorials/ex2f.F90
compile "$compiler" ex2f -ffree-line-length-none "-J$SCRATCH" "$TUTORIAL"
reference ksp 2 ex2f -m 6 -n 6 -ksp_rtol 1e-9
agrees -ksp_type jbua
agrees -ksp_type jbua -ksp_jbua_accelerate
agrees -ksp_type cg -pc_type jbua
