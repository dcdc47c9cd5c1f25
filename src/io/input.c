/* Assembling PETSc's objects from the entries that each rank was dealt. */
#include "io/deal.h"
#include "io/input.h"

/* Frees the list, and fills the rows unless there is a fault. A new fault ends up on every rank. */
static PetscErrorCode Compress(MPI_Comm comm, Piece *piece, CompressedRows *rows, Fault *fault)
{
  PetscFunctionBegin;
  if (!FaultFound(fault)) {
    *fault = piece->place;
    EntryListCompress(&piece->list, piece->first, piece->rows, rows, fault);
  }
  EntryListFree(&piece->list);
  PetscCall(FaultShare(comm, fault));
  if (!FaultFound(fault) && piece->doubt)
    PetscCall(PetscFPrintf(comm, PETSC_STDERR, "jbua: warning: %s: %s\n", piece->place.file, piece->doubt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssembleMat(MPI_Comm comm, Piece *piece, Mat *A, Fault *fault)
{
  CompressedRows rows = {0};

  PetscFunctionBegin;
  PetscCall(Compress(comm, piece, &rows, fault));
  if (!FaultFound(fault)) {
    PetscCall(MatCreate(comm, A));
    PetscCall(MatSetSizes(*A, piece->rows, PETSC_DECIDE, (PetscInt)piece->header.rows, (PetscInt)piece->header.columns));
    PetscCall(MatSetType(*A, MATAIJ));
    PetscCall(MatSeqAIJSetPreallocationCSR(*A, rows.starts, rows.columns, rows.values));
    PetscCall(MatMPIAIJSetPreallocationCSR(*A, rows.starts, rows.columns, rows.values));
  }
  CompressedRowsFree(&rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A second sparse square matrix is more likely a mistake than as many right-hand sides as there are rows. */
static PetscErrorCode AssembleColumns(MPI_Comm comm, Piece *piece, const char what[], int64_t length, Mat *B, Fault *fault)
{
  const Header *header = &piece->header;
  const bool    square =
      header->columns == length && length > 1 && header->entries / length < length && !header->dense && piece->part != PART_RHS;

  PetscFunctionBegin;
  if (!FaultFound(fault) && (header->rows != length || !header->columns || square)) {
    *fault = piece->place;
    FaultSet(fault, header->line, "%s of the wrong %s: expected %" PRId64 " x 1 to match the matrix, found %" PRId64 " x %" PRId64, what,
             header->rows != length ? "length" : "shape", length, header->rows, header->columns);
  }
  PetscCall(AssembleMat(comm, piece, B, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputReadMat(MPI_Comm comm, const char path[], Mat *A, Mat *B, InputFacts *facts)
{
  Piece matrix = {.part = PART_NONE}, rhs = {.part = PART_NONE};
  Fault fault = {0};

  PetscFunctionBegin;
  *A = NULL;
  if (B) *B = NULL;
  PetscCall(DealFile(comm, path, 0, &matrix, B ? &rhs : NULL, &fault));
  PetscCall(AssembleMat(comm, &matrix, A, &fault));
  if (B && rhs.part != PART_NONE) PetscCall(AssembleColumns(comm, &rhs, "right-hand side", matrix.header.rows, B, &fault));
  if (FaultFound(&fault)) PetscCall(MatDestroy(A));
  PetscCall(FaultRaise(comm, &fault));
  if (facts) *facts = (InputFacts){matrix.header, matrix.archived};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputReadColumns(MPI_Comm comm, const char path[], const char what[], PetscInt rows, Mat *B, Fault *fault)
{
  Piece first = {.part = PART_NONE}, stored = {.part = PART_NONE};

  PetscFunctionBegin;
  *B = NULL;
  PetscCall(DealFile(comm, path, rows, &first, &stored, fault));
  if (stored.part != PART_NONE) EntryListFree(&first.list);
  PetscCall(AssembleColumns(comm, stored.part != PART_NONE ? &stored : &first, what, rows, B, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
