/* Distributed matrices and vectors from files. Rank 0 reads, and deals out each batch of entries to the ranks that own their rows, so
   no rank holds more than its own. Every call is collective; bad input raises the same error on every rank and leaves nothing to destroy.
 */
#pragma once

#include "io/entries.h"

typedef struct InputFacts {
  Header header;   /* of the matrix */
  bool   archived; /* it came from a tar or zip archive */
  bool   vector;   /* one column, in a format that stores every entry */
} InputFacts;

/* An AIJ matrix of any shape from a file, or from standard input for "-". *b is the right-hand side stored with it, or NULL.
   b and facts may be NULL. Warnings go to standard error. */
PetscErrorCode InputReadMat(MPI_Comm comm, const char path[], Mat *A, Vec *b, InputFacts *facts);

/* A vector for a matrix of so many rows, in PETSc's default layout; what is its name in messages. A refusal is not raised but left in
   the fault, on every rank, so that the caller can first release the matrix. */
PetscErrorCode InputReadVec(MPI_Comm comm, const char path[], const char what[], PetscInt rows, Vec *b, Fault *fault);
