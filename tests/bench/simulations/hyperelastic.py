"""A neo-Hookean cantilever that its weight bends far, in five load steps. Newton's method goes to 1e-7, and each solve to 1e-3."""
import sys
from typing import NamedTuple

import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from harness import CG, CHOLMOD, GAMG, JBUA, Clock, Run, attach_rigid_modes, beam, cells, compare, create_ksp, hypre

LOAD_STEPS, NEWTON_STEPS, WEIGHT = 5, 16, 0.012
MU, LAMBDA = 1 / 2.6, 0.3 / 0.52


class Solver(NamedTuple):
    options: str
    refreshes_modes: bool = False
    refactors_after: int = -1  # iterations in the last solve; until then the old factors serve


SOLVERS = {
    "GAMG, refreshed modes": Solver(f"{CG} {GAMG} -pc_gamg_reuse_interpolation false", refreshes_modes=True),
    "GAMG": Solver(f"{CG} {GAMG} -pc_gamg_reuse_interpolation true"),
    "hypre": Solver(f"{CG} {hypre(0.5)}"),
    "CG on lagged CHOLMOD": Solver(f"{CHOLMOD} {CG}", refactors_after=8),
    "jbua": Solver(JBUA),
    "jbua, refreshed modes": Solver(JBUA, refreshes_modes=True),
}

n = cells(16, 3)
V, clamped = beam((4, 1, 1), (4 * n, n, n), 1)
points = V.tabulate_dof_coordinates()
u, v, weight = fem.Function(V), ufl.TestFunction(V), fem.Constant(V.mesh, 0.0)
F = ufl.Identity(3) + ufl.grad(u)
stress = MU * (F - ufl.inv(F).T) + LAMBDA * ufl.ln(ufl.det(F)) * ufl.inv(F).T
balance = (ufl.inner(stress, ufl.grad(v)) + weight * v[2]) * ufl.dx(degree=1)
residual, jacobian = fem.form(balance), fem.form(ufl.derivative(balance, u))


def simulate(solver: Solver) -> Run:
    A = petsc.create_matrix(jacobian)
    ksp, clock, correction = create_ksp("-ksp_rtol 1e-3 " + solver.options, A), Clock(), u.vector.duplicate()

    def find_equilibrium() -> None:
        goal = 0.0
        for _ in range(NEWTON_STEPS):
            b = petsc.assemble_vector(residual)
            petsc.set_bc(b, clamped)
            goal = goal or 1e-7 * b.norm()
            if b.norm() < goal:
                return
            A.zeroEntries()
            petsc.assemble_matrix(A, jacobian, clamped)
            A.assemble()
            if solver.refreshes_modes:
                attach_rigid_modes(A, points + u.x.array.reshape(-1, 3))
            ksp.getPC().setReusePreconditioner(0 < ksp.getIterationNumber() <= solver.refactors_after)
            clock.solve(ksp, b, correction)
            u.x.array[:] -= correction.array
        sys.exit("Newton's method has failed")

    u.x.array[:] = 0
    attach_rigid_modes(A, points)
    for step in range(1, LOAD_STEPS + 1):
        weight.value = WEIGHT * step / LOAD_STEPS
        find_equilibrium()
    ksp.destroy()
    return Run([clock], u.x.array.copy())


compare(f"hyperelastic, {points.size} unknowns", SOLVERS, simulate, 1e-6)
