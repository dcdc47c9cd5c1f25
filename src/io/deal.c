/* Every rank follows rank 0 through the file, a batch at a time, so that all stop together at a fault. */
#include "io/deal.h"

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
  next.first = FirstRow(next.header.rows, dealer->size, dealer->rank);
  next.rows  = FirstRow(next.header.rows, dealer->size, dealer->rank + 1) - next.first;
  piece      = next.part == PART_RHS && rhs ? rhs : matrix;
  EntryListFree(&piece->list);
  *piece = next;
  while (*more) PetscCall(DealBatch(dealer, (PetscInt)piece->header.rows, transpose, &piece->list, more));
  if (dealer->rank == 0) piece->doubt = ReaderDoubt(&dealer->reader);
  PetscCall(FaultShare(dealer->comm, dealer->fault));
  *more = !FaultFound(dealer->fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DealFile(MPI_Comm comm, const char path[], PetscInt known_rows, Piece *matrix, Piece *rhs, Fault *fault)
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
