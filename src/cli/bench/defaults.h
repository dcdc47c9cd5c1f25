/* Options that hold for a while, unless the user has set them. */
#pragma once

#include <petscsys.h>

typedef struct {
  PetscInt count;
  char   **names; /* of those that were set, with dash and prefix */
} Defaults;

/* options is a string such as "-ksp_type cg -pc_type jacobi"; each name gets the prefix. */
PetscErrorCode DefaultsSet(const char prefix[], const char options[], Defaults *defaults);

/* Warns of each that nothing has read. */
PetscErrorCode DefaultsWarnUnused(MPI_Comm comm, const char prefix[], const Defaults *defaults);
PetscErrorCode DefaultsClear(Defaults *defaults);
