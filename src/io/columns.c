/* Between vectors and the columns of a matrix. */
#include "io/columns.h"
#include "io/limits.h"

/* A solve holds each column four times, as b and x in vectors and in dense matrices. A Vec has about so many bytes besides. */
#define COPIES       4
#define VECTOR_BYTES 2000

static PetscErrorCode CheckFits(Mat B, PetscInt count)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)B);
  PetscInt       rows;
  double         memory, bytes;

  PetscFunctionBegin;
  PetscCall(MatGetSize(B, &rows, NULL));
  PetscCall(LimitsGetMemory(comm, &memory));
  bytes = COPIES * (double)count * ((double)rows * sizeof(PetscScalar) + VECTOR_BYTES);
  PetscCheck(bytes <= memory, comm, PETSC_ERR_USER_INPUT,
             "Too large for the memory: %" PetscInt_FMT " columns of %" PetscInt_FMT " rows take %.3g GB, and there are %.3g GB", count,
             rows, bytes / 1e9, memory / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsCreate(Mat like, PetscInt count, Columns *columns)
{
  PetscFunctionBegin;
  columns->count = count;
  PetscCall(PetscMalloc1(count, &columns->vectors));
  for (PetscInt j = 0; j < count; j++) PetscCall(MatCreateVecs(like, NULL, &columns->vectors[j]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsFromVec(Vec b, Columns *columns)
{
  PetscFunctionBegin;
  columns->count = 1;
  PetscCall(PetscMalloc1(1, &columns->vectors));
  PetscCall(PetscObjectReference((PetscObject)(columns->vectors[0] = b)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MatGetColumnVector() is not used, since it takes a pass for each column, and in parallel loses the sign of -0. */
PetscErrorCode ColumnsFromMat(Mat B, PetscInt count, Mat like, Columns *columns)
{
  PetscInt start, end;

  PetscFunctionBegin;
  if (count == PETSC_DECIDE) PetscCall(MatGetSize(B, NULL, &count));
  if (count > 1) PetscCall(CheckFits(B, count));
  PetscCall(ColumnsCreate(like, count, columns));
  PetscCall(MatGetOwnershipRange(B, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *at;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(B, i, &length, &at, &values));
    for (PetscInt k = 0; k < length && at[k] < count; k++) PetscCall(VecSetValue(columns->vectors[at[k]], i, values[k], INSERT_VALUES));
    PetscCall(MatRestoreRow(B, i, &length, &at, &values));
  }
  for (PetscInt j = 0; j < count; j++) {
    PetscCall(VecAssemblyBegin(columns->vectors[j]));
    PetscCall(VecAssemblyEnd(columns->vectors[j]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsFirst(Mat B, Mat like, Vec *b)
{
  Columns first;

  PetscFunctionBegin;
  PetscCall(ColumnsFromMat(B, 1, like, &first));
  *b = first.vectors[0];
  PetscCall(PetscFree(first.vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsToDense(const Columns *columns, Mat *B)
{
  PetscInt local, rows;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(columns->vectors[0], &local));
  PetscCall(VecGetSize(columns->vectors[0], &rows));
  PetscCall(MatCreateDense(PetscObjectComm((PetscObject)columns->vectors[0]), local, PETSC_DECIDE, rows, columns->count, NULL, B));
  PetscCall(MatAssemblyBegin(*B, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*B, MAT_FINAL_ASSEMBLY));
  for (PetscInt j = 0; j < columns->count; j++) {
    Vec column;

    PetscCall(MatDenseGetColumnVecWrite(*B, j, &column));
    PetscCall(VecCopy(columns->vectors[j], column));
    PetscCall(MatDenseRestoreColumnVecWrite(*B, j, &column));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsSetFromDense(const Columns *columns, Mat B)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < columns->count; j++) {
    Vec column;

    PetscCall(MatDenseGetColumnVecRead(B, j, &column));
    PetscCall(VecCopy(column, columns->vectors[j]));
    PetscCall(MatDenseRestoreColumnVecRead(B, j, &column));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsDestroy(Columns *columns)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < columns->count; j++) PetscCall(VecDestroy(&columns->vectors[j]));
  PetscCall(PetscFree(columns->vectors));
  columns->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
