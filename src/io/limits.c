/* Sizes that the index type or the memory cannot take, or that are out of proportion to the entries. */
#include <sys/resource.h>
#include <unistd.h>
#include "io/limits.h"

/* A row costs memory though the file holds nothing for it, and duplicates cost memory though the matrix has no room for them. */
#define FREE_COUNT     10000000
#define ROWS_PER_ENTRY 16
#define MAX_DUPLICATES 64

/* At the peak an entry is both in the list and in compressed rows. PETSc's AIJ format keeps several indices a row. */
#define ENTRY_BYTES (1.25 * sizeof(Entry) + sizeof(PetscInt) + sizeof(PetscScalar))
#define ROW_BYTES   (8.0 * sizeof(PetscInt))

/* The number that a file starts with, or the fallback. */
static double NumberInFile(const char path[], double fallback)
{
  FILE  *file     = fopen(path, "r");
  char   line[64] = "";
  double number;

  if (!file) return fallback;
  number = fgets(line, sizeof(line), file) ? (double)strtoull(line, NULL, 10) : 0;
  (void)fclose(file);
  return number > 0 ? number : fallback;
}

static double ResourceLimit(int resource)
{
  struct rlimit limit;

  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur : HUGE_VAL;
}

PetscErrorCode LimitsGetMemory(MPI_Comm comm, double *bytes)
{
  const double page = (double)sysconf(_SC_PAGESIZE);
  double       mine = page * (double)sysconf(_SC_PHYS_PAGES);
  MPI_Comm     node;
  PetscMPIInt  sharers;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, &sharers));
  PetscCallMPI(MPI_Comm_free(&node));
  mine = fmin(mine, NumberInFile("/sys/fs/cgroup/memory.max", HUGE_VAL));
  mine = fmin(mine, NumberInFile("/sys/fs/cgroup/memory/memory.limit_in_bytes", HUGE_VAL)) / sharers;
  mine = fmin(mine, ResourceLimit(RLIMIT_DATA));
  mine = fmin(mine, ResourceLimit(RLIMIT_AS) - page * NumberInFile("/proc/self/statm", 0));
  PetscCallMPI(MPI_Allreduce(&mine, bytes, 1, MPI_DOUBLE, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool LimitsCheck(const Limits *limits, const Header *header, Fault *fault)
{
  const double rows = (double)header->rows, columns = (double)header->columns, side = fmax(rows, columns);
  const double stored  = (double)header->entries;
  const double entries = header->symmetry == MIRRORING_GENERAL ? stored : 2 * stored - fmin(stored, rows);
  const double bytes   = entries * ENTRY_BYTES + rows * ROW_BYTES;
  char         found[128];

  (void)snprintf(found, sizeof(found), "%.15g x %.15g with %.15g entries", rows, columns, entries);
  if (fmax(side, entries) >= (double)PETSC_MAX_INT) {
    return FaultSet(fault, header->line, "too large for %d-bit indices: expected sizes below %" PetscInt_FMT ", found %s%s",
                    (int)(8 * sizeof(PetscInt)), (PetscInt)PETSC_MAX_INT, found,
                    sizeof(PetscInt) < 8 ? "; use a PETSc with 64-bit indices" : "");
  }
  if (bytes > limits->memory) {
    return FaultSet(fault, header->line, "too large for the memory: expected what fits in %.3g GB, found %s, which takes %.3g GB",
                    limits->memory / 1e9, found, bytes / 1e9);
  }
  if (side > fmax(FREE_COUNT + ROWS_PER_ENTRY * stored, (double)limits->known_rows)) {
    return FaultSet(fault, header->line, "too large for its entries: expected at most %d rows or columns plus %d for each entry, found %s",
                    FREE_COUNT, ROWS_PER_ENTRY, found);
  }
  if (stored > FREE_COUNT + MAX_DUPLICATES * rows * columns) {
    return FaultSet(fault, header->line, "too many entries: expected at most %d plus %d for each position, found %s", FREE_COUNT,
                    MAX_DUPLICATES, found);
  }
  return true;
}
