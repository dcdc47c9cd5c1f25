/* The entry point of every C test. */
#include "support/test.h"

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(JBUAInitializePackage());
  PetscCall(Test());
  PetscCall(PetscFinalize());
  return 0;
}
