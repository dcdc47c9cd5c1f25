/* A rank's rows of an AIJ matrix, through PETSc's public calls. */
#pragma once

#include <stdint.h>
#include "base/compat.h"

/* One rank's part of an AIJ matrix in compressed rows: its own columns, or the other ranks'. */
typedef struct {
  Mat                mat;
  const PetscInt    *start, *column;
  const PetscScalar *value;
  PetscInt           rows;
} JBUACsr;

/* Is A seqaij or mpiaij, and this rank's part of MatMult() the product with its stored entries? A host may put in its own. */
PetscErrorCode JBUAIsStockAIJ(Mat A, PetscBool *stock);

/* other->mat is NULL for a sequential matrix. Column j of other is the global column ghost_columns[j]. */
PetscErrorCode JBUACsrGet(Mat A, JBUACsr *own, JBUACsr *other, const PetscInt *ghost_columns[]);
PetscErrorCode JBUACsrRestore(JBUACsr *own, JBUACsr *other);

/* pattern.c: a hash of the pattern of this rank's rows and, unless that is NULL, whether each row's own columns ascend strictly. */
PetscErrorCode JBUACsrPattern(Mat A, uint64_t *hash, PetscBool *ascending);

/* bound.c: the largest row sum of |D⁻¹A|, which bounds its eigenvalues (Gershgorin); PETSC_MAX_REAL if that is over enough. */
PetscErrorCode JBUAGershgorinBound(Mat A, Vec dinv, PetscReal enough, PetscReal *bound);

/* Of entry (i, j) among the rank's own, or −1. It has no early exit, which would be mispredicted. */
static inline PetscInt JBUACsrPlace(const JBUACsr *own, PetscInt i, PetscInt j)
{
  PetscInt place = -1;

  for (PetscInt k = own->start[i]; k < own->start[i + 1]; k++) place = own->column[k] == j ? k : place;
  return place;
}

static inline PetscScalar JBUACsrEntry(const JBUACsr *own, PetscInt i, PetscInt j)
{
  const PetscInt place = JBUACsrPlace(own, i, j);

  return place < 0 ? 0 : own->value[place];
}

/* For rows that are not read in their order. Unless it is inlined first, the compiler takes it for a function without effect. */
static inline __attribute__((always_inline)) void JBUAPrefetchRow(const JBUACsr *csr, PetscInt i)
{
  const char *column = (const char *)(csr->column + csr->start[i]), *value = (const char *)(csr->value + csr->start[i]);
  PetscInt    line = 0;

  do {
    _Pragma("GCC unroll 2") for (int k = 0; k < 2; k++) __builtin_prefetch(column + 64 * (line + k));
    _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) __builtin_prefetch(value + 64 * (2 * line + k));
    line += 2;
  } while (16 * line < csr->start[i + 1] - csr->start[i]);
}
