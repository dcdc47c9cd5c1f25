/* What work costs, from counts and never from the clock, so that a run repeats. The unit is the time of one gathered entry of the packed
   kernel, for each row. A gain is a fall of the logarithm of the residual. */
#pragma once

#include "method/accelerated/ladder/plan.h"

/* Of a product by MatMult(). */
PetscReal JBUAProductCost(const JBUACensus *census);

/* With so many search directions, if the recurrence is GCR. */
PetscReal JBUAGenerationCost(const JBUATraits *traits, JBUAPlan plan, PetscReal directions);

/* Of one in full precision, with which the plan interrupts its own. */
PetscReal JBUAPlainGenerationCost(const JBUATraits *traits, JBUAPlan plan);

/* What a direct solve of a coarse system of so many rows adds to that. */
PetscReal JBUACoarsestCost(const JBUACensus *census, PetscReal rows);

/* Of what the plan needs and is not ready. */
PetscReal JBUASetUpCost(const JBUATraits *traits, JBUAPlan plan);

/* The gain of a generation that an untried rung with a coarse space, or a rescue, is expected to make. */
PetscReal JBUAExpectedGain(const JBUATraits *traits, JBUAPlan plan);

/* The sweeps that a plan without a coarse space takes for each of CG or GMRES. */
PetscReal JBUAInflation(const JBUACensus *census, JBUAPlan plan);

/* The best number of sweeps on each side of the coarse correction. */
PetscInt JBUABestSmoothing(const JBUATraits *traits, JBUARung rung);

/* Does a product take longer than the calls that pack a matrix? */
PetscBool JBUAIsLarge(const JBUACensus *census);

/* Do the calls of a generation take longer than its arithmetic? */
PetscBool JBUAIsTiny(const JBUACensus *census);
