"""An eddy-current step, curl curl + 1, with edge elements in a perfectly conducting box, to 1e-8. AMS is told the mesh."""
import numpy as np
import ufl
from dolfinx import cpp, fem, mesh
from dolfinx.fem import petsc
from harness import CG, JBUA, Clock, Run, cells, compare, create_ksp
from mpi4py import MPI
from petsc4py import PETSc

SOLVERS = {"CG with hypre's AMS": f"{CG} -pc_type hypre -pc_hypre_type ams", "jbua": JBUA}

n = cells(36, 3)
domain = mesh.create_unit_cube(MPI.COMM_WORLD, n, n, n)
V, Q = fem.FunctionSpace(domain, ("N1curl", 1)), fem.FunctionSpace(domain, ("CG", 1))
domain.topology.create_connectivity(2, 3)
walls = [fem.dirichletbc(fem.Function(V), fem.locate_dofs_topological(V, 2, mesh.exterior_facet_indices(domain.topology)))]
u, v, X = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.SpatialCoordinate(domain) - ufl.as_vector((0.6, 0.5, 0.4))
current = ufl.cross(ufl.grad(ufl.exp(-ufl.dot(X, X) / 0.15**2)), ufl.as_vector((0, 0, 1)))
A = petsc.assemble_matrix(fem.form((ufl.dot(ufl.curl(u), ufl.curl(v)) + ufl.dot(u, v)) * ufl.dx), walls)
b = petsc.assemble_vector(fem.form(ufl.dot(current, v) * ufl.dx(degree=3)))
petsc.set_bc(b, walls)
gradient = cpp.fem.petsc.discrete_gradient(Q._cpp_object, V._cpp_object)
A.assemble()
gradient.assemble()


def constant_field(axis: int) -> PETSc.Vec:
    field = b.duplicate()
    gradient.mult(PETSc.Vec().createWithArray(np.ascontiguousarray(Q.tabulate_dof_coordinates()[:, axis])), field)
    return field


def simulate(options: str) -> Run:
    ksp, clock, x = create_ksp("-ksp_rtol 1e-8 " + options, A), Clock(), b.duplicate()
    if ksp.getPC().getType() == "hypre":
        ksp.getPC().setHYPREDiscreteGradient(gradient)
        ksp.getPC().setHYPRESetEdgeConstantVectors(*map(constant_field, range(3)))
    clock.solve(ksp, b, x)
    ksp.destroy()
    return Run([clock], x.array.copy())


compare(f"Maxwell, {b.size} unknowns", SOLVERS, simulate, 1e-4)
