/* Ends one turn, and begins the next from the best iterate. */
#include "method/accelerated/accelerated.h"

static const PetscInt  small_space = 1 << 17; /* scalars, a megabyte */
static const PetscInt  doublings   = 4;
static const PetscReal well_ahead  = 2; /* of the kept iterate, and so worth a copy */

/* GMRES keeps one vector a step, and any other GCR two. The coarse rung has little to gain from many, and the split much. Once sweeps alone
   have stalled, a small system keeps as many as fit a small space, which doubles with each stall. */
static PetscErrorCode BeginGCR(JBUAAccelerated *method, JBUAPlan plan)
{
  const JBUAStrategy *strategy = &method->strategy;
  const PetscInt      pinned = method->solve->settings->ancestors, rows = (PetscInt)strategy->traits.census.rows;
  const PetscBool     local    = JBUAIsLocal(plan.rung);
  const PetscBool     implicit = (PetscBool)(JBUAIsSchedule(plan.rung) && plan.sweeps == 1 && method->op->facts.diagonal);
  PetscInt            capacity =
      implicit || plan.rung == JBUA_RUNG_SPLIT ? JBUA_GMRES_STEPS : JBUA_GMRES_STEPS / (plan.rung == JBUA_RUNG_COARSE ? 4 : 2) + 1;

  PetscFunctionBegin;
  if (local && strategy->ledger.stalls && (implicit || !strategy->traits.pinned_sweeps))
    capacity =
        PetscMax(capacity, PetscMin((small_space << PetscMin(strategy->ledger.stalls, doublings)) / rows / (implicit ? 1 : 2), rows));

  PetscCall(JBUAGCRBegin(&method->run.gcr, pinned >= 0 ? pinned + 1 : capacity, implicit));
  method->run.gcr.follows_richardson = (PetscBool)(plan.rung == JBUA_RUNG_SPLIT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method)
{
  const JBUAIterate iterate = JBUAIterateOf(method);

  PetscFunctionBegin;
  for (JBUARoute route = JBUA_ROUTE_CG; route < JBUA_ROUTES; route++) {
    const JBUARecurrence recurrence = JBUARecurrenceOf(method, route);

    PetscCall(recurrence.ops->restart(recurrence.state, JBUAWorkingOperator(method->solve), &iterate));
  }
  PetscCall(JBUAEndRefinement(method->solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The KSP's solution must be up to date. */
PetscErrorCode JBUAAcceleratedKeep(JBUAAccelerated *method)
{
  JBUAProgress *run = &method->run;

  PetscFunctionBegin;
  if (!(method->solve->norms.scaled < run->kept_norm / well_ahead)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!run->kept) PetscCall(JBUABorrow(method->op, &run->kept));
  PetscCall(VecCopy(method->solve->ksp->vec_sol, run->kept));
  run->kept_norm = method->solve->norms.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual may rise by this, which is no divergence. CG cannot go on from an earlier iterate. */
PetscErrorCode JBUADecouple(JBUAAccelerated *method)
{
  JBUASolve      *solve  = method->solve;
  const PetscReal before = solve->norms.scaled;

  PetscFunctionBegin;
  if (!JBUAHasDecoupled(method->op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUASolveDecoupled(solve));
  if (solve->norms.scaled > before && before > 0) method->run.first_norm *= solve->norms.scaled / before;
  method->run.kept_norm = PETSC_MAX_REAL;
  PetscCall(JBUAAcceleratedKeep(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under more than a single sweep an updated residual may be far from the true one. */
PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method)
{
  JBUASolve      *solve = method->solve;
  JBUAProgress   *run   = &method->run;
  const PetscBool stale = (PetscBool)(solve->refinement.r || run->idr.steps || (run->gcr.count && !run->gcr.implicit));

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  if (stale) PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  if (method->strategy.traits.batched || !JBUAHasStrayed(method)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(run->kept ? VecCopy(run->kept, solve->ksp->vec_sol) : VecZeroEntries(solve->ksp->vec_sol));
  PetscCall(JBUAMeasure(solve, (PetscBool)!run->kept));
  run->kept_norm = solve->norms.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAvoidSkewPart(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  if (!strategy->decoupled) {
    PetscCall(JBUAFindDecoupled(method->op));
    if (method->relaxed != method->op) PetscCall(JBUAFindDecoupled(method->relaxed));
    strategy->decoupled     = PETSC_TRUE;
    strategy->had_decoupled = method->op->decoupled.any;
    PetscCall(JBUADecouple(method));
    if (strategy->had_decoupled) PetscFunctionReturn(PETSC_SUCCESS);
  }
  strategy->traits.route           = JBUA_ROUTE_GCR;
  strategy->top.ellipse.lambda_max = strategy->surrogate_top.ellipse.lambda_max = 0;
  PetscCall(JBUACycleDropCoarse(&method->cycle, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The split has weights of its own for the residual. What has been measured so far is converted to them. */
static PetscErrorCode Reweigh(JBUAAccelerated *method, JBUAPlan plan)
{
  JBUASolve      *solve   = method->solve;
  JBUAProgress   *run     = &method->run;
  const PetscReal before  = solve->norms.scaled;
  Vec             weights = plan.rung == JBUA_RUNG_SPLIT ? method->saddle.weights : run->weights;

  PetscFunctionBegin;
  if (weights == method->op->weights) PetscFunctionReturn(PETSC_SUCCESS);
  JBUASetWeights(method->op, weights);
  PetscCall(JBUAMeasure(solve, (PetscBool)(solve->ksp->guess_zero && !solve->ksp->its && !run->kept)));

  const PetscReal ratio = PetscIsNormalReal(before) && solve->norms.scaled > 0 ? solve->norms.scaled / before : 1;

  run->first_norm *= ratio;
  run->kept_norm *= ratio;
  JBUALedgerRescale(&method->strategy.ledger, ratio);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method, JBUAPlan plan, PetscReal set_up)
{
  PetscFunctionBegin;
  PetscCall(Reweigh(method, plan));
  JBUALedgerBeginTurn(&method->strategy.ledger, plan, set_up, method->solve->norms.scaled);
  PetscCall(JBUAGCREnd(&method->run.gcr, method->op));
  if (plan.route == JBUA_ROUTE_GCR) PetscCall(BeginGCR(method, plan));
  method->run.stretches = (JBUATrial){0};

  /* Under ordered sweeps a flow gains nothing by a shadow of noise, and the peaks of its residual would cost digits. */
  method->run.idr.one_shadow = (PetscBool)(plan.rung == JBUA_RUNG_ORDERED && method->strategy.traits.census.convective);
  if (!method->strategy.traits.batched) PetscCall(JBUAAcceleratedKeep(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}
