/* Opens the compressed rows of an AIJ matrix. */
#include "kernel/csr.h"

/* PETSc does not export its products, but a new matrix of the type has them. *usual remembers one, since making it is slow. */
static PetscErrorCode HasStockOperation(Mat A, MatType type, MatOperation operation, JBUAShellOperation *usual, PetscBool *stock)
{
  JBUAShellOperation ours;
  Mat                fresh;

  PetscFunctionBegin;
  if (!*usual) {
    PetscCall(MatCreate(PETSC_COMM_SELF, &fresh));
    PetscCall(MatSetType(fresh, type));
    PetscCall(MatGetOperation(fresh, operation, usual));
    PetscCall(MatDestroy(&fresh));
  }
  PetscCall(MatGetOperation(A, operation, &ours));
  *stock = (PetscBool)(ours == *usual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAIsStockAIJ(Mat A, PetscBool *stock)
{
  static JBUAShellOperation parallel_mult, mult, mult_add;
  PetscBool                 sequential;
  Mat                       own = A, other = NULL;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATSEQAIJ, &sequential));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, stock, MATSEQAIJ, MATMPIAIJ, ""));
  if (*stock && !sequential) {
    PetscCall(HasStockOperation(A, MATMPIAIJ, MATOP_MULT, &parallel_mult, stock));
    PetscCall(MatMPIAIJGetSeqAIJ(A, &own, &other, NULL));
  }
  if (*stock) PetscCall(HasStockOperation(own, MATSEQAIJ, MATOP_MULT, &mult, stock));
  if (*stock && other) PetscCall(HasStockOperation(other, MATSEQAIJ, MATOP_MULT_ADD, &mult_add, stock));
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
