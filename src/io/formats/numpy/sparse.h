/* A SciPy sparse matrix, from the arrays that save_npz() stores. A call that fails records a fault, and returns false. */
#pragma once

#include "io/formats/numpy/array.h"

typedef struct SparseLayout SparseLayout;

typedef struct {
  Array format, shape, data;
  Array indices, indptr; /* csr, csc and bsr */
  Array row, col;        /* coo */
  Array offsets;         /* dia */

  const SparseLayout *layout;
  Header              header;
  int64_t             block[2]; /* rows and columns: 1 x 1 but for bsr */
  int64_t             done;     /* elements of data */
  int64_t             major;    /* the compressed row or column that the next is in */
  Fault              *fault;
} Sparse;

/* Once the arrays have been read. Without a format, it is coo if there are rows, and else csr. */
bool SparseOpen(Sparse *sparse, const Limits *limits, Header *header, Fault *fault);
bool SparseRead(Sparse *sparse, Batch *batch);
