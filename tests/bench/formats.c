/* Accelerated mode on a symmetric system given as AIJ, BAIJ and SBAIJ, and as AIJ under point-block Jacobi: a first solve and a repeat. */
#include "bench/measure.h"

enum {
  WAYS = 4
};

PetscErrorCode Test(void)
{
  const MatType types[WAYS] = {MATAIJ, MATBAIJ, MATSBAIJ, MATAIJ};
  PetscReal     first[WAYS][ROUNDS], repeated[WAYS][ROUNDS];
  Problem       problem, copies[WAYS];
  KSP           ksp;

  PetscCall(ProblemFromOptions(&problem));
  for (int w = 0; w < WAYS; w++) PetscCall(ProblemConvert(&problem, types[w], copies + w));
  for (int round = 0; round < ROUNDS; round++) {
    for (int w = 0; w < WAYS; w++) {
      PetscCall(SolverCreate(copies + w, w < WAYS - 1 ? JBUA "-pc_type jacobi" : JBUA "-pc_type pbjacobi", &ksp));
      PetscCall(TimeSolve(ksp, copies + w, first[w] + round));
      PetscCall(TimeSolve(ksp, copies + w, repeated[w] + round));
      PetscCall(KSPDestroy(&ksp));
    }
  }
  for (int repeat = 0; repeat < 2; repeat++) {
    PetscReal(*seconds)[ROUNDS] = repeat ? repeated : first;

    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %s | %.2f |", problem.name, repeat ? "repeat" : "first", Median(seconds[0])));
    for (int w = 1; w < WAYS; w++) PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %.2f |", Median(seconds[w]) / Median(seconds[0])));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  }
  for (int w = 0; w < WAYS; w++) PetscCall(ProblemDestroy(copies + w));
  return ProblemDestroy(&problem);
}
