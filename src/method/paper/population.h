/* The population of the paper's method.

   Selection leaves N/2 distinct parents, so only those are stored: slots 2j and 2j + 1 hold parent j, the fittest first, and parent 0
   is the KSP's solution. The N factors stay with their slots. With a spread, the first generation has N distinct founders, which
   are drawn again when needed. */
#pragma once

#include "method/method.h"
#include "spectrum/theorems/check.h"

typedef struct {
  JBUASolve     *solve;
  JBUAOperator  *op;
  PetscInt       size;
  PetscReal     *omega;
  JBUAGeneration generation; /* the last one */
  PetscInt      *ranking;    /* its slots, the fittest first */

  PetscInt     parents;
  PetscBool    founding;        /* the parents are the founders, of which only the fittest is stored */
  PetscInt     fittest_founder; /* its slot */
  Vec         *x, *r;           /* of each parent */
  PetscScalar *weights;         /* slot i recombines to Σ_j weights[i size + j] (parent j) */
  PetscScalar *coefficients;    /* scratch */

  Vec *z, *q;                     /* M⁻¹r and A z of each parent, when the offspring share them */
  Vec *offspring_x, *offspring_r; /* of each slot, when they do not; or of each survivor */
  Mat  transpose;                 /* for Gauss-Seidel sweeps on the transposed system */

  PetscReal *evolved; /* the factors that the last successful solve ended with, or NULL */
  JBUACheck  check;   /* of the theorems, or NULL */

  /* The safeguard */
  PetscBool inherited; /* the factors come from an earlier solve */
  PetscReal first_fitness, best_fitness, best_at_redraw;
  PetscInt  vain_redraws;
} JBUAPopulation;

/* Do the offspring of a parent differ only by ω z? Then one product serves them all. */
static inline PetscBool JBUASharesProducts(const JBUAPopulation *population)
{
  return (PetscBool)(!population->founding && population->solve->settings->mutation == KSP_JBUA_MUTATION_JACOBI);
}

/* The paper's steps, a file each. generation.c runs 2 to 5. */
PetscErrorCode JBUAInitialize(JBUAMethod *method);        /* 1 */
void           JBUARecombine(JBUAPopulation *population); /* 2 */
PetscErrorCode JBUAMutate(JBUAPopulation *population);    /* 3 */
PetscErrorCode JBUAAdapt(JBUAPopulation *population);     /* 4 */
PetscErrorCode JBUASelect(JBUAPopulation *population);    /* 5 */
PetscErrorCode JBUAHalt(JBUAMethod *method);              /* 6 */

/* initialization.c, halt.c and view.c */
PetscErrorCode JBUAAddFounderNoise(JBUAPopulation *population, const PetscScalar weights[], Vec x);
PetscErrorCode JBUAPopulationReset(JBUAMethod *method);
PetscErrorCode JBUAPopulationRefresh(JBUAMethod *method);
PetscErrorCode JBUAPopulationView(const JBUAMethod *method, PetscViewer viewer);
JBUAStatus     JBUAPopulationStatus(const JBUAMethod *method);

/* mutation.c: y = Σ_j weights[slot][j] (u[j] + factor v[j]) over the parents. v may be NULL. */
PetscErrorCode JBUABlend(JBUAPopulation *population, PetscInt slot, Vec u[], PetscReal factor, Vec v[], Vec y);

/* safeguard.c */
PetscBool      JBUASafeguardDiscards(JBUAPopulation *population);
PetscErrorCode JBUASafeguardFactors(JBUAPopulation *population);
