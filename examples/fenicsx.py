"""A cantilever under its own weight, in FEniCSx, solved by jbua.

    mpiexec -n 2 python3 fenicsx.py /path/to/libjbua.so [CELLS] [--verify]

Three things make it jbua's: load_plugin(), OPTIONS, and the rigid-body modes, which GAMG needs as well.
"""
import argparse
import ctypes
import sys
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI
from petsc4py import PETSc

# FEniCSx gives each solver a prefix of its own, so -ksp_type on the command line would not reach it.
OPTIONS = {"ksp_type": "jbua", "ksp_jbua_accelerate": True, "pc_type": "jacobi", "ksp_rtol": 1e-8}

YOUNG, POISSON, WEIGHT = 210e9, 0.3, 7850 * 9.81  # steel, in SI units


def load_plugin(path: str) -> None:
    """Importing FEniCSx has initialised PETSc, so it is too late for -dll_append."""
    if ctypes.CDLL(path).JBUAInitializePackage() != 0:
        sys.exit(f"{path} was built for another PETSc")


def cantilever(V: fem.FunctionSpace, options: dict[str, Any]) -> LinearProblem:
    u, v = ufl.TrialFunction(V), ufl.TestFunction(V)

    mu = YOUNG / (2 * (1 + POISSON))
    stress = 2 * mu * ufl.sym(ufl.grad(u)) + 2 * mu * POISSON / (1 - 2 * POISSON) * ufl.div(u) * ufl.Identity(3)
    load = fem.Constant(V.mesh, np.array([0, 0, -WEIGHT], PETSc.ScalarType))
    wall = fem.dirichletbc(np.zeros(3, PETSc.ScalarType), fem.locate_dofs_geometrical(V, lambda x: np.isclose(x[0], 0)), V)
    problem = LinearProblem(ufl.inner(stress, ufl.grad(v)) * ufl.dx, ufl.inner(load, v) * ufl.dx, [wall], petsc_options=options)

    coordinates = fem.Function(V)
    coordinates.interpolate(lambda x: x)
    problem.A.setNearNullSpace(PETSc.NullSpace().createRigidBody(coordinates.vector))
    return problem


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("plugin", help="the path of libjbua.so")
    parser.add_argument("cells", type=int, nargs="?", default=12, help="across the beam")
    parser.add_argument("--verify", action="store_true", help="compare with a direct solve")
    arguments = parser.parse_args()
    load_plugin(arguments.plugin)

    cells = arguments.cells
    beam = mesh.create_box(MPI.COMM_WORLD, [np.zeros(3), np.array([1, 0.2, 0.2])], [5 * cells, cells, cells])
    V = fem.VectorFunctionSpace(beam, ("Lagrange", 1))
    problem = cantilever(V, OPTIONS)
    u = problem.solve()
    solver = problem.solver
    if solver.getConvergedReason() < 0:  # FEniCSx does not look
        sys.exit(f"no convergence: reason {solver.getConvergedReason()}")
    PETSc.Sys.Print(f"{solver.getType()} took {solver.getIterationNumber()} iterations for {u.vector.getSize()} unknowns")
    PETSc.Sys.Print(f"deflection {u.vector.norm(PETSc.NormType.INFINITY):.4e} m")

    if arguments.verify:
        direct = cantilever(V, {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}).solve()
        PETSc.Sys.Print(f"error {(u.vector - direct.vector).norm() / direct.vector.norm():.1e} against LU")
    return 0


if __name__ == "__main__":
    sys.exit(main())
