/* What PETSc's own viewers write: one triangle from SBAIJ, Mat, Pmat and right-hand sides in one file, and text. Ranks: 1 2 */
#include "cli/problems/system.h"
#include "io/files.h"

enum {
  ROWS = 12
};

static PetscErrorCode Dump(const char path[], PetscViewerFormat format, int count, const void *const objects[])
{
  PetscViewer viewer;

  if (format == PETSC_VIEWER_ASCII_MATLAB || format == PETSC_VIEWER_ASCII_COMMON)
    PetscCall(PetscViewerASCIIOpen(PETSC_COMM_WORLD, path, &viewer));
  else PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_WRITE, &viewer));
  PetscCall(PetscViewerPushFormat(viewer, format == PETSC_VIEWER_ASCII_COMMON ? PETSC_VIEWER_DEFAULT : format));
  for (int k = 0; k < count; k++) PetscCall(PetscObjectView((PetscObject)objects[k], viewer));
  PetscCall(PetscViewerPopFormat(viewer));
  return PetscViewerDestroy(&viewer);
}

/* Block tridiagonal and symmetric. */
static PetscErrorCode CreateSymmetric(PetscInt size, Dense *dense)
{
  PetscCall(DenseCreate(ROWS, ROWS, dense));
  for (PetscInt i = 0; i < ROWS; i++) {
    for (PetscInt j = 0; j < ROWS; j++) {
      if (PetscAbsInt(i / size - j / size) < 2) DenseSet(dense, i, j, MakeScalar((PetscReal)(1 + i * j), (PetscReal)(1 + i + j)));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckTriangle(const char path[], PetscInt size)
{
  InputFacts facts;
  Dense      dense;
  Mat        A;

  PetscCall(CreateSymmetric(size, &dense));
  PetscCall(MatCreateSBAIJ(PETSC_COMM_WORLD, size, PETSC_DECIDE, PETSC_DECIDE, ROWS, ROWS, 2, NULL, 1, NULL, &A));
  PetscCall(MatSetOption(A, MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE));
  for (PetscInt k = 0; k < ROWS * ROWS; k++) {
    if (dense.stored[k]) PetscCall(MatSetValue(A, k / ROWS, k % ROWS, dense.values[k], INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(Dump(path, PETSC_VIEWER_DEFAULT, 1, (const void *[]){A}));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscOptionsSetValue(NULL, "-mirror", NULL));
  PetscCall(SystemLoadMatrix(PETSC_COMM_WORLD, path, &A, NULL, &facts));
  PetscCall(PetscOptionsClearValue(NULL, "-mirror"));
  PetscCall(ExpectMat(&dense, &A));
  return DenseDestroy(&dense);
}

static PetscErrorCode ExpectSystem(const char path[], const Dense *matrix, const Dense *rhs)
{
  Mat A, B;

  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, &B, NULL));
  PetscCall(ExpectMat(matrix, &A));
  Expect(!rhs == !B, "A right-hand side from nowhere, or none");
  return rhs ? ExpectMat(rhs, &B) : PETSC_SUCCESS;
}

static PetscErrorCode CheckSystems(const char path[], PetscInt count)
{
  Dense matrix, rhs;
  Mat   A, P, B;
  Vec   b;

  PetscCall(CreateSymmetric(1, &matrix));
  PetscCall(DenseCreate(ROWS, count, &rhs));
  for (PetscInt k = 0; k < ROWS * count; k++) DenseSet(&rhs, k / count, k % count, MakeScalar(1.5 * (PetscReal)k, -0.25));
  PetscCall(DenseToMat(&matrix, &A));
  PetscCall(MatDuplicate(A, MAT_DO_NOT_COPY_VALUES, &P));
  PetscCall(DenseToMat(&rhs, &B));
  PetscCall(ColumnsFirst(B, A, &b));
  PetscCall(MatConvert(B, MATDENSE, MAT_INPLACE_MATRIX, &B));
  for (int native = 0; native < 2; native++) {
    PetscCall(Dump(path, native ? PETSC_VIEWER_NATIVE : PETSC_VIEWER_DEFAULT, 4, (const void *[]){A, P, count > 1 ? (void *)B : b, b}));
    PetscCall(ExpectSystem(path, &matrix, &rhs));
  }
  PetscCall(Dump(path, PETSC_VIEWER_DEFAULT, 4, (const void *[]){A, P, P, b}));
  PetscCall(ExpectSystem(path, &matrix, NULL));
  PetscCall(Dump(path, PETSC_VIEWER_ASCII_MATLAB, 1, (const void *[]){A}));
  PetscCall(ExpectSystem(path, &matrix, NULL));
  for (int matlab = 0; matlab < 2 && count == 1; matlab++) {
    PetscCall(Dump(path, matlab ? PETSC_VIEWER_ASCII_MATLAB : PETSC_VIEWER_ASCII_COMMON, 1, (const void *[]){b}));
    PetscCall(ExpectSystem(path, &rhs, NULL));
  }
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&P));
  PetscCall(MatDestroy(&B));
  PetscCall(DenseDestroy(&rhs));
  return DenseDestroy(&matrix);
}

PetscErrorCode Test(void)
{
  char path[PETSC_MAX_PATH_LEN];

  PetscCall(PetscOptionsSetValue(NULL, "-viewer_binary_skip_info", NULL));
  PetscCall(ScratchName(".dump", path));
  for (PetscInt size = 1; size <= 3; size++) PetscCall(CheckTriangle(path, size));
  PetscCall(CheckSystems(path, 1));
  PetscCall(CheckSystems(path, 3));
  PetscCall(CheckSystems(path, ROWS));
  return ScratchRemove(path);
}
