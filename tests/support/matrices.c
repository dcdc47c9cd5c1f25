/* Matrices for the solver's tests. Every rank generates all entries, and keeps those of its own rows. */
#include "support/matrices.h"
#include "cli/problems/system.h"
#include "base/random.h"

static PetscErrorCode Create(PetscBool serial, PetscBool hollow, PetscInt n, PetscInt per_row, Mat *A)
{
  MPI_Comm    comm  = serial ? PETSC_COMM_SELF : PETSC_COMM_WORLD;
  PetscInt    local = PETSC_DECIDE;
  PetscMPIInt rank, size;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (hollow && size > 1) local = rank ? n / (size - 1) + (rank <= n % (size - 1)) : 0;
  PetscCall(MatCreate(comm, A));
  PetscCall(MatSetSizes(*A, local, local, n, n));
  PetscCall(MatSetType(*A, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*A, PetscMin(per_row, n), NULL));
  PetscCall(MatMPIAIJSetPreallocation(*A, PetscMin(per_row, n), NULL, PetscMin(per_row, n), NULL));
  PetscCall(MatSetOption(*A, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  return PETSC_SUCCESS;
}

static PetscErrorCode Put(Mat A, PetscInt row, PetscInt column, PetscScalar value, InsertMode mode)
{
  PetscInt start, end;

  PetscCall(MatGetOwnershipRange(A, &start, &end));
  if (row >= start && row < end) PetscCall(MatSetValues(A, 1, &row, 1, &column, &value, mode));
  return PETSC_SUCCESS;
}

PetscErrorCode TestAssemble(Mat A)
{
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  return PETSC_SUCCESS;
}

static void Shuffle(PetscInt n, PetscInt run, PetscInt number[])
{
  uint64_t state = 1;

  for (PetscInt i = 0; i < n; i++) {
    const PetscInt j = run ? i - (PetscInt)TestUniform(&state, 0, i % run + 1) : i;

    number[i] = number[j];
    number[j] = i;
  }
}

/* Of the edge between cells i and j. */
static PetscReal Conductance(TestGrid grid, PetscInt axis, PetscInt i, PetscInt j)
{
  const PetscInt  nx = PetscMax(grid.nx, 1), low = PetscMin(i, j), high = PetscMax(i, j);
  const PetscBool island = (PetscBool)(low >= 0 && low % nx / 9 % 2 && low / nx / 9 % 2 && high % nx / 9 % 2 && high / nx / 9 % 2);

  return JBUAUniform(7, axis, low, 1, 2) * (axis == 1 && grid.stretch ? grid.stretch : 1) * (island && grid.contrast ? grid.contrast : 1);
}

PetscErrorCode TestGridMatrix(TestGrid grid, Mat *A)
{
  const PetscInt size[] = {PetscMax(grid.nx, 1), PetscMax(grid.ny, 1), PetscMax(grid.nz, 1)};
  const PetscInt n      = size[0] * size[1] * size[2];
  PetscScalar    phase  = 1;
  PetscInt      *number;

#if defined(PETSC_USE_COMPLEX)
  phase = PetscExpComplex(PetscCMPLX(0, grid.twist));
#endif
  PetscCall(PetscCalloc1(n, &number));
  Shuffle(n, grid.scatter, number);
  PetscCall(Create(grid.serial, grid.hollow, n, 7, A));
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt row      = number[i];
    PetscScalar    diagonal = grid.shift;

    for (PetscInt axis = 0, stride = 1; axis < 3; stride *= size[axis++]) {
      for (PetscInt side = -1; side <= 1 && size[axis] > 1; side += 2) {
        const PetscInt    j = i + side * stride, place = i / stride % size[axis] + side;
        const PetscReal   weight = Conductance(grid, axis, i, j);
        const PetscScalar edge   = axis ? -weight : side * grid.wind - weight * (side > 0 ? phase : PetscConj(phase));
        const PetscBool   inside = (PetscBool)(place >= 0 && place < size[axis]);

        if (inside) PetscCall(Put(*A, row, number[j], edge, ADD_VALUES));
        if (inside || !grid.neumann) diagonal += weight;
      }
    }
    PetscCall(Put(*A, row, row, diagonal, ADD_VALUES));
  }
  PetscCall(PetscFree(number));
  return TestAssemble(*A);
}

static PetscErrorCode AddBar(Mat A, PetscInt dimension, PetscInt from, PetscInt to, const PetscInt along[3])
{
  const PetscReal stiffness = JBUAUniform(7, from, to, 1, 2);

  for (PetscInt k = 0; k < dimension * dimension; k++) {
    const PetscInt  i = k / dimension, j = k % dimension;
    const PetscReal entry = stiffness * (PetscReal)(along[i] * along[j]);

    PetscCall(Put(A, from * dimension + i, from * dimension + j, entry, ADD_VALUES));
    PetscCall(Put(A, to * dimension + i, to * dimension + j, entry, ADD_VALUES));
    PetscCall(Put(A, from * dimension + i, to * dimension + j, -entry, ADD_VALUES));
    PetscCall(Put(A, to * dimension + i, from * dimension + j, -entry, ADD_VALUES));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode TestTrussMatrix(PetscInt nx, PetscInt ny, PetscInt nz, Mat *A)
{
  const PetscInt dimension = nz > 1 ? 3 : 2, nodes = nx * ny * nz;
  const PetscInt bars[][3] = {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {1, -1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 0, -1}, {0, 1, -1}};
  MatNullSpace   modes;
  Vec            coordinates;

  PetscCall(MatCreate(PETSC_COMM_WORLD, A));
  PetscCall(MatSetSizes(*A, PETSC_DECIDE, PETSC_DECIDE, nodes * dimension, nodes * dimension));
  PetscCall(MatSetBlockSize(*A, dimension));
  PetscCall(MatSetType(*A, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*A, 57, NULL));
  PetscCall(MatMPIAIJSetPreallocation(*A, 57, NULL, 57, NULL));
  PetscCall(MatCreateVecs(*A, &coordinates, NULL));
  for (PetscInt node = 0; node < nodes; node++) {
    const PetscInt at[] = {node / (ny * nz), node / nz % ny, node % nz};

    for (PetscInt k = 0; k < dimension; k++) {
      PetscCall(Put(*A, node * dimension + k, node * dimension + k, at[0] ? 0 : 10, ADD_VALUES));
      PetscCall(VecSetValue(coordinates, node * dimension + k, at[k], INSERT_VALUES));
    }
    for (PetscInt k = 0; k < Length(bars); k++) {
      const PetscInt x = at[0] + bars[k][0], y = at[1] + bars[k][1], z = at[2] + bars[k][2];

      if (x < nx && y >= 0 && y < ny && z >= 0 && z < nz) PetscCall(AddBar(*A, dimension, node, (x * ny + y) * nz + z, bars[k]));
    }
  }
  PetscCall(TestAssemble(*A));
  PetscCall(VecAssemblyBegin(coordinates));
  PetscCall(VecAssemblyEnd(coordinates));
  PetscCall(MatNullSpaceCreateRigidBody(coordinates, &modes));
  PetscCall(MatSetNearNullSpace(*A, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  return VecDestroy(&coordinates);
}

PetscErrorCode TestExpandToNodes(Mat *A, PetscInt size)
{
  PetscInt start, end;
  Mat      B;

  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, (end - start) * size, (end - start) * size, PETSC_DECIDE, PETSC_DECIDE, 7 * size, NULL, 7 * size,
                         NULL, &B));
  for (PetscInt row = start * size; row < end * size; row++) {
    const PetscInt *nodes;
    PetscInt        count;

    PetscCall(MatGetRow(*A, row / size, &count, &nodes, NULL));
    for (PetscInt k = 0; k < count * size; k++) {
      const PetscInt column = nodes[k / size] * size + k % size;

      if (column == row) PetscCall(MatSetValue(B, row, column, count * size, INSERT_VALUES));
      else if (row % 101 != 50 || k > 0) PetscCall(MatSetValue(B, row, column, JBUAUniform(7, row, column, -1, 1), INSERT_VALUES));
    }
    PetscCall(MatRestoreRow(*A, row / size, &count, &nodes, NULL));
  }
  PetscCall(MatDestroy(A));
  *A = B;
  return TestAssemble(B);
}

static PetscErrorCode Couple(Mat A, PetscInt i, PetscInt j, PetscReal value, PetscReal dominance)
{
  PetscCall(Put(A, i, j, value, ADD_VALUES));
  PetscCall(Put(A, i, i, dominance * PetscAbsReal(value), ADD_VALUES));
  return PETSC_SUCCESS;
}

PetscErrorCode TestRandomMatrix(TestPattern pattern, Mat *A)
{
  const PetscInt n = pattern.n;

  PetscCall(Create(pattern.serial, pattern.hollow, n, 3 * pattern.per_row + (pattern.long_every ? 64 : 4), A));
  for (PetscInt i = 0; i < n; i++) {
    const PetscBool is_long = (PetscBool)(pattern.long_every && i % pattern.long_every == 3);
    const PetscInt  count   = is_long ? 60 : (PetscInt)TestUniform(&pattern.seed, 0, pattern.per_row + 1);
    const PetscInt  reach   = is_long ? n : pattern.reach;

    PetscCall(Put(*A, i, i, 0.1, ADD_VALUES));
    for (PetscInt k = 0; k < count; k++) {
      const PetscInt  j     = (PetscInt)TestUniform(&pattern.seed, PetscMax(i - reach, 0), PetscMin(i + reach + 1, n));
      const PetscReal value = TestUniform(&pattern.seed, -1, 1);

      if (j != i) PetscCall(Couple(*A, i, j, value, pattern.dominance));
      if (j != i && pattern.symmetric) PetscCall(Couple(*A, j, i, value, pattern.dominance));
    }
  }
  return TestAssemble(*A);
}

PetscErrorCode TestConvert(Mat A, MatType type, PetscInt block, Mat *copy)
{
  PetscInt size, start, end;

  PetscCall(MatGetSize(A, &size, NULL));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(MatCreate(PetscObjectComm((PetscObject)A), copy));
  PetscCall(MatSetSizes(*copy, PETSC_DECIDE, PETSC_DECIDE, size, size));
  PetscCall(MatSetBlockSize(*copy, block));
  PetscCall(MatSetType(*copy, type));
  if (!strcmp(type, MATSELL)) {
    PetscCall(MatSeqSELLSetPreallocation(*copy, 64, NULL));
    PetscCall(MatMPISELLSetPreallocation(*copy, 64, NULL, 64, NULL));
  } else {
    const PetscInt room = PetscMin(64, size / PetscGlobalSize) / block + 1;
    PetscInt       rows = PETSC_DECIDE, *counts;

    PetscCall(PetscSplitOwnershipBlock(PetscObjectComm((PetscObject)A), block, &rows, &size));
    PetscCall(PetscMalloc1(rows / block, &counts));
    for (PetscInt i = 0; i < rows / block; i++) counts[i] = PetscMin(room, rows / block);
    PetscCall(MatXAIJSetPreallocation(*copy, block, counts, counts, counts, counts));
    PetscCall(PetscFree(counts));
  }
  PetscCall(MatSetOption(*copy, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  if (!strcmp(type, MATSBAIJ)) PetscCall(MatSetOption(*copy, MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, &columns, &values));
    PetscCall(MatSetValues(*copy, 1, &i, length, columns, values, INSERT_VALUES));
    PetscCall(MatRestoreRow(A, i, &length, &columns, &values));
  }
  return TestAssemble(*copy);
}

PetscErrorCode TestDiagonalMatrix(PetscInt n, PetscScalar value, Mat *A)
{
  PetscCall(Create(PETSC_FALSE, PETSC_FALSE, n, 1, A));
  for (PetscInt i = 0; i < n; i++) PetscCall(Put(*A, i, i, value, ADD_VALUES));
  return TestAssemble(*A);
}

PetscErrorCode TestDenseMatrix(PetscInt n, const PetscReal values[], Mat *A)
{
  PetscCall(Create(PETSC_FALSE, PETSC_FALSE, n, n, A));
  for (PetscInt k = 0; k < n * n; k++)
    if (values[k] != 0) PetscCall(Put(*A, k / n, k % n, values[k], ADD_VALUES));
  return TestAssemble(*A);
}

PetscErrorCode TestSetEntry(Mat A, PetscInt row, PetscInt column, PetscScalar value)
{
  PetscCall(Put(A, row, column, value, INSERT_VALUES));
  return TestAssemble(A);
}

PetscErrorCode TestScaleWildly(Mat A, PetscReal rows, PetscReal columns)
{
  const PetscReal decades[] = {rows, columns};
  Vec             scale[2];

  PetscCall(MatCreateVecs(A, &scale[1], &scale[0]));
  for (int k = 0; k < 2; k++) {
    PetscCall(TestNoise(scale[k], 99));
    PetscCall(VecScale(scale[k], decades[k] * PetscLogReal(10)));
    PetscCall(VecExp(scale[k]));
  }
  PetscCall(MatDiagonalScale(A, scale[0], scale[1]));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&scale[k]));
  return PETSC_SUCCESS;
}

PetscErrorCode TestNoise(Vec v, uint64_t seed)
{
  return JBUAVecSetUniform(v, 1000 + seed, 0, -1, 1);
}

PetscErrorCode TestDistance(Vec u, Vec v, PetscReal *distance)
{
  PetscReal size;
  Vec       difference;

  PetscCall(VecDuplicate(u, &difference));
  PetscCall(VecWAXPY(difference, -1, v, u));
  PetscCall(VecNorm(difference, NORM_2, distance));
  PetscCall(VecNorm(v, NORM_2, &size));
  PetscCall(VecDestroy(&difference));
  if (size > 0) *distance /= size;
  return PETSC_SUCCESS;
}

PetscErrorCode TestFindShared(const char subfolder[], const char name[], const char suffix[], char path[PETSC_MAX_PATH_LEN])
{
  const char *folder = getenv("SHARED");
  PetscBool   found;

  PetscCall(PetscSNPrintf(path, PETSC_MAX_PATH_LEN, "%s/%s/%s%s", folder ? folder : "../shared", subfolder, name, suffix));
  PetscCall(PetscTestFile(path, 'r', &found));
  if (!found) PetscCall(TestSkip("needs the data in ../shared"));
  return PETSC_SUCCESS;
}

PetscErrorCode TestSharedMatrix(const char name[], Mat *A)
{
  char   path[PETSC_MAX_PATH_LEN];
  System system;

  PetscCall(TestFindShared("matrices", name, ".mtx.gz", path));
  PetscCall(SystemLoad(PETSC_COMM_WORLD, path, NULL, INTERCHANGE_ALWAYS, &system));
  *A = system.A;
  PetscCall(PetscObjectReference((PetscObject)*A));
  return SystemDestroy(&system);
}

PetscErrorCode TestEachSharedMatrix(PetscErrorCode (*visit)(const char name[], PetscBool symmetric, PetscReal omega, void *ctx), void *ctx)
{
  enum {
    NAME,
    SYMMETRIC = 3,
    OMEGA_OPT = 11
  };
  char  path[PETSC_MAX_PATH_LEN], line[1024];
  FILE *index;

  PetscCall(TestFindShared("matrices", "INDEX", ".tsv", path));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, path, "r", &index));
  for (int number = 0; fgets(line, sizeof(line), index); number++) {
    char *rest = line, *field[OMEGA_OPT + 1];

    for (int k = 0; k <= OMEGA_OPT; k++) field[k] = strsep(&rest, "\t");
    Expect(field[OMEGA_OPT], "Line %d of %s is too short", number + 1, path);
    if (number == 0) continue;
    PetscCall(
        visit(field[NAME], (PetscBool)(*field[SYMMETRIC] == 'y'), *field[OMEGA_OPT] == '-' ? -1 : strtod(field[OMEGA_OPT], NULL), ctx));
  }
  return PetscFClose(PETSC_COMM_SELF, index);
}
