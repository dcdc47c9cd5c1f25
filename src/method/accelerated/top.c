/* λmax of M⁻¹A, for Chebyshev's factors. It is found cheaply, and again in earnest if a step shows it to be too low. */
#include "method/accelerated/accelerated.h"

static const PetscReal near_bound  = 1.35; /* Gershgorin's bound is safer than an estimate that it exceeds by less */
static const PetscReal raise_by    = 1.2;
static const PetscInt  most_raises = 3;

static void SetTop(JBUATop *top, PetscReal lambda_max)
{
  top->ellipse.lambda_max = PetscCopysignReal(PetscMin(PetscAbsReal(lambda_max), top->bound), lambda_max);
}

/* Lanczos's method finds nothing unless the system is Hermitian. Rough steps may fail for their rounding alone. */
static PetscErrorCode Estimate(JBUAAccelerated *method, PetscBool rough)
{
  JBUATraits      *traits = &method->strategy.traits;
  JBUATop         *top    = JBUATopOf(method);
  JBUAEstimatePlan plan = {.hermitian = (PetscBool)(!JBUAIsGeneral(traits->route) && !method->relaxed->facts.mixed_signs), .rough = rough};

  PetscFunctionBegin;
  PetscCall(JBUAEstimateSpectrum(method->relaxed, plan, &top->ellipse));
  SetTop(top, top->ellipse.lambda_max);
  if (top->ellipse.lambda_max != 0 || !plan.hermitian) PetscFunctionReturn(PETSC_SUCCESS);
  if (!rough) PetscCall(JBUAAvoidSkewPart(method));
  if (!JBUAIsGeneral(traits->route)) PetscCall(Estimate(method, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A long schedule amplifies any eigenvalue that it misses, so a bound is better if it is near. The solve's own steps cost nothing, and
   rough ones will do for the short schedule of a fused plan. */
static PetscErrorCode FindForSchedule(JBUAAccelerated *method, JBUAPlan plan)
{
  JBUAOperator   *op   = method->op;
  JBUATop        *top  = &method->strategy.top;
  const PetscReal seen = method->run.seen_top, enough = seen != 0 ? near_bound * PetscAbsReal(seen) : JBUA_DOMINANT_BOUND;
  PetscBool       readable;

  PetscFunctionBegin;
  PetscCall(JBUAIsReadable(op, &readable));
  if (op->facts.jacobi && readable) {
    PetscCall(JBUAGetScaling(op));
    PetscCall(JBUAGershgorinBound(op->A, op->dinv, enough, &top->bound));
    op->counts->reductions++;
  }
  if (top->bound <= enough) SetTop(top, seen < 0 ? -enough : enough);
  else if (seen != 0) SetTop(top, JBUA_RITZ_MARGIN * seen);
  else PetscCall(Estimate(method, (PetscBool)(plan.arithmetic == JBUA_ARITHMETIC_FUSED)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindTop(JBUAAccelerated *method, JBUAPlan plan)
{
  PetscFunctionBegin;
  if (JBUATopOf(method)->ellipse.lambda_max != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAIsLocal(plan.rung) ? FindForSchedule(method, plan) : Estimate(method, method->op->facts.diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARaiseTop(JBUAAccelerated *method, PetscBool *raised)
{
  JBUATop        *top    = JBUATopOf(method);
  const PetscReal before = top->ellipse.lambda_max;

  PetscFunctionBegin;
  *raised = (PetscBool)(PetscAbsReal(before) < top->bound && top->revisions <= (JBUAIsLocal(JBUAPlanOf(method).rung) ? most_raises : 0));
  if (!*raised) PetscFunctionReturn(PETSC_SUCCESS);
  if (!top->revisions++) {
    PetscCall(JBUAAcceleratedCommit(method));
    PetscCall(Estimate(method, PETSC_FALSE));
  }
  if (top->ellipse.lambda_max != 0 && PetscAbsReal(top->ellipse.lambda_max) <= PetscAbsReal(before)) SetTop(top, raise_by * before);
  PetscFunctionReturn(PETSC_SUCCESS);
}
