"""What the simulations share: the options of the solvers, a clock around their calls, and the table of results.

Each simulation runs on one rank, with jbua and with an expert's choices in turn, and fails unless all find the same answer.
"""
import argparse
import ctypes
import itertools
import re
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

JBUA = "-ksp_type jbua -ksp_jbua_accelerate -pc_type jacobi"
CG = "-ksp_type cg -ksp_norm_type unpreconditioned"
GAMG = "-pc_type gamg -pc_gamg_threshold 0.01"
CHOLMOD = "-ksp_type preonly -pc_type cholesky -pc_factor_mat_solver_type cholmod"

# One may run inside another, so their sum is an upper bound.
SET_UP_EVENTS = ("JBUAPack", "JBUACoarseSetUp", "JBUAFit", "PCSetUp")

Choice = TypeVar("Choice")


def start() -> tuple[argparse.Namespace, ctypes.CDLL]:
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("plugin", help="the path of libjbua.so")
    parser.add_argument("solvers", nargs="?", default="", help="a pattern for the names of those to run; the first is the reference")
    parser.add_argument("--scale", type=float, default=1, help="times the usual number of unknowns")
    parser.add_argument("--repeats", type=int, default=3, help="of each run, of which the fastest counts")
    parser.add_argument("--options", action="store_true", help="print each solver's options too")
    parsed = parser.parse_args()
    library = ctypes.CDLL(parsed.plugin)
    if library.JBUAInitializePackage() != 0:
        sys.exit(f"{parsed.plugin} was built for another PETSc")
    PETSc.Log.begin()
    return parsed, library


arguments, plugin = start()
serials = itertools.count()


def cells(usual: int, dimension: int) -> int:
    """Along one side of a mesh."""
    return max(round(usual * arguments.scale ** (1 / dimension)), 2)


def hypre(threshold: float) -> str:
    settings = ("coarsen_type HMIS", "interp_type ext+i", "P_max 4", f"strong_threshold {threshold}", "no_CF",
                "relax_type_down l1-Gauss-Seidel", "relax_type_up backward-l1-Gauss-Seidel")
    return "-pc_type hypre" + "".join(f" -pc_hypre_boomeramg_{setting}" for setting in settings)


def under(prefix: str, options: str) -> str:
    return re.sub(r"(^|\s)-(?=[a-z])", rf"\1-{prefix}", options)


def configure(solver: PETSc.Object, options: str) -> None:
    """Each solver has a prefix of its own, so that it sees no other's options."""
    prefix = f"s{next(serials)}_"
    PETSc.Options().insertString(under(prefix, options))
    solver.setOptionsPrefix(prefix)
    solver.setFromOptions()


def create_ksp(options: str, A: PETSc.Mat, P: PETSc.Mat | None = None) -> PETSc.KSP:
    ksp = PETSc.KSP().create(A.comm)
    ksp.setOperators(A, P)
    configure(ksp, options)
    return ksp


def beam(sides: Sequence[float], counts: Sequence[int], degree: int) -> tuple[fem.FunctionSpace, list[fem.DirichletBCMetaClass]]:
    """The displacements of a box, and the conditions that clamp one end."""
    V = fem.VectorFunctionSpace(mesh.create_box(MPI.COMM_WORLD, [np.zeros(3), np.array(sides)], list(counts)), ("CG", degree))
    return V, [fem.dirichletbc(np.zeros(3), fem.locate_dofs_geometrical(V, lambda x: x[0] < 1e-9), V)]


def stiffness(V: fem.FunctionSpace, mu: float, lam: float | fem.Constant) -> ufl.Form:
    u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
    return (2 * mu * ufl.inner(ufl.sym(ufl.grad(u)), ufl.sym(ufl.grad(v))) + lam * ufl.div(u) * ufl.div(v)) * ufl.dx


def attach_rigid_modes(A: PETSc.Mat, points: NDArray[np.float64]) -> None:
    coordinates = A.createVecRight()
    coordinates.array[:] = points.ravel()
    A.setNearNullSpace(PETSc.NullSpace().createRigidBody(coordinates))


