/* SLEPc starts and stops with the spectrum, in a host that knows nothing of it, across several PetscInitialize() calls, and in a host that
   starts it before or after jbua does. Ranks: 1 2 */
#include <slepcsys.h>
#include "spectrum/systems.h"

static PetscErrorCode UseSpectrum(void)
{
  JBUASpectrum spectrum;
  KSP          ksp;
  Mat          A;

  PetscFunctionBegin;
  PetscCall(PetscOptionsSetValue(NULL, "-eps_view", NULL)); /* the host's own option, which must print nothing here */
  PetscCall(PetscOptionsSetValue(NULL, "-options_left", "0"));
  PetscCall(CreateTridiagonal(5, -1, 2, -1, &A));
  PetscCall(CreateSolver(A, KSPRICHARDSON, PCJACOBI, &ksp));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(ExpectRadius(spectrum, 1, PetscSqrtReal(3) / 2));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  if (MPI_Init(&argc, &argv)) return 1;
  for (int round = 0; round < 5; round++) {
    PetscBool started;

    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(SlepcInitialized(&started));
    Expect(!started, "SLEPc outlived PETSc before round %d", round);
    if (round == 2) PetscCall(SlepcInitializeNoArguments());
    PetscCall(UseSpectrum());
    if (round == 3) PetscCall(SlepcInitializeNoArguments());
    if (round == 2 || round == 3) PetscCall(SlepcFinalize());
    PetscCall(PetscFinalize());
  }
  return MPI_Finalize();
}
