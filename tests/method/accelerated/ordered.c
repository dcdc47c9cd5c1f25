/* Whole solves with ordered sweeps: beside PETSc's SOR and ILU, as the ladder chooses them, and when they go wrong. Ranks: 1 3 */
#include "support/decisions.h"
#include "support/flows.h"
#include "support/hard.h"
#include "support/physics.h"

#define OURS    ACCELERATE NO_RESCUE
#define ORDERED OURS "-ksp_jbua_mutation gauss_seidel -ksp_jbua_coarse never "

static const TestGrid plate  = {.nx = 50, .ny = 40, .shift = 0.02, .scatter = 30};
static const TestFlow swirl  = {.n = 180, .swirl = 1, .decay = 0.02};
static const TestFlow plume  = {.n = 180, .drift = 1, .diffusion = 0.3, .central = PETSC_TRUE};
static const TestFlow little = {.n = 40, .swirl = 1, .drift = 0.3, .diffusion = 0.3, .decay = 0.01};

/* With the same factor, CG takes the same steps: split or not, packed or not. Monitors see the true residual of each. */
static PetscErrorCode LikeSOR(const char options[], PetscReal tolerance)
{
  Decisions decisions;
  Case      c, sor;

  PetscCall(CaseCreateOnGrid(&c, plate, ORDERED "-ksp_norm_type unpreconditioned %s", options));
  PetscCall(KSPSetResidualHistory(c.ksp, NULL, 200, PETSC_TRUE));
  PetscCall(CaseConverges(&c));
  PetscCall(TestGetDecisions(c.ksp, &decisions));
  PetscCall(
      CaseCreate(&sor, c.A, "-ksp_type cg -ksp_norm_type unpreconditioned -pc_type sor -pc_sor_omega %.17g", (double)decisions.omega));
  PetscCall(KSPSetResidualHistory(sor.ksp, NULL, 200, PETSC_TRUE));
  PetscCall(CaseConverges(&sor));
  CaseExpect(&c, decisions.ordered && abs(c.its - sor.its) <= 2, "%d iterations, and SOR %d", c.its, sor.its);
  PetscCall(CaseExpectSolution(&c, sor.x, 1e-6));

  const PetscReal *ours, *theirs;

  PetscCall(KSPGetResidualHistory(c.ksp, &ours, NULL));
  PetscCall(KSPGetResidualHistory(sor.ksp, &theirs, NULL));
  for (int k = 0; k < 12; k++)
    CaseExpect(&c, PetscAbsReal(ours[k] / theirs[k] - 1) < tolerance, "norm %d is %g, not %g", k, (double)ours[k], (double)theirs[k]);
  PetscCall(CaseDestroy(&sor));
  return CaseDestroy(&c);
}

static PetscErrorCode CompareResidual(KSP ksp, PetscInt its, PetscReal norm, void *context)
{
  PetscReal found;
  Vec       r;

  ++*(int *)context;
  PetscCall(KSPBuildResidual(ksp, NULL, NULL, &r));
  PetscCall(VecNorm(r, NORM_2, &found));
  Expect(PetscAbsReal(norm - found) <= 1e-3 * found, "Generation %d shows %g for %g", (int)its, (double)norm, (double)found);
  return VecDestroy(&r);
}

static PetscErrorCode Watched(void)
{
  Case c, watched;
  int  calls = 0;

  PetscCall(CaseCreateOnFlow(&c, little, ORDERED, CAN_PACK ? "" : "-ksp_rtol 1e-6"));
  PetscCall(CaseCreateOnFlow(&watched, little, c.label, ""));
  PetscCall(KSPMonitorSet(watched.ksp, CompareResidual, &calls, NULL));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseConverges(&watched));
  CaseExpect(&c, calls == c.its + 1 && c.products == watched.products, "a monitor makes %d generations of %d", watched.its, c.its);
  PetscCall(CaseExpectSolution(&watched, c.x, 1e-14));
  PetscCall(CaseDestroy(&watched));
  return CaseDestroy(&c);
}

/* BiCGStab with ILU takes two products and two substitutions a step. */
static PetscErrorCode BeatsILU(TestFlow flow, Decisions expected, PetscReal share)
{
  Case c, ilu;

  PetscCall(CaseCreateOnFlow(&c, flow, OURS, ""));
  PetscCall(CaseCreateOnFlow(&ilu, flow, "-ksp_type bcgs -pc_type bjacobi -ksp_pc_side right", ""));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseSolve(&ilu));
  expected.ordered = PETSC_TRUE;
  PetscCall(CaseExpectDecisions(&c, expected));
  CaseExpect(&c, ilu.reason > 0 && (PetscReal)c.products < share * 4 * ilu.its, "%d products, and ILU %d steps", (int)c.products, ilu.its);
  PetscCall(CaseExpectSolution(&c, ilu.x, 1e-5));
  PetscCall(CaseDestroy(&ilu));
  return CaseDestroy(&c);
}

