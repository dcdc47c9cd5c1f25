/* What accelerated mode shows of itself. */
#include "method/accelerated/accelerated.h"

JBUAStatus JBUAAcceleratedStatus(const JBUAMethod *base)
{
  static const char *const events[] = {NULL, "mutant dropped", "found nonsymmetric"};
  const JBUAAccelerated   *method   = base->data;

  return (JBUAStatus){.sweeps = method->sweeps, .event = events[method->fate], .lagging = (PetscBool)(method->gcr.count > 0)};
}

PetscErrorCode JBUAAcceleratedView(const JBUAMethod *base, PetscViewer viewer)
{
  const JBUAAccelerated *method   = base->data;
  const JBUASettings    *settings = base->system->settings;
  const JBUAStrategy    *strategy = &method->strategy;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  accelerated mode: schedule %s, precision %s\n", settings->sweeps > 0 ? "pinned" : "adaptive",
                                   KSPJBUAPrecisions[settings->precision]));
  if (!method->system) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %" PetscInt_FMT " sweeps a mutation\n", PetscMax(strategy->schedule.count, 1)));
  if (strategy->route == JBUA_ROUTE_MINRES)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, by MINRES: CG broke down\n"));
  else if (strategy->route == JBUA_ROUTE_GCR)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, with up to %" PetscInt_FMT " ancestors\n",
                                     method->gcr.capacity - 1));
  else
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination in the energy norm, with one ancestor: the system looks %s\n",
                                     PetscDefined(USE_COMPLEX) ? "Hermitian" : "symmetric"));
  if (strategy->route == JBUA_ROUTE_CG && strategy->far != 0)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Chebyshev factors for eigenvalues up to %g\n", (double)strategy->far));
  PetscFunctionReturn(PETSC_SUCCESS);
}
