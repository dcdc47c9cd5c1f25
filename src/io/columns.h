/* Several vectors of one layout: the right-hand sides of a system, or its solutions. Every call is collective. */
#pragma once

#include "base/compat.h"

typedef struct {
  PetscInt count;
  Vec     *vectors;
} Columns;

/* Zero vectors in the layout of the rows of like. */
PetscErrorCode ColumnsCreate(Mat like, PetscInt count, Columns *columns);

/* One column, which is b itself. */
PetscErrorCode ColumnsFromVec(Vec b, Columns *columns);

/* The first count columns of B, or all for PETSC_DECIDE, in the layout of the rows of like. Every bit of a value is kept.
   Columns that would not fit in memory raise the same error on every rank. */
PetscErrorCode ColumnsFromMat(Mat B, PetscInt count, Mat like, Columns *columns);

/* The first alone. */
PetscErrorCode ColumnsFirst(Mat B, Mat like, Vec *b);

/* A dense matrix of the same layout, and back into vectors that exist. */
PetscErrorCode ColumnsToDense(const Columns *columns, Mat *B);
PetscErrorCode ColumnsSetFromDense(const Columns *columns, Mat B);

PetscErrorCode ColumnsDestroy(Columns *columns);
