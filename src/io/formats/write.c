/* Matrices and vectors as Matrix Market, with the 17 digits that identify a double, or as PETSc binary. */
#include <strings.h>
#include "io/streams/funnel.h"

#define FIELD (PetscDefined(USE_COMPLEX) ? "complex" : "real")

typedef PetscErrorCode RowWriter(Funnel *funnel, PetscInt row, PetscInt length, const PetscInt columns[], const PetscScalar values[]);

PetscBool OutputIsMatrixMarket(const char path[])
{
  const char *suffix = strrchr(path, '.');

  return strcmp(path, "-") == 0 || (suffix && strcasecmp(suffix, ".mtx") == 0) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode PrintValue(Funnel *funnel, PetscScalar value)
{
  PetscFunctionBeginHot;
  if (PetscDefined(USE_COMPLEX))
    PetscCall(FunnelPrintf(funnel, "%.17g %.17g\n", (double)PetscRealPart(value), (double)PetscImaginaryPart(value)));
  else PetscCall(FunnelPrintf(funnel, "%.17g\n", (double)PetscRealPart(value)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintRow(Funnel *funnel, PetscInt row, PetscInt length, const PetscInt columns[], const PetscScalar values[])
{
  PetscFunctionBeginHot;
  for (PetscInt k = 0; k < length; k++) {
    PetscCall(FunnelPrintf(funnel, "%" PetscInt_FMT " %" PetscInt_FMT " ", row + 1, columns[k] + 1));
    PetscCall(PrintValue(funnel, values[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* count numbers of the given size, big-endian. */
static PetscErrorCode Put(Funnel *funnel, const void *numbers, size_t size, size_t count)
{
  PetscFunctionBeginHot;
  for (const char *number = numbers; count > 0; count--, number += size) {
    char bytes[sizeof(PetscReal) + sizeof(PetscInt)];

    for (size_t k = 0; k < size; k++) bytes[k] = number[PetscBinaryBigEndian() ? k : size - 1 - k];
    PetscCall(FunnelWrite(funnel, bytes, size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PutLength(Funnel *funnel, PETSC_UNUSED PetscInt row, PetscInt length, PETSC_UNUSED const PetscInt columns[],
                                PETSC_UNUSED const PetscScalar values[])
{
  return Put(funnel, &length, sizeof(length), 1);
}

static PetscErrorCode PutColumns(Funnel *funnel, PETSC_UNUSED PetscInt row, PetscInt length, const PetscInt columns[],
                                 PETSC_UNUSED const PetscScalar values[])
{
  return Put(funnel, columns, sizeof(*columns), (size_t)length);
}

static PetscErrorCode PutValues(Funnel *funnel, PETSC_UNUSED PetscInt row, PetscInt length, PETSC_UNUSED const PetscInt columns[],
                                const PetscScalar values[])
{
  return Put(funnel, values, sizeof(PetscReal), (size_t)length * (sizeof(PetscScalar) / sizeof(PetscReal)));
}

static PetscErrorCode WriteRows(Funnel *funnel, Mat A, RowWriter *write_row)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, &columns, &values));
    PetscCall(write_row(funnel, i, length, columns, values));
    PetscCall(MatRestoreRow(A, i, &length, &columns, &values));
  }
  PetscCall(FunnelFlush(funnel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteMat(Funnel *funnel, PetscBool as_text, Mat A, PetscInt64 entries)
{
  PetscInt header[4] = {MAT_FILE_CLASSID, 0, 0, (PetscInt)entries};

  PetscFunctionBegin;
  PetscCall(MatGetSize(A, &header[1], &header[2]));
  if (as_text) {
    if (funnel->rank == 0) {
      PetscCall(FunnelPrintf(funnel, "%%%%MatrixMarket matrix coordinate %s general\n", FIELD));
      PetscCall(FunnelPrintf(funnel, "%" PetscInt_FMT " %" PetscInt_FMT " %" PetscInt64_FMT "\n", header[1], header[2], entries));
    }
    PetscCall(WriteRows(funnel, A, PrintRow));
  } else {
    if (funnel->rank == 0) PetscCall(Put(funnel, header, sizeof(*header), 4));
    PetscCall(WriteRows(funnel, A, PutLength));
    PetscCall(WriteRows(funnel, A, PutColumns));
    PetscCall(WriteRows(funnel, A, PutValues));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteVec(Funnel *funnel, PetscBool as_text, Vec x)
{
  PetscInt           header[2] = {VEC_FILE_CLASSID, 0}, length;
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetSize(x, &header[1]));
  PetscCall(VecGetLocalSize(x, &length));
  PetscCall(VecGetArrayRead(x, &values));
  if (as_text) {
    if (funnel->rank == 0)
      PetscCall(FunnelPrintf(funnel, "%%%%MatrixMarket matrix array %s general\n%" PetscInt_FMT " 1\n", FIELD, header[1]));
    for (PetscInt i = 0; i < length; i++) PetscCall(PrintValue(funnel, values[i]));
  } else {
    if (funnel->rank == 0) PetscCall(Put(funnel, header, sizeof(*header), 2));
    PetscCall(PutValues(funnel, 0, length, NULL, values));
  }
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputWriteSystem(const char path[], Mat A, Vec b)
{
  const PetscBool as_text = OutputIsMatrixMarket(path);
  MPI_Comm        comm;
  MatInfo         info;
  Funnel          funnel;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetComm((PetscObject)A, &comm));
  PetscCall(MatGetInfo(A, MAT_GLOBAL_SUM, &info));
  PetscCheck(as_text || info.nz_used <= (double)PETSC_MAX_INT, comm, PETSC_ERR_USER_INPUT,
             "%s: cannot write %.0f entries as PETSc binary with 32-bit indices", path, info.nz_used);
  PetscCall(FunnelOpen(comm, path, &funnel));
  PetscCall(WriteMat(&funnel, as_text, A, (PetscInt64)info.nz_used));
  if (b && !as_text) PetscCall(WriteVec(&funnel, as_text, b));
  PetscCall(FunnelClose(&funnel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputWriteVec(const char path[], Vec x)
{
  Funnel funnel;

  PetscFunctionBegin;
  PetscCall(FunnelOpen(PetscObjectComm((PetscObject)x), path, &funnel));
  PetscCall(WriteVec(&funnel, OutputIsMatrixMarket(path), x));
  PetscCall(FunnelClose(&funnel));
  PetscFunctionReturn(PETSC_SUCCESS);
}
