/* 300 generations of the paper's method, packing included, beside 300 iterations of Richardson with Jacobi, damped so that it
   diverges on no mesh. */
#include "bench/measure.h"

PetscErrorCode Test(void)
{
  const char *const options[] = {"-ksp_type richardson -ksp_richardson_scale 0.5", "-ksp_type jbua"};
  PetscReal         seconds[2][ROUNDS];
  Problem           problem;

  PetscCall(ProblemFromOptions(&problem));
  PetscCall(PetscOptionsInsertString(NULL, "-pc_type jacobi -ksp_max_it 300 -ksp_rtol 1e-30"));
  for (int round = 0; round < ROUNDS; round++) {
    for (int solver = 0; solver < 2; solver++) {
      PetscInt iterations;
      KSP      ksp;

      PetscCall(SolverCreate(&problem, options[solver], &ksp));
      PetscCall(TimeSolve(ksp, &problem, &seconds[solver][round]));
      PetscCall(KSPGetIterationNumber(ksp, &iterations));
      Expect(iterations == 300, "A solver stopped after %" PetscInt_FMT " iterations", iterations);
      PetscCall(KSPDestroy(&ksp));
    }
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %.2f | %.2f | %.2f |\n", problem.name, Median(seconds[0]) / 0.3,
                        Median(seconds[1]) / 0.3, Median(seconds[1]) / Median(seconds[0])));
  return ProblemDestroy(&problem);
}
