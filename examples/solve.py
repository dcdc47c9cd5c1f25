"""Solves a 2-D Poisson problem with jbua from petsc4py.

    python3 solve.py $(jbua options) -ksp_jbua_accelerate

The plugin is loaded when PETSc starts, so its options go to petsc4py.init() or in PETSC_OPTIONS.
"""
import sys

import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402


def laplacian(side: int) -> PETSc.Mat:
    A = PETSc.Mat().createAIJ(side * side, nnz=5)
    for row in range(*A.getOwnershipRange()):
        j, i = divmod(row, side)
        A[row, row] = 4
        for step, inside in (-side, j > 0), (-1, i > 0), (1, i < side - 1), (side, j < side - 1):
            if inside:
                A[row, row + step] = -1
    A.assemble()
    return A


def main() -> int:
    A = laplacian(PETSc.Options().getInt("side", 20))
    x, b = A.createVecs()
    x.set(1)
    A.mult(x, b)

    ksp = PETSc.KSP().create()
    ksp.setOperators(A)
    ksp.setType("jbua")
    ksp.setTolerances(rtol=1e-8)
    ksp.setFromOptions()
    ksp.solve(b, x)

    x.shift(-1)
    PETSc.Sys.Print(f"error {x.norm(PETSc.NormType.INFINITY):.1e} after {ksp.getIterationNumber()} generations")
    return 0 if ksp.getConvergedReason() > 0 else 1


if __name__ == "__main__":
    sys.exit(main())
