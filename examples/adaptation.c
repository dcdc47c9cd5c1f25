static const char help[] = "Solves the second problem of the paper with an adaptation rule whose steps shrink with the generation,\n\
and then with the paper's rule. The theorem checks judge both.\n\
  -patience <generations>\n\n";

/* The paper cites a time-variant adaptation, but does not give its formulas. This rule is of that kind, and is ours: not the cited one. */
#include <jbua.h>

#define ROWS 100

/* As in eq. (14), the less fit factor moves to about the mean of the two, and the fitter one toward the bound on its own side. The steps
   start larger than the paper's, and have halved after `patience` generations. */
static PetscErrorCode AdaptWithTime(KSP ksp, PetscInt generation, const PetscReal fitness[2], const PetscReal random[2], PetscReal omega[2],
                                    void *ctx)
{
  const PetscReal patience = *(const PetscReal *)ctx, size = patience / (patience + (PetscReal)generation);
  const PetscReal worse = omega[0], better = omega[1];
  PetscReal       lower, upper;

  PetscFunctionBeginUser;
  (void)fitness;
  PetscCall(KSPJBUAGetOmegaBounds(ksp, &lower, &upper));
  omega[0] = (0.5 + 0.02 * size * (2 * random[0] - 1)) * (worse + better);
  omega[1] = better + 0.1 * size * random[1] * ((better > worse ? upper : lower) - better);
  PetscFunctionReturn(0);
}

/* a_ii = n², a_ij = j and b_i = i, counting from 1. */
static PetscErrorCode CreateSystem(Mat *A, Vec *b)
{
  PetscInt start, end;

  PetscFunctionBeginUser;
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, ROWS, ROWS, NULL, A));
  PetscCall(MatCreateVecs(*A, NULL, b));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    for (PetscInt j = 0; j < ROWS; j++) PetscCall(MatSetValue(*A, i, j, i == j ? ROWS * ROWS : j + 1, INSERT_VALUES));
    PetscCall(VecSetValue(*b, i, i + 1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(VecAssemblyBegin(*b));
  PetscCall(VecAssemblyEnd(*b));
  PetscFunctionReturn(0);
}

static PetscErrorCode Solve(KSP ksp, Vec b, Vec x, const char rule[])
{
  const char *reason;
  PetscInt    generations;

  PetscFunctionBeginUser;
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPGetIterationNumber(ksp, &generations));
  PetscCall(KSPGetConvergedReasonString(ksp, &reason));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s ended with %s after %" PetscInt_FMT " generations\n\n", rule, reason, generations));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  Mat       A;
  Vec       x, b;
  KSP       ksp;
  PetscReal patience = 10;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(JBUAInitializePackage());
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-patience", &patience, NULL));
  PetscCall(CreateSystem(&A, &b));
  PetscCall(VecDuplicate(b, &x));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetType(ksp, KSPJBUA));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetTolerances(ksp, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPJBUASetCheckTheorems(ksp, PETSC_VIEWER_STDOUT_WORLD, PETSC_VIEWER_ASCII_INFO));
  PetscCall(KSPSetFromOptions(ksp));

  PetscCall(KSPJBUASetAdaptationFunction(ksp, AdaptWithTime, &patience));
  PetscCall(Solve(ksp, b, x, "The time-variant rule"));
  PetscCall(KSPJBUASetAdaptationFunction(ksp, NULL, NULL)); /* this also returns to the initial factors */
  PetscCall(Solve(ksp, b, x, "The paper's rule"));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return 0;
}
