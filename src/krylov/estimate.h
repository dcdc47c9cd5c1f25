/* Looks at the spectrum of M⁻¹A from seeded noise, which unlike a right-hand side holds every mode. */
#pragma once

#include "krylov/fcg.h"
#include "krylov/gcr.h"
#include "cycle/relax/schedule.h"

enum {
  JBUA_ROUGH_STEPS   = 6,
  JBUA_LANCZOS_STEPS = 10,
  JBUA_MAX_SURVEY    = 30
};

/* A rough survey takes fewer steps, in single precision if the packed operator is. It may miss a small skew part. */

/* The ends of the spectrum, from inside, by ten Lanczos steps. *far is 0 unless A is Hermitian and M is Hermitian and definite. */
PetscErrorCode JBUASurveyHermitian(JBUAOperator *op, PetscBool rough, PetscReal tolerated_skew, PetscReal *far, PetscReal *near);

/* The factors of the least residual in so many sweeps; none if the matrix or the preconditioner is zero or not finite. */
PetscErrorCode JBUASurveyGeneral(JBUAOperator *op, PetscBool rough, PetscInt sweeps, JBUAFactors *factors);

/* An ellipse around the harmonic Ritz values 1 / ω of ten such sweeps, from inside. Its near end is left 0. */
PetscErrorCode JBUASurveyEllipse(JBUAOperator *op, PetscBool rough, JBUAEllipse *spectrum);

/* ritz.c: the factors by which a cycle's mutations would repeat what its first steps did to the residual; none if they are not found. */
PetscErrorCode JBUAGCRFactors(const JBUAGCR *gcr, PetscInt steps, JBUAFactors *factors);

/* Does the last step show that a single sweep is not a fixed, Hermitian and definite mutation? */
static inline PetscBool JBUASweepIsUnfit(const JBUAFCG *fcg, const JBUAOperator *op)
{
  if (op->facts.pointwise) return op->facts.mixed_signs;
  return (PetscBool)(fcg->flipped || (fcg->steps <= JBUA_LANCZOS_STEPS && !op->single_dinv && fcg->drift > 1e-3));
}
