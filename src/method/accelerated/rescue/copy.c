/* The rescue's matrix. PETSc's preconditioners may convert theirs, or set its options, so they never get the host's. */
#include "method/accelerated/rescue/rescue.h"
#include "kernel/csr/csr.h"

/* Of the diagonal. It keeps a singular matrix clear of its rounding errors, and the recurrence takes it out again. */
#define SHIFT (50 * PETSC_MACHINE_EPSILON)

/* An empty row gets a 1. */
static PetscErrorCode Regularise(Mat copy)
{
  const PetscScalar *largest;
  PetscScalar       *values;
  PetscInt           rows;
  Vec                shift, maxima;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(copy, &shift, &maxima));
  PetscCall(MatGetDiagonal(copy, shift));
  PetscCall(MatGetRowMaxAbs(copy, maxima, NULL));
  PetscCall(VecGetLocalSize(shift, &rows));
  PetscCall(VecGetArray(shift, &values));
  PetscCall(VecGetArrayRead(maxima, &largest));
  for (PetscInt i = 0; i < rows; i++) values[i] = largest[i] == (PetscScalar)0 ? 1 : SHIFT * values[i];
  PetscCall(VecRestoreArrayRead(maxima, &largest));
  PetscCall(VecRestoreArray(shift, &values));
  PetscCall(MatDiagonalSet(copy, shift, ADD_VALUES));
  PetscCall(VecDestroy(&shift));
  PetscCall(VecDestroy(&maxima));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARescueCopy(JBUAOperator *op, Mat *copy)
{
  Mat entries;

  PetscFunctionBegin;
  PetscCall(JBUAGetEntries(op, &entries));
  PetscCall(JBUACopyRows(entries, NULL, NULL, copy));
  if (op->transposed) {
    Mat transpose;

    PetscCall(MatTranspose(*copy, MAT_INITIAL_MATRIX, &transpose));
    PetscCall(MatDestroy(copy));
    *copy = transpose;
  }
  PetscCall(Regularise(*copy));
  PetscCall(MatSetNearNullSpace(*copy, op->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
