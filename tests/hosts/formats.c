/* Both modes solve with every common matrix format, by KSPMatSolve(), on the world and on its halves.
   Ranks: 1 3 */
#include "support/test.h"
#include "cli/problems/builtin/problem.h"

#define COLUMNS 3

/* heat:4 in blocks of two, in that format. */
static PetscErrorCode CreateInFormat(MPI_Comm comm, MatType type, Mat *A)
{
  PetscInt n, start, end;
  Mat      whole;

  PetscFunctionBegin;
  PetscCall(ProblemCreate(PETSC_COMM_SELF, "heat:4", &whole));
  PetscCall(MatGetSize(whole, &n, NULL));
  PetscCall(MatCreate(comm, A));
  PetscCall(MatSetSizes(*A, PETSC_DECIDE, PETSC_DECIDE, n, n));
  PetscCall(MatSetBlockSize(*A, 2));
  PetscCall(MatSetType(*A, type));
  PetscCall(MatSetUp(*A));
  if (!strcmp(type, MATSBAIJ)) PetscCall(MatSetOption(*A, MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(whole, i, &length, &columns, &values));
    PetscCall(MatSetValues(*A, 1, &i, length, columns, values, INSERT_VALUES));
    PetscCall(MatRestoreRow(whole, i, &length, &columns, &values));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyColumns(Mat A, Mat X, Mat B)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < COLUMNS; j++) {
    Vec x, b;

    PetscCall(MatDenseGetColumnVecRead(X, j, &x));
    PetscCall(MatDenseGetColumnVecWrite(B, j, &b));
    PetscCall(MatMult(A, x, b));
    PetscCall(MatDenseRestoreColumnVecWrite(B, j, &b));
    PetscCall(MatDenseRestoreColumnVecRead(X, j, &x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Check(MPI_Comm comm, MatType type, PetscBool accelerate)
{
  PetscInt  rows;
  PetscReal error;
  Mat       A, exact, X, B;
  KSP       ksp;

  PetscFunctionBegin;
  PetscCall(CreateInFormat(comm, type, &A));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatCreateDense(comm, rows, PETSC_DECIDE, PETSC_DETERMINE, COLUMNS, NULL, &exact));
  PetscCall(MatSetRandom(exact, NULL));
  PetscCall(MatDuplicate(exact, MAT_DO_NOT_COPY_VALUES, &X));
  PetscCall(MatDuplicate(exact, MAT_DO_NOT_COPY_VALUES, &B));
  PetscCall(MultiplyColumns(A, exact, B));

  PetscCall(KSPCreate(comm, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, KSPJBUA));
  PetscCall(KSPJBUASetAccelerate(ksp, accelerate));
  PetscCall(KSPSetTolerances(ksp, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPMatSolve(ksp, B, X));
  PetscCall(MatAXPY(X, -1, exact, SAME_NONZERO_PATTERN));
  PetscCall(MatNorm(X, NORM_FROBENIUS, &error));
  Expect(error < 1e-7, "%s, accelerate %d: error %g", type, (int)accelerate, (double)error);

  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&exact));
  PetscCall(MatDestroy(&X));
  PetscCall(MatDestroy(&B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  static const MatType types[] = {MATAIJ, MATBAIJ, MATSBAIJ, MATSELL, MATDENSE};
  PetscMPIInt          rank;
  MPI_Comm             half;

  PetscFunctionBegin;
  for (size_t t = 0; t < PETSC_STATIC_ARRAY_LENGTH(types); t++) {
    PetscCall(Check(PETSC_COMM_WORLD, types[t], PETSC_FALSE));
    PetscCall(Check(PETSC_COMM_WORLD, types[t], PETSC_TRUE));
  }

  /* The halves run different modes at once, so any call on the world would hang. */
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &half));
  PetscCall(Check(half, MATAIJ, rank % 2 ? PETSC_TRUE : PETSC_FALSE));
  PetscCall(Check(half, MATAIJ, rank % 2 ? PETSC_FALSE : PETSC_TRUE));
  PetscCallMPI(MPI_Comm_free(&half));
  PetscFunctionReturn(PETSC_SUCCESS);
}
