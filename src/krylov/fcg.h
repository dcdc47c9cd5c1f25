/* Flexible conjugate gradients (Notay, 2000), for a Hermitian A: each preconditioned residual z is made conjugate to the last search
   direction, and the step is best in the energy norm. Where A is indefinite it is stationary instead of best. */
#pragma once

#include "krylov/recurrence.h"

enum {
  JBUA_RITZ_STEPS = 40
};

/* The skew part that counts as none, relative to the energies of two steps. So little does not slow the method. */
#define JBUA_SKEW_TOLERANCE (PetscDefined(USE_REAL_SINGLE) ? 1e-2 : 1e-5)

typedef struct {
  Vec         p, Ap; /* the last search direction */
  PetscInt    steps; /* since the last restart */
  PetscReal   pAp, zr;
  PetscScalar alpha;
  PetscReal   quotient; /* (z, A z) / (z, r) of the last z, which lies within the spectrum of the cycle times A */
  PetscReal   drift;    /* how far that z is from what a fixed Hermitian preconditioner gives */
  PetscBool   flipped;  /* (z, r) has changed sign: the cycle is not definite */
  PetscReal   diagonal[JBUA_RITZ_STEPS], coupling[JBUA_RITZ_STEPS]; /* the Lanczos matrix of the first steps */
} JBUAFCG;

/* Restart forgets the search direction. The others take it along into single precision, and back. */
void           JBUAFCGRestart(JBUAFCG *fcg, JBUAOperator *op);
PetscErrorCode JBUAFCGNarrow(JBUAFCG *fcg, JBUAOperator *op);
PetscErrorCode JBUAFCGWiden(JBUAFCG *fcg, JBUAOperator *op);

/* After r has been replaced: a step along the last search direction makes it orthogonal to that again. */
PetscErrorCode JBUAFCGResidualChanged(const JBUAFCG *fcg, JBUAOperator *op, Vec x, Vec r);

/* The Ritz values of the first steps at the end of the spectrum that is far from zero, and at the other. */
PetscErrorCode JBUAFCGRitzValues(const JBUAFCG *fcg, PetscReal *lambda_max, PetscReal *lambda_min);

/* Of the last step, in the energy norm. */
static inline PetscReal JBUAFCGStepLength(const JBUAFCG *fcg)
{
  return PetscAbsScalar(fcg->alpha) * PetscSqrtReal(PetscAbsReal(fcg->pAp));
}
