/* Dealing entries out to the ranks, and assembling them. */
#include "io/input.h"
#include "io/reader.h"

/* A matrix or right-hand side on its way from the file. */
typedef struct {
  Part      part; /* PART_NONE if the file has none */
  Header    header;
  bool      one_triangle, archived;
  Fault     place; /* names the file or member that it came from */
  EntryList list;  /* this rank's rows */
} Piece;

typedef struct {
  MPI_Comm     comm;
  PetscMPIInt  rank, size;
  Fault       *fault;
  Reader       reader; /* on rank 0 */
  Batch        read, sorted, mine;
  PetscMPIInt *counts, *offsets; /* bytes of the sorted batch for each rank */
} Dealer;

/* PETSc's default layout: the first rows % size ranks have one row more than the rest. */
static PetscInt FirstRow(int64_t rows, PetscMPIInt size, PetscMPIInt rank)
{
  return (PetscInt)(rank * (rows / size) + PetscMin(rank, rows % size));
}

static PetscMPIInt Owner(PetscInt rows, PetscMPIInt size, PetscInt row)
{
  const PetscInt share = rows / size, extra = rows % size;

  return (PetscMPIInt)(row < extra * (share + 1) ? row / (share + 1) : (row - extra) / share);
}

static void SortByOwner(Dealer *dealer, PetscInt rows)
{
  const Batch *read   = &dealer->read;
  PetscMPIInt *counts = dealer->counts, *offsets = dealer->offsets;

  memset(counts, 0, (size_t)dealer->size * sizeof(*counts));
  for (int k = 0; k < read->count; k++) counts[Owner(rows, dealer->size, read->entries[k].row)]++;
  for (PetscMPIInt r = 0, end = 0; r < dealer->size; r++) offsets[r] = end += counts[r];
  for (int k = read->count - 1; k >= 0; k--)
    dealer->sorted.entries[--offsets[Owner(rows, dealer->size, read->entries[k].row)]] = read->entries[k];
  for (PetscMPIInt r = 0; r < dealer->size; r++) {
    counts[r] *= sizeof(Entry);
    offsets[r] *= sizeof(Entry);
  }
}

