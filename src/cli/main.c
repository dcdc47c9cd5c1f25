/* The jbua program: starts PETSc, runs one command, and turns its outcome into an exit status. */
#include <signal.h>
#include <jbua.h>
#include <slepcsys.h>
#include "cli/arguments.h"
#include "cli/commands/commands.h"
#include "cli/report/json.h"
#include "cli/report/message.h"

static PetscErrorCode PrintVersion(MPI_Comm comm, PetscBool as_json)
{
  const char *scalars = PetscDefined(USE_COMPLEX) ? "complex" : "real";
  const int   bits    = 8 * (int)sizeof(PetscInt);
  char        jbua[32], petsc[32], slepc[32];
  Json        json;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(jbua, sizeof(jbua), "%d.%d.%d", JBUA_VERSION_MAJOR, JBUA_VERSION_MINOR, JBUA_VERSION_PATCH));
  PetscCall(PetscSNPrintf(petsc, sizeof(petsc), "%d.%d.%d", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR));
  PetscCall(PetscSNPrintf(slepc, sizeof(slepc), "%d.%d.%d", SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR, SLEPC_VERSION_SUBMINOR));
  if (as_json) {
    PetscCall(JsonBegin(comm, &json));
    JsonString(&json, "version", jbua);
    JsonString(&json, "petsc", petsc);
    JsonString(&json, "slepc", slepc);
    JsonString(&json, "scalars", scalars);
    JsonInt(&json, "index_bits", bits);
    PetscCall(JsonEnd(&json));
  } else PetscCall(PetscPrintf(comm, "jbua %s (PETSc %s, SLEPc %s, %s scalars, %d-bit indices)\n", jbua, petsc, slepc, scalars, bits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCommand(MPI_Comm comm, const char name[], const Command **command)
{
  PetscFunctionBegin;
  PetscCheck(name, comm, PETSC_ERR_USER_INPUT, "No command; try jbua solve heat:50, or see jbua -help");
  *command = UsageFindCommand(name);
  if (*command) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!UsageNearestCommand(name), comm, PETSC_ERR_USER_INPUT, "Unknown command \"%s\"; did you mean %s?", name,
             UsageNearestCommand(name));
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "Unknown command \"%s\"; see jbua -help", name);
}

static PetscErrorCode Dispatch(MPI_Comm comm, const Arguments *arguments, PetscBool as_json, int *status)
{
  const Command *command = NULL;

  PetscFunctionBegin;
  if (arguments->version) {
    PetscCall(PrintVersion(comm, as_json));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (arguments->nwords || !arguments->help) PetscCall(FindCommand(comm, arguments->words[0], &command));
  if (arguments->help) {
    PetscCall(UsagePrint(comm, command));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ArgumentsCheck(comm, arguments, command));
  if (as_json) PETSC_STDOUT = stderr;
  PetscCall(JBUAInitializePackage());
  PetscCall(command->run(comm, arguments->nwords - 1, arguments->words + 1, status));
  PetscCall(ArgumentsWarnUnused(comm, arguments, command));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(MPI_Comm comm, const Arguments *arguments, PetscBool *as_json, int *status)
{
  PetscBool traceback = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-error_traceback", &traceback, NULL));
  if (traceback) PetscCall(PetscPushErrorHandler(PetscTraceBackErrorHandler, NULL));
  PetscCall(JsonRequested(as_json));
  PetscCall(Dispatch(comm, arguments, *as_json, status));
  PetscCheck(!fflush(stdout) && !ferror(stdout), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write to standard output");
  if (traceback) PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportError(MPI_Comm comm, const char text[], PetscBool as_json)
{
  Json json;

  PetscFunctionBegin;
  PetscCall(PetscFPrintf(comm, stderr, "jbua: %s\n", text));
  if (!as_json) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "error", text);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunWithPetsc(Arguments *arguments, int *status)
{
  PetscBool      as_json = PETSC_FALSE, failed;
  MPI_Comm       errors;
  PetscErrorCode code;

  PetscCall(MessageKeepErrors());
  PetscCall(SlepcInitialize(&arguments->noptions, &arguments->options, NULL, NULL));
  /* A closed pipe or a request to stop is no crash for PETSc to report. */
  (void)signal(SIGPIPE, SIG_DFL), (void)signal(SIGTERM, SIG_DFL), (void)signal(SIGHUP, SIG_DFL);

  PetscCallMPI(MPI_Comm_dup(PETSC_COMM_WORLD, &errors));
  code = Run(PETSC_COMM_WORLD, arguments, &as_json, status);
  PetscCall(MessageShareError(errors, code, &failed));
  PetscCallMPI(MPI_Comm_free(&errors));
  if (failed) {
    /* PetscFinalize() would go on to list the objects and options that the error left behind. */
    *status = STATUS_BAD_INPUT;
    PetscCall(ReportError(PETSC_COMM_WORLD, MessageOfError(code), as_json));
    (void)fflush(stdout);
    PetscCallMPI(MPI_Finalize());
  } else {
    PetscBool listed;

    PetscCall(PetscOptionsHasName(NULL, NULL, "-options_left", &listed));
    if (!listed) PetscCall(PetscOptionsSetValue(NULL, "-options_left", "0")); /* a debugging PETSc would repeat our warnings */
    PetscCall(SlepcFinalize());
  }
  return PETSC_SUCCESS;
}

int main(int argc, char *argv[])
{
  Arguments      arguments;
  int            status = STATUS_SUCCESS;
  PetscErrorCode code   = ArgumentsSplit(argc, argv, &arguments) ? RunWithPetsc(&arguments, &status) : PETSC_ERR_MEM;

  if (code) (void)fprintf(stderr, "jbua: %s (check the PETSc options given, and any options file)\n", MessageOfError(code));
  ArgumentsFree(&arguments);
  return code ? STATUS_BAD_INPUT : status;
}
