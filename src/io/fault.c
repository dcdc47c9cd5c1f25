/* Recording a refusal on one rank and raising it on all. */
#include <stdarg.h>
#include "io/fault.h"

/* Names, and what libraries say of a file, must not break the message into lines or steer the terminal. */
static void KeepToOneLine(char text[])
{
  for (; *text; text++) {
    if ((unsigned char)*text < ' ' || *text == '\x7f') *text = ' ';
  }
}

void FaultSetFile(Fault *fault, const char path[], const char member[])
{
  if (strcmp(path, "-") == 0) path = "standard input";
  if (member) (void)snprintf(fault->file, sizeof(fault->file), "%.700s (%.300s)", path, member);
  else (void)snprintf(fault->file, sizeof(fault->file), "%.1000s", path);
  KeepToOneLine(fault->file);
}

bool FaultSet(Fault *fault, int64_t line, const char format[], ...)
{
  char    place[32] = "", message[900];
  va_list arguments;

  if (FaultFound(fault)) return false;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof(message), format, arguments); /* NOLINT(clang-analyzer-valist.Uninitialized): va_start is above */
  va_end(arguments);
  KeepToOneLine(message);
  if (line) (void)snprintf(place, sizeof(place), ", line %" PRId64, line);
  (void)snprintf(fault->text, sizeof(fault->text), "%s%s: %s", fault->file, place, message);
  return false;
}

PetscErrorCode FaultShare(MPI_Comm comm, Fault *fault)
{
  PetscMPIInt rank, size, mine, first;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  mine = FaultFound(fault) ? rank : size;
  PetscCallMPI(MPI_Allreduce(&mine, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first < size) PetscCallMPI(MPI_Bcast(fault->text, sizeof(fault->text), MPI_CHAR, first, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FaultRaise(MPI_Comm comm, Fault *fault)
{
  PetscFunctionBegin;
  PetscCall(FaultShare(comm, fault));
  PetscCheck(!FaultFound(fault), comm, PETSC_ERR_USER_INPUT, "%s", fault->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}