/* Reads a batch and gives each rank its share. Sets *more unless the entries have ended or some rank has a fault. */
static PetscErrorCode DealBatch(Dealer *dealer, PetscInt rows, bool transpose, EntryList *list, bool *more)
{
  Batch      *read = &dealer->read;
  PetscMPIInt bytes, stop;

  PetscFunctionBegin;
  if (dealer->rank == 0) ReaderRead(&dealer->reader, read);
  for (int k = 0; transpose && k < read->count; k++) read->entries[k] = (Entry){read->entries[k].column, 0, read->entries[k].value};
  stop = FaultFound(dealer->fault) || (dealer->rank == 0 && !read->count);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stop, 1, MPI_INT, MPI_MAX, dealer->comm));
  *more = !stop;
  if (stop) PetscFunctionReturn(PETSC_SUCCESS);
  if (dealer->size == 1) {
    EntryListAppend(list, read->entries, (size_t)read->count, dealer->fault);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (dealer->rank == 0) SortByOwner(dealer, rows);
  PetscCallMPI(MPI_Scatter(dealer->counts, 1, MPI_INT, &bytes, 1, MPI_INT, 0, dealer->comm));
  PetscCallMPI(MPI_Scatterv(dealer->sorted.entries, dealer->counts, dealer->offsets, MPI_BYTE, dealer->mine.entries, bytes, MPI_BYTE, 0,
                            dealer->comm));
  EntryListAppend(list, dealer->mine.entries, (size_t)bytes / sizeof(Entry), dealer->fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the next part of the file into the piece of its kind. Sets *more unless there was none or it was refused. */
static PetscErrorCode DealPart(Dealer *dealer, bool all_vectors, Piece *matrix, Piece *rhs, bool *more)
{
  Piece next = {.part = PART_NONE}, *piece;
  bool  transpose;

  PetscFunctionBegin;
  if (dealer->rank == 0) {
    next.part     = ReaderNextPart(&dealer->reader, &next.header);
    next.archived = dealer->reader.archive != NULL;
    next.place    = *dealer->fault;
  }
  PetscCallMPI(MPI_Bcast(&next, sizeof(next), MPI_BYTE, 0, dealer->comm));
  *dealer->fault = next.place;
  *more          = next.part != PART_NONE;
  if (!*more) PetscFunctionReturn(PETSC_SUCCESS);

  /* A right-hand side may be written as a row. */
  transpose =
      (all_vectors || next.part == PART_RHS) && next.header.rows == 1 && next.header.columns > 1 && next.header.format != FORMAT_BINARY;
  if (transpose) {
    next.header.rows    = next.header.columns;
    next.header.columns = 1;
  }
  piece = next.part == PART_MATRIX ? matrix : rhs;
  EntryListFree(&piece->list);
  *piece = next;
  while (*more) PetscCall(DealBatch(dealer, (PetscInt)piece->header.rows, transpose, &piece->list, more));
  piece->one_triangle = dealer->rank == 0 && !dealer->reader.in_binary && MarketHoldsOneTriangle(&dealer->reader.market);
  PetscCallMPI(MPI_Bcast(&piece->one_triangle, sizeof(bool), MPI_BYTE, 0, dealer->comm));
  PetscCall(FaultShare(dealer->comm, dealer->fault));
  *more = !FaultFound(dealer->fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* known_rows is 0, or the length wanted of a right-hand side. rhs may be NULL. A fault ends up on every rank. */
static PetscErrorCode Deal(MPI_Comm comm, const char path[], PetscInt known_rows, Piece *matrix, Piece *rhs, Fault *fault)
{
  Limits  limits = {.known_rows = known_rows};
  Dealer *dealer;

  PetscFunctionBegin;
  PetscCall(PetscNew(&dealer));
  dealer->comm  = comm;
  dealer->fault = fault;
  PetscCallMPI(MPI_Comm_rank(comm, &dealer->rank));
  PetscCallMPI(MPI_Comm_size(comm, &dealer->size));
  PetscCall(PetscMalloc2(dealer->size, &dealer->counts, dealer->size, &dealer->offsets));
  PetscCall(LimitsGetMemory(comm, &limits.memory));
  if (dealer->rank == 0) ReaderOpen(&dealer->reader, path, &limits, rhs != NULL, fault);
  for (bool more = true; more;) PetscCall(DealPart(dealer, known_rows > 0, matrix, rhs, &more));
  if (dealer->rank == 0) ReaderClose(&dealer->reader);
  PetscCall(PetscFree2(dealer->counts, dealer->offsets));
  PetscCall(PetscFree(dealer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unless there is a fault already. A new one ends up on every rank. */
static PetscErrorCode Compress(MPI_Comm comm, Piece *piece, PetscInt *local_rows, CompressedRows *compressed, Fault *fault)
{
  PetscMPIInt rank, size;
  PetscInt    first;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  first       = FirstRow(piece->header.rows, size, rank);
  *local_rows = FirstRow(piece->header.rows, size, rank + 1) - first;
  if (!FaultFound(fault)) {
    *fault = piece->place;
    EntryListCompress(&piece->list, first, *local_rows, compressed, fault);
  }
  EntryListFree(&piece->list);
  PetscCall(FaultShare(comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssembleMat(MPI_Comm comm, Piece *piece, Mat *A, Fault *fault)
{
  CompressedRows rows = {0};
  PetscInt       local_rows;

  PetscFunctionBegin;
  PetscCall(Compress(comm, piece, &local_rows, &rows, fault));
  if (!FaultFound(fault)) {
    PetscCall(MatCreate(comm, A));
    PetscCall(MatSetSizes(*A, local_rows, PETSC_DECIDE, (PetscInt)piece->header.rows, (PetscInt)piece->header.columns));
    PetscCall(MatSetType(*A, MATAIJ));
    PetscCall(MatSeqAIJSetPreallocationCSR(*A, rows.starts, rows.columns, rows.values));
    PetscCall(MatMPIAIJSetPreallocationCSR(*A, rows.starts, rows.columns, rows.values));
  }
  CompressedRowsFree(&rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first column. A right-hand side that came with its matrix may have more. */
static PetscErrorCode AssembleVec(MPI_Comm comm, Piece *piece, int64_t length, Vec *b, Fault *fault)
{
  const Header  *header = &piece->header;
  CompressedRows rows   = {0};
  PetscInt       local_rows;
  PetscScalar   *values;

  PetscFunctionBegin;
  if (!FaultFound(fault) && (header->rows != length || header->columns < 1 || (header->columns > 1 && piece->part != PART_RHS))) {
    *fault = piece->place;
    FaultSet(fault, header->line,
             "right-hand side of the wrong %s: expected %" PRId64 " x 1 to match the matrix, found %" PRId64 " x %" PRId64,
             header->rows != length ? "length" : "shape", length, header->rows, header->columns);
  }
  PetscCall(Compress(comm, piece, &local_rows, &rows, fault));
  if (!FaultFound(fault)) {
    PetscCall(VecCreate(comm, b));
    PetscCall(VecSetSizes(*b, local_rows, (PetscInt)length));
    PetscCall(VecSetType(*b, VECSTANDARD));
    PetscCall(VecGetArrayWrite(*b, &values));
    for (PetscInt i = 0; i < local_rows; i++) {
      const PetscInt k = rows.starts[i];

      values[i] = k < rows.starts[i + 1] && rows.columns[k] == 0 ? rows.values[k] : 0;
    }
    PetscCall(VecRestoreArrayWrite(*b, &values));
    if (header->columns > 1) {
      PetscCall(PetscFPrintf(comm, PETSC_STDERR, "jbua: warning: %s: using the first of %" PRId64 " right-hand sides\n", piece->place.file,
                             header->columns));
    }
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
  PetscCall(Deal(comm, path, 0, &matrix, b ? &rhs : NULL, &fault));
  PetscCall(AssembleMat(comm, &matrix, A, &fault));
  if (b && rhs.part != PART_NONE) PetscCall(AssembleVec(comm, &rhs, matrix.header.rows, b, &fault));
  if (FaultFound(&fault)) PetscCall(MatDestroy(A));
  PetscCall(FaultRaise(comm, &fault));
  if (matrix.one_triangle) {
    PetscCall(PetscFPrintf(comm, PETSC_STDERR,
                           "jbua: warning: %s: the banner says \"general\", but only one triangle is stored; if that is half of a "
                           "symmetric matrix, write \"symmetric\"\n",
                           matrix.place.file));
  }
  if (facts) {
    const bool dense = matrix.header.format != FORMAT_COORDINATE && matrix.header.format != FORMAT_BINARY;

    *facts = (InputFacts){matrix.header, matrix.archived, dense && matrix.header.columns == 1};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputReadRhs(MPI_Comm comm, const char path[], PetscInt rows, Vec *b, Fault *fault)
{
  Piece first = {.part = PART_NONE}, stored = {.part = PART_NONE};

  PetscFunctionBegin;
  *b = NULL;
  PetscCall(Deal(comm, path, rows, &first, &stored, fault));
  if (stored.part != PART_NONE) EntryListFree(&first.list);
  PetscCall(AssembleVec(comm, stored.part != PART_NONE ? &stored : &first, rows, b, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
