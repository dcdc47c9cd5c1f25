#!/usr/bin/env bash
# make demo: the paper's method on two ranks, accelerated mode on a harder system, and both beside PETSc's own solvers.
set -eu
# shellcheck source=tests/support/environment.sh
. tests/support/environment.sh
jbua=$(realpath --relative-base=. "$JBUA")

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

show "$MPIEXEC" -n 2 "$jbua" solve heat:50
show "$MPIEXEC" -n 2 "$jbua" solve poisson3d:60 -ksp_jbua_accelerate
show "$jbua" bench poisson3d:50 -solvers accelerated,cg,bcgs,icc,gamg
printf '\nTo use jbua in any PETSc program, give it these options:\n'
"$jbua" options
