/* Both methods solve A x = noise for a few steps, and keep only the coefficients. */
#include "krylov/iteration.h"
#include "krylov/estimate.h"

PetscLogEvent JBUA_Fit;

/* One step with z = M⁻¹r. Its sweep is not one of the solve's. */
static PetscErrorCode Iterate(JBUARecurrence recurrence, JBUAOperator *op, JBUAIterate *iterate, JBUAFate *fate)
{
  JBUAPreconditioned next;

  PetscFunctionBegin;
  PetscCall(JBUAPreconditionFor(recurrence, &(JBUACycle){0}, op, iterate, 1, &next));
  op->counts->sweeps--;
  PetscCall(recurrence.ops->step(recurrence.state, op, iterate, next, fate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lanczos(JBUAOperator *op, PetscBool rough, PetscReal *lambda_max, PetscReal *lambda_min)
{
  const PetscBool diagonal = (PetscBool)(op->facts.jacobi && !op->facts.singular_pc);
  JBUAFCG         fcg      = {0};
  JBUAFate        fate     = JBUA_STEP_TAKEN;
  PetscReal       first    = 0;
  Vec             r;

  PetscFunctionBegin;
  if (diagonal) PetscCall(JBUAGetScaling(op));
  PetscCall(JBUABorrowScaledNoise(op, JBUA_STREAM_NOISE, diagonal ? op->dinv : op->weights, -0.5, &r));
  PetscCall(JBUAClearDecoupled(op, r));
  PetscCall(JBUARemoveNullSpace(op, r)); /* M⁻¹ leaves that out, and is Hermitian only on the rest */
  if (rough) PetscCall(JBUANarrow(op, &r));
  while (fate == JBUA_STEP_TAKEN && fcg.steps < (rough ? JBUA_ROUGH_STEPS : JBUA_LANCZOS_STEPS)) {
    PetscCall(Iterate((JBUARecurrence){&JBUAFCGOps, &fcg}, op, &(JBUAIterate){.r = r, .limit = PETSC_MAX_REAL}, &fate));
    if (fcg.steps == 1) first = PetscAbsReal(fcg.zr);

    /* Once the noise is solved for, further steps see only rounding. */
    if (fcg.steps > 1 && PetscAbsReal(fcg.zr) < PETSC_SQRT_MACHINE_EPSILON * first) break;
    if (JBUASweepIsUnfit(&fcg, op)) fate = JBUA_STEP_NONSYMMETRIC;
  }
  *lambda_max = *lambda_min = 0;
  if (fate != JBUA_STEP_NONSYMMETRIC) PetscCall(JBUAFCGRitzValues(&fcg, lambda_max, lambda_min));
  JBUAFCGRestart(&fcg, op);
  JBUAEndSingle(op);
  JBUAReturn(op, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEstimateFactors(JBUAOperator *op, PetscBool rough, PetscInt sweeps, JBUAFactors *factors)
{
  JBUAGCR   gcr;
  JBUAFate  fate = JBUA_STEP_TAKEN;
  JBUANorms first, norms;
  Vec       r;

  PetscFunctionBegin;
  PetscCall(JBUABorrowScaledNoise(op, JBUA_STREAM_NOISE, op->weights, -1, &r));
  if (rough) PetscCall(JBUANarrow(op, &r));
  PetscCall(JBUAVecMAXPYNorms(op, r, 0, NULL, NULL, &first, NULL, NULL));
  PetscCall(JBUAGCRBegin(&gcr, PetscMin(sweeps, JBUA_ARNOLDI_STEPS), PETSC_TRUE));

  const PetscReal solved = (JBUAGetSingle(r) ? (PetscReal)1e-3 : PETSC_SQRT_MACHINE_EPSILON) * first.scaled;

  for (norms = first; fate == JBUA_STEP_TAKEN && gcr.count < gcr.capacity && norms.scaled > solved;)
    PetscCall(Iterate((JBUARecurrence){&JBUAGCROps, &gcr}, op, &(JBUAIterate){.r = r, .norms = &norms}, &fate));
  PetscCall(JBUAGCRFactors(&gcr, gcr.count, factors));
  PetscCall(JBUAGCREnd(&gcr, op));
  JBUAEndSingle(op);
  JBUAReturn(op, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the harmonic Ritz values 1 / ω. */
static PetscErrorCode Arnoldi(JBUAOperator *op, PetscBool rough, JBUAEllipse *spectrum)
{
  JBUAFactors factors;

  PetscFunctionBegin;
  PetscCall(JBUAEstimateFactors(op, rough, rough ? JBUA_ROUGH_STEPS : JBUA_LANCZOS_STEPS, &factors));
  for (PetscInt k = 0; k < factors.count; k++) {
    const PetscComplex theta = 1 / factors.omega[k];

    if (PetscAbsComplex(theta) > PetscAbsReal(spectrum->lambda_max))
      spectrum->lambda_max = PetscCopysignReal(PetscAbsComplex(theta), PetscRealPartComplex(theta));
    spectrum->half_height = PetscMax(spectrum->half_height, PetscAbsReal(PetscImaginaryPartComplex(theta)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEstimateSpectrum(JBUAOperator *op, JBUAEstimatePlan plan, JBUAEllipse *spectrum)
{
  PetscFunctionBegin;
  *spectrum = (JBUAEllipse){0, 0, 0};
  PetscCall(plan.hermitian ? Lanczos(op, plan.rough, &spectrum->lambda_max, &spectrum->lambda_min) : Arnoldi(op, plan.rough, spectrum));
  spectrum->lambda_max *= JBUA_RITZ_MARGIN;
  spectrum->half_height *= JBUA_RITZ_MARGIN;
  PetscFunctionReturn(PETSC_SUCCESS);
}
