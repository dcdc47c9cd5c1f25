/* Rows or columns that sum to zero, as a graph Laplacian's do: then the constants are a null vector. */
#pragma once

#include "base/compat.h"

/* Whether each row of the AIJ matrix A, or each column, sums to at most tolerance times the sum of its magnitudes. */
PetscErrorCode SumsVanish(Mat A, PetscBool columns, PetscReal tolerance, PetscBool *vanish);
