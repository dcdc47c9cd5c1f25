/* For A = [F Bᵀ; B 0] with a few multipliers: the augmented Lagrangian matrix [F + BᵀS⁻¹B, 0; 0, −S], with S = diag(B diag(F)⁻¹Bᵀ).

   It is as easy for a cycle as F is, also where only the constraints keep F from being singular. Its inverse times A has the eigenvalue 1,
   and one between about 1/3 and 1 for each multiplier (Greif and Schötzau, 2006). */
#include "operator/operator.h"
#include "base/matrix.h"
#include "base/shield.h"

/* A long row would fill BᵀB, and so its constraint is left to the recurrence. */
static PetscInt KeepConstraint(const void *context, PetscInt diagonal, PetscInt length, PetscInt columns[], PetscScalar values[])
{
  (void)context, (void)columns;
  return values[diagonal] == (PetscScalar)0 && length <= JBUA_LONG_ROW ? length : 0;
}

static PetscInt SquareConstraint(const void *context, PetscInt diagonal, PetscInt length, PetscInt columns[], PetscScalar values[])
{
  (void)context, (void)columns;
  if (values[diagonal] != (PetscScalar)0) return 0;
  for (PetscInt k = 0; k < length; k++) values[k] *= PetscConj(values[k]);
  return length;
}

/* −S on the multipliers, and 0 elsewhere. An empty row gets −1. The caller frees the list of their rows. */
static PetscErrorCode FindSchurDiagonal(Mat A, Vec diagonal, Vec schur, PetscInt *count, PetscInt *rows[])
{
  const PetscScalar *pivots;
  PetscScalar       *values;
  PetscInt           first, size;
  Mat                squares;
  Vec                inverse;

  PetscFunctionBegin;
  PetscCall(JBUACopyRows(A, SquareConstraint, NULL, &squares));
  PetscCall(VecDuplicate(diagonal, &inverse));
  PetscCall(VecCopy(diagonal, inverse));
  PetscCall(VecReciprocal(inverse));
  PetscCall(MatMult(squares, inverse, schur));
  PetscCall(VecDestroy(&inverse));
  PetscCall(MatDestroy(&squares));

  PetscCall(VecGetOwnershipRange(schur, &first, NULL));
  PetscCall(VecGetLocalSize(schur, &size));
  PetscCall(PetscMalloc1(size, rows));
  PetscCall(VecGetArrayRead(diagonal, &pivots));
  PetscCall(VecGetArray(schur, &values));
  *count = 0;
  for (PetscInt i = 0; i < size; i++) {
    if (pivots[i] != (PetscScalar)0) continue;
    values[i]           = values[i] != (PetscScalar)0 ? -values[i] : -1;
    (*rows)[(*count)++] = first + i;
  }
  PetscCall(VecRestoreArray(schur, &values));
  PetscCall(VecRestoreArrayRead(diagonal, &pivots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Augment(Mat A, Mat *augmented)
{
  PetscInt count = 0, *multipliers = NULL;
  Mat      B, transpose, penalty;
  Vec      diagonal, schur;

  PetscFunctionBegin;
  PetscCall(JBUACopyRows(A, NULL, NULL, augmented));
  PetscCall(MatCreateVecs(*augmented, &diagonal, &schur));
  PetscCall(MatGetDiagonal(*augmented, diagonal));
  PetscCall(FindSchurDiagonal(A, diagonal, schur, &count, &multipliers));

  PetscCall(JBUACopyRows(A, KeepConstraint, NULL, &B));
  PetscCall(MatHermitianTranspose(B, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(MatSetOptionsPrefix(transpose, JBUA_PRIVATE_PREFIX));
  PetscCall(VecCopy(schur, diagonal));
  PetscCall(VecReciprocal(diagonal));
  PetscCall(MatDiagonalScale(B, diagonal, NULL));
  PetscCall(MatMatMult(transpose, B, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &penalty)); /* −BᵀS⁻¹B */
  PetscCall(MatAXPY(*augmented, -1, penalty, DIFFERENT_NONZERO_PATTERN));
  PetscCall(MatSetOption(*augmented, MAT_KEEP_NONZERO_PATTERN, PETSC_TRUE));
  PetscCall(MatZeroRowsColumns(*augmented, count, multipliers, 0, NULL, NULL));
  PetscCall(MatDiagonalSet(*augmented, schur, ADD_VALUES));

  PetscCall(PetscFree(multipliers));
  PetscCall(MatDestroy(&penalty));
  PetscCall(MatDestroy(&transpose));
  PetscCall(MatDestroy(&B));
  PetscCall(VecDestroy(&diagonal));
  PetscCall(VecDestroy(&schur));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAugment(Mat A, Mat *augmented)
{
  PetscFunctionBegin;
  JBUACallUnviewed(Augment(A, augmented));
  PetscFunctionReturn(PETSC_SUCCESS);
}
