/* Random matrices and vectors read back bit for bit in both formats, and our binary files and PETSc's are interchangeable.
   Ranks: 1 2 4 */
#include "io/files.h"
#include "io/streams/output.h"

typedef struct {
  Dense matrix, column;
  Mat   A;
  Vec   b;
} Sample;

static PetscErrorCode SampleCreate(uint64_t *state, PetscInt rows, PetscInt columns, Sample *sample)
{
  PetscInt start, end;

  PetscCall(DenseCreate(rows, columns, &sample->matrix));
  PetscCall(DenseCreate(rows, 1, &sample->column));
  for (PetscInt i = 0; i < rows; i++) {
    DenseSet(&sample->column, i, 0, AnyScalar(state));
    for (PetscInt j = 0; j < columns; j++) {
      if (i + j == 1 || Pick(state, 2)) DenseSet(&sample->matrix, i, j, AnyScalar(state));
    }
  }
  PetscCall(DenseToMat(&sample->matrix, &sample->A));
  PetscCall(MatCreateVecs(sample->A, NULL, &sample->b));
  PetscCall(VecGetOwnershipRange(sample->b, &start, &end));
  for (PetscInt i = start; i < end; i++) PetscCall(VecSetValue(sample->b, i, sample->column.values[i], INSERT_VALUES));
  PetscCall(VecAssemblyBegin(sample->b));
  return VecAssemblyEnd(sample->b);
}

static PetscErrorCode ExpectRead(const Sample *sample, const char path[], bool with_rhs)
{
  Mat A;
  Vec b;

  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, &b, NULL));
  PetscCall(ExpectMat(&sample->matrix, &A));
  Expect(with_rhs || !b, "A right-hand side from nowhere");
  return with_rhs ? ExpectVec(sample->column.rows, sample->column.values, &b) : PETSC_SUCCESS;
}

static PetscErrorCode CheckOurs(const Sample *sample, const char path[])
{
  Fault fault = {0};
  Vec   b;

  PetscCall(OutputWriteSystem(path, sample->A, sample->b));
  PetscCall(ExpectRead(sample, path, !OutputIsMatrixMarket(path)));
  PetscCall(OutputWriteVec(path, sample->b));
  PetscCall(InputReadVec(PETSC_COMM_WORLD, path, "right-hand side", sample->column.rows, &b, &fault));
  PetscCall(FaultRaise(PETSC_COMM_WORLD, &fault));
  return ExpectVec(sample->column.rows, sample->column.values, &b);
}

static PetscErrorCode CheckPetscs(const Sample *sample, const char path[])
{
  PetscViewer viewer;
  Mat         A;
  Vec         b;

  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_WRITE, &viewer));
  PetscCall(MatView(sample->A, viewer));
  PetscCall(VecView(sample->b, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(ExpectRead(sample, path, true));

  PetscCall(OutputWriteSystem(path, sample->A, sample->b));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, &viewer));
  PetscCall(MatCreate(PETSC_COMM_WORLD, &A));
  PetscCall(MatLoad(A, viewer));
  PetscCall(VecCreate(PETSC_COMM_WORLD, &b));
  PetscCall(VecLoad(b, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(ExpectMat(&sample->matrix, &A));
  return ExpectVec(sample->column.rows, sample->column.values, &b);
}

PetscErrorCode Test(void)
{
  char     text[PETSC_MAX_PATH_LEN], binary[PETSC_MAX_PATH_LEN];
  uint64_t state = 1;

  PetscCall(PetscOptionsSetValue(NULL, "-viewer_binary_skip_info", NULL));
  PetscCall(ScratchName(".mtx", text));
  PetscCall(ScratchName(".petsc", binary));
  for (int trial = 0; trial < 12; trial++) {
    const PetscInt least = trial ? 1 : 450, rows = least + Pick(&state, 6), columns = least + Pick(&state, 6); /* the first fills buffers */
    Sample         sample;

    PetscCall(SampleCreate(&state, rows, columns, &sample));
    PetscCall(CheckOurs(&sample, text));
    PetscCall(CheckOurs(&sample, binary));
    PetscCall(CheckPetscs(&sample, binary));
    PetscCall(MatDestroy(&sample.A));
    PetscCall(VecDestroy(&sample.b));
    PetscCall(DenseDestroy(&sample.matrix));
    PetscCall(DenseDestroy(&sample.column));
  }
  PetscCall(ScratchRemove(text));
  return ScratchRemove(binary);
}
