/* Sets a cycle up for a plan. */
#include "cycle/cycle.h"

/* The sweeps round off the steps of the coarse correction, which then has less energy than the coarse matrix says, and so is taken more
   than once (Braess, 1995): by so much after one sweep, and so much more for each further one, up to a limit. */
static const PetscReal first_factor = 1.25, factor_a_sweep = 0.375, largest_factor = 3, largest_general_factor = 1.5;

static PetscErrorCode Schedule(JBUACycle *cycle, const JBUACyclePlan *plan)
{
  PetscFunctionBegin;
  if (plan->factors) {
    PetscCall(JBUAScheduleFactors(&cycle->schedule, plan->factors, &cycle->growth));
    if (plan->sweeps && plan->factors->count) PetscCall(JBUAScheduleResize(&cycle->schedule, plan->sweeps));
  } else if (plan->sweeps > 1 || plan->coarse)
    PetscCall(JBUAScheduleChebyshev(&cycle->schedule, plan->sweeps, JBUAChebyshevInterval(plan->spectrum, plan->sweeps)));
  else cycle->schedule.count = 0;
  if (cycle->schedule.count == 1 && !plan->coarse) cycle->schedule.count = 0; /* one factor only scales z */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACycleSetUp(JBUACycle *cycle, JBUAOperator *op, const JBUACyclePlan *plan, const char *obstacle[])
{
  const JBUASchedule *schedule = &cycle->schedule;

  PetscFunctionBegin;
  cycle->two_level = PETSC_FALSE;
  if (obstacle) *obstacle = NULL;
  cycle->growth = 1;
  PetscCall(op->ordering.in_use ? JBUAScheduleResize(&cycle->schedule, PetscMax(plan->sweeps, 1)) : Schedule(cycle, plan));
  if (!plan->coarse) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(obstacle, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "A plan with a coarse space may meet an obstacle");

  const PetscBool lone   = (PetscBool)(schedule->count == 1 && !op->ordering.in_use); /* sweep, for which there is a shortcut */
  const PetscInt  sweeps = plan->sweeps * (op->ordering.in_use ? 2 : 1);
  JBUACoarsePlan  coarse = *plan->coarse;

  coarse.lambda_max = plan->spectrum.lambda_max;
  PetscCall(JBUACoarseSetUp(&cycle->coarse, op, &coarse, lone ? PetscRealPart(schedule->sweep->omega) : 0, obstacle));
  cycle->two_level = (PetscBool) !*obstacle;
  cycle->factor    = coarse.smoothed ? 1
                                     : PetscMin(first_factor + factor_a_sweep * (PetscReal)(sweeps - 1),
                                             plan->hermitian ? largest_factor : largest_general_factor);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACycleDropCoarse(JBUACycle *cycle, PetscBool regrow)
{
  PetscFunctionBegin;
  cycle->two_level = PETSC_FALSE;
  PetscCall(regrow ? JBUACoarseReset(&cycle->coarse) : JBUACoarseForgetValues(&cycle->coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACycleReset(JBUACycle *cycle)
{
  PetscFunctionBegin;
  PetscCall(JBUAScheduleReset(&cycle->schedule));
  PetscCall(JBUACoarseReset(&cycle->coarse));
  *cycle = (JBUACycle){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
