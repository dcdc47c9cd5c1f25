/* Both surveys solve A x = noise for a few steps, and keep only the coefficients. */
#include "schedule/mutation.h"
#include "schedule/survey.h"

/* A survey's sweeps are not the solve's. */
static PetscErrorCode SweepOnce(JBUASystem *system, Vec r, JBUAMutant *mutant)
{
  PetscFunctionBegin;
  PetscCall(JBUARunMutation(system, (JBUAMutation){.schedule = &(JBUASchedule){0}}, r, 1, mutant));
  system->sweeps--;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASurveyHermitian(JBUASystem *system, PetscBool rough, PetscReal *far, PetscReal *near)
{
  const PetscBool diagonal = (PetscBool)(system->jacobi && !system->singular_pc);
  JBUAFCG         fcg      = {0};
  JBUAFate        fate     = JBUA_MUTANT_KEPT;
  PetscReal       first    = 0;
  JBUAMutant      mutant;
  Vec             r;

  PetscFunctionBegin;
  if (diagonal) PetscCall(JBUAGetScaling(system));
  PetscCall(JBUABorrowScaledNoise(system, JBUA_STREAM_NOISE, diagonal ? system->dinv : system->weights, -0.5, &r));
  PetscCall(JBUAClearDecoupled(system, r));
  PetscCall(KSP_RemoveNullSpace(system->ksp, r)); /* M⁻¹ leaves that out, and is Hermitian only on the rest */
  if (rough) PetscCall(JBUANarrow(system, &r));
  while (fate == JBUA_MUTANT_KEPT && fcg.steps < (rough ? JBUA_ROUGH_STEPS : JBUA_LANCZOS_STEPS)) {
    PetscCall(SweepOnce(system, r, &mutant));
    PetscCall(JBUAFCGStep(&fcg, system, mutant, PETSC_MAX_REAL, NULL, r, NULL, &fate));
    if (fcg.steps == 1) first = PetscAbsReal(fcg.zr);

    /* Once the noise is solved for, further steps see only rounding. */
    if (fcg.steps > 1 && PetscAbsReal(fcg.zr) < PETSC_SQRT_MACHINE_EPSILON * first) break;
    if (JBUASweepIsUnfit(&fcg, system)) fate = JBUA_MUTANT_NONSYMMETRIC;
  }
  *far = *near = 0;
  if (fate != JBUA_MUTANT_NONSYMMETRIC) PetscCall(JBUAFCGRitzValues(&fcg, far, near));
  JBUAFCGRestart(&fcg, system);
  JBUAReturn(system, &system->single.dinv);
  JBUAReturn(system, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASurveyGeneral(JBUASystem *system, PetscBool rough, PetscInt sweeps, JBUAFactors *factors)
{
  JBUAGCR    gcr;
  JBUAFate   fate = JBUA_MUTANT_KEPT;
  JBUANorms  first, norms;
  PetscReal  unused;
  JBUAMutant mutant;
  Vec        r;

  PetscFunctionBegin;
  PetscCall(JBUABorrowScaledNoise(system, JBUA_STREAM_NOISE, system->weights, -1, &r));
  if (rough) PetscCall(JBUANarrow(system, &r));
  PetscCall(JBUAVecMAXPYNorms(system, r, 0, NULL, NULL, &first, NULL, NULL));
  PetscCall(JBUAGCRBegin(&gcr, PetscMin(sweeps, JBUA_MAX_SURVEY), PETSC_TRUE));

  const PetscReal solved = (JBUAGetSingle(r) ? (PetscReal)1e-3 : PETSC_SQRT_MACHINE_EPSILON) * first.scaled;

  for (norms = first; fate == JBUA_MUTANT_KEPT && gcr.count < gcr.capacity && norms.scaled > solved;) {
    PetscCall(SweepOnce(system, JBUAGCRSource(&gcr, r, norms.plain, &unused), &mutant));
    PetscCall(JBUAGCRStep(&gcr, system, mutant, r, &norms, &fate));
  }
  PetscCall(JBUAGCRFactors(&gcr, gcr.count, factors));
  PetscCall(JBUAGCREnd(&gcr, system));
  JBUAReturn(system, &system->single.dinv);
  JBUAReturn(system, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASurveyEllipse(JBUASystem *system, PetscBool rough, JBUAEllipse *spectrum)
{
  JBUAFactors factors;

  PetscFunctionBegin;
  *spectrum = (JBUAEllipse){0, 0, 0};
  PetscCall(JBUASurveyGeneral(system, rough, rough ? JBUA_ROUGH_STEPS : JBUA_LANCZOS_STEPS, &factors));
  for (PetscInt k = 0; k < factors.count; k++) {
    const PetscComplex theta = 1 / factors.omega[k];

    if (PetscAbsComplex(theta) > PetscAbsReal(spectrum->far))
      spectrum->far = PetscCopysignReal(PetscAbsComplex(theta), PetscRealPartComplex(theta));
    spectrum->half_height = PetscMax(spectrum->half_height, PetscAbsReal(PetscImaginaryPartComplex(theta)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
