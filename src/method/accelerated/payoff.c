/* Adaptation and selection for the coarse space. It is built when the progress so far foretells that it pays, and judged by its progress
   for its cost. A gain is the fall of the logarithm of the error. */
#include "method/accelerated/accelerated.h"

static const PetscReal caution     = 1.25;               /* the factor by which it must promise to win */
static const PetscInt  window      = 5;                  /* generations over which a gain is measured */
static const PetscInt  most_sweeps = 32;                 /* on each side of the correction */
static const PetscReal good_gain = 0.15, no_gain = 0.01; /* of a generation */
static const PetscReal worn       = 0.6;                 /* the share of their first gain below which aggregates are grown again */
static const PetscReal head_start = 3;                   /* the gain that it is credited with, for a plateau to end */

/* What a sweep is worth with its share of the recurrence: in a solve that has ended, and in the forecast for GCR or IDR. That for CG
   leaves it out, for its schedule can still grow. */
static const PetscReal past_sweep = 1.5, general_sweep = 2;

static const PetscInt small_wait = 40; /* sweeps without symmetry: a small system may take fewer than a failed trial wastes */

/* While the steps see only the layer along a boundary, the lowest Ritz value is about 1 / (steps × width of the mesh). The gain then
   falls below this trend, and will end at about so many times the steps times its square. */
static const PetscReal boundary_trend = 0.8, boundary_gain = 0.9;

/* Is it cheaper than so many sweeps, with so much to gain? Beside a plain sweep the recurrence is cheap, and their worth does not count. */
static PetscBool Pays(const JBUAAccelerated *method, PetscReal sweeps, PetscReal worth, PetscReal to_gain)
{
  const PetscReal doubt = caution * (PetscReal)(1 << PetscMin(method->strategy.two_level.failures, 20));

  return (PetscBool)((JBUAMayPack(method->op) ? worth : 1) * sweeps > doubt * JBUATwoLevelCost(method, to_gain));
}

/* The gain of a sweep on a plateau, where the residual says little. CG gains 2 √(λmin / λmax) a step, and Jacobi's λmax is about 2.
   The Ritz values of the first steps are still spreading, so their trend is carried on. GCR has only that of its first step, and takes
   the rate of plain sweeps for it. A plateau that has lasted is expected to last as long again. */
