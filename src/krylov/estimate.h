/* Estimates the spectrum of M⁻¹A from seeded noise, which unlike a right-hand side holds every mode. */
#pragma once

#include "krylov/fcg.h"
#include "krylov/gcr.h"
#include "cycle/relax/schedule.h"

enum {
  JBUA_ROUGH_STEPS   = 6,
  JBUA_LANCZOS_STEPS = 10,
  JBUA_ARNOLDI_STEPS = 30
};

extern PetscLogEvent JBUA_Fit;

/* Ritz values come from inside the spectrum, so λmax is taken to be so many times the largest. */
#define JBUA_RITZ_MARGIN 1.1

/* Gershgorin's bound for a matrix that is diagonally dominant, to rounding. It is then near enough to λmax, and far cheaper to find. */
#define JBUA_DOMINANT_BOUND 2.001

typedef struct {
  PetscBool hermitian; /* try Lanczos's method, and else Arnoldi's */
  PetscBool rough;     /* take fewer steps, in single precision if the packed operator is. That may miss a small skew part */
} JBUAEstimatePlan;

/* An ellipse around the spectrum, with the margin. Only Lanczos's method gives λmin, from inside. λmax is 0 if nothing was found: for
   Lanczos's method, unless A is Hermitian, and M Hermitian and definite. */
PetscErrorCode JBUAEstimateSpectrum(JBUAOperator *op, JBUAEstimatePlan plan, JBUAEllipse *spectrum);

/* The factors of the least residual in so many sweeps; none if the matrix or the preconditioner is zero or not finite. */
PetscErrorCode JBUAEstimateFactors(JBUAOperator *op, PetscBool rough, PetscInt sweeps, JBUAFactors *factors);

/* ritz.c: the factors by which sweeps would repeat what its first steps did to the residual; none if they are not found. */
PetscErrorCode JBUAGCRFactors(const JBUAGCR *gcr, PetscInt steps, JBUAFactors *factors);

/* Does the last step show that a single sweep is not a fixed, Hermitian and definite preconditioner? */
static inline PetscBool JBUASweepIsUnfit(const JBUAFCG *fcg, const JBUAOperator *op)
{
  if (op->facts.pointwise) return op->facts.mixed_signs;
  return (PetscBool)(fcg->flipped || (fcg->steps <= JBUA_LANCZOS_STEPS && !op->single_dinv && fcg->drift > 1e-3));
}
