/* One generation of accelerated mode: a step of a flexible Krylov method, with the preconditioner of the present rung.

   The step goes into the ledger. Now and then, and after any fault, the ladder is asked whether another plan would finish sooner. */
#include "method/accelerated/accelerated.h"

static PetscErrorCode Begin(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  JBUASolve       *solve  = base->solve;
  PetscViewer      checks = solve->settings->theorems.viewer;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedClear(base));
  PetscCall(JBUAMeasure(solve, solve->ksp->guess_zero));
  if (method->strategy.revision != solve->op->revision) PetscCall(JBUATakeNewValues(method));
  JBUALedgerBeginSolve(&method->strategy.ledger, solve->norms.scaled);
  JBUAUpdateTraits(method);
  method->run.first_norm = method->run.kept_norm = solve->norms.scaled;
  if (checks && !solve->verdict)
    PetscCall(PetscViewerASCIIPrintf(checks, "The theorems are about the paper's method, and are not checked in accelerated mode\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* norm is about ||r||. */
static PetscErrorCode Precondition(JBUAAccelerated *method, Vec r, PetscReal norm, JBUAPreconditioned *next)
{
  const JBUARung rung = JBUAPlanOf(method).rung;

  PetscFunctionBegin;
  if (JBUAIsCycle(rung) && method->relaxed == method->op) {
    PetscCall(JBUACycleApply(&method->cycle, JBUAWorkingOperator(method->solve), r, norm, next));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *next = (JBUAPreconditioned){NULL, NULL};
  PetscCall(JBUABorrow(method->op, &next->z));
  if (JBUAIsCycle(rung)) PetscCall(JBUACycleApplyTo(&method->cycle, method->relaxed, r, norm, next->z));
  else if (JBUAIsRescue(rung)) PetscCall(JBUARescueApply(&method->rescue, method->op, r, next->z));
  else PetscCall(JBUASaddleApply(&method->saddle, r, next->z));
  PetscCall(JBUARemoveNullSpace(method->op, next->z));
  if (JBUARouteOf(method) == JBUA_ROUTE_CG) PetscCall(JBUAClearDecoupled(method->op, next->z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(JBUAAccelerated *method)
{
  const JBUARecurrence recurrence = JBUARecurrenceOf(method, JBUARouteOf(method));
  JBUASolve           *solve      = method->solve;
  JBUAOperator        *op         = JBUAWorkingOperator(solve);
  const PetscReal      goal       = solve->norms.plain / solve->shortfall;
  JBUAProgress        *run        = &method->run;
  JBUAIterate          iterate    = JBUAIterateOf(method);
  JBUAPreconditioned   next       = {NULL, NULL};
  PetscReal            norm       = solve->norms.plain;
  Vec                  source     = iterate.r;

  PetscFunctionBegin;
  method->coarse_solver->work = 0;
  run->sweeps                 = JBUAIsCycle(JBUAPlanOf(method).rung) ? JBUACycleSweeps(&method->cycle) : 0;
  if (JBUAGCRIsFull(&run->gcr)) PetscCall(JBUAGCRRestart(&run->gcr, method->op, PETSC_TRUE, iterate.r, iterate.x));
  if (recurrence.ops->source) {
    PetscCall(recurrence.ops->source(recurrence.state, op, &iterate, &source, &norm));
    PetscCall(Precondition(method, source, norm, &next));
    if (JBUAPlanOf(method).rung == JBUA_RUNG_SPLIT) PetscCall(JBUASaddleMultiply(&method->saddle, op, &next));
  }
  PetscCall(PetscLogEventBegin(JBUA_Recombine, solve->ksp, 0, 0, 0));
  PetscCall(recurrence.ops->step(recurrence.state, op, &iterate, next, &run->fate));
  if (JBUAIsSplit(solve)) PetscCall(JBUAFollowSplit(solve, iterate.stale ? 0 : goal));
  if (iterate.stale)
    PetscCall(solve->refinement.r ? JBUAReplaceResidual(solve, NULL) : JBUAResidual(method->op, solve->ksp->vec_rhs, iterate.x, iterate.r));
  if (JBUARouteOf(method) == JBUA_ROUTE_IDR && !(solve->norms.scaled <= JBUAHighestResidual(method, run->first_norm)))
    run->fate = JBUA_STEP_USELESS;
  if (JBUARouteOf(method) == JBUA_ROUTE_IDR && !solve->refinement.r) PetscCall(JBUAAcceleratedKeep(method));
  PetscCall(PetscLogEventEnd(JBUA_Recombine, solve->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal ToGain(PetscReal shortfall)
{
  return PetscLogReal(PetscMax(shortfall, 2));
}

/* A next level has added its own up, which shows if the aggregates have come out too small. */
static PetscReal LastCost(const JBUAAccelerated *method)
{
  const JBUATraits *traits = &method->strategy.traits;
  const JBUAPlan    plan   = JBUAPlanOf(method);
  const PetscReal   below  = method->coarse_solver->work / traits->census.rows;
  const PetscReal   own    = JBUAGenerationCost(traits, plan, (PetscReal)method->run.gcr.count);

  if (below > 0 || !JBUAIsTwoLevel(plan.rung)) return own + below;
  return own + JBUACoarsestCost(&traits->census, (PetscReal)method->cycle.coarse.size);
}

/* At the floor no rung could do better, and after the last generation none would run. A fault of rounding may show between steps. */
static PetscErrorCode Review(JBUAAccelerated *method)
{
  JBUASolve      *solve  = method->solve;
  JBUALedger     *ledger = &method->strategy.ledger;
  JBUATraits     *traits = &method->strategy.traits;
  const JBUAPlan  plan   = ledger->plan;
  PetscBool       sound;
  PetscReal       promise;
  const PetscReal cost = LastCost(method);

  PetscFunctionBegin;
  if (solve->settings->work) *solve->settings->work += cost * traits->census.rows;
  PetscCall(JBUAVetStep(method, &sound));
  if (solve->verdict) PetscFunctionReturn(PETSC_SUCCESS);
  if (!sound || (!JBUAIsSchedule(plan.rung) && plan.arithmetic > traits->roughest[JBUAIsLocal(plan.rung)])) {
    JBUALedgerCharge(ledger, cost);
    PetscCall(JBUAClimb(method, PETSC_FALSE));
  } else if (JBUALedgerEnter(ledger, traits, cost, solve->norms.scaled) && !solve->at_floor) {
    PetscCall(JBUAReadPromise(method, &promise));
    JBUALedgerReview(ledger, traits, promise);
    if (solve->ksp->its + 1 < solve->ksp->max_it) PetscCall(JBUAClimb(method, PETSC_TRUE));
  }
  if (ledger->plan.rung != JBUA_RUNG_ORDERED || solve->verdict) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAContinueTrial(method, &sound));
  if (!sound) PetscCall(JBUAClimb(method, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This waits for the first generation, so that a guess that is good enough costs no set-up. */
static PetscErrorCode Prepare(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  if (!JBUAIsCurrent(strategy, method->solve)) PetscCall(JBUATakeNewDirection(method));
  if (!method->solve->ksp->guess_zero) {
    method->run.kept_norm = PETSC_MAX_REAL;
    PetscCall(JBUAAcceleratedKeep(method));
  }
  if (strategy->had_decoupled && !JBUAIsGeneral(strategy->traits.route)) PetscCall(JBUADecouple(method));

  const PetscBool known = (PetscBool)(strategy->ledger.spent == 0 && (strategy->ledger.served > 0 || strategy->ledger.inherited));

  PetscCall(JBUAClimb(method, PETSC_FALSE));
  if (known) JBUALedgerForesee(&strategy->ledger, JBUAForetell(&strategy->ledger, &strategy->traits, JBUAPlanOf(method)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evolve(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  JBUASolve       *solve  = base->solve;
  KSP              ksp    = solve->ksp;

  PetscFunctionBegin;
  method->run.event               = NULL;
  method->run.fate                = JBUA_STEP_TAKEN;
  method->strategy.ledger.to_gain = ToGain(solve->shortfall);
  if (ksp->its == 0) PetscCall(Prepare(method));
  if (method->run.misled) {
    method->run.misled = PETSC_FALSE;
    method->run.fate   = JBUA_STEP_USELESS;
    PetscCall(Review(method));
    method->run.fate = JBUA_STEP_TAKEN;
  }
  if (solve->norms.plain != 0 && !solve->verdict) PetscCall(JBUAChoosePrecision(method));
  if (solve->norms.plain != 0 && !solve->verdict) {
    PetscCall(Iterate(method));
    PetscCall(PetscLogEventBegin(JBUA_Fit, ksp, 0, 0, 0));
    PetscCall(Review(method));
    PetscCall(PetscLogEventEnd(JBUA_Fit, ksp, 0, 0, 0));
  }
  if (ksp->its + 1 == ksp->max_it && JBUAHasStrayed(method)) PetscCall(JBUAAcceleratedCommit(method));
  ksp->its++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A preconditioner that amplifies some error hugely can ruin x while the updated residual falls. */
static PetscErrorCode Refresh(JBUAMethod *base)
{
  JBUAAccelerated *method   = base->data;
  JBUASolve       *solve    = base->solve;
  const PetscReal  updated  = solve->norms.scaled;
  const PetscBool  measured = solve->refinement.measured;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  if (!measured) PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  method->run.misled = (PetscBool)(JBUAIsGeneral(JBUARouteOf(method)) && updated < method->run.first_norm / 2 &&
                                   !(solve->norms.scaled <= method->run.first_norm));
  if (method->run.misled) PetscCall(JBUAAcceleratedCommit(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A preconditioner that reaches across the domain makes z about the error. */
static PetscErrorCode EstimateError(JBUAMethod *base, PetscReal *error)
{
  JBUAAccelerated   *method = base->data;
  JBUASolve         *solve  = base->solve;
  const JBUARung     rung   = JBUAPlanOf(method).rung;
  JBUAPreconditioned next;
  PetscReal          of_z, of_x;

  PetscFunctionBegin;
  *error = -1;
  if (!(method->run.tried >> rung & 1) || (JBUAIsCycle(rung) ? !method->cycle.two_level : rung == JBUA_RUNG_INCOMPLETE))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Precondition(method, solve->r, solve->norms.plain, &next));
  PetscCall(JBUAVecNorm(method->op, next.z, &of_z));
  PetscCall(JBUAVecNorm(method->op, solve->ksp->vec_sol, &of_x));
  JBUAReturn(method->op, &next.z);
  if (of_z < PETSC_MAX_REAL && of_x > 0) *error = of_z < of_x ? of_z / of_x : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CatchUp(JBUAMethod *base, Vec x)
{
  JBUAGCR   *gcr   = &((JBUAAccelerated *)base->data)->run.gcr;
  JBUASolve *solve = base->solve;
  Vec        steps = x;

  PetscFunctionBegin;
  if (JBUAIsSplit(solve)) {
    PetscCall(JBUAAddSplitSteps(solve, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (solve->refinement.x) {
    PetscCall(JBUABorrowSingle(solve->op, 1, &steps));
    PetscCall(VecZeroEntries(steps));
    PetscCall(JBUAVecAXPY(steps, 1, solve->refinement.x));
  }
  PetscCall(JBUAGCRAddSteps(gcr, solve->op, JBUAWorkingResidual(solve), steps));
  if (!solve->refinement.x) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAddSingle(solve->op, steps, 0, x));
  JBUAReturn(solve->op, &steps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failed solve returns its best iterate, which a short one that has not strayed has without a further product.

   A failure, other than running out of iterations, leaves no trace. Nor does a struggle with rounding. */
static PetscErrorCode Finish(JBUAMethod *base)
{
  JBUAAccelerated         *method = base->data;
  JBUASolve               *solve  = base->solve;
  const KSPConvergedReason reason = solve->ksp->reason;
  const PetscBool          met    = (PetscBool)(reason > 0 && reason != KSP_CONVERGED_ITS);

  PetscFunctionBegin;
  if (reason < 0 && reason != KSP_DIVERGED_NANORINF && solve->ksp->its &&
      (JBUAHasStrayed(method) || JBUAIsSplit(solve) || solve->ksp->its > JBUA_GMRES_STEPS)) {
    PetscCall(JBUAAcceleratedCommit(method));
    if (solve->ksp->normtype != KSP_NORM_PRECONDITIONED) solve->ksp->rnorm = solve->norms.plain;
  } else PetscCall(JBUAAcceleratedSettle(method));
  JBUAUpdateTraits(method);
  if (met && JBUAPlanOf(method).rung == JBUA_RUNG_ORDERED) JBUAEndTrial(method);
  JBUALedgerEndSolve(&method->strategy.ledger, &method->strategy.traits, solve->norms.scaled, met);
  if ((reason < 0 && reason != KSP_DIVERGED_ITS) || solve->verdict) method->strategy.revision = 0;
  PetscCall(reason < 0 ? JBUAListAttempts(method) : JBUAKeepWitness(method));
  PetscCall(JBUASurrogateEnd(&method->surrogate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->run.gcr, base->op));
  PetscCall(JBUACycleReset(&method->cycle));
  PetscCall(JBUASurrogateReset(&method->surrogate));
  PetscCall(JBUASaddleReset(&method->saddle));
  PetscCall(VecDestroy(&method->witness.x));
  PetscCall(JBUARescueReset(&method->rescue));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Ignores(PETSC_UNUSED const JBUASettings *settings, JBUASettingGroup group)
{
  return group == JBUA_SETTINGS_CYCLE ? NULL : "in accelerated mode, since it belongs to the paper's method";
}

/* A periodic refresh would cost the search directions. */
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
                                          .estimate      = EstimateError,
                                          .batch         = JBUAAcceleratedBatch,
                                          .status        = JBUAAcceleratedStatus};
