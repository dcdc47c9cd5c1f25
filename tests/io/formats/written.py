"""Files as SciPy, NumPy and pandas write them read back to the bit, and theirs read what jbua writes. written.sh runs this."""
import json
import lzma
import os
import pathlib
import subprocess
import zipfile

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp

random = np.random.default_rng(1)
runs = 0


def jbua(*arguments, status=0):
    global runs
    runs += 1
    ranks = [os.environ["LAUNCH"], "-n", "2"] if runs % 4 == 0 else []
    done = subprocess.run([*ranks, os.environ["JBUA"], *arguments], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == status, (arguments, done)
    return done


def dense(matrix):
    return matrix.toarray() if sp.issparse(matrix) else np.asarray(matrix).reshape(len(matrix), -1)


def reads(name, expected, warning=""):
    said = jbua("convert", name, "out.mtx").stderr
    assert warning in said and bool(said) == bool(warning), (name, said)
    assert np.array_equal(dense(scipy.io.mmread("out.mtx")), dense(expected)), name


def refuses(name, message):
    said = jbua("info", name, status=2).stderr
    assert message in said and said.startswith(f"jbua: {name}") and said.count("\n") == 1, said


def solves(*files):
    assert not jbua("solve", *files, "-ksp_jbua_accelerate", "-ksp_rtol", "1e-12", "-output", "x.csv").stderr, files
    return np.loadtxt("x.csv", delimiter=",", dtype=complex, ndmin=2)


is_complex = "complex" in jbua("-version").stdout
A = (sp.random(12, 12, 0.3, random_state=random) + 9 * sp.eye(12)).tocsr()
wide = sp.random(120, 420, 0.4, random_state=random, format="csr")
B = random.normal(size=(12, 3))
X = np.linalg.solve(A.toarray(), B)

for layout in wide, wide.tocsc(), wide.tocoo(), wide.tobsr((2, 3)), A.todia(), A.astype(np.float32), (100 * A).astype(np.int16):
    sp.save_npz("a.npz", layout, compressed=runs % 2)
    reads("a.npz", layout)
blocks = wide.tobsr((3, 2))
np.savez("a.npz", format="bsr", shape=blocks.shape, data=np.asfortranarray(blocks.data), indices=blocks.indices.astype(">u8"),
         indptr=blocks.indptr)
reads("a.npz", wide)
parts = {"data": A.data, "indices": A.indices, "indptr": A.indptr, "shape": A.shape}
np.savez("a.npz", **parts)
reads("a.npz", A, "read as csr")
for array in B, np.asfortranarray(B), B[:, 0].astype(">f4"), np.array([-3, 7], np.int8), np.array([2**63], np.uint64), B > 0:
    np.save("a.npy", array)
    reads("a.npy", array.astype(float))
np.savez_compressed("a.npz", loads=B)
reads("a.npz", B)
scipy.io.hb_write("a.rua", A.tocsc())
reads("a.rua", A)

coo = A.tocoo()
triplets = pd.DataFrame({"row": coo.row, "col": coo.col, "data": coo.data})
for options in {}, {"index": False}, {"header": False}, {"sep": ";", "decimal": ",", "index": False}:
    triplets.to_csv("a.csv", **options)
    reads("a.csv", A)
np.savetxt("a.txt", np.c_[coo.row + 1, coo.col + 1, coo.data])
reads("a.txt", A)
for index in True, False:
    pd.DataFrame(A.toarray()).to_csv("a.csv", index=index)
    reads("a.csv", A)

sp.save_npz("A.npz", A)
for table, options in ((pd.Series(B[:, 0]), {}), (pd.DataFrame(B), {"index": False}), (pd.Series(B[:, 0]), {"header": False}),
                       (pd.Series(B[:, 0], range(1, 13), name="load").sort_values(), {"index_label": "node", "decimal": ","}),
                       (pd.DataFrame(B), {"sep": "\t"}), (pd.DataFrame(B, columns=list("uvw")), {"index": False, "encoding": "utf-16"})):
    table.to_csv("b.csv", **options)
    assert np.allclose(solves("A.npz", "b.csv"), X[:, :table.values.size // 12], rtol=1e-9), (table, options)
np.savez("system.npz", note=np.array({}), b=B, A=A.toarray())
assert np.allclose(solves("system.npz"), X, rtol=1e-9)
np.savez("system.npz", b=B[:, 0], format="csr", **parts)
assert np.allclose(solves("system.npz"), X[:, :1], rtol=1e-9)
np.savez("system.npz", A=A.toarray(), rhs=B, title="plate", step=3)
assert np.allclose(solves("system.npz"), X, rtol=1e-9)
for others in {"loads": B}, {"title": "plate", "b": B, "loads": B}, {"b": B, "rhs": B}:
    np.savez("a.npz", A=A.toarray(), **others)
    assert "are ignored" in jbua("info", "a.npz").stderr, others

# Constant arrays shrink a thousand times.
sp.save_npz("a.npz", sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(4_000_000, 4_000_000)))
assert json.loads(jbua("info", "a.npz", "-json").stdout)["nonzeros"] == 11_999_998

sp.save_npz("a.npz", A * (1 - 2j))
np.savetxt("a.txt", B * (1 - 200j))
for name, expected in ("a.npz", A * (1 - 2j)), ("a.txt", B * (1 - 200j)):
    reads(name, expected) if is_complex else refuses(name, "complex file on a real build")


class Trap:
    def __reduce__(self):
        return open, ("unpickled", "w")


np.save("a.npy", np.array([Trap()]))
refuses("a.npy", "never unpickled")
np.savez("a.npz", A)
refuses("a.npz", "never unpickled")
pd.Series([Trap()]).to_pickle("a.pkl")
refuses("a.pkl", "pickle")
assert not os.path.exists("unpickled")

for array, message in ((np.zeros((2, 2, 2)), "wrong shape"), (np.array(["a"]), "found text"), (np.zeros(2, "f8,f8"), "unknown NumPy type"),
                       (np.array([1, np.nan]), "non-finite value: expected a finite number, found nan at [1, 0]")):
    np.save("a.npy", array)
    refuses("a.npy", message)
np.save("a.npy", B)
whole = pathlib.Path("a.npy").read_bytes()
for content, message in ((whole[:-1], "truncated"), (whole + whole, "found more data"),
                         (whole.replace(b"(12, 3), }" + 12 * b" ", b"(12000000000000, 3), }"), "too large for the memory")):
    pathlib.Path("a.npy").write_bytes(content)
    refuses("a.npy", message)
for change, message in (({"indices": A.indices + 1}, "index out of range"), ({"indptr": A.indptr[::-1]}, "indptr to rise"),
                        ({"data": A.data[1:]}, "index out of range"), ({"format": "lil"}, "unknown sparse format"),
                        ({"shape": (10**8, 10**8)}, "too large for"), ({"indices": A.data}, "of another type")):
    np.savez("a.npz", **{**parts, **change})
    refuses("a.npz", message)
np.savez("a.npz", u=B, v=B)
refuses("a.npz", "ambiguous")
pathlib.Path("a.npz").write_bytes(pathlib.Path("A.npz").read_bytes()[:700])
refuses("a.npz", "truncated")
with zipfile.ZipFile("a.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive, archive.open("filler.npy", "w") as member:
    member.write(bytes(96_000_000))
refuses("a.npz", "expands without end")
with lzma.open("a.npy.xz", "wb", preset=0) as packed:
    np.save(packed, np.zeros(16_000_000))
refuses("a.npy.xz", "expands without end")
