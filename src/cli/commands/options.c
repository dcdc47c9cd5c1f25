/* jbua options: the line that enables the plugin in an unmodified PETSc program. */
#define _GNU_SOURCE /* for dladdr() */
#include <dlfcn.h>
#include <jbua.h>
#include "cli/commands/commands.h"
#include "cli/report/json.h"

/* The library that this program has loaded, by its unversioned name if that exists, which outlives an upgrade. */
static PetscErrorCode FindLibrary(MPI_Comm comm, char path[PETSC_MAX_PATH_LEN])
{
  char      plain[PETSC_MAX_PATH_LEN], *suffix;
  Dl_info   library;
  PetscBool exists;

  PetscFunctionBegin;
  PetscCheck(dladdr(dlsym(RTLD_DEFAULT, "PetscDLLibraryRegister_jbua"), &library), comm, PETSC_ERR_SYS, "Cannot tell where libjbua.so is");
  PetscCheck(realpath(library.dli_fname, path), comm, PETSC_ERR_SYS, "Cannot find %s", library.dli_fname);
  PetscCall(PetscStrncpy(plain, path, sizeof(plain)));
  suffix = strstr(strrchr(plain, '/'), ".so.");
  if (suffix) suffix[strlen(".so")] = '\0';
  PetscCall(PetscTestFile(plain, 'r', &exists));
  if (exists) PetscCall(PetscStrncpy(path, plain, PETSC_MAX_PATH_LEN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandOptions(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  char        path[PETSC_MAX_PATH_LEN], line[PETSC_MAX_PATH_LEN + 128];
  const char *quote, *between;
  PetscBool   as_json, accelerate = PETSC_FALSE, for_file = PETSC_FALSE;
  Json        json;

  PetscFunctionBegin;
  (void)count, (void)arguments;
  PetscCall(JsonRequested(&as_json));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-ksp_jbua_accelerate", &accelerate, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-petscrc", &for_file, NULL));
  PetscCall(FindLibrary(comm, path));
  PetscCheck(!strpbrk(path, ",\"#$"), comm, PETSC_ERR_SUP,
             "%s: PETSc's options cannot hold a path with any of , \" # $; install jbua elsewhere", path);
  quote   = strchr(path, ' ') ? "\"" : "";
  between = for_file ? "\n" : " "; /* an options file takes one option a line */
  PetscCall(PetscSNPrintf(line, sizeof(line), "-dll_append %s%s%s%s-ksp_type jbua%s%s", quote, path, quote, between,
                          accelerate ? between : "", accelerate ? "-ksp_jbua_accelerate" : ""));
  if (as_json) {
    PetscCall(JsonBegin(comm, &json));
    JsonString(&json, "library", path);
    JsonString(&json, "options", line);
    PetscCall(JsonEnd(&json));
  } else PetscCall(PetscPrintf(comm, "%s\n", line));
  *status = STATUS_SUCCESS;
  PetscFunctionReturn(PETSC_SUCCESS);
}
