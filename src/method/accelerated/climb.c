/* Carries out the ladder's plan. What a rung needs is looked at only once it has been chosen, and if that changes the traits the ladder
   is asked again. */
#include "method/accelerated/accelerated.h"

/* The careful rung needs what the coarse one does, unless it is there for its node blocks. */
static void Close(JBUAStrategy *strategy, JBUARung rung, const char why[])
{
  strategy->obstacle[rung] = why;
  if (rung == JBUA_RUNG_COARSE && !strategy->sample.coupled_nodes) strategy->obstacle[JBUA_RUNG_CAREFUL] = why;
}

/* This leaves the recurrence as it is. */
static PetscErrorCode Inspect(JBUAAccelerated *method, JBUAPlan plan, PetscBool *confirmed)
{
  const JBUARung  rung     = plan.rung;
  JBUAStrategy   *strategy = &method->strategy;
  const PetscBool forced   = (PetscBool)(method->solve->settings->coarse == KSP_JBUA_COARSE_ALWAYS);
  const char     *obstacle = NULL;

  PetscFunctionBegin;
  *confirmed = PETSC_TRUE;
  if (JBUAIsLocal(rung) || rung == JBUA_RUNG_SPLIT || strategy->traits.ready[rung] || plan.lagged) PetscFunctionReturn(PETSC_SUCCESS);
  if (JBUAIsRescue(rung)) PetscCall(JBUARescueInspect(&method->rescue, method->op, rung, &strategy->traits.census, confirmed, &obstacle));
  else if (rung == JBUA_RUNG_COARSE || !strategy->sample.coupled_nodes) PetscCall(JBUACoarseForesee(method->op, forced, &obstacle));
  if (obstacle) {
    PetscCall(PetscInfo(method->solve->ksp, "No %s rung: %s\n", JBUARungName(rung), obstacle));
    Close(strategy, rung, obstacle);
    *confirmed = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CG keeps its search direction if only the kernel changes, and the vectors in single precision stay valid. */
static PetscBool CanCarryOn(const JBUAAccelerated *method, JBUAPlan plan)
{
  return (PetscBool)(method->run.fcg.steps && !method->relaxed->ordering.in_use && JBUAHaveSameCycle(plan, JBUAPlanOf(method)) &&
                     (plan.arithmetic != JBUA_ARITHMETIC_FULL || !method->solve->refinement.r));
}

static PetscErrorCode SetUp(JBUAAccelerated *method, JBUAPlan plan, const char *obstacle[])
{
  JBUAOperator       *op     = method->op;
  const JBUANextLevel blocks = {
      .settings = op->settings, .precision = method->solve->settings->precision, .block = PETSC_TRUE, .work = &method->coarse_solver->work};

  if (JBUAIsCycle(plan.rung)) return JBUASetUpCycle(method, plan, obstacle);
  JBUAChoosePlainKernel(op, JBUAIsRescue(plan.rung) ? "the rescue uses PETSc's product" : "each block of the split has its own");
  if (plan.lagged) return PETSC_SUCCESS;
  if (JBUAIsRescue(plan.rung)) return JBUARescueSetUp(&method->rescue, op, plan.rung, obstacle);
  return JBUASaddleSetUp(&method->saddle, op, &blocks, obstacle);
}

/* The set-up may meet an obstacle, or show that the system does not suit the plan's recurrence or arithmetic. */
static PetscErrorCode Adopt(JBUAAccelerated *method, JBUAPlan plan, PetscBool *adopted)
{
  JBUAStrategy    *strategy = &method->strategy;
  const JBUATraits before   = strategy->traits;
  const char      *obstacle = NULL;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(SetUp(method, plan, &obstacle));
  if (!plan.lagged && !before.ready[plan.rung]) method->witness.revision = 0;
  if (obstacle) Close(strategy, plan.rung, obstacle);
  *adopted = (PetscBool)(!obstacle && before.route == strategy->traits.route && before.longest == strategy->traits.longest &&
                         !memcmp(before.roughest, strategy->traits.roughest, sizeof(before.roughest)));
  if (*adopted) PetscCall(JBUAAcceleratedRestart(method, plan, JBUASetUpCost(&before, plan)));
  else JBUALedgerCharge(&strategy->ledger, JBUASetUpCost(&before, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Announce(JBUAAccelerated *method, JBUARung from)
{
  static const char *const arithmetics[] = {"full precision", "single sweeps", "fused"};
  const JBUAPlan           plan          = JBUAPlanOf(method);

  PetscFunctionBegin;
  method->run.tried |= 1U << plan.rung;
  if (JBUAIsTwoLevel(plan.rung) != JBUAIsTwoLevel(from))
    method->run.event = JBUAIsTwoLevel(from) ? "coarse space dropped" : "coarse space built";
  if (method->solve->settings->work) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(
      method->solve->ksp,
      "After %" PetscInt_FMT " generations: %s%s rung, %s, %" PetscInt_FMT "%s sweeps, %s; %.0f products spent, %.0f foretold\n",
      method->solve->ksp->its, plan.lagged ? "lagged " : "", JBUANameOf(method, plan.rung), JBUARecurrenceOf(method, plan.route).ops->name,
      plan.sweeps, method->relaxed->ordering.in_use ? " ordered" : "", arithmetics[plan.arithmetic],
      (double)(method->strategy.ledger.cost / JBUAProductCost(&method->strategy.traits.census)),
      (double)(JBUAForetell(&method->strategy.ledger, &method->strategy.traits, plan) / JBUAProductCost(&method->strategy.traits.census))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveUp(JBUAAccelerated *method)
{
  const char *obstacle = method->strategy.traits.ordered ? method->strategy.obstacle[JBUA_RUNG_ORDERED] : NULL;
  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAGiveUp(method->solve, KSP_DIVERGED_BREAKDOWN,
                       obstacle ? obstacle : "the residual has stagnated: the system needs a stronger preconditioner, or is singular"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAClimb(JBUAAccelerated *method, PetscBool bound)
{
  JBUAStrategy  *strategy = &method->strategy;
  const JBUAPlan present  = JBUAPlanOf(method);
  PetscBool      done     = PETSC_FALSE;

  PetscFunctionBegin;
  while (!done) {
    JBUAUpdateTraits(method);

    const JBUAPlan plan = JBUADecide(&strategy->ledger, &strategy->traits, bound);

    if (plan.rung == JBUA_RUNGS) {
      PetscCall(GiveUp(method));
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    if (bound && plan.rung == present.rung && plan.arithmetic == present.arithmetic && JBUAHaveSameCycle(plan, present))
      PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Inspect(method, plan, &done));
    if (done && bound && CanCarryOn(method, plan)) {
      JBUALedgerCharge(&strategy->ledger, JBUASetUpCost(&strategy->traits, plan));
      strategy->ledger.plan = plan;
      PetscCall(JBUAChooseKernelFor(method, plan));
    } else if (done) {
      PetscCall(Adopt(method, plan, &done));
      bound = PETSC_FALSE;
    }
  }
  PetscCall(Announce(method, present.rung));
  PetscFunctionReturn(PETSC_SUCCESS);
}
