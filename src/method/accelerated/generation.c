/* One generation of accelerated mode: a flexible Krylov method with an adaptive cycle for its preconditioner.

   The cycle gives z ≈ A⁻¹ r, and the recurrence takes its step. The controller then picks the recurrence, the sweeps and the kernel from
   the progress seen. It drops a useless step and retreats, down to one sweep, where this is CG, MINRES, GMRES or IDR. */
#include "method/accelerated/accelerated.h"

static PetscBool RulesOutCG(const JBUASolve *solve)
{
  return (PetscBool)(solve->op->facts.mixed_signs || (solve->settings->ancestors >= 0 && solve->settings->ancestors != 1));
}

/* New values in a pattern of as many entries are taken to be like the old ones, if the old ones gave no trouble: the progress will show
   where they are not. A tiny system or a pinned schedule starts anew, so that it repeats. A coarse space that was in use carries its route
   over in any case. */
static PetscErrorCode TakeNewValues(JBUAAccelerated *method)
{
  JBUASolve          *solve    = method->solve;
  const JBUASettings *settings = solve->settings;
  JBUAStrategy       *strategy = &method->strategy;
  JBUACosts           costs;

  PetscFunctionBegin;
  PetscCall(JBUAFindCosts(solve, &costs));

  const JBUAStrategy old    = *strategy;
  const PetscBool    alike  = (PetscBool)(old.revision && old.gain > 0 && !JBUAIsTiny(costs) && !JBUASweepsArePinned(method) &&
                                      solve->op->facts.diagonal && old.diagonal && solve->op->facts.node == old.node &&
                                      costs.entries == old.costs.entries && !old.trials && old.candidate.route != JBUA_ROUTE_MINRES);
  const PetscBool    routed = (PetscBool)(alike || old.two_level.active), decoupled = (PetscBool)(routed && old.had_decoupled);
  const PetscBool    general = (PetscBool)(RulesOutCG(solve) || (routed && JBUAIsGeneral(old.candidate.route)));

  JBUATwoLevelOutdate(method);
  *strategy = (JBUAStrategy){
      .revision      = solve->op->revision,
      .transposed    = old.revision ? old.transposed : solve->ksp->transpose_solve,
      .decoupled     = decoupled,
      .had_decoupled = decoupled,
      .longest       = JBUASweepsArePinned(method) ? settings->sweeps : JBUA_MAX_FACTORS,
      .full          = (PetscBool)(settings->precision == KSP_JBUA_PRECISION_FULL ||
                          (settings->precision == KSP_JBUA_PRECISION_AUTO && solve->op->facts.wide_range)),
      .unfused       = (PetscBool)(routed && old.unfused),
      .bound         = PETSC_MAX_REAL,
      .costs         = costs,
      .diagonal      = solve->op->facts.diagonal,
      .node          = solve->op->facts.node,
      .two_level     = strategy->two_level,
  };
  strategy->candidate = JBUAPlainest(method, general ? JBUA_ROUTE_GCR : JBUA_ROUTE_CG);
  if (alike && general == JBUAIsGeneral(old.candidate.route)) {
    strategy->gain       = old.gain;
    strategy->lambda_max = old.lambda_max;
    strategy->gaps       = old.gaps;
    strategy->low_modes  = old.low_modes;
    strategy->skewed     = old.skewed;
    strategy->ritz       = old.ritz;
    strategy->factors    = old.factors;
    strategy->fitted     = old.fitted;
  }
  if (decoupled) PetscCall(JBUAFindDecoupled(solve->op));
  if (solve->op->modes) PetscCall(PetscObjectGetId((PetscObject)solve->op->modes, &strategy->modes));
  if (strategy->modes != old.modes) JBUATwoLevelForget(method);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solve has changed its direction. That matters only where rows have no neighbours: they are columns of the transpose, so CG may
   suit one direction alone. The spectrum and the coarse space serve both. */
static PetscErrorCode Turn(JBUAAccelerated *method)
{
  JBUASolve      *solve     = method->solve;
  JBUAStrategy   *strategy  = &method->strategy;
  const PetscBool general   = JBUAIsGeneral(JBUARouteOf(method));
  PetscBool       hermitian = PETSC_FALSE;

  PetscFunctionBegin;
  strategy->transposed = solve->ksp->transpose_solve;
  if (RulesOutCG(solve) || !(general || strategy->decoupled)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFindDecoupled(solve->op));
  if (!solve->op->decoupled.any && !strategy->had_decoupled) PetscFunctionReturn(PETSC_SUCCESS);
  strategy->decoupled     = PETSC_TRUE;
  strategy->had_decoupled = solve->op->decoupled.any;
  PetscCall(JBUAIsHermitian(solve->op, &hermitian));
  if (hermitian != general) PetscFunctionReturn(PETSC_SUCCESS);
  strategy->candidate = JBUAPlainest(method, hermitian ? JBUA_ROUTE_CG : JBUA_ROUTE_GCR);
  strategy->trials    = 0;
  strategy->gain      = 0;
  strategy->skewed    = PETSC_FALSE;
  if (strategy->two_level.active) PetscCall(JBUATwoLevelSmooth(method, strategy->two_level.sweeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  JBUASolve       *solve  = base->solve;
  PetscViewer      checks = solve->settings->theorems.viewer;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedClear(base));
  PetscCall(JBUAMeasure(solve, solve->ksp->guess_zero));
  method->first_norm = solve->norms.scaled;
  if (method->strategy.revision == 0) JBUATwoLevelForget(method);
  if (method->strategy.revision != solve->op->revision) PetscCall(TakeNewValues(method));
  if (checks && !solve->verdict)
    PetscCall(PetscViewerASCIIPrintf(checks, "The theorems are about the paper's method, and are not checked in accelerated mode\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(JBUAAccelerated *method)
{
  const JBUARecurrence recurrence = JBUARecurrenceOf(method, JBUARouteOf(method));
  JBUASolve           *solve      = method->solve;
  JBUAIterate          iterate    = JBUAIterateOf(method);
  JBUAPreconditioned   next;

  PetscFunctionBegin;
  method->sweeps = JBUACycleSweeps(&method->cycle);
  PetscCall(JBUAPreconditionFor(recurrence, &method->cycle, method->op, &iterate, solve->norms.plain, &next));
  PetscCall(PetscLogEventBegin(JBUA_Recombine, solve->ksp, 0, 0, 0));
  PetscCall(recurrence.ops->step(recurrence.state, method->op, &iterate, next, &method->fate));
  if (iterate.stale)
    PetscCall(solve->single.r ? JBUAReplaceResidual(solve, NULL) : JBUAResidual(method->op, solve->ksp->vec_rhs, iterate.x, iterate.r));
  if (JBUARouteOf(method) == JBUA_ROUTE_IDR && !(solve->norms.scaled <= iterate.limit)) method->fate = JBUA_STEP_USELESS;
  PetscCall(PetscLogEventEnd(JBUA_Recombine, solve->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Adapt(JBUAAccelerated *method)
{
  const JBUATwoLevel *two_level = &method->strategy.two_level;
  const JBUARoute     route     = JBUARouteOf(method);

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Fit, method->solve->ksp, 0, 0, 0));
  if (two_level->active) PetscCall(JBUATwoLevelAdapt(method));
  else {
    PetscCall(JBUATwoLevelConsider(method));
    if (!two_level->active && route == JBUARouteOf(method)) PetscCall(JBUAControl(method));
  }
  PetscCall(PetscLogEventEnd(JBUA_Fit, method->solve->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This waits for the first generation, so that a guess that is good enough costs no packing. */
static PetscErrorCode Prepare(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (!JBUAIsCurrent(&method->strategy, method->solve)) PetscCall(Turn(method));
  if (method->strategy.had_decoupled && !JBUAIsGeneral(JBUARouteOf(method))) PetscCall(JBUADecouple(method));
  PetscCall(JBUATwoLevelBegin(method));
  PetscCall(method->strategy.two_level.active ? JBUAAcceleratedRestart(method) : JBUAPlanSolve(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evolve(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  KSP              ksp    = base->solve->ksp;

  PetscFunctionBegin;
  method->event = NULL;
  if (ksp->its == 0) PetscCall(Prepare(method));
  if (base->solve->norms.plain != 0) PetscCall(JBUAChoosePrecision(method));
  if (base->solve->norms.plain != 0) {
    PetscCall(JBUAAcceleratedKeep(method));
    PetscCall(Iterate(method));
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
  PetscCall(JBUAMeasure(method->solve, PETSC_FALSE));
  method->progress = (JBUAProgress){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CatchUp(JBUAMethod *base, Vec x)
{
  JBUAGCR   *gcr   = &((JBUAAccelerated *)base->data)->gcr;
  JBUASolve *solve = base->solve;
  Vec        steps = x;

  PetscFunctionBegin;
  if (solve->single.x) {
    PetscCall(JBUABorrowSingle(solve->op, 1, &steps));
    PetscCall(VecZeroEntries(steps));
    PetscCall(JBUAVecAXPY(steps, 1, solve->single.x));
  }
  PetscCall(JBUAGCRAddSteps(gcr, solve->op, JBUAWorkingResidual(solve), steps));
  if (!solve->single.x) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAddSingle(solve->op, steps, 0, x));
  JBUAReturn(solve->op, &steps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failure, other than running out of iterations, leaves no trace. Nor does a struggle with rounding. */
static PetscErrorCode Finish(JBUAMethod *base)
{
  JBUAAccelerated         *method = base->data;
  const KSPConvergedReason reason = base->solve->ksp->reason;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  JBUATwoLevelReview(method);
  if (reason > 0) JBUAReview(method);
  if ((reason < 0 && reason != KSP_DIVERGED_ITS) || base->solve->verdict) method->strategy.revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, base->op));
  PetscCall(JBUACycleReset(&method->cycle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A periodic refresh would cost the search directions. */
static const char *Ignores(PETSC_UNUSED const JBUASettings *settings, JBUASettingGroup group)
{
  return group == JBUA_SETTINGS_CYCLE ? NULL : "in accelerated mode, since it belongs to the paper's method";
}

const JBUAMethodOps JBUAAcceleratedOps = {.data_size     = sizeof(JBUAAccelerated),
                                          .zero_diagonal = JBUA_ZERO_DIAGONAL_SOLVE,
                                          .begin         = Begin,
                                          .step          = Evolve,
                                          .refresh       = Refresh,
                                          .finish        = Finish,
                                          .view          = JBUAAcceleratedView,
                                          .reset         = Reset,
                                          .ignores       = Ignores,
                                          .catch_up      = CatchUp,
                                          .batch         = JBUAAcceleratedBatch,
                                          .status        = JBUAAcceleratedStatus};
