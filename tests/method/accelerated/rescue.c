/* The rescue: it solves what jbua's own rungs cannot, leaves the host's matrix alone, is kept, obeys the host, stays away where the host
   has pinned a choice, and says what was tried if it fails too. Ranks: 1 2 */
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "support/decisions.h"
#include "support/hard.h"
#include "support/physics.h"
#include "support/witness.h"

static const Decisions rescued = {.rung = "rescue"};

/* Solves under a witness, and counts the set-ups of preconditioners. */
static PetscErrorCode Solve(Case *c, Decisions expected, int *set_ups)
{
  PetscEventPerfInfo before, after;
  PetscLogEvent      event;
  TestWitness        witness;

  PetscCall(PetscLogEventGetId("PCSetUp", &event));
  PetscCall(TestWitnessBegin(c->A, &witness));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &before));
  PetscCall(CaseConverges(c));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &after));
  PetscCall(TestWitnessEnd(&witness, c->label));
  if (set_ups) *set_ups = after.count - before.count;
  PetscCall(CaseExpectDecisions(c, expected));
  return CaseExpectLU(c, 1e-6);
}

static PetscErrorCode CreateWaves(Case *c, const char options[])
{
  return CaseCreateHard(c, HARD_WAVES, 90, 80, options);
}

static PetscErrorCode Life(void)
{
  const char *strategy;
  int         set_ups;
  Case        c;

  PetscCall(CreateWaves(&c, ""));
  PetscCall(KSPJBUAGetStrategy(c.ksp, &strategy));
  CaseExpect(&c, !strategy, "There is a strategy before any solve");
  PetscCall(Solve(&c, rescued, NULL));
  PetscCall(KSPJBUAGetStrategy(c.ksp, &strategy));
  CaseExpect(&c, !strcmp(strategy, "rescue"), "The strategy is %s", strategy);
  PetscCall(CaseExpectView(&c, "PETSc's work"));
  PetscCall(CaseExpectView(&c, "PC Object: (jbua_rescue_)"));

  PetscCall(Solve(&c, rescued, &set_ups));
  CaseExpect(&c, !set_ups && c.its <= 2, "A repeat takes %d set-ups and %d generations", set_ups, c.its);
  PetscCall(MatShift(c.A, 0.01));
  PetscCall(Solve(&c, rescued, NULL));
  CaseExpect(&c, c.its <= 2, "New values take %d generations", c.its);

  PetscCall(TestScaleWildly(c.A, 1, 0));
  for (int turn = 0; turn < 3; turn++) {
    c.transpose = (PetscBool)(turn % 2);
    PetscCall(Solve(&c, rescued, NULL));
  }
  PetscCall(KSPReset(c.ksp));
  PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
  PetscCall(Solve(&c, rescued, NULL));
  return CaseDestroy(&c);
}

static PetscErrorCode Formats(void)
{
  const MatType types[] = {MATBAIJ, MATSBAIJ, MATSELL};

  for (PetscInt k = 0; k < Length(types); k++) {
    Case aij, c;
    Mat  A;

    PetscCall(CreateWaves(&aij, ""));
    PetscCall(TestConvert(aij.A, types[k], k < 2 ? 2 : 1, &A));
    PetscCall(CaseCreate(&c, A, ACCELERATE "-pc_type jacobi -format %s", types[k]));
    PetscCall(MatDestroy(&A));
    PetscCall(VecSet(c.b, 1));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectDecisions(&c, rescued));
    PetscCall(CaseDestroy(&c));
    PetscCall(CaseDestroy(&aij));
  }
  return PETSC_SUCCESS;
}

/* PETSc's own LU needs no other package. */
static PetscErrorCode HostChooses(void)
{
  Case c;
  PC   pc;

  PetscCall(CaseCreateHard(&c, HARD_SIGNS, 30, 1500, "-jbua_rescue_pc_type redundant -ksp_rtol 1e-6"));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.rescue_pc = PCREDUNDANT}));
  PetscCall(CaseDestroy(&c));

  PetscCall(CreateWaves(&c, ""));
  PetscCall(Solve(&c, rescued, NULL));
  PetscCall(KSPJBUAGetRescuePC(c.ksp, &pc));
  PetscCall(PCSetType(pc, PCREDUNDANT));
  for (int solve = 0; solve < 2; solve++) {
    PetscCall(Solve(&c, (Decisions){.rescue_pc = PCREDUNDANT}, NULL));
    PetscCall(MatShift(c.A, 0.01));
  }
  return CaseDestroy(&c);
}

