/* A rank's rows of an AIJ matrix, through PETSc's public calls. */
#include "kernel/packedimpl.h"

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

/* other->mat is NULL for a sequential matrix. Column j of other is the global column ghost_columns[j]. */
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
