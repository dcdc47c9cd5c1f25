"""Flow round a cylinder at Re 100, by incremental pressure correction with P2/P1 elements: 30 steps from warm starts, to 1e-8."""
import gmsh
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from dolfinx.io import gmshio
from harness import JBUA, Clock, Run, arguments, compare, create_ksp, hypre
from mpi4py import MPI
from ufl import div, dx, grad, inner

STEPS, STEP, VISCOSITY = 30, 1e-3, 1e-3
LENGTH, HEIGHT = 2.2, 0.41

# The stock solvers keep their preconditioned norms, since the Dirichlet rows dominate the plain one.
WARM = " -ksp_initial_guess_nonzero"
SOLVERS = {
    "Jacobi, hypre, Jacobi": ("-ksp_type bcgs -pc_type jacobi" + WARM, "-ksp_type cg " + hypre(0.25) + WARM,
                              "-ksp_type cg -pc_type jacobi" + WARM),
    "ILU, Cholesky, ICC": ("-ksp_type bcgs -pc_type ilu" + WARM, "-ksp_type preonly -pc_type cholesky -pc_factor_mat_ordering_type nd",
                           "-ksp_type cg -pc_type icc" + WARM),
    "jbua": (JBUA + WARM,) * 3,
}


def channel(h: float) -> mesh.Mesh:
    """Its cells shrink towards the cylinder."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    occ, sizes = gmsh.model.occ, gmsh.model.mesh.field
    fluid, _ = occ.cut([(2, occ.addRectangle(0, 0, 0, LENGTH, HEIGHT))], [(2, occ.addDisk(0.2, 0.2, 0, 0.05, 0.05))])
    occ.synchronize()
    gmsh.model.addPhysicalGroup(2, [fluid[0][1]], 1)
    size = sizes.add("MathEval")
    sizes.setString(size, "F", f"{h}*min(1,0.3+3*(sqrt((x-0.2)^2+(y-0.2)^2)-0.05))")
    sizes.setAsBackgroundMesh(size)
    gmsh.model.mesh.generate(2)
    return gmshio.model_to_mesh(gmsh.model, MPI.COMM_WORLD, 0, gdim=2)[0]


domain = channel(0.008 / arguments.scale ** 0.5)
V, Q = fem.VectorFunctionSpace(domain, ("CG", 2)), fem.FunctionSpace(domain, ("CG", 1))
tentative, corrected, last, before_last, boundary = (fem.Function(V) for _ in range(5))
pressure, increment = fem.Function(Q), fem.Function(Q)

domain.topology.create_connectivity(1, 2)
outlet = mesh.locate_entities_boundary(domain, 1, lambda x: x[0] > LENGTH - 1e-9)
walls = np.setdiff1d(mesh.exterior_facet_indices(domain.topology), outlet)
boundary.interpolate(lambda x: np.stack([6 * x[1] * (HEIGHT - x[1]) / HEIGHT**2 * (x[0] < 1e-9), 0 * x[0]]))
inflow = boundary.x.array.copy()
no_slip = [fem.dirichletbc(boundary, fem.locate_dofs_topological(V, 1, walls))]
conditions = [no_slip, [fem.dirichletbc(0.0, fem.locate_dofs_topological(Q, 1, outlet), Q)], no_slip]

u, v, p, q = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q)
dt, middle, wind = fem.Constant(domain, STEP), (u + last) / 2, 1.5 * last - 0.5 * before_last
momentum = (inner(u - last, v) / dt + inner(grad(middle) * wind, v) + VISCOSITY * inner(grad(middle), grad(v)) - pressure * div(v)) * dx
operators = fem.form([ufl.lhs(momentum), inner(grad(p), grad(q)) * dx, inner(u, v) * dx])
loads = fem.form([ufl.rhs(momentum), -div(tentative) * q / dt * dx, inner(tentative - dt * grad(increment), v) * dx])
matrices = [petsc.assemble_matrix(form, held) for form, held in zip(operators, conditions)]
for matrix in matrices:
    matrix.assemble()


def simulate(options: tuple[str, ...]) -> Run:
    solvers = [create_ksp("-ksp_rtol 1e-8 " + own, matrix) for own, matrix in zip(options, matrices)]
    clocks = [Clock() for _ in solvers]

    def solve(stage: int, x: fem.Function) -> None:
        b = petsc.assemble_vector(loads[stage])
        petsc.apply_lifting(b, [operators[stage]], [conditions[stage]])
        petsc.set_bc(b, conditions[stage])
        clocks[stage].solve(solvers[stage], b, x.vector)

    for function in (tentative, last, before_last, pressure, increment):
        function.x.array[:] = 0
    for step in range(1, STEPS + 1):
        boundary.x.array[:] = inflow * np.sin(np.pi / 2 * min(1, step / 10)) ** 2
        matrices[0].zeroEntries()
        petsc.assemble_matrix(matrices[0], operators[0], no_slip)
        matrices[0].assemble()
        solve(0, tentative)
        solve(1, increment)
        pressure.x.array[:] += increment.x.array
        corrected.x.array[:] = tentative.x.array
        solve(2, corrected)
        before_last.x.array[:] = last.x.array
        last.x.array[:] = corrected.x.array
    for solver in solvers:
        solver.destroy()
    return Run(clocks, np.concatenate([last.x.array, pressure.x.array]))


compare(f"cylinder, {matrices[0].size[0]} + {matrices[1].size[0]} unknowns", SOLVERS, simulate, 1e-4, ("momentum", "pressure", "mass"))
