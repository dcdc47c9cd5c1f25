/* Eight right-hand sides by KSPMatSolve(), beside eight repeated solves of the same. Each is the problem's load times noise in (0, 1).
   Then the same for PCMatApply(). */
#include "bench/measure.h"

enum {
  COLUMNS = 8
};

static PetscErrorCode ComparePC(const Problem *problem, Mat B, Mat X, PetscReal *ratio)
{
  PetscReal apart[ROUNDS], together[ROUNDS];
  KSP       ksp;
  PC        pc;

  PetscCall(SolverCreate(problem, "-ksp_type preonly -pc_type jbua", &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCMatApply(pc, B, X));
  for (int round = 0; round < ROUNDS; round++) {
    apart[round] = -MPI_Wtime();
    for (PetscInt j = 0; j < COLUMNS; j++) PetscCall(PCApply(pc, problem->b, problem->x));
    apart[round] += MPI_Wtime();
    together[round] = -MPI_Wtime();
    PetscCall(PCMatApply(pc, B, X));
    together[round] += MPI_Wtime();
  }
  *ratio = Median(together) / Median(apart);
  return KSPDestroy(&ksp);
}

PetscErrorCode Test(void)
{
  PetscReal apart[ROUNDS] = {0}, together[ROUNDS], seconds = 0, of_pc = 0;
  PetscInt  rows;
  Problem   problem;
  KSP       ksp;
  Mat       B, X;
  Vec       column;

  PetscCall(ProblemFromOptions(&problem));
  PetscCall(MatGetLocalSize(problem.A, &rows, NULL));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rows, PETSC_DECIDE, PETSC_DETERMINE, COLUMNS, NULL, &B));
  PetscCall(MatDuplicate(B, MAT_DO_NOT_COPY_VALUES, &X));
  for (PetscInt j = 0; j < COLUMNS; j++) {
    PetscCall(MatDenseGetColumnVecWrite(B, j, &column));
    PetscCall(JBUAVecSetUniform(column, j, 0, 0, 1));
    PetscCall(VecPointwiseMult(column, column, problem.b));
    PetscCall(MatDenseRestoreColumnVecWrite(B, j, &column));
  }
  PetscCall(SolverCreate(&problem, JBUA, &ksp));
  PetscCall(KSPMatSolve(ksp, B, X));
  for (int round = 0; round < ROUNDS; round++) {
    for (PetscInt j = 0; j < COLUMNS; j++) {
      PetscCall(MatGetColumnVector(B, problem.b, j));
      PetscCall(TimeSolve(ksp, &problem, &seconds));
      apart[round] += seconds;
    }
    together[round] = -MPI_Wtime();
    PetscCall(KSPMatSolve(ksp, B, X));
    together[round] += MPI_Wtime();
  }
  PetscCall(ComparePC(&problem, B, X, &of_pc));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %.2f | %.2f | %.2f | %.2f |\n", problem.name, Median(apart), Median(together),
                        Median(together) / Median(apart), of_pc));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&B));
  PetscCall(MatDestroy(&X));
  return ProblemDestroy(&problem);
}
