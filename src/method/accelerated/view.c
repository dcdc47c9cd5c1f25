/* What accelerated mode shows of itself. */
#include "method/accelerated/accelerated.h"

JBUAStatus JBUAAcceleratedStatus(const JBUAMethod *base)
{
  static const char *const events[] = {NULL, "mutant dropped", "found nonsymmetric"};
  const JBUAAccelerated   *method   = base->data;

  return (JBUAStatus){.sweeps  = method->sweeps,
                      .event   = method->event ? method->event : events[method->fate],
                      .lagging = (PetscBool)(method->gcr.count > 0 || base->solve->single.x)};
}

static PetscErrorCode ViewCoarse(const JBUAAccelerated *method, PetscViewer viewer)
{
  const JBUATwoLevel *two_level = &method->strategy.two_level;
  const char         *obstacle  = JBUATwoLevelObstacle(method);

  PetscFunctionBegin;
  if (!two_level->active) {
    PetscCall(PetscViewerASCIIPrintf(viewer, "  coarse space: none (%s)\n", obstacle ? obstacle : "the solve was too short for it to pay"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "  coarse space: two-level aggregation, with half the sweeps on each side of %g times the correction\n",
                                   (double)method->cycle.factor));
  PetscCall(JBUACoarseView(&method->cycle.coarse, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedView(const JBUAMethod *base, PetscViewer viewer)
{
  const JBUAAccelerated *method    = base->data;
  const JBUASettings    *settings  = base->solve->settings;
  const JBUAStrategy    *strategy  = &method->strategy;
  const char            *symmetric = PetscDefined(USE_COMPLEX) ? "Hermitian" : "symmetric";

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  accelerated mode: schedule %s, precision %s\n", settings->sweeps > 0 ? "pinned" : "adaptive",
                                   KSPJBUAPrecisions[settings->precision]));
  if (!method->solve) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %" PetscInt_FMT " sweeps a mutation\n", JBUACycleSweeps(&method->cycle)));
  if (JBUARouteOf(method) == JBUA_ROUTE_MINRES)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, by MINRES: CG broke down\n"));
  else if (JBUARouteOf(method) == JBUA_ROUTE_IDR)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "  recombination by IDR(%d), a short recurrence: the system is not %s\n", JBUA_SHADOWS, symmetric));
  else if (JBUARouteOf(method) == JBUA_ROUTE_GCR)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, with up to %" PetscInt_FMT " ancestors\n",
                                     PetscMax(method->gcr.capacity - 1, 0)));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination in the energy norm, with one ancestor: the system looks %s\n", symmetric));

  const PetscReal lambda_max = strategy->two_level.active             ? strategy->two_level.spectrum.lambda_max
                               : JBUARouteOf(method) == JBUA_ROUTE_CG ? strategy->lambda_max
                                                                      : 0;

  if (lambda_max != 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  Chebyshev factors for eigenvalues up to %g\n", (double)lambda_max));
  if (method->refinements)
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  generations fused in single precision, from %" PetscInt_FMT " residuals in full precision\n", method->refinements));
  PetscCall(ViewCoarse(method, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
