/* Scaling the rows by factors from 1e-12 to 1e12 leaves the error of a converged solve small. Accelerated mode always converges, and
   for a nonsymmetric matrix it and the smoother do the same work as without the scaling. -trials chooses the seeds. Ranks: 1 2 3 */
#include "support/cases.h"
#include "support/dense.h"

/* Each row on its own, or a few rows far larger or far smaller than the rest. */
static PetscErrorCode ScaleRows(uint64_t *state, Case *c)
{
  const int       kind = (int)TestUniform(state, 0, 3);
  const PetscReal cut  = TestUniform(state, 0, 0.9);
  PetscScalar    *values;
  PetscInt        size;
  Vec             scale;

  PetscCall(VecDuplicate(c->b, &scale));
  PetscCall(TestNoise(scale, *state >> 40));
  PetscCall(VecGetLocalSize(scale, &size));
  PetscCall(VecGetArray(scale, &values));
  for (PetscInt i = 0; i < size; i++) {
    const PetscReal u = PetscRealPart(values[i]);

    values[i] = PetscPowReal(10, 12 * (kind == 0 ? u : (u > cut) == (kind == 1) ? 1 : -1));
  }
  PetscCall(VecRestoreArray(scale, &values));
  PetscCall(MatDiagonalScale(c->A, scale, NULL));
  PetscCall(VecPointwiseMult(c->b, c->b, scale));
  return VecDestroy(&scale);
}

static PetscErrorCode Trial(int number, int *paper_converged)
{
  const char *const ways[] = {ACCELERATE,
                              "",
                              ACCELERATE PACKED "-ksp_jbua_sweeps 5",
                              PACKED,
                              ACCELERATE "-pc_type sor",
                              "-ksp_jbua_population 4",
                              ACCELERATE "-pc_type bjacobi",
                              COARSE "-ksp_jbua_aggregate_size 5"};
  const char       *way    = ways[number % Length(ways)];
  uint64_t          state  = 0x9e3779b97f4a7c15ULL * (uint64_t)(number + 1);
  const PetscInt    n      = (PetscInt)TestUniform(&state, 3, 12);
  Mat               A;
  Vec               exact;
  Case              c;

  if (TestUniform(&state, 0, 1) < 0.5) PetscCall(TestGridMatrix((TestGrid){.nx = n, .ny = 9, .wind = number % 2 * 0.7}, &A));
  else
    PetscCall(TestRandomMatrix(
        (TestPattern){.n = 8 * n, .per_row = 5, .reach = 20, .dominance = 1.1, .symmetric = (PetscBool)(number % 2), .seed = state}, &A));
  PetscCall(CaseCreate(&c, A, "%s -ksp_max_it 600 -trial %d", way, number));
  if (number % 3 == 0) PetscCall(VecSet(c.b, 1));
  PetscCall(VecDuplicate(c.x, &exact));
  PetscCall(TestDirectSolve(A, PETSC_FALSE, c.b, exact));
  PetscCall(ScaleRows(&state, &c));
  PetscCall(strstr(way, ACCELERATE) ? CaseConverges(&c) : CaseSolve(&c));
  if (c.reason > 0) PetscCall(CaseExpectSolution(&c, exact, 1e-5));
  *paper_converged += !strstr(way, ACCELERATE) && c.reason > 0;
  PetscCall(VecDestroy(&exact));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

static PetscErrorCode SameIterates(const char options[])
{
  uint64_t state = 5;
  Case     c[2];

  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreateOnGrid(c + k, (TestGrid){.nx = 20, .ny = 15, .wind = 0.6}, "%s", options));
    if (k || strstr(options, ACCELERATE)) PetscCall(ScaleRows(&state, c + k)); /* rows of like size get no weights there */
    PetscCall(CaseSolve(c + k));
  }
  PetscCall(CaseExpectSolution(c + 1, c->x, 1e-9));
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscInt trials          = PetscGlobalSize == 1 ? 420 : 21;
  int      paper_converged = 0;

  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  for (int number = 0; number < trials; number++) PetscCall(Trial(1000 * PetscGlobalSize + number, &paper_converged));
  Expect(paper_converged >= trials / 7, "The paper's method converged only %d times, too few to show anything", paper_converged);
  PetscCall(SameIterates(NO_NORM "-ksp_max_it 3"));
  PetscCall(SameIterates(NO_NORM "-ksp_max_it 3 -pc_type sor"));
  return SameIterates(ACCELERATE PLAIN "-ksp_jbua_ancestors 8 -ksp_jbua_sweeps 4 -ksp_max_it 3");
}
