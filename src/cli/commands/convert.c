/* jbua convert FILE OUT: the same matrix or vector as PETSc binary, Matrix Market or plain numbers. */
#include "cli/commands/commands.h"
#include "cli/report/json.h"
#include "cli/report/message.h"
#include "cli/problems/system.h"
#include "cli/report/text.h"
#include "io/formats/write.h"
#include "io/input.h"
#include "io/streams/output.h"

typedef struct {
  const char *input, *output;
  PetscInt    rows, columns;
  PetscInt64  nonzeros;
  WriteFormat format;
  PetscBool   as_columns, with_rhs;
} Conversion;

static const struct {
  const char *words, *keys[2]; /* of a sparse matrix, and of columns */
} formats[] = {
    [WRITE_BINARY] = {"PETSc binary", {"petsc-mat", "petsc-vec"}},
    [WRITE_MARKET] = {"Matrix Market", {"coordinate", "array"}},
    [WRITE_CSV]    = {"CSV", {"triplets", "table"}},
    [WRITE_TEXT]   = {"text", {"triplets", "table"}},
};

static PetscErrorCode Convert(MPI_Comm comm, Conversion *conversion)
{
  const WriteFormat format = conversion->format = WriteFormatOf(conversion->output);
  const bool        plain                       = format == WRITE_CSV || format == WRITE_TEXT;
  Columns           columns                     = {0};
  InputFacts        facts;
  MatInfo           info;
  Mat               A, B;

  PetscFunctionBegin;
  PetscCall(SystemLoadMatrix(comm, conversion->input, &A, &B, &facts));
  PetscCall(MatGetSize(A, &conversion->rows, &conversion->columns));
  PetscCall(MatGetInfo(A, MAT_GLOBAL_SUM, &info));
  conversion->nonzeros = (PetscInt64)info.nz_used;
  conversion->with_rhs = B && format == WRITE_BINARY ? PETSC_TRUE : PETSC_FALSE;
  conversion->as_columns =
      (PetscBool)(facts.header.dense && !B &&
                  (plain ? conversion->columns > 0 : conversion->columns == 1 && facts.header.format != FORMAT_BINARY));
  if (conversion->as_columns || conversion->with_rhs) PetscCall(ColumnsFromMat(B ? B : A, PETSC_DECIDE, A, &columns));
  PetscCall(conversion->as_columns ? WriteColumns(conversion->output, &columns) : WriteSystem(conversion->output, A, &columns));
  if (B && !conversion->with_rhs)
    PetscCall(MessageWarn(comm, "the right-hand side is left out, since a %s file holds one matrix", formats[format].words));
  PetscCall(ColumnsDestroy(&columns));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(MPI_Comm comm, const Conversion *conversion)
{
  char name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(name, conversion->output, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(PetscPrintf(comm, "wrote %s: %s, %" PetscInt_FMT " x %" PetscInt_FMT " with %" PetscInt64_FMT " nonzeros%s\n", name,
                        formats[conversion->format].words, conversion->rows, conversion->columns, conversion->nonzeros,
                        conversion->with_rhs ? ", and its right-hand side" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteJson(MPI_Comm comm, const Conversion *conversion)
{
  Json json;

  PetscFunctionBegin;
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "input", conversion->input);
  JsonString(&json, "output", conversion->output);
  JsonString(&json, "format", formats[conversion->format].keys[conversion->as_columns]);
  JsonInt(&json, "rows", conversion->rows);
  JsonInt(&json, "columns", conversion->columns);
  JsonInt(&json, "nonzeros", conversion->nonzeros);
  JsonBool(&json, "has_rhs", conversion->with_rhs);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandConvert(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  Conversion conversion = {0};
  PetscBool  as_json, piped;

  PetscFunctionBegin;
  PetscCheck(count == 2, comm, PETSC_ERR_USER_INPUT, "Usage: jbua convert FILE OUT");
  conversion.input  = arguments[0];
  conversion.output = arguments[1];
  PetscCall(JsonRequested(&as_json));
  PetscCall(OutputIsStandard(comm, conversion.output, &piped));
  PetscCheck(!as_json || !piped, comm, PETSC_ERR_USER_INPUT, "Standard output can take the matrix or the -json document, not both");
  PetscCall(OutputCheck(comm, conversion.output, 1, arguments));
  PetscCall(Convert(comm, &conversion));
  if (!piped) PetscCall(as_json ? WriteJson(comm, &conversion) : Print(comm, &conversion));
  *status = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
