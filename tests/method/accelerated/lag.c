/* A set-up is kept for new values while that is cheaper or the host insists, and the answer is always that of the new matrix.
   Ranks: 1 2 */
#include "support/decisions.h"
#include "support/hard.h"
#include "support/physics.h"
#include "support/saddles.h"

static const TestGrid  box    = {.nx = 30, .ny = 29, .nz = 28};
static const Decisions lagged = {.lagged = PETSC_TRUE}, renewed = {.renewed = PETSC_TRUE};

/* Solves, and adds up the set-ups that the log shows. */
static PetscErrorCode Solve(Case *c, const char event_name[], int *set_ups)
{
  PetscEventPerfInfo before, after;
  PetscLogEvent      event;

  PetscCall(PetscLogEventGetId(event_name, &event));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &before));
  PetscCall(CaseConverges(c));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &after));
  *set_ups += after.count > before.count;
  return PETSC_SUCCESS;
}

static PetscErrorCode SetGrid(Case *c, TestGrid grid)
{
  Mat A;

  PetscCall(TestGridMatrix(grid, &A));
  PetscCall(MatCopy(A, c->A, SAME_NONZERO_PATTERN));
  return MatDestroy(&A);
}

/* The islands' conductance grows by that factor in each step. A KSP that is reset for each step is the measure of the cost. */
static PetscErrorCode Drift(PetscReal factor, int fewest, int most)
{
  TestGrid  grid    = box;
  PetscReal cost[2] = {0, 0};
  int       set_ups = 0;
  Case      c, fresh;

  grid.contrast = 1;
  PetscCall(CaseCreateOnGrid(&c, grid, COARSE "-ksp_rtol 1e-4 -factor %g", (double)factor));
  PetscCall(CaseCreate(&fresh, c.A, "%s", c.label));
  PetscCall(VecSet(c.b, 1));
  PetscCall(VecSet(fresh.b, 1));
  for (int step = 0; step < 10; step++, grid.contrast *= factor) {
    Decisions found[2];

    PetscCall(SetGrid(&c, grid));
    PetscCall(Solve(&c, "JBUACoarseSetUp", &set_ups));
    PetscCall(KSPReset(fresh.ksp));
    PetscCall(KSPSetOperators(fresh.ksp, c.A, c.A));
    PetscCall(CaseConverges(&fresh));
    PetscCall(CaseExpectSolution(&c, fresh.x, 1e-3));
    for (int k = 0; k < 2; k++) {
      PetscCall(TestGetDecisions(k ? fresh.ksp : c.ksp, found + k));
      cost[k] += found[k].cost;
    }
  }
  CaseExpect(&c, set_ups >= fewest && set_ups <= most, "%d set-ups", set_ups);
  CaseExpect(&c, cost[0] <= (most < 10 ? 0.8 : 1.2) * cost[1], "It costs %g times as much as starting anew", (double)(cost[0] / cost[1]));
  PetscCall(CaseDestroy(&fresh));
  return CaseDestroy(&c);
}

/* On any rung that has a set-up. The values change by more than the ledger would put up with. */
static PetscErrorCode Reuse(Case *c, const char rung[], const char event[])
{
  int set_ups = 0;

  PetscCall(CaseConverges(c));
  PetscCall(CaseExpectDecisions(c, (Decisions){.rung = rung}));
  PetscCall(KSPSetReusePreconditioner(c->ksp, PETSC_TRUE));
  for (int step = 0; step < 3; step++) {
    PetscCall(MatScale(c->A, 1.2));
    PetscCall(Solve(c, event, &set_ups));
    PetscCall(CaseExpectDecisions(c, (Decisions){.rung = rung, .lagged = PETSC_TRUE}));
  }
  CaseExpect(c, !set_ups, "%d set-ups in spite of the host", set_ups);
  PetscCall(CaseExpectLU(c, 1e-5));
  PetscCall(CaseExpectView(c, "kept from earlier values, as requested"));
  PetscCall(KSPSetReusePreconditioner(c->ksp, PETSC_FALSE));
  PetscCall(MatScale(c->A, 100));
  PetscCall(CaseConverges(c));
  PetscCall(CaseExpectDecisions(c, renewed));
  return CaseDestroy(c);
}

