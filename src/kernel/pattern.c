/* Reads the whole pattern of a rank's rows. A matrix's nonzero state can stand still while its pattern changes. */
#include "kernel/csr.h"
#include "base/random.h"

/* Polynomial hashes of several interleaved parts, so that no multiplication waits for the last. */
static void HashIndices(PetscInt count, const PetscInt indices[], uint64_t *hash)
{
  enum {
    PARTS = 4
  };
  const uint64_t multiplier   = 0x9e3779b97f4a7c15ULL;
  uint64_t       parts[PARTS] = {0};
  PetscInt       k            = 0;

  for (; k + PARTS <= count; k += PARTS)
    _Pragma("GCC unroll 4") for (int i = 0; i < PARTS; i++) parts[i] = (parts[i] + (uint64_t)indices[k + i]) * multiplier;
  for (; k < count; k++) JBUAHashIn(hash, (uint64_t)indices[k]);
  for (int i = 0; i < PARTS; i++) JBUAHashIn(hash, parts[i]);
  JBUAHashIn(hash, (uint64_t)count);
}

static void HashPattern(const JBUACsr *csr, uint64_t *hash)
{
  HashIndices(csr->rows + 1, csr->start, hash);
  HashIndices(csr->start[csr->rows], csr->column, hash);
}

/* The columns may fall only where a row starts. Counting the falls of the whole array avoids a short loop for each row. */
static PetscBool Ascends(const JBUACsr *csr)
{
  const PetscInt *start = csr->start, *column = csr->column, entries = start[csr->rows];
  PetscInt        falls = 0;

#pragma omp simd reduction(+ : falls)
  for (PetscInt k = 1; k < entries; k++) falls += column[k - 1] >= column[k];
  for (PetscInt i = 1; i < csr->rows; i++)
    if (start[i] > 0 && start[i] < start[i + 1]) falls -= column[start[i] - 1] >= column[start[i]];
  return (PetscBool)(falls == 0);
}

PetscErrorCode JBUACsrPattern(Mat A, uint64_t *hash, PetscBool *ascending)
{
  const PetscInt *ghost_columns;
  const uint64_t  before = *hash;
  PetscInt        ghosts;
  JBUACsr         own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other, &ghost_columns));
  *hash = 0;
  HashPattern(&own, hash);
  if (other.mat) {
    PetscCall(MatGetLocalSize(other.mat, NULL, &ghosts));
    HashPattern(&other, hash);
    HashIndices(ghosts, ghost_columns, hash);
  }
  if (*hash != before) *ascending = Ascends(&own);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
