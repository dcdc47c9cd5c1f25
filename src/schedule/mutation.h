/* An accelerated mutation z ≈ A⁻¹ r: a schedule of sweeps from zero, or a two-level cycle of sweeps, coarse correction and sweeps. */
#pragma once

#include "coarse/coarse.h"
#include "krylov/mutant.h"
#include "schedule/schedule.h"

typedef struct {
  const JBUASchedule *schedule; /* empty for a single sweep with ω = 1 */
  JBUACoarse         *coarse;   /* or NULL */
  PetscReal           factor;   /* of the coarse correction */
} JBUAMutation;

/* Borrows the mutant. scale is about ||r||. If r is in single precision, so is the mutant, and it comes with its image. */
PetscErrorCode JBUARunMutation(JBUASystem *system, JBUAMutation mutation, Vec r, PetscReal scale, JBUAMutant *mutant);

static inline PetscInt JBUAMutationSweeps(JBUAMutation mutation)
{
  return PetscMax(mutation.schedule->count, 1) * (mutation.coarse ? 2 : 1);
}
