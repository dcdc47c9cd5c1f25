/* A Vec in single precision, in the packed operator's order of rows, so that the Krylov methods run on it as they are.
   It takes VecScale(), VecZeroEntries() and what multivec.h offers, among its own kind. */
#pragma once

#include "kernel/pages.h"

/* Entry i is unit values[i], so that any magnitude fits. A unit of 0 stands for the zero vector, whatever the values. */
typedef struct {
  float    *values;
  double    unit;
  JBUAPages pages;
} JBUASingle;

PetscErrorCode JBUASingleCreate(Vec like, Vec *single);

/* NULL for a Vec of any other type. */
JBUASingle *JBUAGetSingle(Vec v);

/* The same for a caller that will change it. */
PetscErrorCode JBUAEditSingle(Vec v, JBUASingle **data);
