/* How the set-up grows with a dense row: a short first solve on a path with one hub, at two sizes. Four times the rows take four times
   as long if every step is linear, and sixteen if one is quadratic. */
#include "bench/measure.h"
#include "support/hubs.h"

typedef struct {
  const char *name, *options;
  TestHub     hub;
} Kind;

static PetscErrorCode Time(const Kind *kind, PetscInt nodes, PetscReal *median)
{
  PetscReal seconds[ROUNDS];
  Problem   problem;

  PetscCall(TestHubMatrix(kind->hub, nodes, &problem.A));
  PetscCall(MatCreateVecs(problem.A, &problem.x, &problem.b));
  PetscCall(VecSet(problem.b, 1));
  for (int round = 0; round < ROUNDS; round++) {
    KSP ksp;

    PetscCall(PetscOptionsInsertString(NULL, "-ksp_type jbua -ksp_jbua_accelerate -ksp_jbua_kernel packed -ksp_max_it 2 -pc_type jacobi "
                                             "-ksp_jbua_coarse always -ksp_jbua_sweeps -1 -ksp_jbua_precision auto"));
    PetscCall(SolverCreate(&problem, kind->options, &ksp));
    PetscCall(TimeSolve(ksp, &problem, seconds + round));
    PetscCall(KSPDestroy(&ksp));
  }
  *median = Median(seconds);
  return ProblemDestroy(&problem);
}

#define REORDERED "-ksp_jbua_coarse never -ksp_jbua_sweeps 41 "

PetscErrorCode Test(void)
{
  const Kind kinds[] = {
      {"AIJ", "", {MATAIJ, .block = 1}},
      {"with scaled rows", "", {MATAIJ, .block = 1, .scaled = PETSC_TRUE}},
      {"scattered, in single precision", REORDERED, {MATAIJ, .block = 1, .scattered = PETSC_TRUE}},
      {"scattered, in full precision", REORDERED "-ksp_jbua_precision full", {MATAIJ, .block = 1, .scattered = PETSC_TRUE}},
      {"pbjacobi, with a Dirichlet row", "-pc_type pbjacobi", {MATAIJ, .block = 2, .dirichlet = PETSC_TRUE}},
      {"BAIJ, blocks of 7", "", {MATBAIJ, .block = 7}},
      {"SBAIJ", "", {MATSBAIJ, .block = 1}},
  };
  PetscInt rows = 50000;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rows", &rows, NULL));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kinds); k++) {
    PetscReal small = 0, large = 0;

    PetscCall(Time(kinds + k, rows / kinds[k].hub.block, &small));
    PetscCall(Time(kinds + k, 4 * rows / kinds[k].hub.block, &large));
    PetscCall(
        PetscPrintf(PETSC_COMM_WORLD, "| %s | %d | %.3f | %.3f | %.1f |\n", kinds[k].name, PetscGlobalSize, small, large, large / small));
  }
  return PETSC_SUCCESS;
}
