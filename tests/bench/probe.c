/* What it costs a smoother to look for changes: the look alone, between applications of two packed sweeps from a guess. */
#include "bench/measure.h"
#include "ksp/jbuaimpl.h"

PetscErrorCode Test(void)
{
  const int repeats         = 100;
  PetscReal looking[ROUNDS] = {0}, smoothing[ROUNDS] = {0}, seconds = 0;
  Problem   problem;
  KSP       ksp;

  PetscCall(ProblemFromOptions(&problem));
  PetscCall(
      SolverCreate(&problem, "-ksp_type jbua -ksp_jbua_kernel packed -ksp_norm_type none -ksp_max_it 2 -ksp_initial_guess_nonzero", &ksp));
  PetscCall(TimeSolve(ksp, &problem, &seconds));
  for (int k = 0; k < ROUNDS * repeats; k++) {
    PetscCall(TimeSolve(ksp, &problem, &seconds));
    smoothing[k / repeats] += 1e6 * seconds / repeats;
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    seconds = MPI_Wtime();
    PetscCall(JBUASolveBegin(&((KSP_JBUA *)ksp->data)->solve)); /* with no change to find, it only probes */
    looking[k / repeats] += 1e6 * (MPI_Wtime() - seconds) / repeats;
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %d | %.0f | %.1f | %.1f%% |\n", problem.name, PetscGlobalSize, Median(smoothing),
                        Median(looking), 100 * Median(looking) / Median(smoothing)));
  PetscCall(KSPDestroy(&ksp));
  return ProblemDestroy(&problem);
}
