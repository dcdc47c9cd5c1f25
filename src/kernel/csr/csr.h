/* A rank's rows of an AIJ or BAIJ matrix, through PETSc's public calls. */
#pragma once

#include <stdint.h>
#include "base/compat.h"

/* The entries beyond which a row is searched by bisection. Set-up must not read such a row once for each of its entries. */
#define JBUA_LONG_ROW 256

typedef struct {
  PetscInt           length;
  const PetscInt    *column;
  const PetscScalar *value;
} JBUARow;

/* One rank's part of the matrix: its own columns, or the other ranks'. The arrays are PETSc's, so for BAIJ they are of whole blocks. */
typedef struct {
  Mat                mat;
  PetscInt           rows, block;
  const PetscInt    *start, *column;
  const PetscScalar *value;
  PetscInt           ghosts, *global; /* of the other ranks' part: its columns, and their numbers in the whole matrix */
  PetscInt          *row_columns;     /* room for one row of a BAIJ matrix */
  PetscScalar       *row_values;
} JBUACsr;

/* stock.c: is A an AIJ, BAIJ, SBAIJ or SELL matrix, and this rank's part of MatMult() the product with its stored entries? A host may put
   in its own. */
PetscErrorCode JBUAIsStock(Mat A, PetscBool *stock);

/* Does Get take this type? other->mat is NULL for a sequential matrix. */
PetscErrorCode JBUAHasCsr(Mat A, PetscBool *has);
PetscErrorCode JBUACsrGet(Mat A, JBUACsr *own, JBUACsr *other);
PetscErrorCode JBUACsrRestore(JBUACsr *own, JBUACsr *other);

/* pattern.c: a hash of the pattern of this rank's rows and, unless that is NULL, whether each row's own columns ascend strictly. */
PetscErrorCode JBUACsrPattern(Mat A, uint64_t *hash, PetscBool *ascending);

/* blocks.c: a BAIJ copy, with zeros to fill blocks of that size. The rows and columns of A are distributed alike, in whole blocks. */
PetscErrorCode JBUAFillBlocks(Mat A, PetscInt size, Mat *copy);

/* rows.c: an AIJ copy with every diagonal entry stored. The rows and columns of A are distributed alike. An editor, if there is one, may
   change each row's values and shorten it, and returns its length. */
typedef PetscInt JBUARowEditor(const void *context, PetscInt diagonal, PetscInt length, PetscInt columns[], PetscScalar values[]);

PetscErrorCode JBUACopyRows(Mat A, JBUARowEditor *edit, const void *context, Mat *copy);

/* fill.c: the entries of one triangular factor, and the multiply-adds that make it. Foretell is rough and costs a few products. Count
   orders the matrix on the first rank, and stops once there are most entries. */
PetscErrorCode JBUAForetellFill(Mat A, PetscReal *entries, PetscReal *eliminations);
PetscErrorCode JBUACountFill(Mat A, PetscReal most, PetscReal *entries, PetscReal *eliminations);

/* bound.c: the largest row sum of |D⁻¹A|, which bounds its eigenvalues (Gershgorin); PETSC_MAX_REAL if that is over enough. */
PetscErrorCode JBUAGershgorinBound(Mat A, Vec dinv, PetscReal enough, PetscReal *bound);

JBUARow     JBUACsrExpandRow(const JBUACsr *csr, PetscInt i, PetscInt first, PetscInt last);
PetscScalar JBUACsrEntry(const JBUACsr *csr, PetscInt i, PetscInt j);

/* A row of a BAIJ matrix is a copy, which lasts until the next is asked for, and of which only the entries from first to last are sure to
   be set. A part that does not exist has empty rows. */
static inline JBUARow JBUACsrPartOfRow(const JBUACsr *csr, PetscInt i, PetscInt first, PetscInt last)
{
  if (csr->block == 1) return (JBUARow){csr->start[i + 1] - csr->start[i], csr->column + csr->start[i], csr->value + csr->start[i]};
  return JBUACsrExpandRow(csr, i, first, last);
}

static inline JBUARow JBUACsrRow(const JBUACsr *csr, PetscInt i)
{
  return JBUACsrPartOfRow(csr, i, 0, PETSC_MAX_INT - 1);
}

static inline PetscInt JBUACsrLength(const JBUACsr *csr, PetscInt i)
{
  if (csr->block == 1) return csr->start[i + 1] - csr->start[i];
  return csr->mat ? csr->block * (csr->start[i / csr->block + 1] - csr->start[i / csr->block]) : 0;
}

static inline size_t JBUACsrCount(const JBUACsr *csr)
{
  return csr->mat ? (size_t)csr->start[csr->rows / csr->block] * csr->block * csr->block : 0;
}

/* How many of a row's columns come before j. If they ascend, that is the place of j. */
static inline PetscInt JBUARowPlace(JBUARow row, PetscInt j)
{
  PetscInt place = 0;

  for (PetscInt k = 0; k < row.length; k++) place += row.column[k] < j;
  return place;
}

/* For rows that are not read in their order. Unless it is inlined first, the compiler takes it for a function without effect. */
static inline __attribute__((always_inline)) void JBUAPrefetchRow(const JBUACsr *csr, PetscInt i)
{
  const PetscInt block = csr->block, node = block == 1 ? i : i / block, first = csr->start[node], count = csr->start[node + 1] - first;
  const char    *column = (const char *)(csr->column + first);
  const char    *value  = (const char *)(csr->value + ((size_t)first * block + (size_t)(i - node * block) * count) * block);
  PetscInt       line   = 0;

  do {
    _Pragma("GCC unroll 2") for (int k = 0; k < 2; k++) __builtin_prefetch(column + 64 * (line + k));
    _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) __builtin_prefetch(value + 64 * (2 * line + k));
    line += 2;
  } while (16 * line < count * block);
}
