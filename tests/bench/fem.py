"""fem.py NAME SCALE FOLDER: assemble a finite-element system with FEniCSx 0.5 and gmsh, on one rank.

Writes FOLDER/NAME.petsc (the matrix, then its right-hand side, in FEniCSx's order) and NAME.petsc.info (the block size).
Elasticity adds NAME.coords (one vector: x, y and z of each node). The number of rows is about proportional to SCALE.
"""
import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import gmsh
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc
from ufl import avg, cross, curl, div, dot, ds, dS, dx, exp, grad, inner, jump, sym
from ufl.core.expr import Expr

Shape = Callable[[], str]  # builds a body in gmsh, and returns the relative cell size as a formula in x, y and z
Selector = Callable[[NDArray[np.float64]], NDArray[np.bool_]]
Conditions = list[fem.DirichletBCMetaClass]
Problem = tuple[fem.FunctionSpace, ufl.Form, ufl.Form, Conditions]  # the space, a(u, v) and L(v)

UNIFORM = "1"
occ = gmsh.model.occ
SPHERES = [(x, y, z) for x in (0.28, 0.72) for y in (0.28, 0.72) for z in (0.28, 0.72)]


def bracket() -> str:
    """An L-shaped bracket with three holes."""
    body, _ = occ.fuse([(3, occ.addBox(0, 0, 0, 2, 1, 0.4))], [(3, occ.addBox(0, 0, 0, 0.4, 1, 1.5))])
    holes = [occ.addCylinder(x, 0.5, -1, 0, 0, 2, 0.2) for x in (0.9, 1.55)] + [occ.addCylinder(-1, 0.5, 1, 2, 0, 0, 0.25)]
    occ.cut(body, [(3, hole) for hole in holes])
    return UNIFORM


def inclusions() -> str:
    """The unit cube, meshed to conform to eight spheres."""
    occ.fragment([(3, occ.addBox(0, 0, 0, 1, 1, 1))], [(3, occ.addSphere(*c, 0.15)) for c in SPHERES])
    return UNIFORM


def channel() -> str:
    """A channel with a cylinder across it."""
    occ.cut([(3, occ.addBox(0, 0, 0, 2, 1, 0.6))], [(3, occ.addCylinder(0.6, 0.5, -1, 0, 0, 2, 0.15))])
    return UNIFORM


def duct() -> str:
    """The same without the cylinder."""
    occ.addBox(0, 0, 0, 2, 1, 0.6)
    return UNIFORM


def wake() -> str:
    """The channel with its cylinder, in two dimensions."""
    occ.cut([(2, occ.addRectangle(0, 0, 0, 2, 1))], [(2, occ.addDisk(0.6, 0.5, 0, 0.15, 0.15))])
    return UNIFORM


def lshape() -> str:
    """An L with a hole; cells are 30 times smaller at the re-entrant corner than far from it."""
    occ.cut([(2, occ.addRectangle(-1, -1, 0, 2, 2))], [(2, occ.addRectangle(0, -1, 0, 1, 1)), (2, occ.addDisk(-0.5, 0.5, 0, 0.2, 0.2))])
    return "0.05 + (x*x + y*y)^0.5"


