/* Distributed matrices and vectors from files. Rank 0 reads, and deals out each batch of entries to the ranks that own their rows, so
   no rank holds more than its own. Every call is collective; bad input raises the same error on every rank and leaves nothing to destroy.
 */
#pragma once

#include "io/entries.h"

typedef struct InputFacts {
  Header header;   /* of the matrix */
  bool   archived; /* it came from a tar or zip archive */
} InputFacts;

/* An AIJ matrix of any shape from a file, or from standard input for "-". *B is the right-hand sides stored with it, as the columns of
   another, or NULL. B and facts may be NULL. Warnings go to standard error. */
PetscErrorCode InputReadMat(MPI_Comm comm, const char path[], Mat *A, Mat *B, InputFacts *facts);

/* Vectors for a matrix of so many rows, as the columns of an AIJ matrix in PETSc's default layout; what is their name in messages.
   A refusal is not raised but left in the fault, on every rank, so that the caller can first release the matrix. */
PetscErrorCode InputReadColumns(MPI_Comm comm, const char path[], const char what[], PetscInt rows, Mat *B, Fault *fault);
