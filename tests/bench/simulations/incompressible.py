"""A P2 cantilever as Poisson's ratio nears one half, to 1e-8."""
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from harness import CG, CHOLMOD, GAMG, JBUA, Clock, Run, attach_rigid_modes, beam, cells, compare, create_ksp, stiffness

RATIOS = (0.3, 0.49, 0.499, 0.4999)
GAMG_LASTS_TO = 0.49  # beyond which it takes many times as long as CHOLMOD
SOLVERS = {"CHOLMOD": CHOLMOD, "GAMG": f"{CG} {GAMG}", "jbua": JBUA}

n = cells(8, 3)
V, clamped = beam((3, 1, 1), (3 * n, n, n), 2)
lam = fem.Constant(V.mesh, 1.0)
operator = fem.form(stiffness(V, 1, lam))
A, b = petsc.create_matrix(operator), petsc.assemble_vector(fem.form(ufl.TestFunction(V)[2] * ufl.dx))
petsc.set_bc(b, clamped)
attach_rigid_modes(A, V.tabulate_dof_coordinates())


def simulate(options: str) -> Run:
    ksp, clock, x = create_ksp("-ksp_rtol 1e-8 " + options, A), Clock(), b.duplicate()
    clock.solve(ksp, b, x)
    ksp.destroy()
    return Run([clock], x.array.copy())


for ratio in RATIOS:
    lam.value = 2 * ratio / (1 - 2 * ratio)
    A.zeroEntries()
    petsc.assemble_matrix(A, operator, clamped)
    A.assemble()
    solvers = {name: options for name, options in SOLVERS.items() if name != "GAMG" or ratio <= GAMG_LASTS_TO}
    compare(f"ν = {ratio}, {b.size} unknowns", solvers, simulate, 1e-6)
