/* The observed rate of a solve, shared by the theorem checks and by the program's report on them. */
#pragma once

#include "base/compat.h"

/* The mean factor by which a generation multiplied the residual, over the second half of them: the first half goes to finding ω and to
   errors that die fast. halfway is the residual after generations / 2. NaN if the solve was too short to tell. */
static inline PetscReal JBUAObservedRate(PetscInt generations, PetscReal halfway, PetscReal last)
{
  const PetscInt span = generations - generations / 2;

  if (generations < 2 || !PetscIsNormalReal(halfway) || PetscIsInfOrNanReal(last)) return NAN;
  return PetscPowReal(last / halfway, 1 / (PetscReal)span);
}
