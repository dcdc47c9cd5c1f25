/* Ends one cycle of recombinations, and makes ready for the next. */
#include "method/accelerated/accelerated.h"

static const PetscInt ancestors   = 15;      /* two vectors each; single Jacobi sweeps need one, and keep twice as many */
static const PetscInt small_space = 1 << 17; /* scalars, a megabyte */

/* Once a schedule has stalled, a small system keeps as many ancestors as fit a small space. */
static PetscErrorCode BeginCycle(JBUAAccelerated *method)
{
  const PetscInt  pinned   = method->system->settings->ancestors;
  const PetscBool implicit = (PetscBool)(method->system->jacobi && JBUAAcceleratedMutation(method).schedule->count == 0);
  PetscInt        capacity = implicit ? JBUA_MAX_SURVEY : ancestors + 1, rows;

  PetscFunctionBegin;
  PetscCall(VecGetSize(method->system->r, &rows));
  if (method->strategy.stalls) capacity = PetscMax(capacity, PetscMin(small_space / rows / (implicit ? 1 : 2), rows));
  PetscCall(JBUAGCRBegin(&method->gcr, pinned >= 0 ? pinned + 1 : capacity, implicit));
  method->cycle_fitness = method->system->fitness.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  JBUAFCGRestart(&method->fcg, system);
  JBUAMinresRestart(&method->minres, system);
  PetscCall(JBUAGCRRestart(&method->gcr, system, PETSC_FALSE, JBUAWorkingResidual(system), JBUAWorkingSolution(system)));
  PetscCall(JBUAEndRefinement(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method)
{
  const PetscBool stale = (PetscBool)(method->system->single.r != NULL);

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  if (stale) PetscCall(JBUAMeasure(method->system, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method)
{
  JBUASystem    *system = method->system;
  const PetscInt sweeps = JBUAMutationSweeps(JBUAAcceleratedMutation(method));

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAGCREnd(&method->gcr, system));
  if (method->strategy.route == JBUA_ROUTE_GCR) PetscCall(BeginCycle(method));
  JBUARateRestart(&method->rate, system);
  if (sweeps > 1 || system->settings->kernel != KSP_JBUA_KERNEL_AUTO)
    PetscCall(JBUAChooseSweepKernel(system, (PetscBool)!method->strategy.full, sweeps > 1 ? sweeps : 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
