/* Row interchange, the paper's remedy for zeros on the diagonal. Collective, on a square AIJ matrix. */
#pragma once

#include "io/fault.h"

/* Stored zeros and missing entries count alike. */
PetscErrorCode InterchangeCountZeros(Mat A, PetscInt *zeros);

/* Replaces A and b by P A and P b, where the product of the diagonal of P A is as large as any P can make it. *b may be NULL.
   A structurally singular A has no such P: both are then left alone, and every rank gets the fault. */
PetscErrorCode InterchangeRows(Mat *A, Vec *b, PetscInt *moved, Fault *fault);
