/* jbua convert FILE OUT: the same matrix or vector as PETSc binary or as plain Matrix Market. */
#include "cli/commands/commands.h"
#include "cli/report/json.h"
#include "cli/report/message.h"
#include "cli/problems/system.h"
#include "cli/report/text.h"
#include "io/input.h"
#include "io/streams/output.h"

typedef struct {
  const char *input, *output;
  PetscInt    rows, columns;
  PetscInt64  nonzeros;
  PetscBool   as_text, as_vector, with_rhs;
} Conversion;

/* MatGetColumnVector() is not used, since in parallel it adds to zero and so loses the sign of -0. */
static PetscErrorCode WriteColumn(const char path[], Mat A)
{
  Vec          x;
  PetscScalar *values;
  PetscInt     start, end;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, NULL, &x));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt i = start; i < end; i++) PetscCall(MatGetValue(A, i, 0, &values[i - start]));
  PetscCall(VecRestoreArray(x, &values));
  PetscCall(OutputWriteVec(path, x));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convert(MPI_Comm comm, Conversion *conversion)
{
  InputFacts facts;
  MatInfo    info;
  Mat        A;
  Vec        b;

  PetscFunctionBegin;
  PetscCall(SystemLoadMatrix(comm, conversion->input, &A, &b, &facts));
  PetscCall(MatGetSize(A, &conversion->rows, &conversion->columns));
  PetscCall(MatGetInfo(A, MAT_GLOBAL_SUM, &info));
  conversion->nonzeros  = (PetscInt64)info.nz_used;
  conversion->as_text   = OutputIsMatrixMarket(conversion->output);
  conversion->as_vector = facts.vector && !b ? PETSC_TRUE : PETSC_FALSE;
  conversion->with_rhs  = b && !conversion->as_text ? PETSC_TRUE : PETSC_FALSE;
  if (conversion->as_vector) PetscCall(WriteColumn(conversion->output, A));
  else PetscCall(OutputWriteSystem(conversion->output, A, b));
  if (b && !conversion->with_rhs)
    PetscCall(MessageWarn(comm, "the right-hand side is left out, since a Matrix Market file holds one matrix"));
  PetscCall(MatDestroy(&A));
  PetscCall(VecDestroy(&b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(MPI_Comm comm, const Conversion *conversion)
{
  char name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(name, conversion->output, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(PetscPrintf(comm, "wrote %s: %s, %" PetscInt_FMT " x %" PetscInt_FMT " with %" PetscInt64_FMT " nonzeros%s\n", name,
                        conversion->as_text ? "Matrix Market" : "PETSc binary", conversion->rows, conversion->columns, conversion->nonzeros,
                        conversion->with_rhs ? ", and its right-hand side" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteJson(MPI_Comm comm, const Conversion *conversion)
{
  static const char *const formats[2][2] = {{"petsc-mat", "petsc-vec"}, {"coordinate", "array"}};
  Json                     json;

  PetscFunctionBegin;
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "input", conversion->input);
  JsonString(&json, "output", conversion->output);
  JsonString(&json, "format", formats[conversion->as_text][conversion->as_vector]);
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
