/* Both surveys solve A x = noise for a few steps, and keep only the coefficients. */
#include "schedule/survey.h"

PetscErrorCode JBUASurveyHermitian(JBUASystem *system, PetscReal *far, PetscReal *near)
{
  const PetscBool diagonal = (PetscBool)(system->jacobi && !system->singular_pc);
  JBUAFCG         fcg      = {0};
  JBUAFate        fate     = JBUA_MUTANT_KEPT;
  PetscReal       first    = 0;
  Vec             r, z;

  PetscFunctionBegin;
  if (diagonal) PetscCall(JBUAGetScaling(system));
  PetscCall(JBUABorrowScaledNoise(system, JBUA_STREAM_NOISE, diagonal ? system->dinv : system->weights, -0.5, &r));
  PetscCall(JBUAClearDecoupled(system, r));
  PetscCall(KSP_RemoveNullSpace(system->ksp, r)); /* M⁻¹ leaves that out, and is Hermitian only on the rest */
  while (fate == JBUA_MUTANT_KEPT && fcg.steps < JBUA_LANCZOS_STEPS) {
    PetscCall(JBUABorrow(system, &z));
    PetscCall(KSP_PCApply(system->ksp, r, z));
    PetscCall(JBUAFCGStep(&fcg, system, &z, PETSC_MAX_REAL, NULL, r, NULL, &fate));
    if (fcg.steps == 1) first = PetscAbsReal(fcg.zr);

    /* Once the noise is solved for, further steps see only rounding. */
    if (fcg.steps > 1 && PetscAbsReal(fcg.zr) < PETSC_SQRT_MACHINE_EPSILON * first) break;
    if (JBUASweepIsUnfit(&fcg, system)) fate = JBUA_MUTANT_NONSYMMETRIC;
  }
  *far = *near = 0;
  if (fate != JBUA_MUTANT_NONSYMMETRIC) PetscCall(JBUAFCGRitzValues(&fcg, far, near));
  JBUAFCGRestart(&fcg, system);
  JBUAReturn(system, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASurveyGeneral(JBUASystem *system, PetscInt sweeps, JBUAFactors *factors)
{
  JBUAGCR   gcr;
  JBUAFate  fate = JBUA_MUTANT_KEPT;
  JBUANorms first, norms;
  PetscReal unused;
  Vec       r, z;

  PetscFunctionBegin;
  PetscCall(JBUABorrowScaledNoise(system, JBUA_STREAM_NOISE, system->weights, -1, &r));
  PetscCall(JBUAVecMAXPYNorms(system, r, 0, NULL, NULL, &first, NULL, NULL));
  PetscCall(JBUAGCRBegin(&gcr, PetscMin(sweeps, JBUA_MAX_SURVEY), PETSC_TRUE));
  for (norms = first; fate == JBUA_MUTANT_KEPT && gcr.count < gcr.capacity && norms.scaled > PETSC_SQRT_MACHINE_EPSILON * first.scaled;) {
    PetscCall(JBUABorrow(system, &z));
    PetscCall(KSP_PCApply(system->ksp, JBUAGCRSource(&gcr, r, norms.plain, &unused), z));
    PetscCall(JBUAGCRStep(&gcr, system, &z, r, &norms, &fate));
  }
  PetscCall(JBUAGCRFactors(&gcr, gcr.count, factors));
  PetscCall(JBUAGCREnd(&gcr, system));
  JBUAReturn(system, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}
