/* What accelerated mode shows of itself. */
#include "method/accelerated/accelerated.h"

JBUAStatus JBUAAcceleratedStatus(const JBUAMethod *base)
{
  static const char *const events[] = {NULL, "mutant dropped", "found nonsymmetric"};
  const JBUAAccelerated   *method   = base->data;
  const JBUAProgress      *run      = &method->run;
  const JBUAPlan           plan     = JBUAPlanOf(method);

  if (!method->solve) return (JBUAStatus){0};
  return (JBUAStatus){
      .sweeps   = run->sweeps,
      .strategy = JBUANameOf(method, plan.rung),
      .event    = run->event ? run->event : events[run->fate],
      .rising   = (PetscBool)(plan.route == JBUA_ROUTE_CG && method->solve->ksp->its > 0),
      .wary     = (PetscBool)(!JBUAIsLocal(plan.rung) && !method->solve->settings->nested &&
                          (plan.rung > JBUA_RUNG_COARSE || method->strategy.traits.roughest[PETSC_FALSE] == JBUA_ARITHMETIC_FULL)),
      .lagging  = (PetscBool)(run->gcr.count > 0 || base->solve->refinement.x)};
}

static PetscErrorCode Append(JBUASolve *solve, const char words[])
{
  return JBUAAppend(solve->attempts, sizeof(solve->attempts), words);
}

PetscErrorCode JBUAListAttempts(JBUAAccelerated *method)
{
  const uint32_t tried = method->run.tried;
  const char    *comma = "; tried: ";

  PetscFunctionBegin;
  if (!(tried >> JBUA_RUNG_COARSE)) PetscFunctionReturn(PETSC_SUCCESS);
  for (JBUARung rung = JBUA_RUNG_PLAIN; rung < JBUA_RUNGS; rung++) {
    if (!(tried >> rung & 1)) continue;
    PetscCall(Append(method->solve, comma));
    PetscCall(Append(method->solve, rung == JBUA_RUNG_ORDERED ? "ordered sweeps" : JBUARungName(rung)));
    if (JBUAIsRescue(rung)) PetscCall(Append(method->solve, " by PETSc's "));
    if (JBUAIsRescue(rung)) PetscCall(Append(method->solve, method->rescue.names[rung]));
    comma = ", ";
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewRecurrence(const JBUAAccelerated *method, PetscViewer viewer)
{
  const char *symmetric = PetscDefined(USE_COMPLEX) ? "Hermitian" : "symmetric";

  PetscFunctionBegin;
  if (JBUARouteOf(method) == JBUA_ROUTE_MINRES)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, by MINRES: CG broke down\n"));
  else if (JBUARouteOf(method) == JBUA_ROUTE_IDR)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination by IDR(%d), a short recurrence for any system\n",
                                     (int)JBUAShadowsOf(&method->run.idr)));
  else if (JBUARouteOf(method) == JBUA_ROUTE_GCR)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination for least residual, with up to %" PetscInt_FMT " ancestors\n",
                                     PetscMax(method->run.gcr.capacity - 1, 0)));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  recombination in the energy norm, with one ancestor: the system looks %s\n", symmetric));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewCycle(const JBUAAccelerated *method, PetscViewer viewer)
{
  const JBUAStrategy *strategy = &method->strategy;
  const PetscBool     copied   = (PetscBool)(method->relaxed != method->op);
  const PetscBool     ordered  = method->relaxed->ordering.in_use;
  const PetscInt      node     = method->relaxed->facts.node;
  const PetscReal     top      = (copied ? strategy->surrogate_top : strategy->top).ellipse.lambda_max;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %" PetscInt_FMT " sweeps a mutation\n", JBUACycleSweeps(&method->cycle)));
  if (ordered)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  ordered sweeps, by SSOR with omega %.3g\n", (double)method->relaxed->ordering.omega));
  if (copied && node > 1) PetscCall(PetscViewerASCIIPrintf(viewer, "  the sweeps invert node blocks of order %" PetscInt_FMT "\n", node));
  if (copied && node == 1) PetscCall(PetscViewerASCIIPrintf(viewer, "  the cycle has penalties in the place of the multipliers\n"));
  if (top != 0 && !ordered && (method->cycle.two_level || JBUARouteOf(method) == JBUA_ROUTE_CG))
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Chebyshev factors for eigenvalues up to %g\n", (double)top));
  if (method->run.refinements)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  generations fused in %s precision, from %" PetscInt_FMT " residuals in full precision\n",
                                     ordered && !JBUAOrderedCopyOf(method->op)->format.single ? "full" : "single",
                                     method->run.refinements));
  if (!method->cycle.two_level) {
    PetscCall(PetscViewerASCIIPrintf(viewer, "  coarse space: none (%s)\n", JBUAWhyNoCoarseSpace(strategy)));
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
  const JBUAAccelerated *method   = base->data;
  const JBUASettings    *settings = base->solve->settings;
  const JBUARung         rung     = JBUAPlanOf(method).rung;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  accelerated mode: schedule %s, precision %s, rescue %s\n",
                                   settings->sweeps > 0 ? "pinned" : "adaptive", KSPJBUAPrecisions[settings->precision],
                                   settings->rescue ? "allowed" : "off"));
  if (!method->solve) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  rung: %s%s\n", JBUANameOf(method, rung),
                                   JBUAIsRescue(rung) ? ", so the preconditioner below is PETSc's work" : ""));
  if (JBUAPlanOf(method).lagged)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  its set-up is kept from earlier values%s\n",
                                     method->strategy.traits.must_lag ? ", as requested" : ""));
  PetscCall(ViewRecurrence(method, viewer));
  if (JBUAIsCycle(rung)) PetscCall(ViewCycle(method, viewer));
  else PetscCall(JBUAIsRescue(rung) ? JBUARescueView(&method->rescue, viewer) : JBUASaddleView(&method->saddle, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
