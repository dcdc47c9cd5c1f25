"""Writes one sparse matrix, or one table of loads, in each format but Matrix Market: files.py ENTRIES FOLDER. read.sh times them."""
import sys

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp


def main(entries: int, folder: str) -> None:
    random = np.random.default_rng(1)
    rows = entries // 9
    A = sp.diags(list(random.normal(size=(9, rows))), list(range(-400, 401, 100)), (rows, rows), "coo")
    sp.save_npz(f"{folder}/scipy.npz", A.tocsr())
    scipy.io.hb_write(f"{folder}/boeing.rua", A.tocsc())
    pd.DataFrame({"row": A.row, "col": A.col, "data": A.data}).to_csv(f"{folder}/triplets.csv", index=False)
    loads = random.normal(size=(entries // 4, 4))
    np.save(f"{folder}/numpy.npy", loads)
    pd.DataFrame(loads).to_csv(f"{folder}/table.csv")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
