/* Registration of the KSP type with PETSc. */
#include <jbua.h>
#include "compat.h"

PetscErrorCode JBUAInitializePackage(void)
{
  return PETSC_SUCCESS;
}
