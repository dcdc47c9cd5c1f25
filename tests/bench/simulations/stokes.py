"""Stokes flow through a stirred duct, with Taylor-Hood elements, to 1e-8."""
from typing import NamedTuple

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from harness import JBUA, Clock, Run, cells, compare, create_ksp, hypre, under
from mpi4py import MPI
from petsc4py import PETSc
from ufl import div, dx, grad, inner


class Solver(NamedTuple):
    options: str
    mass: int = 0  # the sign of the pressure's mass matrix in Pmat; 0 if Pmat is A


def split(outer: str, velocity: str, mass: int) -> Solver:
    return Solver(f"{outer} {under('fieldsplit_u_', velocity)} -fieldsplit_p_ksp_type preonly -fieldsplit_p_pc_type jacobi", mass)


UPPER = ("-ksp_type fgmres -ksp_gmres_restart 100 -pc_type fieldsplit -pc_fieldsplit_type schur -pc_fieldsplit_schur_fact_type upper"
         " -pc_fieldsplit_schur_precondition a11 -pc_fieldsplit_off_diag_use_amat")
DIAGONAL = "-ksp_type minres -ksp_rtol 1e-9 -pc_type fieldsplit -pc_fieldsplit_type additive"
SOLVERS = {
    "MUMPS": Solver("-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 100"),
    "upper split with hypre": split(UPPER, "-ksp_type preonly " + hypre(0.5), -1),
    "MINRES, diagonal split with hypre": split(DIAGONAL, "-ksp_type preonly " + hypre(0.5), 1),
    "jbua": Solver(JBUA),
    "jbua, mass matrix in Pmat": Solver(JBUA, 1),
    "upper split with the jbua PC": split(UPPER, "-ksp_type preonly -pc_type jbua", -1),
    "upper split with the jbua KSP": split(UPPER, JBUA, -1),
    "upper split with two generations of jbua": split(UPPER, JBUA + " -ksp_max_it 2", -1),
}

n = cells(14, 3)
domain = mesh.create_unit_cube(MPI.COMM_WORLD, n, n, n)
V, Q = fem.VectorFunctionSpace(domain, ("CG", 2)), fem.FunctionSpace(domain, ("CG", 1))
domain.topology.create_connectivity(2, 3)
outlet = mesh.locate_entities_boundary(domain, 2, lambda x: x[0] > 1 - 1e-9)
boundary = fem.Function(V)
boundary.interpolate(lambda x: np.stack([np.prod(4 * x[1:] * (1 - x[1:]), axis=0) * (x[0] < 1e-9), 0 * x[0], 0 * x[0]]))
no_slip = [fem.dirichletbc(boundary, fem.locate_dofs_topological(V, 2, np.setdiff1d(mesh.exterior_facet_indices(domain.topology), outlet)))]

u, v, p, q, X = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q), ufl.SpatialCoordinate(domain)
zero, sign, viscous = fem.Constant(domain, 0.0), fem.Constant(domain, 1.0), inner(grad(u), grad(v)) * dx
operator = fem.form([[viscous, -p * div(v) * dx], [-q * div(u) * dx, zero * p * q * dx]])
preconditioner = fem.form([[viscous, None], [None, sign * p * q * dx]])
b = petsc.assemble_vector_block(fem.form([100 * ((0.5 - X[1]) * v[0] + (X[0] - 0.5) * v[1]) * dx, zero * q * dx]), operator, no_slip)

matrices = {}
for mass in (0, 1, -1):
    sign.value = mass
    matrices[mass] = petsc.assemble_matrix_block(preconditioner if mass else operator, no_slip)
    matrices[mass].assemble()

velocities = 3 * V.dofmap.index_map.size_local
fields = [("u", PETSc.IS().createStride(velocities, 0, 1)), ("p", PETSc.IS().createStride(b.size - velocities, velocities, 1))]
fields[0][1].setBlockSize(3)


def simulate(solver: Solver) -> Run:
    ksp, clock, x = create_ksp("-ksp_rtol 1e-8 " + solver.options, matrices[0], matrices[solver.mass]), Clock(), b.duplicate()
    if ksp.getPC().getType() == "fieldsplit":
        ksp.getPC().setFieldSplitIS(*fields)
    clock.solve(ksp, b, x)
    ksp.destroy()
    return Run([clock], x.array.copy())


# The rows of the inflow dominate the residual, which leaves a split with hypre an error of 2e-4.
compare(f"Stokes, {velocities} + {b.size - velocities} unknowns", SOLVERS, simulate, 1e-3)
