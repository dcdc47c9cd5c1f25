/* A host that knows nothing of jbua. It starts PETSc twice, and each time solves 2x = 1 as its options say. */
#include <petscksp.h>

#if defined(OTHER_MINOR_VERSION)
/* Stands in for another release of PETSc, when linked with -rdynamic. */
PetscErrorCode PetscGetVersionNumber(PetscInt *major, PetscInt *minor, PetscInt *subminor, PetscInt *release)
{
  if (major) *major = 3;
  if (minor) *minor = OTHER_MINOR_VERSION;
  if (subminor) *subminor = 0;
  if (release) *release = 1;
  return 0;
}
#endif

static PetscErrorCode Solve(void)
{
  KSPType   type;
  PetscReal largest;
  KSP       ksp;
  Mat       A;
  Vec       x, b;

  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 10, 10, 1, NULL, 0, NULL, &A));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecSet(b, 2));
  PetscCall(MatDiagonalSet(A, b, INSERT_VALUES));
  PetscCall(VecSet(b, 1));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPGetType(ksp, &type));
  PetscCall(VecNorm(x, NORM_INFINITY, &largest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s finds %.3f\n", type, (double)largest));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  MPI_Init(&argc, &argv);
  for (int round = 0; round < 2; round++) {
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(Solve());
    PetscCall(PetscFinalize());
  }
  return MPI_Finalize();
}
