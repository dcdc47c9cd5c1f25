/* Temporary options. They go in the global database, the only one that the solvers nested in a preconditioner read. */
#include "cli/commands/bench/bench.h"
#include "cli/report/message.h"

PetscErrorCode DefaultsSet(const char prefix[], const char options[], Defaults *defaults)
{
  PetscOptions parsed;
  PetscInt     count;
  char       **names, **values;

  PetscFunctionBegin;
  *defaults = (Defaults){0};
  PetscCall(PetscOptionsCreate(&parsed));
  PetscCall(PetscOptionsInsertString(parsed, options));
  PetscCall(PetscOptionsLeftGet(parsed, &count, &names, &values));
  PetscCall(PetscMalloc1(count, &defaults->names));
  for (PetscInt i = 0; i < count; i++) {
    char      name[256];
    PetscBool given;

    PetscCall(PetscSNPrintf(name, sizeof(name), "-%s%s", prefix, names[i]));
    PetscCall(PetscOptionsHasName(NULL, NULL, name, &given));
    if (given) continue;
    PetscCall(PetscOptionsSetValue(NULL, name, values[i]));
    PetscCall(PetscStrallocpy(name, &defaults->names[defaults->count++]));
  }
  PetscCall(PetscOptionsLeftRestore(parsed, &count, &names, &values));
  PetscCall(PetscOptionsDestroy(&parsed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DefaultsWarnUnused(MPI_Comm comm, const char prefix[], const Defaults *defaults)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < defaults->count; i++) {
    const char *name = defaults->names[i] + 1;
    PetscBool   used;

    PetscCall(PetscOptionsUsed(NULL, name, &used));
    if (!used) PetscCall(MessageWarn(comm, "Option -%s had no effect", name + strlen(prefix)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DefaultsClear(Defaults *defaults)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < defaults->count; i++) {
    PetscCall(PetscOptionsClearValue(NULL, defaults->names[i]));
    PetscCall(PetscFree(defaults->names[i]));
  }
  PetscCall(PetscFree(defaults->names));
  defaults->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
