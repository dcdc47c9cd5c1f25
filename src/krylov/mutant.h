/* What the Krylov methods share: each recombines x and r with one mutant z ≈ A⁻¹ r at a time. */
#pragma once

#include "system/system.h"

/* Both are borrowed. */
typedef struct {
  Vec z, image; /* A z, or NULL if recombination must multiply */
} JBUAMutant;

/* What became of a mutant. Unless it was kept, x and r are as they were. */
typedef enum {
  JBUA_MUTANT_KEPT,
  JBUA_MUTANT_USELESS,     /* not finite, or it brings nothing */
  JBUA_MUTANT_NONSYMMETRIC /* it shows that A is not Hermitian */
} JBUAFate;

static inline PetscErrorCode JBUAFindImage(JBUASystem *system, JBUAMutant *mutant)
{
  PetscFunctionBegin;
  if (mutant->image) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &mutant->image));
  PetscCall(JBUAMult(system, mutant->z, mutant->image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* a / b, or 0 for a column that is solved or has broken down. */
static inline PetscScalar JBUARatio(PetscScalar a, PetscScalar b)
{
  return PetscIsNormalReal(PetscAbsScalar(b)) && !PetscIsInfOrNanScalar(a) ? a / b : 0;
}
