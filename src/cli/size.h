/* The size of a system, for reports. */
#pragma once

#include "cli/system.h"
#include "compat.h"

static inline PetscErrorCode SystemGetSize(const System *system, PetscInt *rows, PetscInt64 *nonzeros)
{
  MatInfo info;

  PetscFunctionBegin;
  PetscCall(MatGetSize(system->A, rows, NULL));
  PetscCall(MatGetInfo(system->A, MAT_GLOBAL_SUM, &info));
  *nonzeros = (PetscInt64)info.nz_used;
  PetscFunctionReturn(PETSC_SUCCESS);
}
