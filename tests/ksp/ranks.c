/* Any number of ranks, some of them empty, gives the iterates of one. Ranks: 2 3 4 */
#include "support/cases.h"

static PetscErrorCode Compare(TestPattern pattern, const char options[], PetscReal tolerance)
{
  Case       c[2];
  Vec        whole;
  VecScatter gather;

  for (int serial = 0; serial <= 1; serial++) {
    Mat A;

    pattern.serial = (PetscBool)serial;
    PetscCall(TestRandomMatrix(pattern, &A));
    PetscCall(CaseCreate(&c[serial], A, "-ksp_rtol 1e-6 %s", options));
    PetscCall(strstr(options, NO_NORM) ? CaseSolve(&c[serial]) : CaseConverges(&c[serial]));
    PetscCall(MatDestroy(&A));
  }
  PetscCall(CaseExpectHistory(&c[0], &c[1], tolerance));
  PetscCall(VecScatterCreateToAll(c[0].x, &gather, &whole));
  PetscCall(VecScatterBegin(gather, c[0].x, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(gather, c[0].x, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(CaseExpectSolution(&c[1], whole, 100 * tolerance));
  PetscCall(VecScatterDestroy(&gather));
  PetscCall(VecDestroy(&whole));
  PetscCall(CaseDestroy(&c[0]));
  return CaseDestroy(&c[1]);
}

PetscErrorCode Test(void)
{
  const TestPattern patterns[] = {{.n = 301, .per_row = 5, .reach = 301, .long_every = 50, .dominance = 1.1},
                                  {.n = 150, .per_row = 4, .reach = 9, .dominance = 1.1, .symmetric = PETSC_TRUE, .hollow = PETSC_TRUE}};
  const char *const exact[]    = {PLAIN,
                                  PACKED,
                                  "-ksp_jbua_population 4 -ksp_jbua_spread 30 -ksp_jbua_omega_random -ksp_jbua_seed 3",
                                  ACCELERATE,
                                  ACCELERATE PLAIN "-ksp_jbua_sweeps 3",
                                  ACCELERATE PACKED "-ksp_jbua_sweeps 3 -ksp_jbua_precision full",
                                  PACKED     NO_NORM "-ksp_max_it 5"};

  for (PetscInt p = 0; p < Length(patterns); p++) {
    for (PetscInt k = 0; k < Length(exact); k++) PetscCall(Compare(patterns[p], exact[k], 1e-11));
    PetscCall(Compare(patterns[p], ACCELERATE PACKED "-ksp_jbua_sweeps 3 -ksp_jbua_precision single", 1e-6));
  }
  return PETSC_SUCCESS;
}