static PetscErrorCode ForetellGain(JBUAAccelerated *method, PetscReal *gain)
{
  JBUAOutlook    *outlook = &method->outlook;
  const PetscReal before = outlook->by_ritz, lasted = 1 / (PetscReal)method->solve->counts.sweeps;
  const PetscBool single = (PetscBool)(method->sweeps == 1);
  PetscReal       lambda_max, lambda_min;

  PetscFunctionBegin;
  PetscCall(JBUAFCGRitzValues(&method->fcg, &lambda_max, &lambda_min));
  if (lambda_min > 0 && (single || method->fcg.steps > 1))
    outlook->by_ritz = 2 * PetscSqrtReal(lambda_min / PetscMax(lambda_max, single ? 2 : 1)) / method->sweeps;
  *gain = outlook->by_ritz;
  if (lambda_min * lambda_max < -0.01 * lambda_max * lambda_max) *gain = PETSC_MAX_REAL; /* strongly indefinite: it would not help */
  else if (*gain == 0) *gain = lasted;
  else if (JBUAIsGeneral(JBUARouteOf(method))) *gain = PetscMin(PetscSqr(*gain), lasted);
  else if (single && *gain < boundary_trend * before) *gain *= PetscMin(PetscSqr(*gain / before), boundary_gain * *gain / lasted);
  else if (single && *gain < before) *gain *= PetscSqr(*gain / before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATwoLevelConsider(JBUAAccelerated *method)
{
  const JBUASolve  *solve   = method->solve;
  JBUAOutlook      *outlook = &method->outlook;
  const JBUAOutlook last    = *outlook;
  const PetscReal   to_gain = JBUAToGain(method);
  PetscReal         gain    = 0;

  PetscFunctionBegin;
  if (JBUATwoLevelObstacle(method) || method->fate != JBUA_STEP_TAKEN) PetscFunctionReturn(PETSC_SUCCESS);
  if (solve->counts.sweeps < method->strategy.two_level.enough * 3 / 2) PetscFunctionReturn(PETSC_SUCCESS); /* its review stands */
  outlook->best = PetscMin(last.sweeps ? last.best : method->first_norm, solve->norms.scaled);
  if (solve->counts.sweeps <= last.sweeps + last.sweeps / 4 || !(outlook->best > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  outlook->sweeps = solve->counts.sweeps;
  outlook->before = outlook->best;
  PetscCall(ForetellGain(method, &gain));
  if (!last.sweeps ||
      ((JBUAIsGeneral(JBUARouteOf(method)) || method->strategy.skewed) && JBUACrossing(method) < 0 && solve->counts.sweeps < small_wait))
    PetscFunctionReturn(PETSC_SUCCESS);

  gain = PetscMax(gain, JBUALeastGain(method));
  gain = PetscMax(gain, PetscLogReal(last.before / outlook->best) / (PetscReal)(solve->counts.sweeps - last.sweeps));
  if (Pays(method, to_gain / gain, JBUAIsGeneral(JBUARouteOf(method)) ? general_sweep : 1, to_gain)) PetscCall(JBUATwoLevelBuild(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next solve is likely to be like this one, plateaus and all. */
void JBUATwoLevelReview(JBUAAccelerated *method)
{
  JBUATwoLevel    *two_level = &method->strategy.two_level;
  const JBUASolve *solve     = method->solve;

  if (solve->ksp->reason < 0 || !(solve->norms.scaled > 0 && solve->norms.scaled < method->first_norm)) return;

  const PetscReal gained = PetscLogReal(method->first_norm / solve->norms.scaled);

  if (two_level->active && gained > good_gain * (PetscReal)solve->ksp->its) two_level->settled = PETSC_TRUE;
  if (two_level->active || JBUATwoLevelObstacle(method) || (two_level->due && gained < head_start)) return;
  two_level->enough = solve->counts.sweeps;
  two_level->due    = Pays(method, (PetscReal)solve->counts.sweeps, past_sweep, gained);
}

/* About what a sweep gains without the coarse space, by the lowest eigenvalue that the coarse matrix has shown. */
static PetscReal GainWithout(const JBUAAccelerated *method)
{
  const JBUATwoLevel *two_level = &method->strategy.two_level;
  const PetscReal     ratio     = method->cycle.coarse.lowest / method->cycle.factor / PetscAbsReal(two_level->spectrum.lambda_max);

  return JBUARouteOf(method) == JBUA_ROUTE_CG ? PetscSqrtReal(ratio) : 2 * ratio;
}

/* Slow progress first renews aggregates that were grown for other values, and then puts twice the sweeps on trial. */
static PetscErrorCode Improve(JBUAAccelerated *method, PetscReal gain)
{
  JBUATwoLevel   *two_level = &method->strategy.two_level;
  const PetscInt  sweeps    = two_level->sweeps;
  const PetscReal fitness = gain / JBUACycleCost(method, sweeps), to_beat = two_level->to_beat;

  PetscFunctionBegin;
  two_level->to_beat = 0;
  if (!method->cycle.coarse.inherited) two_level->fresh_gain = two_level->fresh_gain > 0 ? PetscMin(two_level->fresh_gain, gain) : gain;
  if (to_beat > 0 && fitness < to_beat) {
    two_level->settled = PETSC_TRUE;
    PetscCall(JBUATwoLevelSmooth(method, sweeps / 2));
  } else if (method->cycle.coarse.inherited && gain < (two_level->fresh_gain > 0 ? worn * two_level->fresh_gain : good_gain)) {
    two_level->spectrum.lambda_max = two_level->fresh_gain = 0;
    two_level->settled                                     = PETSC_FALSE;
    PetscCall(JBUACycleDropCoarse(&method->cycle, PETSC_TRUE));
    PetscCall(JBUATwoLevelBuild(method));
  } else if (gain < good_gain && gain > no_gain && !two_level->settled && sweeps < most_sweeps && !JBUASweepsArePinned(method)) {
    two_level->to_beat = caution * fitness;
    PetscCall(JBUATwoLevelSmooth(method, 2 * sweeps));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After each window but the first. Plateaus come and go, so the sweeps are judged late, and by the better of the whole and its end.
   A small system has less to gain from patience. */
static PetscErrorCode Judge(JBUAAccelerated *method)
{
  JBUAWatch      *watch       = &method->watch;
  const PetscReal generations = (PetscReal)(watch->generations - window), gained = PetscLogReal(watch->first / watch->now);
  const PetscReal cost = generations * JBUACycleCost(method, method->strategy.two_level.sweeps);

  PetscFunctionBegin;
  if (JBUARouteOf(method) == JBUA_ROUTE_GCR) {
    const PetscReal latest = PetscLogReal(watch->last / watch->now) / window;

    watch->idle = latest < (JBUACrossing(method) < 0 && !JBUACoarseIsForced(method) ? 5 : 1) * no_gain ? watch->idle + 1 : 0;
    if (latest < good_gain && method->solve->single.r) method->strategy.unfused = PETSC_TRUE; /* rounding may be to blame */
  }
  if (watch->idle > 1) PetscCall(JBUATwoLevelDrop(method, "it made no progress"));
  else if (!JBUACoarseIsForced(method) && gained + head_start < cost * GainWithout(method))
    PetscCall(JBUATwoLevelDrop(method, "the sweeps alone are faster"));
  else if (generations > 2 * window)
    PetscCall(Improve(method, PetscMax(gained / generations, PetscLogReal(watch->before / watch->now) / (2 * window))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CG lowers the energy, which the length of a window's steps shows, while its residual may rise. */
static PetscErrorCode Watch(JBUAAccelerated *method)
{
  JBUAWatch *watch = &method->watch;

  PetscFunctionBegin;
  if (watch->generations % window == 0) watch->before = watch->last, watch->last = watch->now, watch->now = 0;
  watch->now =
      JBUARouteOf(method) == JBUA_ROUTE_CG ? PetscHypotReal(watch->now, JBUAFCGStepLength(&method->fcg)) : method->solve->norms.scaled;
  if (++watch->generations == window) watch->first = watch->now;
  else if (watch->generations % window == 0 && watch->now > 0) PetscCall(Judge(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATwoLevelAdapt(JBUAAccelerated *method)
{
  JBUASolve    *solve     = method->solve;
  JBUATwoLevel *two_level = &method->strategy.two_level;

  PetscFunctionBegin;
  if (method->fate == JBUA_STEP_NONSYMMETRIC) {
    two_level->active              = PETSC_FALSE;
    two_level->spectrum.lambda_max = 0;
    PetscCall(JBUAAvoidSkewPart(method));
    PetscCall(JBUATwoLevelBuild(method));
  } else if (method->fate == JBUA_STEP_USELESS || (JBUARouteOf(method) == JBUA_ROUTE_CG && method->fcg.flipped))
    PetscCall(JBUATwoLevelRetreat(method));
  else {
    if (JBUAGCRIsFull(&method->gcr))
      PetscCall(JBUAGCRRestart(&method->gcr, solve->op, PETSC_TRUE, JBUAWorkingResidual(solve), JBUAWorkingSolution(solve)));
    PetscCall(Watch(method));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
