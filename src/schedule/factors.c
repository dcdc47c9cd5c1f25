/* Composition lengthens a schedule without a new survey. Each outer factor μ gives the roots of P(λ) = 1 − 1/μ, which Aberth's
   iteration finds from those of P. LAPACK cannot: a real PETSc has none of its complex routines. */
#include "schedule/factors.h"

static PetscComplex Inverse(PetscComplex z)
{
  return PetscConjComplex(z) * (1 / JBUASquaredModulus(z));
}

/* (P(λ) − level) / P'(λ) */
static PetscComplex NewtonStep(const JBUAFactors *P, PetscComplex level, PetscComplex lambda)
{
  PetscComplex value = 1, slope = 0;

  for (PetscInt k = 0; k < P->count; k++) {
    const PetscComplex term = 1 - P->omega[k] * lambda;

    slope = slope * term - P->omega[k] * value;
    value *= term;
  }
  return (value - level) * Inverse(slope);
}

static PetscBool FindRoots(const JBUAFactors *P, PetscComplex level, PetscComplex roots[])
{
  /* Off the axis, or the iteration could neither join real roots into a pair nor part one. */
  for (PetscInt k = 0; k < P->count; k++) roots[k] = Inverse(P->omega[k]) * PetscCMPLX(1, 0.02 + 0.001 * k);
  for (int iteration = 0; iteration < 60; iteration++) {
    PetscBool settled = PETSC_TRUE;

    for (PetscInt k = 0; k < P->count; k++) {
      const PetscComplex newton    = NewtonStep(P, level, roots[k]);
      PetscComplex       repulsion = 0;

      for (PetscInt j = 0; j < P->count; j++)
        if (j != k) repulsion += Inverse(roots[k] - roots[j]);
      roots[k] -= newton * Inverse(1 - newton * repulsion);
      if (!(JBUASquaredModulus(newton) < PETSC_MACHINE_EPSILON * JBUASquaredModulus(roots[k]))) settled = PETSC_FALSE;
    }
    if (settled) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscBool JBUAFactorsCompose(JBUAFactors *inner, const JBUAFactors *outer)
{
  JBUAFactors composed = {0};

  if (outer->count < 2 || inner->count * outer->count > JBUA_MAX_FACTORS) return PETSC_FALSE;
  for (PetscInt j = 0; j < outer->count; j++) {
    PetscComplex *omega = composed.omega + composed.count;

    if (!FindRoots(inner, 1 - Inverse(outer->omega[j]), omega)) return PETSC_FALSE;
    for (PetscInt k = 0; k < inner->count; k++) {
      omega[k] = Inverse(omega[k]);
      if (PetscSqr(PetscImaginaryPartComplex(omega[k])) < PETSC_MACHINE_EPSILON * JBUASquaredModulus(omega[k]))
        omega[k] = PetscRealPartComplex(omega[k]);
    }
    composed.count += inner->count;
  }
  *inner = composed;
  return PETSC_TRUE;
}
