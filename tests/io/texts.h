/* Small texts, with what each must be read as or why it must be refused. */
#pragma once

#include "io/deal.h"
#include "io/files.h"

typedef struct {
  const char *text;
  PetscInt    known_rows, rows, columns; /* known_rows is 0 for a matrix */
  double      values[9];                 /* by rows */
  const char *doubt;
} Case;

typedef struct {
  const char *text, *message;
  PetscInt    known_rows;
} Refusal;

/* Through the dealer, which keeps the warning to be looked at. */
static inline PetscErrorCode ExpectCase(const char path[], const Case *c)
{
  Piece  piece     = {0};
  Fault  fault     = {0};
  double values[9] = {0};

  PetscCall(ScratchWrite(path, c->text, strlen(c->text)));
  PetscCall(DealFile(PETSC_COMM_WORLD, path, c->known_rows, &piece, NULL, &fault));
  Expect(!FaultFound(&fault), "%s is refused: %s", c->text, fault.text);
  Expect(piece.header.rows == c->rows && piece.header.columns == c->columns, "%s has the wrong shape", c->text);
  for (size_t k = 0; k < piece.list.count; k++) {
    const Entry *entry = &piece.list.entries[k];

    values[entry->row * c->columns + entry->column] += PetscRealPart(entry->value);
  }
  EntryListFree(&piece.list);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, 9, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  for (int k = 0; k < 9; k++) Expect(values[k] == c->values[k], "%s gives %g in place %d", c->text, values[k], k);
  if (PetscGlobalRank == 0)
    Expect(c->doubt ? piece.doubt && strstr(piece.doubt, c->doubt) : !piece.doubt, "%s warns: %s", c->text,
           piece.doubt ? piece.doubt : "no");
  return PETSC_SUCCESS;
}

/* On every rank. */
static inline PetscErrorCode ExpectRefusal(const char path[], const Refusal *refusal)
{
  Piece piece = {0};
  Fault fault = {0};

  PetscCall(ScratchWrite(path, refusal->text, strlen(refusal->text)));
  PetscCall(DealFile(PETSC_COMM_WORLD, path, refusal->known_rows, &piece, NULL, &fault));
  EntryListFree(&piece.list);
  Expect(strstr(fault.text, refusal->message), "%s is not refused with %s: %s", refusal->text, refusal->message, fault.text);
  return PETSC_SUCCESS;
}
