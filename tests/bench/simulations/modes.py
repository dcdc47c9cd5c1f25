"""The eight lowest vibration modes of a clamped P1 block, by SLEPc, to 1e-6. The time is that of EPSSolve()."""
import sys
from typing import NamedTuple

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from harness import CG, CHOLMOD, GAMG, JBUA, Clock, Run, attach_rigid_modes, beam, cells, compare, configure, stiffness, under
from slepc4py import SLEPc

WANTED = 8
LOBPCG = "-eps_type lobpcg -eps_smallest_real -eps_max_it 300"


class Solver(NamedTuple):
    options: str
    passes_modes_on: bool = False  # to the shifted matrix


def invert(target: float, options: str) -> str:
    return f"-eps_type krylovschur -st_type sinvert -eps_target {target} -eps_target_magnitude -st_ksp_rtol 1e-8 {under('st_', options)}"


SOLVERS = {
    "shift-and-invert with CHOLMOD": Solver(invert(0, CHOLMOD)),
    "shift-and-invert with GAMG": Solver(invert(0, f"{CG} {GAMG}")),
    "LOBPCG with GAMG": Solver(f"{LOBPCG} -st_ksp_type preonly {under('st_', GAMG)}"),
    "LOBPCG with the jbua PC": Solver(f"{LOBPCG} -st_ksp_type preonly -st_pc_type jbua"),
    "LOBPCG with two generations of jbua": Solver(f"{LOBPCG} {under('st_', JBUA)} -st_ksp_max_it 2"),
    "shift-and-invert with jbua": Solver(invert(0, JBUA)),
    "jbua with a shift, modes lost": Solver(invert(-0.001, JBUA)),
    "jbua with a shift, modes passed on": Solver(invert(-0.001, JBUA), passes_modes_on=True),
}

n = cells(20, 3)
V, clamped = beam((3, 1, 0.8), (3 * n, n, 4 * n // 5), 1)
K = petsc.assemble_matrix(fem.form(stiffness(V, 1 / 2.6, 0.3 / 0.52)), clamped)
M = petsc.assemble_matrix(fem.form(ufl.inner(ufl.TrialFunction(V), ufl.TestFunction(V)) * ufl.dx), clamped, diagonal=1e-5)
K.assemble()
M.assemble()
attach_rigid_modes(K, V.tabulate_dof_coordinates())


def simulate(solver: Solver) -> Run:
    eps, clock = SLEPc.EPS().create(), Clock()
    eps.setOperators(K, M)
    configure(eps, f"-eps_gen_hermitian -eps_nev {WANTED} -eps_tol 1e-6 {solver.options}")
    ksp = eps.getST().getKSP()
    with clock.running():
        eps.setUp()
        if solver.passes_modes_on:
            ksp.getOperators()[0].setNearNullSpace(K.getNearNullSpace())
        eps.solve()
    if eps.getConverged() < WANTED:
        sys.exit(f"{solver.options} has found {eps.getConverged()} modes")
    clock.iterations = eps.getIterationNumber()
    clock.note_rung(ksp)
    values = np.sort([eps.getEigenvalue(i).real for i in range(WANTED)])
    eps.destroy()
    return Run([clock], values)


compare(f"modes, {K.size[0]} unknowns", SOLVERS, simulate, 1e-6)