static PetscErrorCode Decides(TestFlow flow, const char options[], Decisions expected)
{
  Case c;

  PetscCall(CaseCreateOnFlow(&c, flow, OURS, options));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, expected));
  return CaseDestroy(&c);
}

static PetscErrorCode Choices(void)
{
  const TestFlow cells = {.n = 70, .cell = 3, .swirl = 1, .decay = 0.02}, still = {.n = 180, .diffusion = 1};

  PetscCall(BeatsILU(swirl, (Decisions){.rung = "packed", .fused = PETSC_TRUE, .downwind = PETSC_TRUE}, 0.4));
  PetscCall(BeatsILU(cells, (Decisions){.downwind = PETSC_TRUE, .tile = 3}, 0.4));
  PetscCall(Decides(plume, "", (Decisions){.ordered = PETSC_TRUE}));
  PetscCall(Decides(swirl, "-ksp_jbua_mutation jacobi", (Decisions){.jacobi = PETSC_TRUE}));
  PetscCall(Decides(still, "", (Decisions){.jacobi = PETSC_TRUE}));
  return Decides(still, "-ksp_jbua_mutation gauss_seidel -ksp_jbua_coarse always",
                 (Decisions){.ordered = PETSC_TRUE, .coarse = PETSC_TRUE});
}

/* The first guess is far too low for Poisson's equation. */
static PetscErrorCode Evolves(void)
{
  Decisions first, last;
  Case      c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 70, .ny = 70, .serial = PETSC_TRUE}, ORDERED));
  PetscCall(VecSet(c.b, 1));
  PetscCall(CaseConverges(&c));
  PetscCall(TestGetDecisions(c.ksp, &first));

  const int its = c.its;

  for (int solve = 0; solve < 14; solve++) {
    PetscCall(MatScale(c.A, 1.01));
    PetscCall(CaseConverges(&c));
  }
  PetscCall(TestGetDecisions(c.ksp, &last));
  CaseExpect(&c, last.omega > first.omega + 0.15 && c.its < 0.85 * its, "%d generations at %g, and then %d at %g", its, (double)first.omega,
             c.its, (double)last.omega);
  PetscCall(CaseExpectView(&c, "by SSOR with omega 1."));
  PetscCall(CaseDestroy(&c));

  PetscCall(CaseCreateOnFlow(&c, (TestFlow){.n = 200, .swirl = 1, .diffusion = 3}, ORDERED, "-ksp_max_it 40"));
  PetscCall(CaseSolve(&c));
  PetscCall(TestGetDecisions(c.ksp, &first));
  PetscCall(CaseDestroy(&c));
  PetscCall(CaseCreateOnFlow(&c, (TestFlow){.n = 200, .swirl = 1, .diffusion = 3}, ORDERED, "-ksp_rtol 1e-10"));
  PetscCall(CaseConverges(&c));
  PetscCall(TestGetDecisions(c.ksp, &last));
  CaseExpect(&c, last.omega != first.omega, "the factor stays %g for %d generations", (double)last.omega, c.its);
  return CaseDestroy(&c);
}

/* The order follows a flow that turns, and the transpose has its own. */
static PetscErrorCode NewValues(void)
{
  TestFlow flow = {.n = 60, .drift = 1, .decay = 0.02};
  Case     c, fresh;

  PetscCall(CaseCreateOnFlow(&c, flow, ORDERED, ""));
  for (int step = 0; step < 5; step++) {
    PetscCall(TestSetFlow(flow, c.A));
    PetscCall(CaseCreateOnFlow(&fresh, flow, ORDERED, ""));
    c.transpose = fresh.transpose = (PetscBool)(step == 3);
    PetscCall(CaseConverges(&c));
    PetscCall(CaseConverges(&fresh));
    CaseExpect(&c, c.its <= 2 * fresh.its + 4, "step %d takes %d generations, and a new solver %d", step, c.its, fresh.its);
    PetscCall(CaseDestroy(&fresh));
    flow = (TestFlow){.n = 60, .swirl = step < 2 ? 1 + step : -1, .decay = 0.02};
  }
  return CaseDestroy(&c);
}

