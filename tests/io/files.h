/* What the tests of reading and writing share: a scratch file, and dense matrices to compare with. */
#pragma once

#include <unistd.h>
#include "io/columns.h"
#include "io/input.h"
#include "support/test.h"

static inline PetscInt Pick(uint64_t *state, PetscInt count)
{
  return (PetscInt)TestUniform(state, 0, (PetscReal)count);
}

static inline void Shuffle(uint64_t *state, PetscInt count, PetscInt order[])
{
  for (PetscInt k = 0; k < count; k++) {
    const PetscInt other = Pick(state, k + 1);

    order[k]     = other < k ? order[other] : k;
    order[other] = k;
  }
}

static inline PetscScalar MakeScalar(PetscReal real, PetscReal imaginary)
{
  const PetscReal parts[2] = {real, imaginary};
  PetscScalar     value;

  memcpy(&value, parts, sizeof(value));
  return value;
}

static inline bool SameReal(PetscReal a, PetscReal b)
{
  return a == b && !signbit(a) == !signbit(b);
}

static inline bool SameBits(PetscScalar a, PetscScalar b)
{
  return SameReal(PetscRealPart(a), PetscRealPart(b)) && SameReal(PetscImaginaryPart(a), PetscImaginaryPart(b));
}

/* Any finite double, of any size, with the awkward ones more often than chance would give them. */
static inline PetscReal AnyReal(uint64_t *state)
{
  static const PetscReal awkward[] = {0.0, -0.0, 0x1p-1074, 0x1p-1022, 0x1.fffffffffffffp1023, 1e23, 0.1, 1};
  const PetscReal        fraction  = TestUniform(state, -1, 1);

  if (Pick(state, 8) == 0) return awkward[Pick(state, PETSC_STATIC_ARRAY_LENGTH(awkward))];
  return ldexp(fraction, (int)(Pick(state, 2) ? Pick(state, 2098) - 1074 : Pick(state, 40) - 20));
}

static inline PetscScalar AnyScalar(uint64_t *state)
{
  const PetscReal real = AnyReal(state);

  return MakeScalar(real, AnyReal(state));
}

/* The same path on every rank. */
static inline PetscErrorCode ScratchName(const char suffix[], char path[PETSC_MAX_PATH_LEN])
{
  int process = (int)getpid();

  PetscCallMPI(MPI_Bcast(&process, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  (void)snprintf(path, PETSC_MAX_PATH_LEN, "%s/jbua-test-%d%s", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", process, suffix);
  return PETSC_SUCCESS;
}

/* Rank 0 alone reads files, so there is no need to wait for it. */
static inline PetscErrorCode ScratchWrite(const char path[], const void *bytes, size_t count)
{
  FILE *file;

  if (PetscGlobalRank != 0) return PETSC_SUCCESS;
  file = fopen(path, "w");
  Expect(file && fwrite(bytes, 1, count, file) == count && fclose(file) == 0, "Cannot write %s", path);
  return PETSC_SUCCESS;
}

static inline PetscErrorCode ScratchRemove(const char path[])
{
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  Expect(PetscGlobalRank != 0 || remove(path) == 0, "Cannot remove %s", path);
  return PETSC_SUCCESS;
}

/* The same on every rank. */
typedef struct {
  PetscInt     rows, columns;
  PetscScalar *values; /* by rows */
  bool        *stored;
} Dense;

static inline PetscErrorCode DenseCreate(PetscInt rows, PetscInt columns, Dense *dense)
{
  *dense = (Dense){.rows = rows, .columns = columns};
  return PetscCalloc2(rows * columns + 1, &dense->values, rows * columns + 1, &dense->stored);
}

static inline PetscErrorCode DenseDestroy(Dense *dense)
{
  return PetscFree2(dense->values, dense->stored);
}

static inline void DenseSet(const Dense *dense, PetscInt i, PetscInt j, PetscScalar value)
{
  dense->values[i * dense->columns + j] = value;
  dense->stored[i * dense->columns + j] = true;
}

static inline PetscErrorCode DenseToMat(const Dense *dense, Mat *A)
{
  PetscInt start, end;

  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, dense->rows, dense->columns, dense->columns, NULL, dense->columns,
                         NULL, A));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt k = start * dense->columns; k < end * dense->columns; k++) {
    if (dense->stored[k]) PetscCall(MatSetValue(*A, k / dense->columns, k % dense->columns, dense->values[k], INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY);
}

/* A has exactly the stored entries, to the bit. Destroys A. */
static inline PetscErrorCode ExpectMat(const Dense *dense, Mat *A)
{
  PetscInt rows, columns, start, end;

  PetscCall(MatGetSize(*A, &rows, &columns));
  Expect(rows == dense->rows && columns == dense->columns, "Size %" PetscInt_FMT " x %" PetscInt_FMT, rows, columns);
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *at;
    const PetscScalar *values;
    PetscInt           length, k = 0;

    PetscCall(MatGetRow(*A, i, &length, &at, &values));
    for (PetscInt j = 0; j < columns; j++) {
      if (!dense->stored[i * columns + j]) continue;
      Expect(k < length && at[k] == j && SameBits(values[k], dense->values[i * columns + j]),
             "Entry (%" PetscInt_FMT ", %" PetscInt_FMT ") differs", i, j);
      k++;
    }
    Expect(k == length, "Row %" PetscInt_FMT " has extra entries", i);
    PetscCall(MatRestoreRow(*A, i, &length, &at, &values));
  }
  return MatDestroy(A);
}

/* The same for a vector. */
static inline PetscErrorCode ExpectVec(PetscInt length, const PetscScalar expected[], Vec *x)
{
  const PetscScalar *values;
  PetscInt           size, start, end;

  Expect(*x, "No vector");
  PetscCall(VecGetSize(*x, &size));
  Expect(size == length, "Length %" PetscInt_FMT, size);
  PetscCall(VecGetOwnershipRange(*x, &start, &end));
  PetscCall(VecGetArrayRead(*x, &values));
  for (PetscInt i = start; i < end; i++) Expect(SameBits(values[i - start], expected[i]), "Entry %" PetscInt_FMT " differs", i);
  PetscCall(VecRestoreArrayRead(*x, &values));
  return VecDestroy(x);
}
