/* The entry point of every C test. */
#include "support/test.h"

static PetscErrorCode Run(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(JBUAInitializePackage());
  PetscCall(Test());
  PetscCall(PetscFinalize());
  return PETSC_SUCCESS;
}

/* PetscCall() here would exit with the error's code, and that of a failed Expect() is 77, which means skipped. */
int main(int argc, char **argv)
{
  return Run(argc, argv) ? MPI_Abort(MPI_COMM_WORLD, 1) : 0;
}
