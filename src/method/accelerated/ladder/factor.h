/* The search for the factor ω of ordered sweeps: an evolution strategy with one parent and one offspring. */
#pragma once

#include "base/compat.h"

/* Progress is compared only between trials of one kind, since the opening of a solve is unlike the rest. */
typedef enum {
  JBUA_TRIAL_NONE,
  JBUA_TRIAL_SOLVE,  /* a whole one */
  JBUA_TRIAL_STRETCH /* of a long one, after its first */
} JBUATrial;

/* It starts as zero. */
typedef struct {
  JBUATrial kind;
  PetscReal parent, pace; /* the best factor so far, and its gain in a generation */
  PetscReal step;         /* to the next offspring; 0 once the search has settled */
  PetscBool bracketed;    /* a step the other way has been tried */
} JBUAFactorSearch;

/* Enters the pace of a trial of omega, and returns the factor to go on with. That stays below unstable, unless this is 0. */
PetscReal JBUANextFactor(JBUAFactorSearch *search, JBUATrial kind, PetscReal omega, PetscReal pace, PetscReal unstable);
