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

void JBUABeginTrial(JBUAAccelerated *method)
{
  JBUATrialRun *trial = &method->run.trial;

  *trial = (JBUATrialRun){.count = trial->count + 1, .first_norm = method->solve->norms.scaled};
}

static void EndTrial(JBUAAccelerated *method, JBUATrial kind, PetscReal gain)
{
  JBUAStrategy *strategy = &method->strategy;

  strategy->ordered.omega = JBUANextFactor(&strategy->search, kind, strategy->ordered.omega,
                                           gain / (PetscReal)method->run.trial.generations, strategy->ordered.unstable);
}

static PetscReal Gain(const JBUAAccelerated *method)
{
  return PetscLogReal(method->run.trial.first_norm) - PetscLogReal(PetscMax(method->solve->norms.scaled, 1 / PETSC_MAX_REAL));
}

/* A new factor costs the search directions, which CG cannot spare. A stretch is judged by its least residual, since IDR's is erratic. */
PetscErrorCode JBUAContinueTrial(JBUAAccelerated *method)
{
  JBUATrialRun   *trial  = &method->run.trial;
  const PetscReal before = method->strategy.ordered.omega;
  const char     *obstacle;

  PetscFunctionBegin;
  trial->generations++;
  trial->gain = PetscMax(trial->gain, Gain(method));
  if (JBUARouteOf(method) == JBUA_ROUTE_CG || trial->generations < JBUA_STRETCH || trial->gain < JBUA_TELLING_GAIN / 3.0)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (trial->count > 1) EndTrial(method, JBUA_TRIAL_STRETCH, trial->gain);

  const PetscReal least = trial->first_norm * PetscExpReal(-trial->gain);

  if (method->strategy.ordered.omega != before) {
    PetscCall(JBUAAcceleratedCommit(method));
    PetscCall(JBUAOrderSweeps(method, JBUAPlanOf(method), &obstacle));
    if (obstacle) PetscCall(JBUAClimb(method, PETSC_FALSE));
  }
  JBUABeginTrial(method);
  trial->first_norm = least;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve of a few generations cannot tell one factor from the next. */
void JBUAEndTrial(JBUAAccelerated *method)
{
  const JBUATrialRun *trial = &method->run.trial;

  if (trial->count == 1 && trial->generations >= JBUA_FEWEST_GENERATIONS && Gain(method) > JBUA_TELLING_GAIN)
    EndTrial(method, JBUA_TRIAL_SOLVE, Gain(method));
}
