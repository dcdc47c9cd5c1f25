/* Random matrices and vectors read back bit for bit in every format, and our binary files and PETSc's are interchangeable.
   Ranks: 1 2 4 */
#include "io/files.h"
#include "io/formats/write.h"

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
  Mat A, B;

  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, &B, NULL));
  PetscCall(ExpectMat(&sample->matrix, &A));
  Expect(with_rhs == (B != NULL), "A right-hand side from nowhere, or none");
  return with_rhs ? ExpectMat(&sample->column, &B) : PETSC_SUCCESS;
}

static PetscErrorCode CheckOurs(Sample *sample, const char path[])
{
  const Columns rhs   = {1, &sample->b};
  Fault         fault = {0};
  Mat           B;

  PetscCall(WriteSystem(path, sample->A, &rhs));
  PetscCall(ExpectRead(sample, path, WriteFormatOf(path) == WRITE_BINARY));
  PetscCall(WriteColumns(path, &rhs));
  PetscCall(InputReadColumns(PETSC_COMM_WORLD, path, "right-hand side", sample->column.rows, &B, &fault));
  PetscCall(FaultRaise(PETSC_COMM_WORLD, &fault));
  return ExpectMat(&sample->column, &B);
}

static PetscErrorCode CheckColumns(uint64_t *state, PetscInt rows, PetscInt count, const char suffix[])
{
  char    path[PETSC_MAX_PATH_LEN];
  Fault   fault = {0};
  Columns columns;
  Dense   dense;
  Mat     B;

  PetscCall(ScratchName(suffix, path));
  PetscCall(DenseCreate(rows, count, &dense));
  for (PetscInt k = 0; k < rows * count; k++) DenseSet(&dense, k / count, k % count, k ? AnyScalar(state) : 7);
  PetscCall(DenseToMat(&dense, &B));
  PetscCall(ColumnsFromMat(B, PETSC_DECIDE, B, &columns));
  PetscCall(MatDestroy(&B));
  PetscCall(WriteColumns(path, &columns));
  PetscCall(ColumnsDestroy(&columns));
  PetscCall(InputReadColumns(PETSC_COMM_WORLD, path, "solution", rows, &B, &fault));
  PetscCall(FaultRaise(PETSC_COMM_WORLD, &fault));
  PetscCall(ExpectMat(&dense, &B));
  PetscCall(DenseDestroy(&dense));
  return ScratchRemove(path);
}

static PetscErrorCode CheckPetscs(Sample *sample, const char path[])
{
  PetscViewer viewer;
  Mat         A;
  Vec         b;

  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_WRITE, &viewer));
  PetscCall(MatView(sample->A, viewer));
  PetscCall(VecView(sample->b, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(ExpectRead(sample, path, true));

  PetscCall(WriteSystem(path, sample->A, &(Columns){1, &sample->b}));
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
  static const char *const suffixes[] = {".mtx", ".petsc", ".csv", ".txt"};
  char                     text[PETSC_MAX_PATH_LEN], binary[PETSC_MAX_PATH_LEN], table[PETSC_MAX_PATH_LEN];
  uint64_t                 state = 1;

  PetscCall(PetscOptionsSetValue(NULL, "-viewer_binary_skip_info", NULL));
  PetscCall(ScratchName(".mtx", text));
  PetscCall(ScratchName(".petsc", binary));
  PetscCall(ScratchName(".CSV", table));
  for (int trial = 0; trial < 12; trial++) {
    const PetscInt least = trial ? 1 : 450, rows = least + Pick(&state, 6), columns = least + Pick(&state, 6); /* the first fills buffers */
    Sample         sample;

    PetscCall(SampleCreate(&state, rows, columns, &sample));
    PetscCall(CheckOurs(&sample, text));
    PetscCall(CheckOurs(&sample, binary));
    PetscCall(CheckPetscs(&sample, binary));
    PetscCall(CheckColumns(&state, rows + 1, columns, suffixes[trial % 4]));
    if (rows * columns > 16) PetscCall(CheckOurs(&sample, table)); /* fewer triplets could be a dense matrix */
    PetscCall(MatDestroy(&sample.A));
    PetscCall(VecDestroy(&sample.b));
    PetscCall(DenseDestroy(&sample.matrix));
    PetscCall(DenseDestroy(&sample.column));
  }
  PetscCall(ScratchRemove(text));
  PetscCall(ScratchRemove(table));
  return ScratchRemove(binary);
}
