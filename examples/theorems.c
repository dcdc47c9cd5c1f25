static const char help[] = "Finds the optimal relaxation factor of a 1-D reaction-diffusion problem, solves it with JBUA,\n\
and checks the paper's two theorems on that solve. Exits with 1 if one is violated.\n\
  -n <rows>\n\n";

#include <jbua.h>

/* −(k u′)′ + u with k = 1 + 9x, in units of the grid spacing. */
static PetscErrorCode CreateMatrix(PetscInt n, Mat *A)
{
  PetscInt start, end;

  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 3, NULL, 2, NULL, A));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscReal   left = 1 + 9 * (PetscReal)i / (PetscReal)n, right = 1 + 9 * (PetscReal)(i + 1) / (PetscReal)n;
    const PetscInt    columns[3] = {i - 1, i, i + 1 < n ? i + 1 : -1}; /* PETSc passes over a negative column */
    const PetscScalar values[3]  = {-left, left + right + 1, -right};

    PetscCall(MatSetValues(*A, 1, &i, 3, columns, values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

static PetscErrorCode Predict(KSP ksp)
{
  JBUASpectrum spectrum;
  JBUAOptimum  optimum;
  PetscReal    rtol, sweeps;

  PetscFunctionBeginUser;
  PetscCall(KSPGetTolerances(ksp, &rtol, NULL, NULL, NULL));
  PetscCall(KSPJBUAGetSpectrum(ksp, &spectrum));
  PetscCall(JBUASpectrumComputeOptimum(spectrum, &optimum));
  if (optimum.converged && optimum.exists) {
    PetscCall(JBUASpectrumComputeSweeps(spectrum, optimum.omega.value, rtol, &sweeps));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "The best fixed factor, %.4f, has spectral radius %.6f and should take %.0f sweeps\n",
                          (double)optimum.omega.value, (double)optimum.rho.value, (double)sweeps));
  } else PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", optimum.converged ? "No factor converges" : "The estimates did not converge"));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  Mat      A;
  Vec      x, b;
  KSP      ksp;
  PetscInt n = 100, generations, violations = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(JBUAInitializePackage());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(CreateMatrix(n, &A));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecSet(b, 1));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetType(ksp, KSPJBUA));
  PetscCall(KSPSetOperators(ksp, A, A));
  /* This format gives the summary alone; the default adds a row for each adaptation step. */
  PetscCall(KSPJBUASetCheckTheorems(ksp, PETSC_VIEWER_STDOUT_WORLD, PETSC_VIEWER_ASCII_INFO));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(Predict(ksp));
  PetscCall(KSPSolve(ksp, b, x));

  for (JBUAClaim claim = JBUA_CLAIM_CONTRACTION; claim <= JBUA_CLAIM_BETTER; claim++) {
    PetscInt count;

    PetscCall(KSPJBUAGetVerdictCount(ksp, claim, JBUA_VERDICT_VIOLATED, &count));
    violations += count;
  }
  PetscCall(KSPGetIterationNumber(ksp, &generations));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "JBUA took %" PetscInt_FMT " generations, with %" PetscInt_FMT " violations\n", generations,
                        violations));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return violations > 0;
}
