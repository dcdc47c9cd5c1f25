/* No theory foretells the progress on a system that is not Hermitian. When it stalls, the plainest candidates take turns in full precision,
   and whichever has shown the most promise goes next. A turn costs a third of the solve so far, which bounds what the losers waste. */
#include "method/accelerated/accelerated.h"

static const JBUACandidate rivals[JBUA_RIVALS] = {{JBUA_ROUTE_GCR, 1, PETSC_FALSE, PETSC_FALSE},
                                                  {JBUA_ROUTE_GCR, JBUA_ARNOLDI_STEPS, PETSC_TRUE, PETSC_FALSE},
                                                  {JBUA_ROUTE_IDR, 1, PETSC_FALSE, PETSC_FALSE}};

static const PetscReal turn = 0.33; /* of the cost so far */
static const PetscReal idle = 1e-6; /* the gain of a turn that counts as none */

/* A diagonal far smaller than its rows gives poor weights, so the last resort is to do without them. */
static PetscErrorCode Stagnate(JBUAAccelerated *method)
{
  JBUASolve *solve = method->solve;

  PetscFunctionBegin;
  method->idle_trials = 0;
  PetscCall(JBUAAcceleratedCommit(method));
  if (!solve->op->weights || solve->op->projection == JBUA_PROJECT_PRODUCTS)
    PetscCall(JBUAGiveUp(solve, KSP_DIVERGED_BREAKDOWN,
                         "the residual has stagnated: the system needs a stronger preconditioner, or is singular"));
  else JBUAUnweighRows(solve->op);
  PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Hermitian system that has left CG and makes no progress is likely to have no solution. For any other the search costs too much. */
static PetscErrorCode Examine(JBUAAccelerated *method)
{
  PetscBool hermitian;

  PetscFunctionBegin;
  method->examined = PETSC_TRUE;
  PetscCall(JBUAIsHermitian(method->op, &hermitian));
  if (hermitian) PetscCall(JBUAAcceleratedCommit(method));
  if (hermitian) PetscCall(JBUARefuteSolvability(method->solve, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rival that has had no turn comes first, and plain IDR at once if a fancier one has stalled. A turn may have ended on a plateau, so each
   is credited with a further gain of one; and one that broke down counts as dear. */
static PetscErrorCode ChooseRival(JBUAAccelerated *method, PetscReal gain, PetscReal cost)
{
  JBUAStrategy   *strategy  = &method->strategy;
  const PetscBool scheduled = (PetscBool)(strategy->candidate.sweeps > JBUAPlainest(method, JBUA_ROUTE_GCR).sweeps);
  const PetscBool broken    = (PetscBool)(method->fate != JBUA_STEP_TAKEN);
  const PetscBool halved = (PetscBool)(JBUASweepsArePinned(method) && method->sweeps > 1 && gain < 1); /* the only way to single sweeps */
  int             best = 0, present = -1;

  PetscFunctionBegin;
  for (int k = 0; k < JBUA_RIVALS; k++) {
    if (strategy->trials && rivals[k].route == JBUARouteOf(method) && (rivals[k].sweeps > 1) == scheduled) present = k;
    if (k == present) method->promise[k] = (gain + 1) / (broken ? PetscMax(cost, 3 * method->spent) : cost);
    if (rivals[k].sweeps > 1 ? JBUASweepsArePinned(method) : rivals[k].route == JBUA_ROUTE_IDR && method->solve->settings->ancestors >= 0)
      continue;
    if (method->promise[best] > 0 && (method->promise[k] == 0 || method->promise[k] > method->promise[best])) best = k;
  }
  if (!strategy->trials && JBUARouteOf(method) == JBUA_ROUTE_IDR && (scheduled || strategy->candidate.fused)) best = JBUA_RIVALS - 1;
  if (strategy->trials++ && method->solve->settings->precision == KSP_JBUA_PRECISION_AUTO) strategy->full = PETSC_TRUE;
  strategy->unfused = PETSC_TRUE;
  strategy->fitted  = 0;
  if (halved) strategy->longest = method->sweeps / 2;
  if (broken || halved || best != present)
    PetscCall(JBUAAdopt(method, rivals[best].sweeps > 1 ? rivals[best] : JBUAPlainest(method, rivals[best].route)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* GCR is judged when it must restart, or with a schedule after 48 generations. The residual of a short recurrence may rest while the
   sweeps cross the mesh several times. */
static PetscBool IsRipe(const JBUAAccelerated *method)
{
  const PetscReal lasted = (PetscReal)(method->solve->counts.sweeps - method->trial.sweeps), sweeps = (PetscReal)method->sweeps;
  const PetscReal crossings = JBUARouteOf(method) == JBUA_ROUTE_CG ? 16 : 8;

  if (JBUARouteOf(method) == JBUA_ROUTE_GCR) return (PetscBool)(JBUAGCRIsFull(&method->gcr) || (sweeps > 1 && lasted > 48 * sweeps));
  return (PetscBool)(lasted > 50 + crossings * PetscSqrtReal(method->strategy.costs.rows) + 10 * sweeps);
}

/* A candidate stays if it would finish within the cost so far. */
PetscErrorCode JBUAJudgeTrial(JBUAAccelerated *method)
{
  JBUASolve      *solve   = method->solve;
  JBUATrial      *trial   = &method->trial;
  const PetscBool dropped = (PetscBool)(method->fate != JBUA_STEP_TAKEN);
  const PetscBool failed  = (PetscBool)(dropped && JBUARouteOf(method) == JBUA_ROUTE_IDR);

  PetscFunctionBegin;
  if (!failed) trial->best = PetscMin(trial->best, solve->norms.scaled);

  const PetscReal cost = method->spent - trial->spent, gain = PetscLogReal(trial->first / PetscMax(trial->best, 1 / PETSC_MAX_REAL));

  if (dropped || (IsRipe(method) && (cost > turn * trial->spent || gain < idle))) {
    method->idle_trials = gain < idle ? method->idle_trials + 1 : 0;
    if (method->idle_trials && !failed && !method->examined) PetscCall(Examine(method));
    if (method->idle_trials > 2 * JBUA_RIVALS) PetscCall(Stagnate(method));
    else if (failed || method->spent * gain / cost < JBUAToGain(method)) PetscCall(ChooseRival(method, gain, cost));

    const PetscReal start = method->kept ? PetscMin(solve->norms.scaled, trial->best) : solve->norms.scaled;

    *trial = (JBUATrial){solve->counts.sweeps, method->spent, start, start};
  }
  if (dropped || JBUAGCRIsFull(&method->gcr))
    PetscCall(JBUAGCRRestart(&method->gcr, solve->op, (PetscBool)!dropped, solve->r, solve->ksp->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}
