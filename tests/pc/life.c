/* The PC as PETSc's users handle one: new values, reuse, coordinates, settings, a reset, and matrices that it cannot use.
   Ranks: 1 2 */
#include "pc/pcjbuaimpl.h"
#include <petsc/private/kspimpl.h>
#include "krylov/estimate.h"
#include "support/decisions.h"
#include "support/physics.h"
#include "support/witness.h"

#define CG "-ksp_type cg -ksp_norm_type unpreconditioned -pc_type jbua "

static const TestGrid plate = {.nx = 40, .ny = 30};

static const PC_JBUA *DataOf(const Case *c)
{
  return c->ksp->pc->data;
}

static PetscErrorCode ExpectImage(const Case *c, Vec expected, PetscReal factor, const char what[])
{
  PetscReal distance;

  PetscCall(PCApply(c->ksp->pc, c->b, c->x));
  PetscCall(VecScale(c->x, factor));
  PetscCall(TestDistance(c->x, expected, &distance));
  CaseExpect(c, distance < 1e-12, "%s is off by %g", what, (double)distance);
  return PETSC_SUCCESS;
}

/* Four times the matrix has a quarter of the cycle, unless the old one is to be reused. */
static PetscErrorCode NewValues(void)
{
  TestWitness witness;
  Vec         first;
  Case        c;

  PetscCall(CaseCreateOnGrid(&c, plate, CG));
  PetscCall(TestWitnessBegin(c.A, &witness));
  PetscCall(CaseConverges(&c));
  PetscCall(TestWitnessEnd(&witness, c.label));
  PetscCall(VecDuplicate(c.b, &first));
  PetscCall(PCApply(c.ksp->pc, c.b, first));

  PetscCall(PCSetReusePreconditioner(c.ksp->pc, PETSC_TRUE));
  PetscCall(MatScale(c.A, 4));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, DataOf(&c)->op.revision == 1, "It was set up again");
  PetscCall(ExpectImage(&c, first, 1, "The reused cycle"));
  PetscCall(PCSetReusePreconditioner(c.ksp->pc, PETSC_FALSE));
  PetscCall(ExpectImage(&c, first, 4, "The new cycle"));
  CaseExpect(&c, DataOf(&c)->cycle.coarse.inherited, "The aggregates were grown again");

  PetscCall(PCJBUASetSweeps(c.ksp->pc, PETSC_DECIDE));
  CaseExpect(&c, c.ksp->pc->setupcalled, "The same value has undone the set-up");
  PetscCall(PCJBUASetSweeps(c.ksp->pc, 5));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, DataOf(&c)->cycle.schedule.count == 5, "The new sweeps are not in use");
  PetscCall(PCJBUASetSweeps(c.ksp->pc, PETSC_DECIDE));
  PetscCall(KSPReset(c.ksp));
  PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
  PetscCall(ExpectImage(&c, first, 4, "The cycle after a reset"));
  PetscCall(VecDestroy(&first));
  return CaseDestroy(&c);
}

/* Mode 2 of a plane truss is its rotation, (−y, x) about the centre, and so gives the coordinates back. */
static PetscErrorCode Coordinates(void)
{
  const PetscScalar *rotation;
  const Vec         *vectors;
  MatNullSpace       modes;
  PetscReal         *points;
  PetscInt           rows;
  Mat                A;
  Case               c[2];

  PetscCall(TestTrussMatrix(60, 8, 1, &A));
  PetscCall(MatGetNearNullSpace(A, &modes));
  PetscCall(MatNullSpaceGetVecs(modes, NULL, NULL, &vectors));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(PetscMalloc1(rows, &points));
  PetscCall(VecGetArrayRead(vectors[2], &rotation));
  for (PetscInt i = 0; i < rows; i++) points[i] = PetscRealPart(i % 2 ? -rotation[i - 1] : rotation[i + 1]);
  PetscCall(VecRestoreArrayRead(vectors[2], &rotation));
  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreate(c + k, A, CG "-coordinates %d", k));
    if (k) PetscCall(MatSetNearNullSpace(A, NULL));
    if (k) PetscCall(PCSetCoordinates(c[k].ksp->pc, 2, rows / 2, points));
    PetscCall(CaseConverges(c + k));
  }
  CaseExpect(c + 1, DataOf(c + 1)->cycle.coarse.P.width == 3 && abs(c[1].its - c->its) <= 1, "%d iterations, but %d with the modes",
             c[1].its, c->its);
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  PetscCall(PetscFree(points));
  return MatDestroy(&A);
}

static PetscErrorCode Refusals(void)
{
  PetscInt rows;
  Mat      shell;
  Case     c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 12, .drained = PETSC_TRUE, .constraints = 2}, "-ksp_type gmres -pc_type jbua", ""));
  PetscCall(CaseSolve(&c));
  CaseExpect(&c, c.reason == KSP_DIVERGED_PC_FAILED, "%s with a zero on the diagonal", KSPConvergedReasons[c.reason]);
  PetscCall(CaseExpectView(&c, "zero on its diagonal"));
  PetscCall(CaseDestroy(&c));

  PetscCall(CaseCreateOnGrid(&c, plate, CG));
  for (int mended = 0; mended < 2; mended++) {
    PetscCall(TestSetEntry(c.A, 7, 7, mended ? 9 : NAN));
    PetscCall(KSPSetOperators(c.ksp, c.A, c.A)); /* or PETSc reads the old failure before any new set-up */
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, mended ? c.reason > 0 : c.reason == KSP_DIVERGED_PC_FAILED, "%s", KSPConvergedReasons[c.reason]);
  }
  ExpectError(PCJBUASetSweeps(c.ksp->pc, 0), "1 to 1000");
  ExpectError(PCJBUASetAggregateSize(c.ksp->pc, 1), "at least 2");
  ExpectError(PCJBUASetPrecision(c.ksp->pc, KSP_JBUA_PRECISION_AUTO), "full or single");
  PetscCall(MatGetLocalSize(c.A, &rows, NULL));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &shell));
  PetscCall(KSPSetOperators(c.ksp, c.A, shell));
  ExpectError(PCSetUp(c.ksp->pc), "not shell");
  PetscCall(MatDestroy(&shell));
  return CaseDestroy(&c);
}

/* With three levels each event of the set-up runs once, and so none runs inside another. */
static PetscErrorCode Events(void)
{
  const PetscLogEvent events[] = {JBUA_Fit, JBUA_CoarseSetUp, JBUA_Pack};
  PetscEventPerfInfo  before[3], after;
  Case                c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 160, .ny = 120}, CG "-pc_jbua_aggregate_size 4"));
  for (int k = 0; k < 3; k++) PetscCall(PetscLogEventGetPerfInfo(0, events[k], before + k));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.nested = PETSC_TRUE}));
  for (int k = 0; k < (CAN_PACK ? 3 : 2); k++) {
    PetscCall(PetscLogEventGetPerfInfo(0, events[k], &after));
    CaseExpect(&c, after.count == before[k].count + 1, "Event %d ran %d times", k, after.count - before[k].count);
  }
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  if (PetscDefined(USE_LOG)) PetscCall(PetscLogDefaultBegin());
  PetscCall(NewValues());
  PetscCall(Coordinates());
  if (PetscDefined(USE_LOG)) PetscCall(Events());
  return Refusals();
}