/* Links that alternate in sign along a chain have no row sum to limit the factor, and each is stronger than the diagonal. */
static PetscErrorCode Unstable(void)
{
  Decisions decisions;
  Case      c;
  Mat       A;
  PetscInt  first, last;

  PetscCall(TestGridMatrix((TestGrid){.nx = 900}, &A));
  PetscCall(MatGetOwnershipRange(A, &first, &last));
  for (PetscInt i = first; i < last; i++)
    for (PetscInt j = PetscMax(i - 1, 0); j < PetscMin(i + 2, 900); j++)
      PetscCall(MatSetValue(A, i, j, j == i ? 1 : (j < i ? 1.2 : -1.2) * (PetscMin(i, j) % 2 ? 1 : -1), INSERT_VALUES));
  PetscCall(TestAssemble(A));
  PetscCall(CaseCreate(&c, A, ORDERED));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDirect(&c, 1e-6));
  PetscCall(TestGetDecisions(c.ksp, &decisions));
  CaseExpect(&c, decisions.ordered && decisions.omega < 1, "the factor is %g", (double)decisions.omega);

  PetscCall(MatShift(A, -0.9));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "unstable", PETSC_TRUE));
  PetscCall(CaseExpectFinite(&c));
  PetscCall(CaseDestroy(&c));
  PetscCall(TestConverges(A, ACCELERATE, ""));

  PetscCall(TestSetEntry(A, 7, 7, 0));
  PetscCall(CaseCreate(&c, A, ORDERED));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "diagonal", PETSC_TRUE));
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

static PetscErrorCode Settings(void)
{
  const char *const settings[] = {"-ksp_jbua_precision full",
                                  "-ksp_jbua_precision single",
                                  PLAIN,
                                  "-ksp_jbua_sweeps 2",
                                  "-ksp_jbua_ancestors 5",
                                  "-pc_type none",
                                  "-ksp_norm_type preconditioned",
                                  "-ksp_jbua_simd baseline",
                                  "-ksp_rtol 1e-13",
                                  "-ksp_jbua_coarse always"};
  Case              c;

  for (PetscInt k = 0; k < Length(settings); k++) {
    PetscCall(CaseCreateOnFlow(&c, little, ORDERED, settings[k]));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectLU(&c, 1e-5));
    PetscCall(CaseExpectDecisions(&c, (Decisions){.ordered = PETSC_TRUE}));
    PetscCall(CaseDestroy(&c));
  }
  for (int most = 1; most < 40; most += 17) {
    PetscReal norm, whole;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 90, .ny = 80}, ORDERED "-ksp_max_it %d", most));
    PetscCall(CaseFails(&c));
    PetscCall(KSPGetResidualNorm(c.ksp, &norm));
    PetscCall(VecNorm(c.b, NORM_2, &whole));
    CaseExpect(&c, PetscAbsReal(norm / whole / c.residual - 1) < 1e-3, "it reports %g for %g", (double)(norm / whole), (double)c.residual);
    PetscCall(CaseDestroy(&c));
  }
  PetscCall(CaseCreateOnFlow(&c, little, ORDERED, "-ksp_rtol 1e-20"));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "rounding", PETSC_TRUE));
  CaseExpect(&c, c.its < 400 && c.residual < 1e-12, "%d generations leave %g", c.its, (double)c.residual);
  PetscCall(CaseDestroy(&c));

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 30}, ORDERED, ""));
  PetscCall(TestAttachConstants(c.A));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseDestroy(&c));
  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 30, .identity = PETSC_TRUE}, ORDERED, ""));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.recurrence = "CG"}));
  return CaseDestroy(&c);
}

/* Seeded flows, in formats and at scales that the ladder has to take as they come. */
static PetscErrorCode Property(void)
{
  const MatType types[] = {MATAIJ, MATBAIJ, MATSELL};
  uint64_t      state   = 21;

  for (int trial = 0; trial < 24; trial++) {
    const TestFlow flow = {.n         = (PetscInt)TestUniform(&state, 1, 30),
                           .cell      = (PetscInt)TestUniform(&state, 0, 5),
                           .swirl     = TestUniform(&state, -1, 1),
                           .drift     = TestUniform(&state, -0.5, 0.5),
                           .diffusion = PetscPowReal(10, TestUniform(&state, -2, 1)),
                           .decay     = 0.05,
                           .sparse    = (PetscBool)(trial % 2),
                           .hollow    = (PetscBool)(trial % 5 == 0)};
    Mat            A, converted;
    Case           c;

    PetscCall(TestFlowMatrix(flow, &A));
    PetscCall(TestScaleWildly(A, trial % 4 ? 0 : 2, 0));
    PetscCall(MatScale(A, PetscPowReal(10, TestUniform(&state, -60, 60))));
    PetscCall(TestConvert(A, types[trial % 3], trial % 3 == 1 ? PetscMax(flow.cell, 1) : 1, &converted));
    PetscCall(CaseCreate(&c, converted, ORDERED "-ksp_atol 0 -trial %d", trial));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(&converted));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(LikeSOR("", 1e-3));
  PetscCall(LikeSOR("-ksp_jbua_precision full", 1e-8));
  PetscCall(LikeSOR(PLAIN, 1e-8));
  PetscCall(Watched());
  if (CAN_PACK) PetscCall(Choices());
  PetscCall(Evolves());
  PetscCall(NewValues());
  PetscCall(Unstable());
  PetscCall(Settings());
  return Property();
}
