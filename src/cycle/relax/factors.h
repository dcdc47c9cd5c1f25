/* A residual polynomial Π (1 − ω λ), by its relaxation factors. With real scalars, complex factors come in conjugate pairs. */
#pragma once

#include "base/compat.h"

enum {
  JBUA_MAX_FACTORS = 128 /* rounding in single precision grows with the square of the degree */
};

typedef struct {
  PetscInt     count;
  PetscComplex omega[JBUA_MAX_FACTORS];
} JBUAFactors;

static inline PetscReal JBUASquaredModulus(PetscComplex z)
{
  return PetscSqr(PetscRealPartComplex(z)) + PetscSqr(PetscImaginaryPartComplex(z));
}
