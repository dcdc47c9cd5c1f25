/* The coarse space is built where it pays and nowhere else, is dropped where it does not help, outlives a solve and new values, and has
   a solver that the host may choose. Ranks: 1 2 */
#include "cycle/coarse/coarse.h"
#include "support/decisions.h"
#include "support/physics.h"

static const Decisions built = {.coarse = PETSC_TRUE};

static const TestGrid plate = {.nx = 400, .ny = 60, .stretch = 1e-2, .scatter = 64};

/* Solves, and expects so many set-ups of a coarse space. */
static PetscErrorCode Solve(Case *c, int set_ups, Decisions expected)
{
  PetscEventPerfInfo before, after;

  PetscCall(PetscLogEventGetPerfInfo(0, JBUA_CoarseSetUp, &before));
  PetscCall(CaseConverges(c));
  PetscCall(PetscLogEventGetPerfInfo(0, JBUA_CoarseSetUp, &after));
  CaseExpect(c, after.count - before.count == set_ups, "%d set-ups, not %d", after.count - before.count, set_ups);
  return CaseExpectDecisions(c, expected);
}

static PetscErrorCode Create(Case *c, TestGrid grid, const char options[])
{
  PetscCall(CaseCreateOnGrid(c, grid, ACCELERATE NO_RESCUE "%s", options));
  return VecSet(c->b, 1);
}

static PetscErrorCode Once(TestGrid grid, const char options[], int set_ups, Decisions expected, PetscInt64 *products)
{
  Case c;

  PetscCall(Create(&c, grid, options));
  PetscCall(Solve(&c, set_ups, expected));
  if (products) *products = c.products;
  return CaseDestroy(&c);
}

static PetscErrorCode Choices(void)
{
  PetscInt64 with, without;

  PetscCall(Once(plate, "", 1, built, &with));
  PetscCall(Once(plate, "-ksp_jbua_coarse never -ksp_jbua_mutation jacobi", 0, (Decisions){.obstacle = "as requested"}, &without));
  Expect(5 * with < without, "%d products with the coarse space, and %d without", (int)with, (int)without);
  PetscCall(Once((TestGrid){.nx = 150, .ny = 140, .shift = 0.5}, "", 0, (Decisions){.obstacle = "too short"}, NULL));
  return Once(plate, "-ksp_jbua_sweeps 21", 0, (Decisions){.obstacle = "pinned sweeps"}, NULL);
}

/* Random signs on rows and columns leave the spectrum as it is, but make the smooth error rough. */
static PetscErrorCode Useless(void)
{
  PetscInt64   without, by_jacobi;
  Decisions    tried, untried;
  MatNullSpace space;
  Case         c;
  Vec          v;

  PetscCall(Once(plate, "-ksp_jbua_coarse never", 0, (Decisions){.obstacle = "as requested"}, &without));
  PetscCall(Once(plate, "-ksp_jbua_coarse never -ksp_jbua_mutation jacobi", 0, (Decisions){.jacobi = PETSC_TRUE}, &by_jacobi));
  PetscCall(Create(&c, plate, ""));
  PetscCall(VecDuplicate(c.b, &v));
  PetscCall(TestNoise(c.b, 5));
  PetscCall(VecCopy(c.b, v));
  PetscCall(VecAbs(v));
  PetscCall(VecPointwiseDivide(c.b, c.b, v));
  PetscCall(MatDiagonalScale(c.A, c.b, c.b));
  PetscCall(Solve(&c, 0, (Decisions){.obstacle = "constants are not near the null space"}));
  CaseExpect(&c, c.products < 1.15 * without, "%d products, and %d without trying", (int)c.products, (int)without);
  PetscCall(TestGetDecisions(c.ksp, &untried));

  /* A wrong near-null space is believed, and costs a bounded factor. The right one is seen at once. */
  for (int right = 0; right < 2; right++) {
    PetscCall(right ? VecCopy(c.b, v) : VecSet(v, 1));
    PetscCall(VecNormalize(v, NULL));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &v, &space));
    PetscCall(MatSetNearNullSpace(c.A, space));
    PetscCall(MatNullSpaceDestroy(&space));
    PetscCall(CaseConverges(&c));
    if (right) PetscCall(CaseExpectDecisions(&c, (Decisions){.given_modes = 1}));
    PetscCall(TestGetDecisions(c.ksp, &tried));
    CaseExpect(&c, right ? c.products < 0.25 * by_jacobi : tried.cost < 3 * untried.cost,
               "%d products, and %d without trying; %g times the cost", (int)c.products, (int)without, (double)(tried.cost / untried.cost));
    PetscCall(Solve(&c, 0, right ? built : (Decisions){0}));
    PetscCall(TestGetDecisions(c.ksp, &tried));
    CaseExpect(&c, tried.cost < 1.5 * untried.cost, "The repeat costs %g times as much as without trying",
               (double)(tried.cost / untried.cost));
    PetscCall(MatSetNearNullSpace(c.A, NULL));
    PetscCall(VecDestroy(&v));
    PetscCall(VecDuplicate(c.b, &v));
  }
  PetscCall(VecDestroy(&v));
  return CaseDestroy(&c);
}

