/* A whole matrix on every rank. */
#include "support/dense.h"
#include <petscblaslapack.h>

PetscErrorCode TestGatherMatrix(Mat A, PetscBool transpose, PetscInt *n, PetscScalar *entries[])
{
  PetscInt  start, end;
  PetscBool has_rows;
  Mat       dense = NULL;

  PetscCall(MatHasOperation(A, MATOP_GET_ROW, &has_rows));
  if (!has_rows) PetscCall(MatComputeOperator(A, MATDENSE, &dense));
  if (dense) A = dense;
  PetscCall(MatGetSize(A, n, NULL));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(PetscCalloc1(*n * *n, entries));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           count;

    PetscCall(MatGetRow(A, i, &count, &columns, &values));
    for (PetscInt k = 0; k < count; k++) (*entries)[transpose ? columns[k] * *n + i : i * *n + columns[k]] += values[k];
    PetscCall(MatRestoreRow(A, i, &count, &columns, &values));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, *entries, (PetscMPIInt)(*n * *n), MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)A)));
  return MatDestroy(&dense);
}

PetscErrorCode TestGatherVector(Vec v, PetscScalar *entries[])
{
  const PetscScalar *values;
  PetscInt           n, start, end;

  PetscCall(VecGetSize(v, &n));
  PetscCall(VecGetOwnershipRange(v, &start, &end));
  PetscCall(PetscCalloc1(n, entries));
  PetscCall(VecGetArrayRead(v, &values));
  PetscCall(PetscArraycpy(*entries + start, values, end - start));
  PetscCall(VecRestoreArrayRead(v, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, *entries, (PetscMPIInt)n, MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)v)));
  return PETSC_SUCCESS;
}

PetscErrorCode TestDirectSolve(Mat A, PetscBool transpose, Vec b, Vec x)
{
  PetscScalar *a, *y, *values;
  PetscBLASInt order, one = 1, info, *pivots;
  PetscInt     n, start, end;

  PetscCall(TestGatherMatrix(A, (PetscBool)!transpose, &n, &a)); /* by columns */
  PetscCall(TestGatherVector(b, &y));
  for (PetscInt i = 0; i < n; i++) {
    PetscReal largest = 0;

    for (PetscInt j = 0; j < n; j++) largest = PetscMax(largest, PetscAbsScalar(a[j * n + i]));
    if (largest == 0) a[i * n + i] = largest = 1;
    for (PetscInt j = 0; j < n; j++) a[j * n + i] /= largest;
    y[i] /= largest;
  }
  order = (PetscBLASInt)n;
  PetscCall(PetscMalloc1(n, &pivots));
  LAPACKgesv_(&order, &one, a, &order, pivots, y, &order, &info);
  Expect(!info, "The matrix is singular");
  PetscCall(VecGetOwnershipRange(x, &start, &end));
  PetscCall(VecGetArrayWrite(x, &values));
  PetscCall(PetscArraycpy(values, y + start, end - start));
  PetscCall(VecRestoreArrayWrite(x, &values));
  PetscCall(PetscFree(pivots));
  PetscCall(PetscFree(y));
  return PetscFree(a);
}

/* By rows, since the system may be far too large for a dense copy. sums has A x, and then |A| |x|. */
PetscErrorCode TestBackwardError(Mat A, PetscBool transpose, Vec b, Vec x, PetscReal *error)
{
  PetscScalar *sums, *rhs, *y;
  PetscReal    left = 0, size = 0;
  PetscInt     n, start, end;
  PetscBool    has_rows;
  Mat          dense = NULL;

  PetscCall(MatHasOperation(A, MATOP_GET_ROW, &has_rows));
  if (!has_rows) PetscCall(MatComputeOperator(A, MATDENSE, &dense));
  if (dense) A = dense;
  PetscCall(MatGetSize(A, &n, NULL));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(TestGatherVector(b, &rhs));
  PetscCall(TestGatherVector(x, &y));
  PetscCall(PetscCalloc1(2 * n, &sums));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           count;

    PetscCall(MatGetRow(A, i, &count, &columns, &values));
    for (PetscInt k = 0; k < count; k++) {
      const PetscInt    row  = transpose ? columns[k] : i;
      const PetscScalar term = values[k] * y[transpose ? i : columns[k]];

      sums[row] += term;
      sums[n + row] += PetscAbsScalar(term);
    }
    PetscCall(MatRestoreRow(A, i, &count, &columns, &values));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, (PetscMPIInt)(2 * n), MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)A)));
  for (PetscInt i = 0; i < n; i++) {
    left = PetscHypotReal(left, PetscAbsScalar(rhs[i] - sums[i]));
    size = PetscHypotReal(size, PetscAbsScalar(rhs[i]) + PetscRealPart(sums[n + i]));
  }
  *error = left / size;
  PetscCall(PetscFree(y));
  PetscCall(PetscFree(rhs));
  PetscCall(PetscFree(sums));
  return MatDestroy(&dense);
}
