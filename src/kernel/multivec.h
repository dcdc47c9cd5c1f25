/* VecMAXPY() and VecMDot() in one pass, and in SIMD whatever BLAS PETSc was given. */
#pragma once

#include "base/compat.h"

/* y += Σ_{j < terms} alpha[j] x[j], and then dots[j] = (W y, W w[j]) for j < count, in one reduction if count > 0. w may hold y.
   W is the diagonal matrix of the weights, or the identity if they are NULL. With weights there is one more: dots[count] = (y, y). */
PetscErrorCode JBUAVecUpdateScaled(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                   PetscScalar dots[]);

static inline PetscErrorCode JBUAVecUpdate(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], PetscInt count, const Vec w[],
                                           PetscScalar dots[])
{
  return JBUAVecUpdateScaled(y, terms, alpha, x, NULL, count, w, dots);
}

static inline PetscErrorCode JBUAVecMAXPY(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[])
{
  return JBUAVecUpdate(y, terms, alpha, x, 0, NULL, NULL);
}

static inline PetscErrorCode JBUAVecAXPY(Vec y, PetscScalar alpha, Vec x)
{
  return JBUAVecMAXPY(y, 1, &alpha, &x);
}