static PetscErrorCode Replace(Case *c, TestGrid grid)
{
  Mat A;

  PetscCall(TestGridMatrix(grid, &A));
  PetscCall(MatCopy(A, c->A, SAME_NONZERO_PATTERN));
  return MatDestroy(&A);
}

static PetscErrorCode Reuse(PetscReal wind)
{
  TestGrid   grid = plate;
  PetscInt64 repeat;
  Case       c;

  grid.wind = wind;
  if (wind) grid.stretch = 1; /* or it would need the careful rung */
  PetscCall(Create(&c, grid, ""));
  PetscCall(Solve(&c, 1, built));
  PetscCall(Solve(&c, 0, built));
  repeat = c.products;
  PetscCall(MatScale(c.A, 3));
  PetscCall(Solve(&c, 1, (Decisions){.inherited = PETSC_TRUE}));
  CaseExpect(&c, c.products <= 1.05 * repeat + 2, "New values take %d products, and a repeat %d", (int)c.products, (int)repeat);

  /* Aggregates across the strong direction are no good, and are grown again. */
  if (!wind) {
    PetscCall(Replace(&c, (TestGrid){.nx = plate.nx, .ny = plate.ny, .stretch = 1e4, .scatter = plate.scatter}));
    PetscCall(Solve(&c, 2, (Decisions){.grown = PETSC_TRUE}));
  }
  PetscCall(MatDestroy(&c.A));
  grid.scatter = 32;
  PetscCall(TestGridMatrix(grid, &c.A));
  PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
  PetscCall(Solve(&c, 1, (Decisions){.grown = PETSC_TRUE}));
  return CaseDestroy(&c);
}

static PetscErrorCode HostSolver(void)
{
  PetscBool kept;
  Case      c;
  KSP       coarse;

  PetscCall(Once(plate, "-jbua_coarse_ksp_type cg -jbua_coarse_pc_type gamg -jbua_coarse_ksp_rtol 0.1", 1, (Decisions){.coarse_pc = PCGAMG},
                 NULL));
  PetscCall(Create(&c, plate, ""));
  PetscCall(KSPJBUAGetCoarseKSP(c.ksp, &coarse));
  PetscCall(KSPSetType(coarse, KSPBCGS));
  PetscCall(KSPReset(c.ksp));
  PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
  PetscCall(Solve(&c, 1, built));
  PetscCall(PetscObjectTypeCompare((PetscObject)coarse, KSPBCGS, &kept));
  CaseExpect(&c, kept, "The host's coarse solver was overruled");
  return CaseDestroy(&c);
}

static PetscErrorCode Monitored(void)
{
  char        text[16384] = "";
  FILE       *file        = fmemopen(text, sizeof(text) - 1, "w");
  PetscViewer viewer;
  Case        c;

  PetscCall(Create(&c, plate, ""));
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCall(KSPJBUASetMonitor(c.ksp, viewer, PETSC_VIEWER_DEFAULT));
  PetscCall(CaseConverges(&c));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(CaseDestroy(&c));
  (void)fclose(file);
  Expect(PetscGlobalRank || strstr(text, "coarse space built"), "The monitor shows no coarse space:\n%s", text);
  return PETSC_SUCCESS;
}

/* Rounding so outweighs the lowest modes that single precision is given up in the middle of the recurrence. */
static PetscErrorCode TooFine(void)
{
  for (PetscInt decades = 5; decades <= 8; decades++) {
    Case c;

    PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 30, .barrier = PetscPowRealInt(10, decades), .drained = PETSC_TRUE}, COARSE, ""));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectDirect(&c, 1e-5));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(PetscLogDefaultBegin());
  PetscCall(Choices());
  PetscCall(Useless());
  PetscCall(Reuse(0));
  PetscCall(Reuse(0.02));
  PetscCall(HostSolver());
  PetscCall(Monitored());
  return TooFine();
}
