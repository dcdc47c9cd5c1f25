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
expect 0 on 2 "$python" examples/solve.py -dll_append "$PLUGIN" -ksp_type cg -pc_type jbua -ksp_view
says 'one cycle in full precision'
below error 1e-5

# A Python matrix claims every operation. It gets Jacobi by default only if its class has the diagonal.
cat >"$SCRATCH/classes.py" <<'END'
import sys
import petsc4py
petsc4py.init(sys.argv)
from petsc4py import PETSc

class Product:
    def mult(self, A, x, y):
        y.pointwiseMult(diagonal, x)

class WithDiagonal(Product):
    def getDiagonal(self, A, d):
        diagonal.copy(d)

diagonal = PETSc.Vec().createWithArray([1, 2, 3, 4])
for context in Product(), WithDiagonal():
    A = PETSc.Mat().createPython([4, 4], context)
    A.setUp()
    ksp = PETSc.KSP().create()
    ksp.setOperators(A)
    ksp.setFromOptions()
    ksp.solve(diagonal, diagonal.duplicate())
    print(type(context).__name__, ksp.getPC().getType(), ksp.getConvergedReason() > 0)
END
expect 0 "$python" "$SCRATCH/classes.py" -dll_append "$PLUGIN" -ksp_type jbua -ksp_jbua_accelerate
says '^Product none True'
says '^WithDiagonal jacobi True'
