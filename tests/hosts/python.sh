# shellcheck shell=bash
# The petsc4py example solves with the plugin.
. tests/support/hosts.sh

[[ $BUILD_INSTRUMENTS != *sanitize* ]] || skip "Python cannot load a sanitized library"
export PETSC_DIR=${PETSC_DIR:-$PETSC_PREFIX} PYTHONPATH=$PETSC_PREFIX/lib/python3/dist-packages:$PETSC_PREFIX/lib
[ -d "$PETSC_PREFIX/lib/python3/dist-packages/petsc4py" ] || [ -d "$PETSC_PREFIX/lib/petsc4py" ] || skip "needs petsc4py for this PETSc"
python=python3
[[ $PETSC_PREFIX != /usr/lib/petscdir/* ]] || python=/usr/bin/python3

expect 0 "$python" examples/solve.py -dll_append "$PLUGIN" -ksp_view
says 'type: jbua'
below error 1e-5
PETSC_OPTIONS=$("$JBUA" options -ksp_jbua_accelerate) expect 0 on 2 "$python" examples/solve.py
below error 1e-5
below after 100
