/* The search for the factor ω of ordered sweeps: an evolution strategy with one parent and one offspring. */
#pragma once

#include "base/compat.h"

/* A run with one factor. The opening of a solve is unlike the rest, so a whole solve is not compared with a later stretch of one. */
typedef struct {
  PetscBool stretch;
  PetscReal gain, generations;
} JBUATrial;

/* It starts as zero. */
typedef struct {
  PetscReal parent, pace; /* the best factor so far, and its gain in a generation */
  JBUATrial trials;       /* the sum of the parent's since that was measured */
  PetscReal step;         /* to the next offspring; 0 once the search has settled */
  PetscBool bracketed;    /* a step the other way has been tried */
} JBUAFactorSearch;

/* Enters a trial of omega, and returns the factor to go on with. That stays below unstable, unless this is 0. */
PetscReal JBUANextFactor(JBUAFactorSearch *search, PetscReal omega, JBUATrial trial, PetscReal unstable);
