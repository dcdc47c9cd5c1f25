/* 50 solves with new values in one pattern, from zero: accelerated mode beside CG with Jacobi in each matrix format. The diagonal changes
   by up to a tenth at each step, as a heat capacity that depends on the temperature would make it. Only the solves are timed. */
#include "bench/measure.h"

enum {
  STEPS   = 50,
  SOLVERS = 4
};

PetscErrorCode Test(void)
{
  const MatType types[SOLVERS]  = {MATAIJ, MATAIJ, MATSBAIJ, MATSELL};
  PetscReal     totals[SOLVERS] = {0}, seconds = 0;
  Problem       problem, copies[SOLVERS];
  KSP           solvers[SOLVERS];
  Vec           diagonal, changed;
  int           best = 1;

  PetscCall(ProblemFromOptions(&problem));
  PetscCall(MatCreateVecs(problem.A, &diagonal, &changed));
  PetscCall(MatGetDiagonal(problem.A, diagonal));
  for (int s = 0; s < SOLVERS; s++) {
    PetscCall(ProblemConvert(&problem, types[s], copies + s));
    PetscCall(SolverCreate(copies + s, s ? "-ksp_type cg -ksp_norm_type unpreconditioned" : JBUA "-pc_type jacobi", solvers + s));
  }
  for (int step = 0; step < STEPS; step++) {
    PetscCall(JBUAVecSetUniform(changed, step, 0, 1, 1.05 + 0.05 * PetscSinReal(step / 4.0)));
    PetscCall(VecPointwiseMult(changed, changed, diagonal));
    for (int s = 0; s < SOLVERS; s++) {
      PetscCall(MatDiagonalSet(copies[s].A, changed, INSERT_VALUES));
      PetscCall(TimeSolve(solvers[s], copies + s, &seconds));
      totals[s] += seconds;
    }
  }
  for (int s = 0; s < SOLVERS; s++) {
    if (s && totals[s] < totals[best]) best = s;
    PetscCall(KSPDestroy(solvers + s));
    PetscCall(ProblemDestroy(copies + s));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %d | %.2f | %s | %.2f | %.2f |\n", problem.name, PetscGlobalSize, totals[0],
                        types[best], totals[best], totals[best] / totals[0]));
  PetscCall(VecDestroy(&diagonal));
  PetscCall(VecDestroy(&changed));
  return ProblemDestroy(&problem);
}
