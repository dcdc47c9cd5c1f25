/* Matrices and vectors as text, with the 17 digits that identify a double, or as PETSc binary. */
#include <stdbool.h>
#include <strings.h>
#include "io/formats/write.h"
#include "io/streams/funnel.h"

#define FIELD (PetscDefined(USE_COMPLEX) ? "complex" : "real")

typedef struct {
  Funnel      funnel;
  WriteFormat format;
} Writer;

typedef PetscErrorCode RowWriter(Writer *writer, PetscInt row, PetscInt length, const PetscInt columns[], const PetscScalar values[]);

WriteFormat WriteFormatOf(const char path[])
{
  const char *suffix = strrchr(path, '.') ? strrchr(path, '.') : "";

  if (strcmp(path, "-") == 0 || strcasecmp(suffix, ".mtx") == 0) return WRITE_MARKET;
  return strcasecmp(suffix, ".csv") == 0 ? WRITE_CSV : strcasecmp(suffix, ".txt") == 0 ? WRITE_TEXT : WRITE_BINARY;
}

static char Separator(const Writer *writer)
{
  return writer->format == WRITE_CSV ? ',' : ' ';
}

/* A table's values have a decimal point even if they are whole, so that no reader takes them for indices. */
static PetscErrorCode PrintValue(Writer *writer, PetscScalar value, char after)
{
  const double real = (double)PetscRealPart(value), imaginary = (double)PetscImaginaryPart(value);
  const bool   market = writer->format == WRITE_MARKET;

  PetscFunctionBeginHot;
  if (PetscDefined(USE_COMPLEX))
    PetscCall(FunnelPrintf(&writer->funnel, market ? "%.17g %.17g%c" : "%.17g%+.17gj%c", real, imaginary, after));
  else PetscCall(FunnelPrintf(&writer->funnel, !market && real == floor(real) && fabs(real) < 1e17 ? "%.1f%c" : "%.17g%c", real, after));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintTriplets(Writer *writer, PetscInt row, PetscInt length, const PetscInt columns[], const PetscScalar values[])
{
  const char separator = Separator(writer);

  PetscFunctionBeginHot;
  for (PetscInt k = 0; k < length; k++) {
    PetscCall(FunnelPrintf(&writer->funnel, "%" PetscInt_FMT "%c%" PetscInt_FMT "%c", row + 1, separator, columns[k] + 1, separator));
    PetscCall(PrintValue(writer, values[k], '\n'));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintCells(Writer *writer, PETSC_UNUSED PetscInt row, PetscInt length, PETSC_UNUSED const PetscInt columns[],
                                 const PetscScalar values[])
{
  PetscFunctionBeginHot;
  for (PetscInt k = 0; k < length; k++) PetscCall(PrintValue(writer, values[k], k + 1 < length ? Separator(writer) : '\n'));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* count numbers of the given size, big-endian. */
static PetscErrorCode Put(Writer *writer, const void *numbers, size_t size, size_t count)
{
  PetscFunctionBeginHot;
  for (const char *number = numbers; count > 0; count--, number += size) {
    char bytes[sizeof(PetscReal) + sizeof(PetscInt)];

    for (size_t k = 0; k < size; k++) bytes[k] = number[PetscBinaryBigEndian() ? k : size - 1 - k];
    PetscCall(FunnelWrite(&writer->funnel, bytes, size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PutLength(Writer *writer, PETSC_UNUSED PetscInt row, PetscInt length, PETSC_UNUSED const PetscInt columns[],
                                PETSC_UNUSED const PetscScalar values[])
{
  return Put(writer, &length, sizeof(length), 1);
}

static PetscErrorCode PutColumns(Writer *writer, PETSC_UNUSED PetscInt row, PetscInt length, const PetscInt columns[],
                                 PETSC_UNUSED const PetscScalar values[])
{
  return Put(writer, columns, sizeof(*columns), (size_t)length);
}

static PetscErrorCode PutValues(Writer *writer, PETSC_UNUSED PetscInt row, PetscInt length, PETSC_UNUSED const PetscInt columns[],
                                const PetscScalar values[])
{
  return Put(writer, values, sizeof(PetscReal), (size_t)length * (sizeof(PetscScalar) / sizeof(PetscReal)));
}

static PetscErrorCode WriteRows(Writer *writer, Mat A, RowWriter *write_row)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, &columns, &values));
    PetscCall(write_row(writer, i, length, columns, values));
    PetscCall(MatRestoreRow(A, i, &length, &columns, &values));
  }
  PetscCall(FunnelFlush(&writer->funnel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountEntries(Mat A, const char path[], PetscInt64 *entries)
{
  MatInfo info;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(A, MAT_GLOBAL_SUM, &info));
  *entries = (PetscInt64)info.nz_used;
  PetscCheck(WriteFormatOf(path) != WRITE_BINARY || *entries <= PETSC_MAX_INT, PetscObjectComm((PetscObject)A), PETSC_ERR_USER_INPUT,
             "%s: cannot write %.0f entries as PETSc binary with 32-bit indices", path, info.nz_used);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Triplets have no sizes but their largest indices. So a zero in the last corner ends them, as MATLAB's spconvert has it, unless a
   nonzero is there already. */
static PetscErrorCode PrintCorner(Writer *writer, Mat A, PetscInt rows, PetscInt columns)
{
  PetscScalar corner = 1;
  PetscInt    start, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  if (start < end && end == rows && columns) PetscCall(MatGetValue(A, rows - 1, columns - 1, &corner));
  if (corner == 0) PetscCall(PrintTriplets(writer, rows - 1, 1, &(PetscInt){columns - 1}, &(PetscScalar){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteMat(Writer *writer, Mat A, PetscInt64 entries)
{
  Funnel  *funnel    = &writer->funnel;
  PetscInt header[4] = {MAT_FILE_CLASSID, 0, 0, (PetscInt)entries};

  PetscFunctionBegin;
  PetscCall(MatGetSize(A, &header[1], &header[2]));
  if (writer->format == WRITE_BINARY) {
    if (funnel->rank == 0) PetscCall(Put(writer, header, sizeof(*header), 4));
    PetscCall(WriteRows(writer, A, PutLength));
    PetscCall(WriteRows(writer, A, PutColumns));
    PetscCall(WriteRows(writer, A, PutValues));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (writer->format == WRITE_MARKET && funnel->rank == 0) {
    PetscCall(FunnelPrintf(funnel, "%%%%MatrixMarket matrix coordinate %s general\n", FIELD));
    PetscCall(FunnelPrintf(funnel, "%" PetscInt_FMT " %" PetscInt_FMT " %" PetscInt64_FMT "\n", header[1], header[2], entries));
  }
  PetscCall(WriteRows(writer, A, PrintTriplets));
  if (writer->format != WRITE_MARKET) PetscCall(PrintCorner(writer, A, header[1], header[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One column after another. */
static PetscErrorCode WriteVectors(Writer *writer, const Columns *columns)
{
  Funnel  *funnel    = &writer->funnel;
  PetscInt header[2] = {VEC_FILE_CLASSID, 0}, length;

  PetscFunctionBegin;
  PetscCall(VecGetSize(columns->vectors[0], &header[1]));
  PetscCall(VecGetLocalSize(columns->vectors[0], &length));
  if (funnel->rank == 0 && writer->format == WRITE_BINARY) PetscCall(Put(writer, header, sizeof(*header), 2));
  if (funnel->rank == 0 && writer->format == WRITE_MARKET) {
    PetscCall(FunnelPrintf(funnel, "%%%%MatrixMarket matrix array %s general\n%" PetscInt_FMT " %" PetscInt_FMT "\n", FIELD, header[1],
                           columns->count));
  }
  for (PetscInt j = 0; j < columns->count; j++) {
    const PetscScalar *values;

    PetscCall(VecGetArrayRead(columns->vectors[j], &values));
    if (writer->format == WRITE_BINARY) PetscCall(PutValues(writer, 0, length, NULL, values));
    for (PetscInt i = 0; i < length && writer->format != WRITE_BINARY; i++) PetscCall(PrintValue(writer, values[i], '\n'));
    PetscCall(VecRestoreArrayRead(columns->vectors[j], &values));
    PetscCall(FunnelFlush(funnel));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Either may be NULL. Several columns go by rows, except in Matrix Market. */
static PetscErrorCode Write(MPI_Comm comm, const char path[], Mat A, const Columns *columns)
{
  Writer     writer  = {.format = WriteFormatOf(path)};
  PetscInt64 entries = 0, cells = 0;
  Mat        B = NULL;

  PetscFunctionBegin;
  if (A) PetscCall(CountEntries(A, path, &entries));
  if (columns && columns->count > 1 && writer.format != WRITE_MARKET) {
    PetscCall(ColumnsToDense(columns, &B));
    PetscCall(CountEntries(B, path, &cells));
  }
  PetscCall(FunnelOpen(comm, path, &writer.funnel));
  if (A) PetscCall(WriteMat(&writer, A, entries));
  if (B) PetscCall(writer.format == WRITE_BINARY ? WriteMat(&writer, B, cells) : WriteRows(&writer, B, PrintCells));
  else if (columns) PetscCall(WriteVectors(&writer, columns));
  PetscCall(FunnelClose(&writer.funnel));
  PetscCall(MatDestroy(&B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WriteColumns(const char path[], const Columns *columns)
{
  return Write(PetscObjectComm((PetscObject)columns->vectors[0]), path, NULL, columns);
}

PetscErrorCode WriteSystem(const char path[], Mat A, const Columns *rhs)
{
  return Write(PetscObjectComm((PetscObject)A), path, A, rhs->count && WriteFormatOf(path) == WRITE_BINARY ? rhs : NULL);
}
