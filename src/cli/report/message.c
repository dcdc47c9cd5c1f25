/* Errors and warnings. */
#include "cli/report/message.h"
#include "cli/commands/commands.h"
#include "cli/report/text.h"

/* How long a rank that failed waits for the others to arrive. */
#define PATIENCE_SECONDS 10.0

static char kept[2048];

static PetscErrorCode Keep(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code, PetscErrorType type,
                           const char *message, void *ctx)
{
  /* The allocator of PETSc 3.18 mixes up its arguments, and gives a line for the code and its caller's name for the message. */
  if (function && (!strcmp(function, "PetscMallocAlign") || !strcmp(function, "PetscReallocAlign"))) code = PETSC_ERR_MEM;
  if (type == PETSC_ERROR_INITIAL) {
    (void)snprintf(kept, sizeof(kept), "%s", message && code != PETSC_ERR_MEM ? message : "");
    TextMakePrintable(kept);
  }
  (void)comm, (void)line, (void)file, (void)ctx;
  return code;
}

PetscErrorCode MessageKeepErrors(void)
{
  return PetscPushErrorHandler(Keep, NULL);
}

const char *MessageOfError(PetscErrorCode code)
{
  const char *generic = NULL;

  if (kept[strspn(kept, " ")]) return kept;
  if (code == PETSC_ERR_MEM) return "Out of memory; use more nodes, or a solver that keeps fewer vectors";
  (void)PetscErrorMessage(code, &generic, NULL);
  return generic ? generic : "Unknown error";
}

PetscErrorCode MessageWarn(MPI_Comm comm, const char format[], ...)
{
  char    text[sizeof(kept)];
  va_list values;

  PetscFunctionBegin;
  va_start(values, format);
  (void)vsnprintf(text, sizeof(text), format, values);
  va_end(values);
  TextMakePrintable(text);
  PetscCall(PetscFPrintf(comm, stderr, "jbua: warning: %s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WaitOrAbort(MPI_Request *request, PetscErrorCode code)
{
  const double start   = MPI_Wtime();
  int          arrived = 0;

  PetscFunctionBegin;
  while (!arrived && MPI_Wtime() - start < PATIENCE_SECONDS) PetscCallMPI(MPI_Test(request, &arrived, MPI_STATUS_IGNORE));
  if (!arrived) {
    (void)fprintf(stderr, "jbua: %s\n", MessageOfError(code));
    PetscCallMPI(MPI_Abort(PETSC_COMM_WORLD, STATUS_BAD_INPUT));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MessageShareError(MPI_Comm comm, PetscErrorCode code, PetscBool *failed)
{
  PetscMPIInt rank, size, first;
  MPI_Request request;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  first = code ? rank : size;
  PetscCallMPI(MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm, &request));
  if (code) PetscCall(WaitOrAbort(&request, code));
  PetscCallMPI(MPI_Wait(&request, MPI_STATUS_IGNORE));
  *failed = first < size ? PETSC_TRUE : PETSC_FALSE;
  if (rank == first && MessageOfError(code) != kept) (void)snprintf(kept, sizeof(kept), "%s", MessageOfError(code));
  if (*failed) PetscCallMPI(MPI_Bcast(kept, (int)sizeof(kept), MPI_CHAR, first, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
