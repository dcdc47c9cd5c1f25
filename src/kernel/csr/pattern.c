/* Reads the whole pattern of a rank's rows. A matrix's nonzero state can stand still while its pattern changes. */
#include "kernel/csr/csr.h"
#include "base/random.h"

/* Polynomial hashes of several interleaved parts, so that no multiplication waits for the last. */
static void HashIndices(PetscInt count, const PetscInt indices[], uint64_t *hash)
{
  enum {
    PARTS = 4,
    STEP  = PARTS * sizeof(uint64_t) / sizeof(PetscInt)
  };
  const uint64_t multiplier   = 0x9e3779b97f4a7c15ULL;
  uint64_t       parts[PARTS] = {0};
  PetscInt       k            = 0;

  for (; k + STEP <= count; k += STEP) {
    __builtin_prefetch(indices + k + 32 * STEP);
    _Pragma("GCC unroll 4") for (int i = 0; i < PARTS; i++)
    {
      uint64_t word;

      memcpy(&word, indices + k + i * STEP / PARTS, sizeof(word));
      parts[i] = (parts[i] + (word ^ word >> 32)) * multiplier;
    }
  }
  for (; k < count; k++) JBUAHashIn(hash, (uint64_t)indices[k]);
  for (int i = 0; i < PARTS; i++) JBUAHashIn(hash, parts[i]);
  JBUAHashIn(hash, (uint64_t)count);
}

/* The columns may fall only where a row starts. Counting the falls of the whole array avoids a short loop for each row. */
static PetscInt CountDisorder(const JBUACsr *csr, PetscInt first, PetscInt last)
{
  const PetscInt *start = csr->start, *column = csr->column;
  PetscInt        falls = 0;

#pragma omp simd reduction(+ : falls)
  for (PetscInt k = start[first] + 1; k < start[last]; k++) falls += column[k - 1] >= column[k];
  for (PetscInt i = first + 1; i < last; i++)
    if (start[i] > start[first] && start[i] < start[i + 1]) falls -= column[start[i] - 1] >= column[start[i]];
  return falls;
}

/* A few rows at a time, so that the columns come from memory once. ascending may be NULL. */
static void HashPattern(const JBUACsr *csr, uint64_t *hash, PetscBool *ascending)
{
  const PetscInt step = 128, nodes = csr->rows / csr->block;

  JBUAHashIn(hash, (uint64_t)csr->block);
  HashIndices(nodes + 1, csr->start, hash);
  if (ascending) *ascending = PETSC_TRUE;
  for (PetscInt first = 0; first < nodes; first += step) {
    const PetscInt last = PetscMin(first + step, nodes);

    HashIndices(csr->start[last] - csr->start[first], csr->column + csr->start[first], hash);
    if (ascending && CountDisorder(csr, first, last)) *ascending = PETSC_FALSE;
  }
}

PetscErrorCode JBUACsrPattern(Mat A, uint64_t *hash, PetscBool *ascending)
{
  JBUACsr own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  *hash = 0;
  HashPattern(&own, hash, ascending);
  if (other.mat) {
    HashPattern(&other, hash, NULL);
    HashIndices(other.ghosts, other.global, hash);
  }
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
