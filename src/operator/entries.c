/* The entries of the matrix, for the packed kernel and the coarse space. They read AIJ and BAIJ in place, and other formats from a copy. */
#include "operator/operator.h"
#include "base/matrix.h"
#include "base/shield.h"

Mat JBUASourceOfEntries(const JBUAOperator *op)
{
  return op->facts.stock ? op->A : op->facts.intact_P ? op->P : NULL;
}

PetscErrorCode JBUAIsReadable(const JBUAOperator *op, PetscBool *readable)
{
  PetscFunctionBegin;
  *readable = PETSC_FALSE;
  if (op->facts.stock) PetscCall(JBUAHasCsr(op->A, readable));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc mirrors a triangle on the assumption that its diagonal is stored. */
static PetscErrorCode Mirror(JBUAOperator *op, Mat triangle)
{
  PetscInt block, zero;
  Vec      diagonal;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, &diagonal));
  PetscCall(MatGetDiagonal(triangle, diagonal));
  PetscCall(JBUAFindZero(op, diagonal, NULL, &zero));
  JBUAReturn(op, &diagonal);
  PetscCall(MatGetBlockSize(triangle, &block));
  if (zero < 0) PetscCall(JBUAMatConvert(triangle, block > 1 ? MATBAIJ : MATAIJ, &op->converted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGetEntries(JBUAOperator *op, Mat *entries)
{
  PetscBool readable, triangle, sliced;
  Mat       source = JBUASourceOfEntries(op);

  PetscFunctionBegin;
  *entries = NULL;
  if (!source) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAHasCsr(source, &readable));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)source, &triangle, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)source, &sliced, MATSEQSELL, MATMPISELL, ""));
  if (triangle && !op->converted) PetscCall(Mirror(op, source));
  if (sliced && !op->converted) PetscCall(JBUAMatConvert(source, MATAIJ, &op->converted));
  *entries = readable ? source : op->converted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFreezeEntries(JBUAOperator *op)
{
  Mat entries, copy;

  PetscFunctionBegin;
  PetscCall(JBUAGetEntries(op, &entries));
  if (!entries) PetscFunctionReturn(PETSC_SUCCESS);
  if (!op->converted) JBUACallUnviewed(MatDuplicate(entries, MAT_COPY_VALUES, &op->converted));
  copy          = op->converted;
  op->converted = NULL;
  PetscCall(MatDestroy(&op->A));
  op->A = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAForgetEntries(JBUAOperator *op)
{
  return MatDestroy(&op->converted);
}
