/* The record of one generation of the paper's method: that method writes it, and the theorem checks read it. */
#pragma once

#include "base/compat.h"

/* Adaptation of one pair. x is the less fit of the two and y the fitter, as in the paper. */
typedef struct {
  PetscReal x_before, x_after, y_before, y_after;
  PetscReal shift; /* of the new ω_x from the mean of the two, by the rule: τ (ω_x + ω_y) in Theorem 2 */
  PetscReal delta; /* how far ω_y is to move away from ω_x, likewise */
} JBUAAdaptationStep;

/* What the safeguard did in place of adaptation and selection, or after them. */
typedef enum {
  JBUA_SAFEGUARD_IDLE,
  JBUA_SAFEGUARD_HALVED, /* the offspring were discarded and every factor halved */
  JBUA_SAFEGUARD_REDREW  /* every factor had stuck near zero and was drawn anew */
} JBUASafeguardAction;

typedef struct {
  PetscInt            number;       /* from 1 */
  PetscInt            size;         /* of the population */
  PetscReal           lower, upper; /* the bounds of the factors */
  PetscReal          *omega;        /* the factor that each slot mutated with */
  PetscReal          *fitness;      /* of each slot's offspring */
  PetscInt            steps;        /* pairs that adapted: at most size / 2 */
  JBUAAdaptationStep *step;
  JBUASafeguardAction safeguard;
} JBUAGeneration;