def set_up_seconds() -> float:
    return sum(PETSc.Log.Event(name).getPerfInfo()["time"] for name in SET_UP_EVENTS)


@dataclass
class Clock:
    """The calls of one solver."""

    seconds: float = 0
    set_up: float = 0
    solves: int = 0
    iterations: int = 0
    rungs: set[str] = field(default_factory=set)

    @contextmanager
    def running(self) -> Iterator[None]:
        set_up, begun = set_up_seconds(), time.perf_counter()
        yield
        self.seconds += time.perf_counter() - begun
        self.set_up += set_up_seconds() - set_up

    def note_rung(self, ksp: PETSc.KSP) -> None:
        name = ctypes.c_char_p()
        if ksp.getType() == "jbua" and hasattr(plugin, "KSPJBUAGetStrategy"):
            plugin.KSPJBUAGetStrategy(ctypes.c_void_p(ksp.handle), ctypes.byref(name))
        if name.value:
            self.rungs.add(name.value.decode())

    def solve(self, ksp: PETSc.KSP, b: PETSc.Vec, x: PETSc.Vec) -> None:
        with self.running():
            ksp.solve(b, x)
        if ksp.getConvergedReason() < 0:
            sys.exit(f"{ksp.getType()} with {ksp.getPC().getType()} has failed, for reason {ksp.getConvergedReason()}")
        self.solves += 1
        self.iterations += ksp.getIterationNumber()
        self.note_rung(ksp)


@dataclass
class Run:
    stages: Sequence[Clock]
    answer: NDArray[np.float64]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_table(title: str, fastest: Mapping[str, Sequence[Clock]], stages: Sequence[str]) -> None:
    """The expert takes the fastest stock solver for each stage."""
    stock = [clocks for name, clocks in fastest.items() if "jbua" not in name]
    best = sum(min(clock.seconds for clock in stage) for stage in zip(*stock))
    loops = any(clock.solves > 1 for clocks in fastest.values() for clock in clocks)
    header = [title, *(f"{stage}, s" for stage in stages), "seconds", "iterations", *["set-up"] * loops, "rungs", "speed-up"]
    print()
    print_row(*header)
    print("|---" * len(header) + "|")
    for name, clocks in fastest.items():
        seconds, set_up = sum(clock.seconds for clock in clocks), sum(clock.set_up for clock in clocks)
        rungs = sorted({rung for clock in clocks for rung in clock.rungs})
        print_row(name, *(f"{clock.seconds:.2f}" for clock in clocks[:len(stages)]), f"{seconds:.2f}",
                  sum(clock.iterations for clock in clocks), *[f"{set_up / seconds:.0%}"] * loops, ", ".join(rungs),
                  f"{best / seconds:.2f}" if stock else "")


def compare(title: str, solvers: Mapping[str, Choice], simulate: Callable[[Choice], Run], tolerance: float,
            stages: Sequence[str] = ()) -> None:
    """The first solver is an expert's, whose answer the others must match within the tolerance. The repeats take turns."""
    chosen = {name: choice for name, choice in solvers.items() if re.search(arguments.solvers, name)}
    fastest: dict[str, list[Clock]] = {}
    reference = None
    for _, (name, choice) in itertools.product(range(arguments.repeats), chosen.items()):
        run = simulate(choice)
        reference = run.answer if reference is None else reference
        error = np.linalg.norm(run.answer - reference) / np.linalg.norm(reference)
        if not error <= tolerance:
            sys.exit(f"{title}: the answer of {name} is {error:.1e} from that of {next(iter(chosen))}")
        fastest[name] = [min(pair, key=lambda clock: clock.seconds) for pair in zip(run.stages, fastest.get(name, run.stages))]
    if chosen:
        print_table(title, fastest, stages)
    for name, choice in chosen.items() if arguments.options else ():
        print(f"{name}: {choice}")
