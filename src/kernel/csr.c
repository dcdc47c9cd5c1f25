/* Opens the compressed rows of an AIJ matrix. */
#include "kernel/csr.h"

/* PETSc does not export its products, but a new matrix of the type has them. */
static PetscErrorCode HasStockOperation(Mat A, MatOperation operation, PetscBool *stock)
{
  JBUAShellOperation ours, usual;
  MatType            type;
  Mat                fresh;

  PetscFunctionBegin;
  PetscCall(MatGetType(A, &type));
  PetscCall(MatCreate(PETSC_COMM_SELF, &fresh));
  PetscCall(MatSetType(fresh, type));
  PetscCall(MatGetOperation(fresh, operation, &usual));
  PetscCall(MatGetOperation(A, operation, &ours));
  PetscCall(MatDestroy(&fresh));
  *stock = (PetscBool)(ours == usual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAIsStockAIJ(Mat A, PetscBool *stock)
{
  PetscBool parallel;
  Mat       own, other;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, stock, MATSEQAIJ, MATMPIAIJ, ""));
  if (*stock) PetscCall(HasStockOperation(A, MATOP_MULT, stock));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIAIJ, &parallel));
  if (!parallel || !*stock) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatMPIAIJGetSeqAIJ(A, &own, &other, NULL));
  PetscCall(HasStockOperation(own, MATOP_MULT, stock));
  if (*stock) PetscCall(HasStockOperation(other, MATOP_MULT_ADD, stock));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Open(Mat mat, JBUACsr *csr)
{
  PetscBool done;

  PetscFunctionBegin;
  *csr = (JBUACsr){.mat = mat};
  if (!mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetRowIJ(mat, 0, PETSC_FALSE, PETSC_FALSE, &csr->rows, &csr->start, &csr->column, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "The matrix does not give its compressed rows");
  PetscCall(MatSeqAIJGetArrayRead(mat, &csr->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(JBUACsr *csr)
{
  PetscBool done;

  PetscFunctionBegin;
  if (!csr->mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatSeqAIJRestoreArrayRead(csr->mat, &csr->value));
  PetscCall(MatRestoreRowIJ(csr->mat, 0, PETSC_FALSE, PETSC_FALSE, &csr->rows, &csr->start, &csr->column, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACsrGet(Mat A, JBUACsr *own, JBUACsr *other, const PetscInt *ghost_columns[])
{
  Mat       diagonal = A, off_diagonal = NULL;
  PetscBool parallel;

  PetscFunctionBegin;
  *ghost_columns = NULL;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIAIJ, &parallel));
  if (parallel) PetscCall(MatMPIAIJGetSeqAIJ(A, &diagonal, &off_diagonal, ghost_columns));
  PetscCall(Open(diagonal, own));
  PetscCall(Open(off_diagonal, other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACsrRestore(JBUACsr *own, JBUACsr *other)
{
  PetscFunctionBegin;
  PetscCall(Close(own));
  PetscCall(Close(other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
