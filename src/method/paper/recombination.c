/* Step 2, recombination: X^(k,c) = R X^(k), eq. (12). Mutation is linear, so this only finds the weights; no vector is touched. */
#include "method/paper/population.h"

/* Eq. (15), for any N: the fittest stays, and each other becomes 0.99 of the fittest and 0.01 of itself. */
static PetscReal Entry(const JBUAPopulation *population, PetscInt i, PetscInt j)
{
  const PetscReal *R       = population->solve->settings->recombination;
  const PetscInt   fittest = population->founding ? population->fittest_founder : 0;

  if (R) return R[i * population->size + j];
  if (i == fittest) return j == i;
  return j == fittest ? (PetscReal)0.99 : j == i ? (PetscReal)0.01 : 0;
}

void JBUARecombine(JBUAPopulation *population)
{
  const PetscInt n = population->size;

  for (PetscInt i = 0; i < n; i++) {
    PetscScalar *weights = population->weights + i * n;

    for (PetscInt j = 0; j < n; j++) weights[j] = 0;
    if (population->founding)
      for (PetscInt j = 0; j < n; j++) weights[j] = Entry(population, i, j);
    else if (population->parents == 1) weights[0] = 1;
    else
      for (PetscInt j = 0; j < n; j++) weights[j / 2] += Entry(population, i, j);
  }
}
