/* Adaptation and selection for any system. A cycle of single sweeps is restarted GMRES, and also a survey: the factors that would have
   repeated it become the schedule. A schedule that stops paying gives way to a new survey. */
#include "method/accelerated/accelerated.h"

static const PetscReal single_growth = 1e5;  /* the most that single precision lets a schedule amplify its rounding */
static const PetscReal paying        = 0.06; /* the gain of a generation, as the logarithm of the residual's fall, that keeps a schedule */
static const PetscReal pinned_paying = 1e-3; /* the same if the user chose its length */
static const PetscReal idle          = 1e-6; /* the gain of a cycle that counts as none */
static const PetscInt  patience      = 10;   /* such cycles in a row */

static PetscErrorCode Adopt(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;
  PetscReal     growth;

  PetscFunctionBegin;
  PetscCall(JBUAScheduleFactors(&strategy->schedule, &strategy->factors, &growth));
  if (growth > single_growth && method->system->settings->precision == KSP_JBUA_PRECISION_AUTO) strategy->full = PETSC_TRUE;
  if (JBUASweepsArePinned(method) && strategy->factors.count) PetscCall(JBUAScheduleResize(&strategy->schedule, strategy->longest));
  if (strategy->schedule.count == 1) strategy->schedule.count = 0;
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGeneralFit(JBUAAccelerated *method, PetscInt sweeps)
{
  PetscFunctionBegin;
  method->strategy.factors.count = 0;
  PetscCall(JBUAAcceleratedCommit(method));
  if (sweeps > 1) PetscCall(JBUASurveyGeneral(method->system, sweeps, &method->strategy.factors));
  PetscCall(Adopt(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGeneralTakeOver(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  method->strategy.route = JBUA_ROUTE_GCR;
  PetscCall(JBUAGeneralFit(method, JBUASweepsArePinned(method) ? method->strategy.longest : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NextCycle(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  PetscCall(JBUAGCRRestart(&method->gcr, system, PETSC_TRUE, system->r, system->ksp->vec_sol));
  method->cycle_fitness = system->fitness.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The logarithm's fall over the cycle that has just ended. */
static PetscReal EndCycle(JBUAAccelerated *method)
{
  const PetscReal gain = PetscLogReal(method->cycle_fitness / method->system->fitness.scaled);

  method->idle_cycles = gain < idle ? method->idle_cycles + 1 : 0;
  return gain;
}

/* A diagonal far smaller than its rows gives poor weights, so the last resort is to do without them. */
static PetscErrorCode Stagnate(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  if (!system->weights || system->projection == JBUA_PROJECT_PRODUCTS) {
    PetscCall(JBUAGiveUp(system, KSP_DIVERGED_BREAKDOWN,
                         "the residual has stagnated: the system needs a stronger preconditioner, or is singular"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUAAcceleratedCommit(method));
  system->weights     = NULL;
  method->idle_cycles = 0;
  PetscCall(JBUAMeasure(system, PETSC_FALSE));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing is left to retreat to: try once more without ancestors. */
static PetscErrorCode DropSingleSweep(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->gcr.count == 0)
    PetscCall(JBUAGiveUp(method->system, KSP_DIVERGED_BREAKDOWN,
                         "a sweep no longer changes the residual: the matrix or the preconditioner is singular, or holds NaN or Inf"));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdaptSingleSweeps(JBUAAccelerated *method)
{
  const JBUAGCR  *gcr    = &method->gcr;
  const PetscBool full   = (PetscBool)(gcr->count == gcr->capacity);
  PetscInt        wanted = 1;

  PetscFunctionBegin;
  if (full) (void)EndCycle(method);
  if ((JBUARateRead(&method->rate, method->system) || full) && !JBUASweepsArePinned(method))
    wanted = PetscMin(JBUARateWanted(&method->rate, method->system), PetscMin(method->strategy.longest, JBUA_MAX_SURVEY));
  if (wanted >= 4 && gcr->implicit && (full || (gcr->count >= wanted && !method->strategy.stalls))) {
    PetscCall(JBUAGCRFactors(gcr, JBUA_MAX_SURVEY, &method->strategy.factors));
    PetscCall(Adopt(method));
  } else if (wanted >= 4 && full) PetscCall(JBUAGeneralFit(method, wanted));
  else if (full) PetscCall(NextCycle(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Retreat(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  if (method->system->use_packed && !strategy->full) {
    strategy->full = PETSC_TRUE;
    PetscCall(JBUAAcceleratedRestart(method));
  } else {
    strategy->longest = PetscMin(method->sweeps, PetscMin(strategy->longest, JBUA_MAX_SURVEY)) / 2;
    PetscCall(JBUAGeneralFit(method, strategy->longest));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The generations so far, as one longer schedule. A polynomial that needed repeats is too steep to build on. */
static PetscErrorCode Lengthen(JBUAAccelerated *method, PetscBool *done)
{
  JBUAStrategy  *strategy = &method->strategy;
  const PetscInt wanted   = PetscMin(JBUARateWanted(&method->rate, method->system), strategy->longest);
  const PetscInt steps    = PetscMin((wanted + method->sweeps / 2) / method->sweeps, strategy->longest / method->sweeps);
  JBUAFactors    outer;

  PetscFunctionBegin;
  if (steps < 3 || steps > method->gcr.count || strategy->factors.count != method->sweeps) PetscFunctionReturn(PETSC_SUCCESS);

  /* A plateau may soon end by itself, and a restart would throw that away. */
  if (method->rate.per_sweep * method->sweeps < 0.4 && method->gcr.count < 9) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAGCRFactors(&method->gcr, steps, &outer));
  *done = JBUAFactorsCompose(&strategy->factors, &outer);
  if (*done) PetscCall(Adopt(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A schedule that has stalled makes way, in turn, for one fitted to noise and for a cycle of single sweeps, which fits the next to the
   residual. The second time, single precision is under suspicion too. */
static PetscErrorCode Replace(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->strategy.stalls++ && method->system->settings->precision == KSP_JBUA_PRECISION_AUTO) method->strategy.full = PETSC_TRUE;
  PetscCall(JBUAGeneralFit(method, method->strategy.stalls % 2 ? method->strategy.longest : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdaptSchedule(JBUAAccelerated *method)
{
  const PetscBool pinned     = JBUASweepsArePinned(method);
  PetscBool       lengthened = PETSC_FALSE;

  PetscFunctionBegin;
  if (JBUARateRead(&method->rate, method->system) && !pinned) PetscCall(Lengthen(method, &lengthened));
  if (lengthened || method->gcr.count < method->gcr.capacity) PetscFunctionReturn(PETSC_SUCCESS);
  if (EndCycle(method) > (pinned ? pinned_paying : paying) * method->gcr.count) PetscCall(NextCycle(method));
  else PetscCall(pinned ? Retreat(method) : Replace(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGeneralAdapt(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->fate == JBUA_MUTANT_KEPT) PetscCall(method->sweeps == 1 ? AdaptSingleSweeps(method) : AdaptSchedule(method));
  else PetscCall(method->sweeps == 1 ? DropSingleSweep(method) : Retreat(method));
  if (method->idle_cycles >= patience) PetscCall(Stagnate(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}
