/* Ends one cycle of steps, and makes ready for the next. */
#include "method/accelerated/accelerated.h"

static const PetscInt directions =
    15; /* two vectors each; single Jacobi sweeps need one, and keep twice as many, and a coarse space leaves half as many enough */
static const PetscInt  small_space    = 1 << 17; /* scalars, a megabyte */
static const PetscReal cached_entries = 5e5;

/* Once a solve has stalled, a small system keeps as many search directions as fit a small space, which doubles with each of four trials. */
static PetscErrorCode BeginCycle(JBUAAccelerated *method)
{
  const PetscInt  pinned   = method->solve->settings->ancestors;
  const PetscBool implicit = (PetscBool)(method->op->facts.diagonal && method->cycle.schedule.count == 0);
  PetscInt        capacity = implicit ? JBUA_ARNOLDI_STEPS : (method->strategy.two_level.active ? directions / 2 : directions) + 1, rows;

  PetscFunctionBegin;
  PetscCall(VecGetSize(method->solve->r, &rows));
  if (method->strategy.trials && (implicit || !JBUASweepsArePinned(method)))
    capacity = PetscMax(capacity, PetscMin((small_space << PetscMin(method->strategy.trials, 4)) / rows / (implicit ? 1 : 2), rows));
  PetscCall(JBUAGCRBegin(&method->gcr, pinned >= 0 ? pinned + 1 : capacity, implicit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method)
{
  const JBUAIterate iterate = JBUAIterateOf(method);

  PetscFunctionBegin;
  for (JBUARoute route = JBUA_ROUTE_CG; route <= JBUA_ROUTE_IDR; route++) {
    const JBUARecurrence recurrence = JBUARecurrenceOf(method, route);

    PetscCall(recurrence.ops->restart(recurrence.state, method->op, &iterate));
  }
  PetscCall(JBUAEndRefinement(method->solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* IDR's residual may rise for good. Before its first step the KSP's solution is up to date. */
PetscErrorCode JBUAAcceleratedKeep(JBUAAccelerated *method)
{
  JBUASolve *solve = method->solve;

  PetscFunctionBegin;
  if (JBUARouteOf(method) != JBUA_ROUTE_IDR || method->idr.steps) PetscFunctionReturn(PETSC_SUCCESS);
  if (method->kept && !(solve->norms.scaled < method->kept_norm)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!method->kept) PetscCall(JBUABorrow(solve->op, &method->kept));
  PetscCall(VecCopy(solve->ksp->vec_sol, method->kept));
  method->kept_norm = solve->norms.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method)
{
  JBUASolve      *solve = method->solve;
  const PetscBool stale = (PetscBool)(solve->single.r || method->idr.steps);

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  if (stale) PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  if (method->kept && !(solve->norms.scaled <= method->kept_norm)) {
    PetscCall(VecCopy(method->kept, solve->ksp->vec_sol));
    PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  }
  JBUAReturn(solve->op, &method->kept);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Single sweeps in single precision slow GMRES and IDR down, which only a matrix beyond the cache repays. */
static PetscBool SweepsInSingle(const JBUAAccelerated *method)
{
  const JBUAStrategy *strategy = &method->strategy;

  if (strategy->full) return PETSC_FALSE;
  if (strategy->two_level.active || strategy->candidate.fused || !JBUAIsGeneral(JBUARouteOf(method))) return PETSC_TRUE;
  return (PetscBool)(strategy->costs.rows * strategy->costs.entries > cached_entries);
}

/* Whatever runs now is likely to last a few generations. */
PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method)
{
  JBUASolve          *solve    = method->solve;
  const JBUAStrategy *strategy = &method->strategy;
  const PetscReal     foreseen = 8 * (PetscReal)JBUACycleSweeps(&method->cycle);

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAGCREnd(&method->gcr, solve->op));
  if (JBUARouteOf(method) == JBUA_ROUTE_GCR) PetscCall(BeginCycle(method));
  method->progress = (JBUAProgress){0};
  method->trial    = (JBUATrial){solve->counts.sweeps, method->spent, solve->norms.scaled, solve->norms.scaled};
  if (strategy->two_level.active || strategy->candidate.packed || solve->settings->kernel != KSP_JBUA_KERNEL_AUTO ||
      !JBUAMayPack(solve->op))
    PetscCall(JBUAChooseSweepKernel(solve->op, SweepsInSingle(method), foreseen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A user who asks for ||b − A x|| has that made least, and rows of like size do not repay their weights. */
PetscErrorCode JBUAAcceleratedClear(JBUAMethod *base)
{
  JBUAAccelerated  *method = base->data;
  JBUASolve        *solve  = base->solve;
  const KSPNormType chosen = solve->ksp->normtype_set;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, solve->op));
  *method = (JBUAAccelerated){
      .solve = solve, .op = solve->op, .coarse_solver = base->coarse_solver, .strategy = method->strategy, .cycle = method->cycle};
  if (chosen == KSP_NORM_UNPRECONDITIONED) PetscFunctionReturn(PETSC_SUCCESS);
  if (chosen == KSP_NORM_PRECONDITIONED || !solve->op->facts.like_rows || solve->op->null_space) PetscCall(JBUAWeighRows(solve->op));
  PetscCall(JBUAChooseProjection(solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}
