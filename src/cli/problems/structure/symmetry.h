/* Which of PETSc's solvers suit a matrix. */
#pragma once

#include "base/compat.h"

typedef enum {
  SYMMETRY_NONE,
  SYMMETRY_HERMITIAN,
  SYMMETRY_POSITIVE /* Hermitian with a positive diagonal, so perhaps definite */
} Symmetry;

/* Unlike MatIsSymmetric(), this leaves no flag on A for a solver to profit from. */
PetscErrorCode SymmetryFind(Mat A, Symmetry *symmetry);
