/* Every difference between the supported PETSc versions, 3.18 and later. The rest of the source is written for the newest. */
#pragma once

#include <petscksp.h>

#if PETSC_VERSION_LT(3, 18, 0)
  #error "jbua needs PETSc 3.18 or later"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 20, 0)
  #define PetscAssertPointer PetscValidPointer
#endif
