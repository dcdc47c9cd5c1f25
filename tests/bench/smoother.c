/* CG with GAMG, smoothed by PETSc's default Chebyshev and by jbua: iterations, a repeated solve, and what the first takes beyond that. */
#include "bench/measure.h"

/* The first solve includes the set-up of the hierarchy and of its smoothers. */
static PetscErrorCode Run(const Problem *problem, const char options[], PetscReal *first, PetscReal *repeated, PetscInt *iterations)
{
  KSP ksp;

  PetscCall(SolverCreate(problem, options, &ksp));
  PetscCall(TimeSolve(ksp, problem, first));
  PetscCall(TimeSolve(ksp, problem, repeated));
  PetscCall(KSPGetIterationNumber(ksp, iterations));
  PetscCall(KSPDestroy(&ksp));
  return PetscOptionsClearValue(NULL, "-mg_levels_ksp_type");
}

PetscErrorCode Test(void)
{
  const char *const options[] = {"", "-mg_levels_ksp_type jbua"};
  PetscReal         first[2][ROUNDS], repeated[2][ROUNDS];
  PetscInt          iterations[2];
  Problem           problem;

  PetscCall(ProblemFromOptions(&problem));
  PetscCall(MatSetOption(problem.A, MAT_SPD, PETSC_TRUE));
  PetscCall(PetscOptionsInsertString(
      NULL, "-ksp_type cg -pc_type gamg -ksp_rtol 1e-8 -ksp_norm_type unpreconditioned -ksp_error_if_not_converged"));
  for (int round = 0; round < ROUNDS; round++)
    for (int s = 0; s < 2; s++) PetscCall(Run(&problem, options[s], &first[s][round], &repeated[s][round], iterations + s));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %" PetscInt_FMT " | %" PetscInt_FMT " | %.3f | %.3f | %.2f | %.2f | %.2f |\n",
                        problem.name, iterations[0], iterations[1], Median(repeated[0]), Median(repeated[1]),
                        Median(repeated[1]) / Median(repeated[0]), Median(first[0]) - Median(repeated[0]),
                        Median(first[1]) - Median(repeated[1])));
  return ProblemDestroy(&problem);
}
