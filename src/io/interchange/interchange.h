/* Row interchange, the paper's remedy for zeros on the diagonal. Collective, on a square AIJ matrix. */
#pragma once

#include "io/fault.h"

/* Stored zeros and missing entries count alike. */
PetscErrorCode InterchangeCountZeros(Mat A, PetscInt *zeros);

/* Replaces A and B by P A and P B, where the product of the diagonal of P A is as large as any P can make it. *B may be NULL.
   A structurally singular A has no such P: both are then left alone, and every rank gets the fault. */
PetscErrorCode InterchangeRows(Mat *A, Mat *B, PetscInt *moved, Fault *fault);
