/* A Vec in single precision, in the packed operator's order of rows, so that the Krylov methods run on it as they are. It may be a batch
   of columns, stored row by row. It takes VecScale(), VecZeroEntries() and what multivec.h offers, among its own kind. */
#pragma once

#include <float.h>
#include <stdint.h>
#include "kernel/vectors/pages.h"

enum {
  JBUA_BATCH = 8
};

/* Entry i of column c is unit[c] values[i columns + c], so that any magnitude fits. If all units are 0, the values mean nothing. */
typedef struct {
  float    *values;
  int32_t   columns; /* 1 or JBUA_BATCH */
  double    unit[JBUA_BATCH];
  JBUAPages pages;
} JBUASingle;

PetscErrorCode JBUASingleCreate(Vec like, int32_t columns, Vec *single);

/* NULL for a Vec of any other type. */
JBUASingle *JBUAGetSingle(Vec v);

/* The same for a caller that will change it. */
PetscErrorCode JBUAEditSingle(Vec v, JBUASingle **data);

/* Entries in (−1, 1). The noise depends on the ranks and the order of the rows. */
PetscErrorCode JBUASingleSetNoise(Vec v, uint64_t seed);

/* v = diag(weights) v, for vectors of either precision. */
PetscErrorCode JBUAVecWeigh(Vec v, Vec weights);
PetscErrorCode JBUASingleClearColumn(Vec v, int32_t column);

static inline int32_t JBUAColumnCount(Vec v)
{
  const JBUASingle *single = JBUAGetSingle(v);

  return single ? single->columns : 1;
}

static inline PetscReal JBUAEpsilonOf(Vec v)
{
  return JBUAGetSingle(v) ? (PetscReal)FLT_EPSILON : PETSC_MACHINE_EPSILON;
}
