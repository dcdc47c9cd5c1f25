/* Loading into a host program. */
#pragma once

#include <petscsys.h>

/* Fails if the running PETSc is not initialised, or is not the kind that the plugin was built for. Call it before any other PETSc routine.
 */
PetscErrorCode JBUACheckHostPetsc(void);
