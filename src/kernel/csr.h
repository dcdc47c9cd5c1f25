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

/* pattern.c: updates a hash of the pattern of this rank's rows and, if that changes, whether each row's own columns ascend strictly. */
PetscErrorCode JBUACsrPattern(Mat A, uint64_t *hash, PetscBool *ascending);

/* bound.c: the largest row sum of |D⁻¹A|, which bounds its eigenvalues (Gershgorin); PETSC_MAX_REAL if that is over enough. */
PetscErrorCode JBUAGershgorinBound(Mat A, Vec dinv, PetscReal enough, PetscReal *bound);
