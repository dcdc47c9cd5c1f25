/* Dealing a file out: rank 0 reads it, and sends each batch of entries to the ranks that own their rows. */
#pragma once

#include "io/reader.h"

/* A matrix or right-hand side on its way from the file. */
typedef struct {
  Part        part; /* PART_NONE if the file has none */
  Header      header;
  bool        archived;
  const char *doubt;       /* the reader's, on rank 0 */
  Fault       place;       /* names the file or member that it came from */
  PetscInt    first, rows; /* this rank's share, in PETSc's default layout */
  EntryList   list;
} Piece;

/* Collective. known_rows is 0, or the length that a right-hand side must have, which may then be written as a row.
   rhs may be NULL. A fault ends up on every rank. The lists are the caller's to free, whatever the result. */
PetscErrorCode DealFile(MPI_Comm comm, const char path[], PetscInt known_rows, Piece *matrix, Piece *rhs, Fault *fault);
