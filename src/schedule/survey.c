/* Both surveys solve A x = noise for a few steps, and keep only the coefficients. */
#include "schedule/survey.h"
#include "base/random.h"

/* For Jacobi the noise is scaled by |D|^½, so that no eigenvector is faint in it, however the rows are scaled. */
static PetscErrorCode BorrowNoise(JBUASystem *system, PetscBool scaled, Vec *noise)
{
  Vec scaling;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, noise));
  PetscCall(JBUAVecSetUniform(*noise, system->settings->seed, JBUA_STREAM_NOISE, -1, 1));
  if (!scaled || !system->jacobi || system->singular_pc) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAGetScaling(system));
  PetscCall(JBUABorrow(system, &scaling));
  PetscCall(VecCopy(system->dinv, scaling));
  PetscCall(VecSqrtAbs(scaling));
  PetscCall(VecPointwiseDivide(*noise, *noise, scaling));
  JBUAReturn(system, &scaling);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASurveyHermitian(JBUASystem *system, PetscReal *far, PetscReal *near)
{
  JBUAFCG   fcg   = {0};
  JBUAFate  fate  = JBUA_MUTANT_KEPT;
  PetscReal first = 0;
  Vec       r, z;

  PetscFunctionBegin;
  PetscCall(BorrowNoise(system, PETSC_TRUE, &r));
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
  PetscReal first, norm, unused;
  Vec       r, z;

  PetscFunctionBegin;
  PetscCall(BorrowNoise(system, PETSC_FALSE, &r));
  PetscCall(JBUAVecNorm(system, r, &first));
  PetscCall(JBUAGCRBegin(&gcr, PetscMin(sweeps, JBUA_MAX_SURVEY), PETSC_TRUE));
  for (norm = first; fate == JBUA_MUTANT_KEPT && gcr.count < gcr.capacity && norm > PETSC_SQRT_MACHINE_EPSILON * first;) {
    PetscCall(JBUABorrow(system, &z));
    PetscCall(KSP_PCApply(system->ksp, JBUAGCRSource(&gcr, r, norm, &unused), z));
    PetscCall(JBUAGCRStep(&gcr, system, &z, r, &norm, &fate));
  }
  PetscCall(JBUAGCRFactors(&gcr, gcr.count, factors));
  PetscCall(JBUAGCREnd(&gcr, system));
  JBUAReturn(system, &r);
  PetscFunctionReturn(PETSC_SUCCESS);
}
