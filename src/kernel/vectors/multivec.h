/* Updates of vectors and then dot products, in one pass over memory and one reduction, and in SIMD whatever BLAS PETSc was given. */
#pragma once

#include "kernel/vectors/single.h"

/* A number for each column of a batch. For any other vector only the first counts, and need exist. */
typedef PetscScalar JBUAEach[JBUA_BATCH];

/* y += alpha x */
typedef struct {
  Vec                y;
  const PetscScalar *alpha;
  Vec                x;
} JBUATerm;

/* *value = (x, y) = yᴴx, or with weights, which may be NULL, (W x, W y) for their diagonal matrix W */
typedef struct {
  PetscScalar *value;
  Vec          x, y, weights;
} JBUADot;

/* The terms run in their order. All the vectors are of one kind, and there is at least one term or dot. */
PetscErrorCode JBUAVecPass(PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[]);

/* y += Σ_{j < terms} alpha[j] x[j], and then dots[j] = (W y, W w[j]) for j < count. With weights there is one more: dots[count] = (y, y).
 */
PetscErrorCode JBUAVecUpdateScaled(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                   PetscScalar dots[]);

static inline PetscErrorCode JBUAVecMAXPY(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[])
{
  return JBUAVecUpdateScaled(y, terms, alpha, x, NULL, 0, NULL, NULL);
}

static inline PetscErrorCode JBUAVecAXPY(Vec y, PetscScalar alpha, Vec x)
{
  return JBUAVecMAXPY(y, 1, &alpha, &x);
}
