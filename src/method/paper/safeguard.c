/* Our one addition to the paper's method. It acts only where the letter of the paper would overshoot or stick. */
#include "method/paper/population.h"
#include "base/random.h"

static const PetscReal overshoot = 1e3;  /* times the best fitness so far; PETSc declares divergence at 1e4 times the first */
static const PetscReal stuck     = 5e-4; /* of the larger bound: 1e-3 by default */
static const PetscReal progress  = 0.99; /* what counts as a new best between two redraws */
static const PetscInt  patience  = 5;    /* redraws without one */

PetscBool JBUASafeguardDiscards(JBUAPopulation *population)
{
  const PetscReal fitness = population->generation.fitness[population->ranking[0]];

  /* Factors that an earlier, smoother right-hand side drove up may not suit this one. */
  if (population->inherited && !(fitness <= population->first_fitness)) {
    population->inherited = PETSC_FALSE;
    for (PetscInt i = 0; i < population->size; i++) population->omega[i] = JBUAInitialOmega(population->solve->settings, i);
    population->generation.safeguard = JBUA_SAFEGUARD_REDREW;
    return PETSC_TRUE;
  }
  if (fitness <= overshoot * population->best_fitness) {
    population->best_fitness = PetscMin(population->best_fitness, fitness);
    return PETSC_FALSE;
  }
  for (PetscInt i = 0; i < population->size; i++) population->omega[i] /= 2;
  population->generation.safeguard = JBUA_SAFEGUARD_HALVED;
  return PETSC_TRUE;
}

PetscErrorCode JBUASafeguardFactors(JBUAPopulation *population)
{
  JBUAGeneration *generation = &population->generation;
  const PetscReal threshold  = stuck * PetscMax(PetscAbsReal(generation->lower), PetscAbsReal(generation->upper));

  PetscFunctionBegin;
  for (PetscInt i = 0; i < population->size; i++)
    if (PetscAbsReal(population->omega[i]) >= threshold) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < population->size; i++)
    population->omega[i] = JBUAUniform(population->solve->settings->seed, JBUA_STREAM_REDRAW,
                                       (uint64_t)generation->number * population->size + i, generation->lower, generation->upper);
  generation->safeguard = JBUA_SAFEGUARD_REDREW;

  population->vain_redraws   = population->best_fitness < progress * population->best_at_redraw ? 0 : population->vain_redraws + 1;
  population->best_at_redraw = population->best_fitness;
  if (population->vain_redraws >= patience)
    PetscCall(
        JBUAGiveUp(population->solve, KSP_DIVERGED_BREAKDOWN,
                   "no relaxation factor seems to converge, unless very slowly: the factors fell to zero again and again, and fresh ones "
                   "did not lower the residual"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
