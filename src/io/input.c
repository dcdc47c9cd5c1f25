/* Assembling PETSc's objects from the entries that each rank was dealt. */
#include "io/deal.h"
#include "io/input.h"

static PetscErrorCode Warn(MPI_Comm comm, const Piece *piece, const char text[])
{
  return PetscFPrintf(comm, PETSC_STDERR, "jbua: warning: %s: %s\n", piece->place.file, text);
}

static PetscErrorCode VoiceDoubts(MPI_Comm comm, const Piece *piece)
{
  char text[96];

  PetscFunctionBegin;
  if (piece->doubts & DOUBT_ONE_TRIANGLE) {
    PetscCall(
        Warn(comm, piece,
             "the banner says \"general\", but only one triangle is stored; if that is half of a symmetric matrix, write \"symmetric\""));
  }
  if (piece->doubts & DOUBT_THOUSANDS) {
    PetscCall(Warn(comm, piece, "commas are read as decimal marks, so 1,250 is 1.25; if they separate thousands, remove them"));
  }
  if (piece->part == PART_RHS && piece->header.columns > 1) {
    PetscCall(PetscSNPrintf(text, sizeof(text), "using the first of %" PetscInt_FMT " right-hand sides", (PetscInt)piece->header.columns));
    PetscCall(Warn(comm, piece, text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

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
  if (!FaultFound(fault)) PetscCall(VoiceDoubts(comm, piece));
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

/* A right-hand side that came with its matrix may have more columns than one. */
static void CheckVecShape(const Piece *piece, const char what[], int64_t length, Fault *fault)
{
  const Header *header = &piece->header;

  if (FaultFound(fault) || (header->rows == length && (header->columns == 1 || (header->columns > 1 && piece->part == PART_RHS)))) return;
  *fault = piece->place;
  FaultSet(fault, header->line, "%s of the wrong %s: expected %" PRId64 " x 1 to match the matrix, found %" PRId64 " x %" PRId64, what,
           header->rows != length ? "length" : "shape", length, header->rows, header->columns);
}

/* The first column. */
static PetscErrorCode AssembleVec(MPI_Comm comm, Piece *piece, const char what[], int64_t length, Vec *b, Fault *fault)
{
  CompressedRows rows = {0};
  PetscScalar   *values;

  PetscFunctionBegin;
  CheckVecShape(piece, what, length, fault);
  PetscCall(Compress(comm, piece, &rows, fault));
  if (rows.starts && !FaultFound(fault)) {
    PetscCall(VecCreate(comm, b));
    PetscCall(VecSetSizes(*b, piece->rows, (PetscInt)length));
    PetscCall(VecSetType(*b, VECSTANDARD));
    PetscCall(VecGetArrayWrite(*b, &values));
    for (PetscInt i = 0; i < piece->rows; i++) {
      const PetscInt k = rows.starts[i];

      values[i] = k < rows.starts[i + 1] && rows.columns[k] == 0 ? rows.values[k] : 0;
    }
    PetscCall(VecRestoreArrayWrite(*b, &values));
  }
  CompressedRowsFree(&rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputReadMat(MPI_Comm comm, const char path[], Mat *A, Vec *b, InputFacts *facts)
{
  Piece matrix = {.part = PART_NONE}, rhs = {.part = PART_NONE};
  Fault fault = {0};

  PetscFunctionBegin;
  *A = NULL;
  if (b) *b = NULL;
  PetscCall(DealFile(comm, path, 0, &matrix, b ? &rhs : NULL, &fault));
  PetscCall(AssembleMat(comm, &matrix, A, &fault));
  if (b && rhs.part != PART_NONE) PetscCall(AssembleVec(comm, &rhs, "right-hand side", matrix.header.rows, b, &fault));
  if (FaultFound(&fault)) PetscCall(MatDestroy(A));
  PetscCall(FaultRaise(comm, &fault));
  if (facts) {
    const bool dense = matrix.header.format != FORMAT_COORDINATE && matrix.header.format != FORMAT_BINARY;

    *facts = (InputFacts){matrix.header, matrix.archived, dense && matrix.header.columns == 1};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputReadVec(MPI_Comm comm, const char path[], const char what[], PetscInt rows, Vec *b, Fault *fault)
{
  Piece first = {.part = PART_NONE}, stored = {.part = PART_NONE};

  PetscFunctionBegin;
  *b = NULL;
  PetscCall(DealFile(comm, path, rows, &first, &stored, fault));
  if (stored.part != PART_NONE) EntryListFree(&first.list);
  PetscCall(AssembleVec(comm, stored.part != PART_NONE ? &stored : &first, what, rows, b, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
