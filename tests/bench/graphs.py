"""graphs.py NAME SCALE FOLDER: as fem.py, for two networks whose strong links cross the ranks when their rows are dealt out in order."""
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from petsc4py import PETSc

System = tuple[sp.csr_matrix, NDArray[np.float64]]


def laplacian(n: int, i: NDArray[np.int64], j: NDArray[np.int64], w: NDArray[np.float64]) -> sp.csr_matrix:
    links = sp.coo_matrix((np.r_[w, w], (np.r_[i, j], np.r_[j, i])), (n, n)).tocsr()
    return (sp.diags(links @ np.ones(n)) - links).tocsr()


def hub_graph(scale: float) -> System:
    """An effective resistance in a tree that grew by preferential attachment, with a few more edges. The weights span six decades."""
    n, rng, grown = round(30000 * scale), np.random.default_rng(0), [0, 1]
    for node, draw in zip(range(2, n), rng.random(n)):
        grown += [grown[int(draw * len(grown))], node]
    ends, more = np.array(grown), int(0.3 * n)
    i, j = np.r_[ends[::2], rng.choice(ends, more)], np.r_[ends[1::2], rng.integers(n, size=more)]
    b = np.zeros(n)
    b[[n - 1, n // 2]] = 1, -1
    return laplacian(n, i[i != j], j[i != j], 10 ** (6 * rng.random((i != j).sum()))), b


def power_grid(scale: float) -> System:
    """Rails in one metal, straps in another, and vias between them. Each supply pad is a stiff resistor."""
    n, rng = 10 * round(20 * scale**0.5), np.random.default_rng(0)
    rails, straps = np.arange(n * n).reshape(n, n), n * n + np.arange(n * n // 10).reshape(n, -1)
    wires = [(rails[:, :-1], rails[:, 1:], 1.0), (straps[:-1], straps[1:], 30.0), (rails[:, 5::10], straps, 1e3)]
    i, j, w = (np.concatenate(part) for part in zip(*[(a.ravel(), b.ravel(), g * rng.uniform(0.5, 2, a.size)) for a, b, g in wires]))
    pads = np.zeros(rails.size + straps.size)
    pads[straps[n // 8::n // 4, 2::5]] = 1e3
    return laplacian(pads.size, i, j, w) + sp.diags(pads), np.r_[-1e-4 * rng.random(rails.size), np.zeros(straps.size)] + 1.1 * pads


def write(name: str, scale: float, folder: Path) -> None:
    A, b = {"hub_graph": hub_graph, "power_grid": power_grid}[name](scale)
    folder.mkdir(parents=True, exist_ok=True)
    viewer = PETSc.Viewer().createBinary(str(folder / f"{name}.petsc"), "w")
    PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data)).view(viewer)
    PETSc.Vec().createWithArray(b).view(viewer)
    viewer.destroy()


if __name__ == "__main__":
    write(sys.argv[1], float(sys.argv[2]), Path(sys.argv[3]))