def generate(shape: Shape, h: float) -> tuple[mesh.Mesh, NDArray[np.int64]]:
    """Meshes the shape with size h; also returns the gmsh entity of each cell."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    grading = shape()
    occ.synchronize()
    dim, field = gmsh.model.getDimension(), gmsh.model.mesh.field
    field.setString(field.add("MathEval", 1), "F", f"{h:.9f} * ({grading})")
    field.setAsBackgroundMesh(1)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.Algorithm3D", 10)  # HXT
    gmsh.model.mesh.generate(dim)
    tags, xyz, _ = gmsh.model.mesh.getNodes()
    parts = [gmsh.model.mesh.getElements(*e)[2][0].reshape(-1, dim + 1) for e in gmsh.model.getEntities(dim)]
    gmsh.finalize()
    used, cells = np.unique(np.vstack(parts), return_inverse=True)
    order = np.argsort(tags)
    points = xyz.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)], :dim]
    domain = ufl.Mesh(ufl.VectorElement("Lagrange", ufl.triangle if dim == 2 else ufl.tetrahedron, 1))
    m = mesh.create_mesh(MPI.COMM_WORLD, cells.reshape(-1, dim + 1), points, domain)
    return m, np.repeat(np.arange(len(parts)), [len(p) for p in parts])[m.topology.original_cell_index]


def space(
    m: mesh.Mesh, family: str, degree: int, make: Callable[..., fem.FunctionSpace] = fem.FunctionSpace
) -> tuple[fem.FunctionSpace, Expr, Expr, Expr]:
    V = make(m, (family, degree))
    return V, ufl.TrialFunction(V), ufl.TestFunction(V), ufl.SpatialCoordinate(m)


def left_face(x: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.isclose(x[0], 0)


def everywhere(x: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.full(x.shape[1], True)


def fixed(V: fem.FunctionSpace, where: Selector = left_face) -> Conditions:
    """Zero on the boundary facets selected."""
    dim = V.mesh.topology.dim - 1
    return [fem.dirichletbc(fem.Function(V), fem.locate_dofs_topological(V, dim, mesh.locate_entities_boundary(V.mesh, dim, where)))]


def spot(x: Expr, centre: Sequence[float], radius: float) -> Expr:
    return exp(-sum((x[i] - c) ** 2 for i, c in enumerate(centre)) / radius**2)


def poisson(shape: Shape, h: float, degree: int, where: Selector = left_face) -> Problem:
    """Steady conduction: uniform heating and a hot spot; cold where selected, insulated elsewhere."""
    V, u, v, x = space(generate(shape, h)[0], "Lagrange", degree)
    return V, dot(grad(u), grad(v)) * dx, (1 + 50 * spot(x, (0.5, 0.3), 0.2)) * v * dx, fixed(V, where)


def contrast(h: float) -> Problem:
    """Inclusions that conduct 1e4 times better; heat enters through x = 1 and leaves through x = 0."""
    m, part = generate(inclusions, h)
    V, u, v, x = space(m, "Lagrange", 1)
    k = fem.Function(fem.FunctionSpace(m, ("DG", 0)))
    k.x.array[:] = np.where(part == np.bincount(part).argmax(), 1, 1e4)
    return V, k * dot(grad(u), grad(v)) * dx, ufl.conditional(x[0] > 1 - 1e-9, 1, 0) * v * ds, fixed(V)


def elasticity(m: mesh.Mesh) -> Problem:
    """Steel under its own weight, clamped at x = 0, in SI units."""
    V, u, v, _ = space(m, "Lagrange", 1, fem.VectorFunctionSpace)
    young, nu = 210e9, 0.3
    mu, lam = young / (2 + 2 * nu), young * nu / ((1 + nu) * (1 - 2 * nu))
    return V, (2 * mu * inner(sym(grad(u)), sym(grad(v))) + lam * div(u) * div(v)) * dx, -7850 * 9.81 * v[2] * dx, fixed(V)


def beam(h: float) -> mesh.Mesh:
    n = round(1 / h)
    return mesh.create_box(MPI.COMM_WORLD, [np.zeros(3), np.array([4.0, 1, 1])], [4 * n, n, n], mesh.CellType.hexahedron)


def heat(h: float) -> Problem:
    """One backward-Euler step of a warm bracket under a torch, with dt = 3 h^2."""
    V, u, v, x = space(generate(bracket, h)[0], "Lagrange", 1)
    dt = fem.Constant(V.mesh, 3 * h * h)
    return V, (u * v + dt * dot(grad(u), grad(v))) * dx, (x[0] * v * dx + dt * 100 * spot(x, (1.2, 0.2, 0.4), 0.15) * v * ds), fixed(V)


def mass(h: float) -> Problem:
    """The L2 projection of a hot spot and a front."""
    V, u, v, x = space(generate(bracket, h)[0], "Lagrange", 2)
    return V, u * v * dx, (spot(x, (1.2, 0.2, 0.4), 0.3) + ufl.tanh(20 * (x[0] - x[2]))) * v * dx(degree=4), []


def past_cylinder(x: Expr) -> Expr:
    return grad((x[0] - 0.6) * (1 + 0.15**2 / ((x[0] - 0.6) ** 2 + (x[1] - 0.5) ** 2)))


def helix(x: Expr) -> Expr:
    """A slow drift along the duct, and a swirl about its axis that is tangent to the walls."""
    stream = 0.2 * ufl.sin(ufl.pi * x[1]) * ufl.sin(ufl.pi * x[2] / 0.6)
    return ufl.as_vector((0.25, stream.dx(2), -stream.dx(1)))


def advection(shape: Shape, h: float, flow: Callable[[Expr], Expr]) -> Problem:
    """A steady plume, with diffusivity 1e-3 and SUPG."""
    V, u, v, x = space(generate(shape, h)[0], "Lagrange", 1)
    w, size, eps = flow(x), ufl.CellDiameter(V.mesh), 1e-3
    test = v + (4 * dot(w, w) / size**2 + (12 * eps / size**2) ** 2) ** -0.5 * dot(w, grad(v))
    a = (eps * dot(grad(u), grad(v)) + dot(w, grad(u)) * test) * dx(degree=2)
    return V, a, spot(x, (0.2, 0.45, 0.3), 0.08) * test * dx(degree=2), fixed(V)


def transport(h: float) -> Problem:
    """One backward-Euler step of a puff that is carried past the cylinder, by upwind DG, with dt = 10 h."""
    V, u, v, x = space(generate(channel, h)[0], "DG", 1)
    w, n, dt = past_cylinder(x), ufl.FacetNormal(V.mesh), fem.Constant(V.mesh, 10 * h)
    out = (dot(w, n) + abs(dot(w, n))) / 2
    a = (u * v / dt - u * dot(w, grad(v))) * dx(degree=2) + jump(out * u) * jump(v) * dS(degree=2) + out * u * v * ds(degree=2)
    return V, a, spot(x, (0.3, 0.45, 0.3), 0.15) * v / dt * dx(degree=2), []


def dg(h: float) -> Problem:
    """Poisson by symmetric interior penalty, with the boundary value imposed weakly."""
    V, u, v, x = space(generate(lshape, h)[0], "DG", 1)
    n, penalty = ufl.FacetNormal(V.mesh), 10 / ufl.CellDiameter(V.mesh)
    a = dot(grad(u), grad(v)) * dx + (penalty * u * v - dot(grad(u), n) * v - dot(grad(v), n) * u) * ds
    a += (avg(penalty) * jump(u) * jump(v) - dot(avg(grad(u)), jump(v, n)) - dot(avg(grad(v)), jump(u, n))) * dS
    return V, a, (1 + 50 * spot(x, (0.5, 0.3), 0.2)) * v * dx, []


def maxwell(h: float) -> Problem:
    """An eddy-current step, curl curl + 1, driven by a ring current inside perfectly conducting walls."""
    V, u, v, x = space(generate(channel, h)[0], "N1curl", 1)
    current = cross(grad(spot(x, (1.3, 0.5, 0.3), 0.15)), ufl.as_vector((0, 0, 1)))
    return V, (dot(curl(u), curl(v)) + dot(u, v)) * dx, dot(current, v) * dx(degree=3), fixed(V, everywhere)


def mixed(m: mesh.Mesh, *elements: ufl.FiniteElementBase) -> tuple[fem.FunctionSpace, Sequence[Expr], Sequence[Expr], Expr]:
    """FEniCSx interleaves the fields."""
    W = fem.FunctionSpace(m, ufl.MixedElement(list(elements)))
    return W, ufl.TrialFunctions(W), ufl.TestFunctions(W), ufl.SpatialCoordinate(m)


def stokes(shape: Shape, h: float, viscosity: float = 1, wind: bool = False) -> Problem:
    """Taylor-Hood flow past the cylinder, pushed by a body force and open at x = 2. With wind, a Picard step of Navier-Stokes."""
    m = generate(shape, h)[0]
    W, (u, p), (v, q), x = mixed(m, ufl.VectorElement("Lagrange", m.ufl_cell(), 2), ufl.FiniteElement("Lagrange", m.ufl_cell(), 1))
    a = (viscosity * inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx
    if wind:
        a += dot(dot(grad(u), past_cylinder(x)), v) * dx(degree=4)
    V, dim = W.sub(0).collapse()[0], m.topology.dim - 1
    walls = fem.locate_dofs_topological((W.sub(0), V), dim, mesh.locate_entities_boundary(m, dim, lambda x: x[0] < 2 - 1e-9))
    return W, a, spot(x, (1.2, 0.3), 0.3) * v[0] * dx(degree=3), [fem.dirichletbc(fem.Function(V), walls, W.sub(0))]


def darcy(h: float) -> Problem:
    """Mixed Darcy flow from a well, with Raviart-Thomas fluxes and a permeability that spans 100."""
    m = generate(channel, h)[0]
    W, (u, p), (v, q), x = mixed(m, ufl.FiniteElement("RT", m.ufl_cell(), 1), ufl.FiniteElement("DG", m.ufl_cell(), 0))
    a = 10 ** ufl.sin(9 * x[0] + 5 * x[2]) * dot(u, v) * dx(degree=2) - (p * div(v) + q * div(u)) * dx
    return W, a, spot(x, (1.4, 0.5, 0.3), 0.2) * q * dx(degree=2), []


PROBLEMS: dict[str, tuple[float, int, Callable[[float], Problem]]] = {  # name: mesh size at SCALE 1, dimension, builder
    "poisson_tet_p1": (0.0142, 3, lambda h: poisson(bracket, h, 1)),
    "poisson_tet_p2": (0.027, 3, lambda h: poisson(bracket, h, 2)),
    "poisson_tri_p1": (0.0058, 2, lambda h: poisson(lshape, h, 1, everywhere)),
    "jump_tet_p1": (0.0138, 3, contrast),
    "elasticity_tet_p1": (0.0205, 3, lambda h: elasticity(generate(bracket, h)[0])),
    "elasticity_hex_q1": (1 / 27, 3, lambda h: elasticity(beam(h))),
    "heat_tet_p1": (0.0142, 3, heat),
    "mass_tet_p2": (0.027, 3, mass),
    "advection_supg_tet_p1": (0.0145, 3, lambda h: advection(channel, h, past_cylinder)),
    "swirl_supg_tet_p1": (0.0145, 3, lambda h: advection(duct, h, helix)),
    "transport_dg_tet_p1": (0.04, 3, transport),
    "dg_tri_p1": (0.0145, 2, dg),
    "maxwell_tet": (0.026, 3, maxwell),
    "stokes_tet": (0.045, 3, lambda h: stokes(channel, h)),
    "stokes_tri": (0.009, 2, lambda h: stokes(wake, h)),
    "oseen_tri": (0.009, 2, lambda h: stokes(wake, h, 1e-2, wind=True)),
    "darcy_tet": (0.04, 3, darcy),
}


def save(path: Path, *objects: PETSc.Object) -> None:
    viewer = PETSc.Viewer().createBinary(str(path), "w")
    for o in objects:
        o.view(viewer)
    viewer.destroy()


def write(name: str, scale: float, folder: Path) -> None:
    h, dim, build = PROBLEMS[name]
    V, a, L, bcs = build(h / scale ** (1 / dim))
    A = fem.petsc.assemble_matrix(fem.form(a), bcs)
    A.assemble()
    if name.startswith("transport_dg"):
        A.setBlockSize(V.element.space_dimension)  # so that ILU can work by cells too
    b = fem.petsc.assemble_vector(fem.form(L))
    fem.petsc.set_bc(b, bcs)  # all boundary values are zero, so there is nothing to lift
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".") as draft:
        save(Path(draft, f"{name}.petsc"), A, b)
        if A.getBlockSize() == 3:
            save(Path(draft, f"{name}.coords"), PETSc.Vec().createWithArray(V.tabulate_dof_coordinates().ravel(), bsize=3))
        # The matrix comes last, so that an interrupted run leaves nothing that passes for a system.
        for path in sorted(Path(draft).iterdir(), key=lambda p: p.suffix == ".petsc"):
            path.replace(folder / path.name)
    print(f"{name}: {A.getSize()[0]} rows, {A.getInfo()['nz_used']:.0f} nonzeros, block size {A.getBlockSize()}")


def is_scale(word: str) -> bool:
    try:
        return 0 < float(word) < math.inf
    except ValueError:
        return False


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in PROBLEMS or not is_scale(sys.argv[2]):
        sys.exit(f"{__doc__}\nNAME: {' '.join(PROBLEMS)}")
    write(sys.argv[1], float(sys.argv[2]), Path(sys.argv[3]))
