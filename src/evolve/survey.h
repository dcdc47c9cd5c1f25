/* Looks at the spectrum of M⁻¹A from seeded noise, which unlike a right-hand side holds every mode. */
#pragma once

#include "evolve/lineage.h"

enum {
  JBUA_MAX_SURVEY = 30
};

typedef struct {
  PetscInt  count; /* 0 if the matrix or the preconditioner is not finite, or is zero */
  PetscReal real[JBUA_MAX_SURVEY], imaginary[JBUA_MAX_SURVEY];
} JBUAFactors;

/* The ends of the spectrum, from inside, by ten Lanczos steps. *far is 0 unless A is Hermitian and M is Hermitian and definite. */
PetscErrorCode JBUASurveyHermitian(JBUASystem *system, PetscReal *far, PetscReal *near);

/* The factors of the least residual in so many sweeps. */
PetscErrorCode JBUASurveyGeneral(JBUASystem *system, PetscInt sweeps, JBUAFactors *factors);

/* The same from the steps that a lineage of single sweeps has taken. */
PetscErrorCode JBUASurveyLineage(const JBUALineage *lineage, JBUAFactors *factors);

/* Does the last step show that a single sweep is not a fixed, Hermitian and definite mutation? */
static inline PetscBool JBUASweepIsUnfit(const JBUAEnergy *energy, const JBUASystem *system)
{
  if (system->jacobi) return system->mixed_signs;
  return (PetscBool)(energy->flipped || (energy->steps <= JBUA_LANCZOS_STEPS && energy->drift > 1e-3));
}