/* Each of jbua's choices, set up directly, since a system that needs all three would be too large for a test. As a preconditioner of
   Richardson's iteration it must remove at least so much of the residual in ten steps. The matrix is singular and has an empty row. */
static PetscErrorCode EachChoice(PetscBool modes)
{
  const struct {
    JBUARung  rung;
    PetscReal left;
  } choices[] = {{JBUA_RUNG_MULTIGRID, 1e-3}, {JBUA_RUNG_DIRECT, 1e-12}, {JBUA_RUNG_INCOMPLETE, 0.05}};
  MatNullSpace constant;
  PetscReal    first, left;
  const char  *obstacle;
  Case         c;
  Vec          r, z, mode;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 30, .unused = 1}, ACCELERATE, "-ksp_max_it 1"));
  PetscCall(VecDuplicate(c.b, &r));
  PetscCall(VecDuplicate(c.b, &z));
  PetscCall(VecDuplicate(c.b, &mode));
  PetscCall(VecSet(mode, 1));
  PetscCall(VecNormalize(mode, NULL));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &mode, &constant));
  PetscCall(VecDestroy(&mode));
  if (modes) PetscCall(MatSetNearNullSpace(c.A, constant));
  PetscCall(CaseDrawRhs(&c, 1));
  PetscCall(CaseSolve(&c));

  JBUAAccelerated *method = ((KSP_JBUA *)c.ksp->data)->method->data;

  PetscCall(JBUASolveBegin(method->solve));
  PetscCall(VecNorm(c.b, NORM_2, &first));
  for (PetscInt k = 0; k < Length(choices); k++) {
    PetscCall(JBUARescueSetUp(&method->rescue, method->op, choices[k].rung, &obstacle));
    CaseExpect(&c, !obstacle, "Choice %d: %s", (int)k, obstacle);
    PetscCall(VecZeroEntries(c.x));
    for (int step = 0; step <= 10; step++) {
      PetscCall(MatResidual(c.A, c.b, c.x, r));
      PetscCall(JBUARescueApply(&method->rescue, method->op, r, z));
      PetscCall(VecAXPY(c.x, 1, z));
    }
    PetscCall(VecNorm(r, NORM_2, &left));
    CaseExpect(&c, left < choices[k].left * first, "%s leaves %g", method->rescue.names[choices[k].rung], (double)(left / first));
  }
  CaseExpect(&c, !modes || !strcmp(method->rescue.names[JBUA_RUNG_MULTIGRID], PCGAMG), "Given modes do not go to GAMG");
  PetscCall(JBUAOperatorEnd(method->op));
  PetscCall(MatNullSpaceDestroy(&constant));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&z));
  return CaseDestroy(&c);
}

static PetscErrorCode StaysAway(void)
{
  const char *const pins[] = {NO_RESCUE, "-ksp_jbua_sweeps 1", "-ksp_jbua_precision full", "-ksp_jbua_coarse never", "-pc_type sor"};

  for (PetscInt k = 0; k < Length(pins); k++) {
    Decisions found;
    Case      c;

    PetscCall(CreateWaves(&c, pins[k]));
    PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, 600));
    PetscCall(CaseSolve(&c));
    PetscCall(TestGetDecisions(c.ksp, &found));
    CaseExpect(&c, !found.rescue_pc && c.its > 500, "It ends on %s after %d generations", found.rung, c.its);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* A rescue that does nothing for the system. */
static PetscErrorCode FailsToo(void)
{
  Case c;

  PetscCall(CreateWaves(&c, "-jbua_rescue_pc_type none -ksp_max_it 600 -ksp_norm_type unpreconditioned"));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "tried: plain", PETSC_TRUE));
  PetscCall(CaseExpectDiagnosis(&c, "rescue by PETSc's none", PETSC_TRUE));
  CaseExpect(&c, c.residual < 1, "It returns a residual of %g", (double)c.residual);
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(PetscLogDefaultBegin());
  PetscCall(Life());
  PetscCall(Formats());
  PetscCall(HostChooses());
  PetscCall(EachChoice(PETSC_FALSE));
  PetscCall(EachChoice(PETSC_TRUE));
  PetscCall(StaysAway());
  return FailsToo();
}
