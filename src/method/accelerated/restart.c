/* Ends one cycle of recombinations, and makes ready for the next. */
#include "method/accelerated/accelerated.h"

static const PetscInt ancestors =
    15; /* two vectors each; single Jacobi sweeps need one, and keep twice as many, and a coarse space leaves half as many enough */
static const PetscInt  small_space    = 1 << 17; /* scalars, a megabyte */
static const PetscReal cached_entries = 5e5;

/* Once a solve has stalled, a small system keeps as many ancestors as fit a small space, which doubles with each of four trials. */
static PetscErrorCode BeginCycle(JBUAAccelerated *method)
{
  const PetscInt  pinned   = method->system->settings->ancestors;
  const PetscBool implicit = (PetscBool)(method->system->folded && JBUAAcceleratedMutation(method).schedule->count == 0);
  PetscInt        capacity = implicit ? JBUA_MAX_SURVEY : (method->strategy.two_level.active ? ancestors / 2 : ancestors) + 1, rows;

  PetscFunctionBegin;
  PetscCall(VecGetSize(method->system->r, &rows));
  if (method->strategy.trials && (implicit || !JBUASweepsArePinned(method)))
    capacity = PetscMax(capacity, PetscMin((small_space << PetscMin(method->strategy.trials, 4)) / rows / (implicit ? 1 : 2), rows));
  PetscCall(JBUAGCRBegin(&method->gcr, pinned >= 0 ? pinned + 1 : capacity, implicit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  JBUAFCGRestart(&method->fcg, system);
  JBUAMinresRestart(&method->minres, system);
  JBUAIDRRestart(&method->idr, system);
  PetscCall(JBUAGCRRestart(&method->gcr, system, PETSC_FALSE, JBUAWorkingResidual(system), JBUAWorkingSolution(system)));
  PetscCall(JBUAEndRefinement(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* IDR's residual may rise for good. Before its first step the KSP's solution is up to date. */
PetscErrorCode JBUAAcceleratedKeep(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  if (JBUARouteOf(method) != JBUA_ROUTE_IDR || method->idr.steps) PetscFunctionReturn(PETSC_SUCCESS);
  if (method->kept && !(system->fitness.scaled < method->kept_fitness)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!method->kept) PetscCall(JBUABorrow(system, &method->kept));
  PetscCall(VecCopy(system->ksp->vec_sol, method->kept));
  method->kept_fitness = system->fitness.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method)
{
  JBUASystem     *system = method->system;
  const PetscBool stale  = (PetscBool)(system->single.r || method->idr.steps);

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  if (stale) PetscCall(JBUAMeasure(system, PETSC_FALSE));
  if (method->kept && !(system->fitness.scaled <= method->kept_fitness)) {
    PetscCall(VecCopy(method->kept, system->ksp->vec_sol));
    PetscCall(JBUAMeasure(system, PETSC_FALSE));
  }
  JBUAReturn(system, &method->kept);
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
  JBUASystem         *system   = method->system;
  const JBUAStrategy *strategy = &method->strategy;
  const PetscReal     foreseen = 8 * (PetscReal)JBUAMutationSweeps(JBUAAcceleratedMutation(method));

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAGCREnd(&method->gcr, system));
  if (JBUARouteOf(method) == JBUA_ROUTE_GCR) PetscCall(BeginCycle(method));
  method->progress = (JBUAProgress){0};
  method->trial    = (JBUATrial){system->sweeps, method->spent, system->fitness.scaled, system->fitness.scaled};
  if (strategy->two_level.active || strategy->candidate.packed || system->settings->kernel != KSP_JBUA_KERNEL_AUTO || !JBUAMayPack(system))
    PetscCall(JBUAChooseSweepKernel(system, SweepsInSingle(method), foreseen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A user who asks for ||b − A x|| has that made least, and rows of like size do not repay their weights. */
PetscErrorCode JBUAAcceleratedClear(JBUAMethod *base)
{
  JBUAAccelerated  *method = base->data;
  JBUASystem       *system = base->system;
  const KSPNormType chosen = system->ksp->normtype_set;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, system));
  *method = (JBUAAccelerated){.system = system, .strategy = method->strategy, .coarse = method->coarse};
  if (chosen == KSP_NORM_UNPRECONDITIONED) PetscFunctionReturn(PETSC_SUCCESS);
  if (chosen == KSP_NORM_PRECONDITIONED || !system->like_rows || system->null_space) PetscCall(JBUAWeighRows(system));
  PetscCall(JBUAChooseProjection(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
