static const char help[] = "Solves a tridiagonal system with jbua, and shows the relaxation factors that evolved.\n\
  -n <rows>\n\n";

/* cc solve.c $(pkg-config --cflags --libs jbua) -o solve && mpiexec -n 2 ./solve -ksp_jbua_monitor */
#include <jbua.h>

static PetscErrorCode CreateMatrix(PetscInt n, Mat *A)
{
  PetscInt start, end;

  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 3, NULL, 2, NULL, A));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    columns[] = {i - 1, i, i + 1 < n ? i + 1 : -1}; /* PETSc passes over a negative column */
    const PetscScalar values[]  = {-1, 3, -1};

    PetscCall(MatSetValues(*A, 1, &i, 3, columns, values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscInt         n = 1000, generations, size;
  const PetscReal *omega;
  PetscReal        error;
  Mat              A;
  Vec              x, b;
  KSP              ksp;

  PetscFunctionBeginUser;
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(JBUAInitializePackage());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(CreateMatrix(n, &A));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecSet(x, 1));
  PetscCall(MatMult(A, x, b));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, KSPJBUA));
  PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, x));

  PetscCall(VecShift(x, -1));
  PetscCall(VecNorm(x, NORM_INFINITY, &error));
  PetscCall(KSPGetIterationNumber(ksp, &generations));
  PetscCall(KSPJBUAGetEvolvedOmega(ksp, &size, &omega));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.1e after %" PetscInt_FMT " generations\n", (double)error, generations));
  for (PetscInt i = 0; i < size; i++) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "omega %.4f\n", (double)omega[i]));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(PetscFinalize());
  return 0;
}
