/* Adaptation and selection for any system. A cycle of single sweeps is restarted GMRES, and also a survey: the factors that would have
   repeated it become the schedule. A schedule that stops paying gives way to a new survey. */
#include "evolve/accelerated.h"

static PetscErrorCode Adopt(JBUAAccelerated *method, const JBUAFactors *factors)
{
  JBUAStrategy *strategy = &method->strategy;
  PetscReal     growth;

  PetscFunctionBegin;
  PetscCall(JBUAScheduleFactors(&strategy->schedule, factors->count, factors->real, factors->imaginary, &growth));
  if (growth > 1e5 && method->system->settings->precision == KSP_JBUA_PRECISION_AUTO) strategy->full = PETSC_TRUE;
  if (JBUASweepsArePinned(method) && factors->count) PetscCall(JBUAScheduleResize(&strategy->schedule, strategy->longest));
  if (strategy->schedule.count == 1) strategy->schedule.count = 0;
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGeneralFit(JBUAAccelerated *method, PetscInt sweeps)
{
  JBUAFactors factors = {0};

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  if (sweeps > 1) PetscCall(JBUASurveyGeneral(method->system, sweeps, &factors));
  PetscCall(Adopt(method, &factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGeneralTakeOver(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  method->strategy.general = PETSC_TRUE;
  PetscCall(JBUAGeneralFit(method, JBUASweepsArePinned(method) ? method->strategy.longest : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NextCycle(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  PetscCall(JBUALineageRestart(&method->lineage, system, (PetscBool)1, system->r, system->ksp->vec_sol));
  method->cycle_fitness = system->fitness;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing is left to retreat to: try once more without ancestors. */
static PetscErrorCode DropSingleSweep(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->lineage.count == 0)
    PetscCall(JBUAGiveUp(method->system, KSP_DIVERGED_BREAKDOWN,
                         "a sweep no longer changes the residual: the system is singular and has no solution, or holds NaN or Inf"));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdaptSingleSweeps(JBUAAccelerated *method)
{
  const JBUALineage *lineage = &method->lineage;
  const PetscBool    full    = (PetscBool)(lineage->count == lineage->capacity);
  PetscInt           wanted  = 1;
  JBUAFactors        factors;

  PetscFunctionBegin;
  if ((JBUAPaceRead(&method->pace, method->system) || full) && !JBUASweepsArePinned(method))
    wanted = PetscMin(JBUAPaceWanted(&method->pace, method->system, 20), PetscMin(method->strategy.longest, JBUA_MAX_SURVEY));
  if (wanted >= 4 && lineage->count >= wanted && lineage->implicit && lineage->count <= JBUA_MAX_SURVEY) {
    PetscCall(JBUASurveyLineage(lineage, &factors));
    PetscCall(Adopt(method, &factors));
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

static PetscErrorCode AdaptSchedule(JBUAAccelerated *method)
{
  JBUAStrategy   *strategy = &method->strategy;
  const PetscReal gain     = PetscLogReal(method->cycle_fitness / method->system->fitness);

  PetscFunctionBegin;
  if (method->lineage.count < method->lineage.capacity) PetscFunctionReturn(PETSC_SUCCESS);
  if (gain > 1 || JBUASweepsArePinned(method)) PetscCall(NextCycle(method));
  else if (strategy->refits++ % 2 == 0) PetscCall(JBUAGeneralFit(method, PetscMin(strategy->longest, JBUA_MAX_SURVEY)));
  else PetscCall(JBUAGeneralFit(method, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGeneralAdapt(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->fate == JBUA_MUTANT_KEPT) PetscCall(method->sweeps == 1 ? AdaptSingleSweeps(method) : AdaptSchedule(method));
  else PetscCall(method->sweeps == 1 ? DropSingleSweep(method) : Retreat(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}