static PetscErrorCode EachRung(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 120, .ny = 110}, COARSE));
  PetscCall(Reuse(&c, "coarse", "JBUACoarseSetUp"));
  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 180, .drained = PETSC_TRUE, .constraints = 40}, ACCELERATE, NO_RESCUE));
  PetscCall(Reuse(&c, "careful", "JBUACoarseSetUp"));
  PetscCall(CaseCreateOnSaddle(&c, (TestSaddle){.n = 80, .viscosity = 1}, NO_RESCUE));
  PetscCall(Reuse(&c, "split", "PCSetUp"));
  PetscCall(CaseCreateHard(&c, HARD_WAVES, 90, 80, ""));
  return Reuse(&c, "rescue", "PCSetUp");
}

/* A set-up that no longer works is renewed, whatever the host has asked for. */
static PetscErrorCode Hopeless(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 120, .ny = 110}, COARSE "-ksp_reuse_preconditioner -ksp_max_it 500"));
  PetscCall(CaseConverges(&c));
  PetscCall(MatScale(c.A, -1e4));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectLU(&c, 1e-5));
  return CaseDestroy(&c);
}

/* Modes that the host has refreshed are taken at once. */
static PetscErrorCode NewModes(void)
{
  MatNullSpace modes, same;
  const Vec   *vectors;
  PetscInt     count;
  Case         c;
  Mat          A;

  PetscCall(TestTrussMatrix(70, 60, 1, &A));
  PetscCall(CaseCreate(&c, A, COARSE "-ksp_rtol 1e-3"));
  for (int step = 0; step < 3; step++) {
    PetscCall(MatScale(A, 1.001));
    PetscCall(CaseConverges(&c));
  }
  PetscCall(CaseExpectDecisions(&c, lagged));
  PetscCall(MatGetNearNullSpace(A, &modes));
  PetscCall(MatNullSpaceGetVecs(modes, NULL, &count, &vectors));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count, vectors, &same));
  PetscCall(MatSetNearNullSpace(A, same));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, renewed));
  PetscCall(MatNullSpaceDestroy(&same));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

/* With the weak links gone, single precision comes back. */
static PetscErrorCode CautionEnds(void)
{
  Case c, firm;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 200, .drained = PETSC_TRUE, .barrier = 1e8}, ACCELERATE, NO_RESCUE "-ksp_max_it 3"));
  PetscCall(CaseCreateOnSquare(&firm, (TestSquare){.n = 200, .drained = PETSC_TRUE}, ACCELERATE, NO_RESCUE));
  PetscCall(CaseFails(&c));
  PetscCall(MatCopy(firm.A, c.A, SAME_NONZERO_PATTERN));
  PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, 100));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.fused = CAN_PACK}));
  PetscCall(CaseDestroy(&firm));
  return CaseDestroy(&c);
}

/* As a body begins to deform, faint entries appear in its tiles. They are no weak links. */
static PetscErrorCode FaintCoupling(void)
{
  PetscInt start, end;
  Case     c;
  Mat      scalar, A;

  PetscCall(TestGridMatrix((TestGrid){.nx = 30, .ny = 30, .nz = 30}, &scalar));
  PetscCall(MatGetOwnershipRange(scalar, &start, &end));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, 3 * (end - start), 3 * (end - start), PETSC_DECIDE, PETSC_DECIDE, 21, NULL, 21, NULL, &A));
  for (PetscInt node = start; node < end; node++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           count;

    PetscCall(MatGetRow(scalar, node, &count, &columns, &values));
    for (PetscInt k = 0; k < 9 * count; k++)
      PetscCall(MatSetValue(A, 3 * node + k % 3, 3 * columns[k / 9] + k / 3 % 3, values[k / 9] * (k % 9 % 4 ? 1e-8 : 1), INSERT_VALUES));
    PetscCall(MatRestoreRow(scalar, node, &count, &columns, &values));
  }
  PetscCall(TestAssemble(A));
  PetscCall(CaseCreate(&c, A, COARSE));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.fused = CAN_PACK}));
  PetscCall(MatDestroy(&scalar));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(PetscLogDefaultBegin());
  PetscCall(JBUAInitializePackage());
  PetscCall(Drift(1.002, 1, 3));
  PetscCall(Drift(3, 4, 10));
  PetscCall(EachRung());
  PetscCall(Hopeless());
  PetscCall(NewModes());
  PetscCall(FaintCoupling());
  return CautionEnds();
}
