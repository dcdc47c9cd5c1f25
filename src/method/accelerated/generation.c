/* One generation of accelerated mode.

   Method: mutation runs a schedule of Jacobi-SR sweeps on A z = r. Recombination combines the parent, the mutant and some ancestors.
   Adaptation picks the recurrence, the length of the schedule and the kernel from the progress seen, and fits the schedule to the
   spectrum. Selection drops a useless mutant and retreats, down to one sweep, where this is CG, MINRES, GMRES or IDR.

   Mathematically it is a flexible Krylov method with an adaptive polynomial preconditioner. */
#include "method/accelerated/accelerated.h"

static PetscBool RulesOutCG(const JBUASystem *system)
{
  return (PetscBool)(system->mixed_signs || (system->settings->ancestors >= 0 && system->settings->ancestors != 1));
}

/* New values in a pattern of as many entries are taken to be like the old ones, if the old ones gave no trouble: the progress will show
   where they are not. A tiny system or a pinned schedule starts anew, so that it repeats. A coarse space that was in use carries its route
   over in any case. */
static PetscErrorCode TakeNewValues(JBUAAccelerated *method)
{
  JBUASystem         *system   = method->system;
  const JBUASettings *settings = system->settings;
  JBUAStrategy       *strategy = &method->strategy;
  JBUACosts           costs;

  PetscFunctionBegin;
  PetscCall(JBUAFindCosts(system, &costs));

  const JBUAStrategy old    = *strategy;
  const PetscBool    alike  = (PetscBool)(old.revision && old.gain > 0 && !JBUAIsTiny(costs) && !JBUASweepsArePinned(method) &&
                                      system->folded && system->folded == old.folded && costs.entries == old.costs.entries && !old.trials &&
                                      old.candidate.route != JBUA_ROUTE_MINRES);
  const PetscBool    routed = (PetscBool)(alike || old.two_level.active), decoupled = (PetscBool)(routed && old.had_decoupled);
  const PetscBool    general = (PetscBool)(RulesOutCG(system) || (routed && JBUAIsGeneral(old.candidate.route)));

  JBUATwoLevelOutdate(method);
  *strategy = (JBUAStrategy){
      .revision      = system->revision,
      .transposed    = old.revision ? old.transposed : system->ksp->transpose_solve,
      .schedule      = old.schedule,
      .decoupled     = decoupled,
      .had_decoupled = decoupled,
      .longest       = JBUASweepsArePinned(method) ? settings->sweeps : JBUA_MAX_FACTORS,
      .full          = (PetscBool)(settings->precision == KSP_JBUA_PRECISION_FULL ||
                          (settings->precision == KSP_JBUA_PRECISION_AUTO && system->wide_range)),
      .unfused       = (PetscBool)(routed && old.unfused),
      .bound         = PETSC_MAX_REAL,
      .costs         = costs,
      .folded        = system->folded,
      .two_level     = strategy->two_level,
  };
  strategy->schedule.count = 0;
  strategy->candidate      = JBUAPlainest(method, general ? JBUA_ROUTE_GCR : JBUA_ROUTE_CG);
  if (alike && general == JBUAIsGeneral(old.candidate.route)) {
    strategy->gain      = old.gain;
    strategy->far       = old.far;
    strategy->gaps      = old.gaps;
    strategy->low_modes = old.low_modes;
    strategy->skewed    = old.skewed;
    strategy->ritz      = old.ritz;
    strategy->factors   = old.factors;
    strategy->fitted    = old.fitted;
  }
  if (decoupled) PetscCall(JBUAFindDecoupled(system));
  if (system->modes) PetscCall(PetscObjectGetId((PetscObject)system->modes, &strategy->modes));
  if (strategy->modes != old.modes) PetscCall(JBUATwoLevelForget(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solve has changed its direction. That matters only where rows have no neighbours: they are columns of the transpose, so CG may
   suit one direction alone. The spectrum and the coarse space serve both. */
static PetscErrorCode Turn(JBUAAccelerated *method)
{
  JBUASystem     *system    = method->system;
  JBUAStrategy   *strategy  = &method->strategy;
  const PetscBool general   = JBUAIsGeneral(JBUARouteOf(method));
  PetscBool       hermitian = PETSC_FALSE;

  PetscFunctionBegin;
  strategy->transposed = system->ksp->transpose_solve;
  if (RulesOutCG(system) || !(general || strategy->decoupled)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFindDecoupled(system));
  if (!system->decoupled.any && !strategy->had_decoupled) PetscFunctionReturn(PETSC_SUCCESS);
  strategy->decoupled     = PETSC_TRUE;
  strategy->had_decoupled = system->decoupled.any;
  PetscCall(JBUAIsHermitian(system, &hermitian));
  if (hermitian != general) PetscFunctionReturn(PETSC_SUCCESS);
  strategy->candidate      = JBUAPlainest(method, hermitian ? JBUA_ROUTE_CG : JBUA_ROUTE_GCR);
  strategy->schedule.count = strategy->trials = 0;
  strategy->gain                              = 0;
  strategy->skewed                            = PETSC_FALSE;
  if (strategy->two_level.active) PetscCall(JBUATwoLevelSmooth(method, strategy->two_level.schedule.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  JBUASystem      *system = base->system;
  PetscViewer      checks = system->settings->theorems.viewer;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedClear(base));
  PetscCall(JBUAMeasure(system, system->ksp->guess_zero));
  method->first_fitness = system->fitness.scaled;
  if (method->strategy.revision == 0) PetscCall(JBUATwoLevelForget(method));
  if (method->strategy.revision != system->revision) PetscCall(TakeNewValues(method));
  if (method->strategy.skewed) system->tolerated_skew = JBUA_TOLERATED_SKEW;
  if (checks && !system->verdict)
    PetscCall(PetscViewerASCIIPrintf(checks, "The theorems are about the paper's method, and are not checked in accelerated mode\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recombine(JBUAAccelerated *method, JBUAMutant mutant)
{
  JBUASystem     *system = method->system;
  const JBUARoute route  = JBUARouteOf(method);
  const PetscReal limit  = JBUAHighestResidual(system->ksp, method->first_fitness);
  Vec             r = JBUAWorkingResidual(system), x = JBUAWorkingSolution(system);

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Recombine, system->ksp, 0, 0, 0));
  if (route == JBUA_ROUTE_CG) PetscCall(JBUAFCGStep(&method->fcg, system, mutant, limit, x, r, &system->fitness, &method->fate));
  else if (route == JBUA_ROUTE_MINRES) PetscCall(JBUAMinresStep(&method->minres, system, &method->fate));
  else if (route == JBUA_ROUTE_GCR) PetscCall(JBUAGCRStep(&method->gcr, system, mutant, r, &system->fitness, &method->fate));
  else PetscCall(JBUAIDRStep(&method->idr, system, mutant, x, r, &system->fitness, &method->fate));
  if (route == JBUA_ROUTE_IDR && !(system->fitness.scaled <= limit)) method->fate = JBUA_MUTANT_USELESS;
  PetscCall(PetscLogEventEnd(JBUA_Recombine, system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MINRES sweeps in the middle of its recurrence. */
static PetscErrorCode Breed(JBUAAccelerated *method)
{
  const JBUAMutation mutation = JBUAAcceleratedMutation(method);
  const JBUARoute    route    = JBUARouteOf(method);
  JBUASystem        *system   = method->system;
  PetscReal          norm     = system->fitness.plain;
  Vec                source   = JBUAWorkingResidual(system);
  JBUAMutant         mutant   = {NULL, NULL};

  PetscFunctionBegin;
  method->sweeps = JBUAMutationSweeps(mutation);
  if (route == JBUA_ROUTE_GCR) source = JBUAGCRSource(&method->gcr, source, norm, &norm);
  if (route == JBUA_ROUTE_IDR) PetscCall(JBUAIDRSource(&method->idr, system, source, &source));
  if (route != JBUA_ROUTE_MINRES) PetscCall(JBUARunMutation(system, mutation, source, norm, &mutant));
  PetscCall(Recombine(method, mutant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Adapt(JBUAAccelerated *method)
{
  const JBUATwoLevel *two_level = &method->strategy.two_level;
  const JBUARoute     route     = JBUARouteOf(method);

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Fit, method->system->ksp, 0, 0, 0));
  if (two_level->active) PetscCall(JBUATwoLevelAdapt(method));
  else {
    PetscCall(JBUATwoLevelConsider(method));
    if (!two_level->active && route == JBUARouteOf(method)) PetscCall(JBUAControl(method));
  }
  PetscCall(PetscLogEventEnd(JBUA_Fit, method->system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This waits for the first generation, so that a guess that is good enough costs no packing. */
static PetscErrorCode Prepare(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (!JBUAIsCurrent(&method->strategy, method->system)) PetscCall(Turn(method));
  if (method->strategy.had_decoupled && !JBUAIsGeneral(JBUARouteOf(method))) PetscCall(JBUADecouple(method));
  PetscCall(JBUATwoLevelBegin(method));
  PetscCall(method->strategy.two_level.active ? JBUAAcceleratedRestart(method) : JBUAPlanSolve(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evolve(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  KSP              ksp    = base->system->ksp;

  PetscFunctionBegin;
  method->event = NULL;
  if (ksp->its == 0) PetscCall(Prepare(method));
  if (base->system->fitness.plain != 0) PetscCall(JBUAChoosePrecision(method));
  if (base->system->fitness.plain != 0) {
    PetscCall(JBUAAcceleratedKeep(method));
    PetscCall(Breed(method));
    PetscCall(Adapt(method));
  }
  if (method->kept && ksp->its + 1 == ksp->max_it) PetscCall(JBUAAcceleratedCommit(method)); /* the answer is the fittest, not the last */
  ksp->its++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refresh(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  PetscCall(JBUAMeasure(method->system, PETSC_FALSE));
  method->progress = (JBUAProgress){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CatchUp(JBUAMethod *base, Vec x)
{
  JBUAGCR    *gcr    = &((JBUAAccelerated *)base->data)->gcr;
  JBUASystem *system = base->system;
  Vec         steps  = x;

  PetscFunctionBegin;
  if (system->single.x) {
    PetscCall(JBUABorrowSingle(system, 1, &steps));
    PetscCall(VecZeroEntries(steps));
    PetscCall(JBUAVecAXPY(steps, 1, system->single.x));
  }
  PetscCall(JBUAGCRAddSteps(gcr, system, JBUAWorkingResidual(system), steps));
  if (!system->single.x) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAddSingle(system, steps, 0, x));
  JBUAReturn(system, &steps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failure, other than running out of iterations, leaves no trace. Nor does a struggle with rounding. */
static PetscErrorCode Finish(JBUAMethod *base)
{
  JBUAAccelerated         *method = base->data;
  const KSPConvergedReason reason = base->system->ksp->reason;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  JBUATwoLevelReview(method);
  if (reason > 0) JBUAReview(method);
  if ((reason < 0 && reason != KSP_DIVERGED_ITS) || base->system->verdict) method->strategy.revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, base->system));
  PetscCall(JBUAScheduleReset(&method->strategy.schedule));
  PetscCall(JBUATwoLevelForget(method));
  PetscCall(JBUACoarseReset(&method->coarse, base->system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A periodic refresh would cost the ancestors. */
const JBUAMethodOps JBUAAcceleratedOps = {.data_size     = sizeof(JBUAAccelerated),
                                          .zero_diagonal = JBUA_ZERO_DIAGONAL_SOLVE,
                                          .begin         = Begin,
                                          .step          = Evolve,
                                          .refresh       = Refresh,
                                          .finish        = Finish,
                                          .view          = JBUAAcceleratedView,
                                          .reset         = Reset,
                                          .catch_up      = CatchUp,
                                          .batch         = JBUAAcceleratedBatch,
                                          .status        = JBUAAcceleratedStatus};
