/* Ordered sweeps in a solve: their set-up for a plan, and the trials from which their factor evolves. */
#include "method/accelerated/accelerated.h"
#include "method/accelerated/ladder/constants.h"

PetscErrorCode JBUAOrderSweeps(JBUAAccelerated *method, JBUAPlan plan, const char *obstacle[])
{
  JBUAStrategy   *strategy = &method->strategy;
  const PetscReal wanted   = strategy->ordered.omega;

  PetscFunctionBegin;
  PetscCall(JBUASetUpOrdered(method->relaxed, (PetscBool)(plan.arithmetic != JBUA_ARITHMETIC_FULL),
                             (PetscBool)(strategy->traits.route == JBUA_ROUTE_CG), &strategy->ordered, obstacle));
  if (strategy->ordered.omega != wanted) strategy->search = (JBUAFactorSearch){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Enter(JBUAStrategy *strategy, JBUATrial trial)
{
  strategy->ordered.omega = JBUANextFactor(&strategy->search, strategy->ordered.omega, trial, strategy->ordered.unstable);
}

/* Of the present turn, to its least residual: IDR's is erratic. */
static JBUATrial WholeTurn(const JBUALedger *ledger)
{
  return (JBUATrial){PETSC_FALSE, ledger->turn.first - ledger->turn.best, (PetscReal)ledger->turn.generations};
}

/* A new factor costs the search directions, which CG cannot spare, and so the stretches grow with the turn. Its first is not judged. */
PetscErrorCode JBUAContinueTrial(JBUAAccelerated *method, PetscBool *sound)
{
  JBUAStrategy   *strategy = &method->strategy;
  JBUATrial      *before   = &method->run.stretches;
  const JBUATrial turn     = WholeTurn(&strategy->ledger),
                  stretch  = {PETSC_TRUE, turn.gain - before->gain, turn.generations - before->generations};
  const PetscReal omega    = strategy->ordered.omega;
  const char     *obstacle;

  PetscFunctionBegin;
  *sound = PETSC_TRUE;
  if (JBUARouteOf(method) == JBUA_ROUTE_CG || stretch.generations < PetscMax(JBUA_STRETCH, before->generations / 2) ||
      stretch.gain < JBUA_STRETCH_GAIN)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (before->generations > 0) Enter(strategy, stretch);
  *before = (JBUATrial){(PetscBool)(before->generations > 0), turn.gain, turn.generations};
  if (strategy->ordered.omega == omega) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAOrderSweeps(method, JBUAPlanOf(method), &obstacle));
  strategy->obstacle[JBUA_RUNG_ORDERED] = obstacle;
  *sound                                = (PetscBool)!obstacle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve of a few generations cannot tell one factor from the next. */
void JBUAEndTrial(JBUAAccelerated *method)
{
  const JBUATrial turn = WholeTurn(&method->strategy.ledger);

  if (!method->run.stretches.stretch && turn.generations >= JBUA_FEWEST_GENERATIONS && turn.gain > JBUA_TELLING_GAIN)
    Enter(&method->strategy, turn);
}
