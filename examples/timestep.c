static const char help[] = "Steps the heat equation by backward Euler, with one jbua solver for all the steps.\n\
  -steps <n>\n\n";

/* Each solve starts from the relaxation factors that the one before evolved, and from its packed matrix.
   With -ksp_jbua_accelerate it is the schedule of sweeps that carries over. */
#include <jbua.h>

#define POINTS 1000
#define RATIO  2.0 /* dt / h^2 */

/* I + RATIO * tridiag(-1, 2, -1) */
static PetscErrorCode CreateMatrix(Mat *A)
{
  PetscInt start, end;

  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, POINTS, POINTS, 3, NULL, 2, NULL, A));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    PetscCall(MatSetValue(*A, i, i, 1 + 2 * RATIO, INSERT_VALUES));
    if (i > 0) PetscCall(MatSetValue(*A, i, i - 1, -RATIO, INSERT_VALUES));
    if (i < POINTS - 1) PetscCall(MatSetValue(*A, i, i + 1, -RATIO, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

/* A hot bar with cold ends after so many steps, from its sine series: each mode decays by a factor of its own. */
static PetscErrorCode SetExact(PetscInt steps, Vec u)
{
  PetscScalar *values;
  PetscInt     start, end;

  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(u));
  PetscCall(VecGetOwnershipRange(u, &start, &end));
  PetscCall(VecGetArray(u, &values));
  for (PetscInt k = 1; k <= POINTS; k += 2) {
    const PetscReal angle = k * PETSC_PI / (POINTS + 1), growth = 1 + 2 * RATIO * (1 - PetscCosReal(angle));
    const PetscReal amplitude = 1 / (k * PetscPowRealInt(growth, steps));

    for (PetscInt i = start; i < end; i++) values[i - start] += amplitude * PetscSinReal((i + 1) * angle);
  }
  PetscCall(VecRestoreArray(u, &values));
  PetscFunctionReturn(0);
}

static PetscErrorCode PrintOmega(KSP ksp, PetscInt iteration, PetscReal residual, void *ctx)
{
  const PetscReal *omega;
  PetscInt         size;

  PetscFunctionBeginUser;
  (void)residual, (void)ctx;
  if (iteration) PetscFunctionReturn(0);
  PetscCall(KSPJBUAGetEvolvedOmega(ksp, &size, &omega));
  if (size) PetscCall(PetscPrintf(PETSC_COMM_WORLD, " from omega"));
  for (PetscInt i = 0; i < size; i++) PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %.3f", (double)omega[i]));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscInt  steps = 5;
  PetscReal error;
  Mat       A;
  Vec       u, previous, exact;
  KSP       ksp;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(JBUAInitializePackage());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-steps", &steps, NULL));
  PetscCall(CreateMatrix(&A));
  PetscCall(MatCreateVecs(A, &u, &previous));
  PetscCall(VecDuplicate(u, &exact));
  PetscCall(SetExact(0, u));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, KSPJBUA));
  PetscCall(KSPSetTolerances(ksp, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPMonitorSet(ksp, PrintOmega, NULL, NULL));
  PetscCall(KSPSetFromOptions(ksp));

  for (PetscInt step = 1; step <= steps; step++) {
    PetscInt64 sweeps;

    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "step %" PetscInt_FMT, step));
    PetscCall(VecCopy(u, previous));
    PetscCall(KSPSolve(ksp, previous, u));
    PetscCall(KSPJBUAGetSweepCount(ksp, &sweeps));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, ": %" PetscInt64_FMT " sweeps\n", sweeps));
  }
  PetscCall(SetExact(steps, exact));
  PetscCall(VecAXPY(exact, -1, u));
  PetscCall(VecNorm(exact, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.1e\n", (double)error));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&previous));
  PetscCall(VecDestroy(&exact));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return 0;
}
