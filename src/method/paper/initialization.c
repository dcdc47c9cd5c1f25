/* Step 1, initialization: the factors, and the individuals with their residuals. */
#include "method/paper/population.h"
#include "base/random.h"

static PetscErrorCode Free(JBUAPopulation *population)
{
  JBUAGeneration *generation = &population->generation;

  PetscFunctionBegin;
  PetscCall(PetscFree7(population->omega, generation->omega, generation->fitness, generation->step, population->ranking,
                       population->weights, population->coefficients));
  PetscCall(PetscFree6(population->x, population->r, population->z, population->q, population->offspring_x, population->offspring_r));
  PetscCall(MatDestroy(&population->transpose));
  *population = (JBUAPopulation){.evolved = population->evolved};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPopulationReset(JBUAMethod *method)
{
  JBUAPopulation *population = method->data;

  PetscFunctionBegin;
  PetscCall(Free(population));
  PetscCall(PetscFree(population->evolved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Founder j is the initial guess plus noise j. x += Σ weights[j] (noise j). */
PetscErrorCode JBUAAddFounderNoise(JBUAPopulation *population, const PetscScalar weights[], Vec x)
{
  const JBUASettings *settings = population->solve->settings;
  Vec                 noise;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(population->op, &noise));
  for (PetscInt j = 0; j < population->size; j++) {
    if (weights[j] == (PetscScalar)0) continue;
    PetscCall(JBUAVecSetUniform(noise, settings->seed, JBUA_STREAM_FOUNDERS + j, -settings->spread, settings->spread));
    PetscCall(VecAXPY(x, weights[j], noise));
  }
  JBUAReturn(population->op, &noise);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TurnIntoFounder(JBUAPopulation *population, PetscInt slot, Vec guess)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < population->size; j++) population->coefficients[j] = j == slot;
  PetscCall(JBUAAddFounderNoise(population, population->coefficients, guess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the initial guess by the fittest founder. */
static PetscErrorCode Found(JBUAPopulation *population)
{
  JBUASolve *solve   = population->solve;
  PetscReal *fitness = population->generation.fitness;
  Vec        x, r;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(solve->op, &x));
  PetscCall(JBUABorrow(solve->op, &r));
  for (PetscInt i = 0; i < population->size; i++) {
    PetscCall(VecCopy(population->x[0], x));
    PetscCall(TurnIntoFounder(population, i, x));
    PetscCall(JBUAResidual(solve->op, solve->ksp->vec_rhs, x, r));
    PetscCall(JBUAVecNorm(solve->op, r, fitness + i));
    if (fitness[i] < fitness[population->fittest_founder]) population->fittest_founder = i;
  }
  JBUAReturn(solve->op, &x);
  JBUAReturn(solve->op, &r);
  PetscCall(TurnIntoFounder(population, population->fittest_founder, population->x[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAInitialize(JBUAMethod *method)
{
  JBUAPopulation     *population = method->data;
  JBUASolve          *solve      = method->solve;
  const JBUASettings *settings   = solve->settings;
  JBUAGeneration     *generation = &population->generation;
  const PetscInt      n          = JBUAPopulationSize(settings);

  PetscFunctionBegin;
  PetscCall(Free(population));
  PetscCall(PetscCalloc7(n, &population->omega, n, &generation->omega, n, &generation->fitness, n / 2, &generation->step, n,
                         &population->ranking, (size_t)n * n, &population->weights, n, &population->coefficients));
  PetscCall(PetscCalloc6(n / 2, &population->x, n / 2, &population->r, n / 2, &population->z, n / 2, &population->q, n,
                         &population->offspring_x, n, &population->offspring_r));
  population->size = generation->size = n;
  population->solve                   = solve;
  population->op                      = solve->op;
  population->inherited               = (PetscBool)(population->evolved != NULL);
  generation->lower                   = settings->lower;
  generation->upper                   = settings->upper;
  for (PetscInt i = 0; i < population->size; i++) {
    const PetscReal initial = JBUAInitialOmega(settings, i);

    population->omega[i] = generation->omega[i] = population->evolved ? population->evolved[i] : initial;
    generation->lower                           = PetscMin(generation->lower, initial);
    generation->upper                           = PetscMax(generation->upper, initial);
  }

  /* Without a spread all individuals are the initial guess, so they count as one parent. */
  population->parents  = 1;
  population->founding = (PetscBool)(settings->spread > 0);
  population->x[0]     = solve->ksp->vec_sol;
  if (population->founding) PetscCall(Found(population));
  PetscCall(JBUAMeasure(solve, (PetscBool)(solve->ksp->guess_zero && !population->founding)));
  population->r[0]          = solve->r;
  population->first_fitness = population->best_fitness = population->best_at_redraw = solve->norms.plain;
  for (PetscInt i = 0; i < population->size && !population->founding; i++) generation->fitness[i] = solve->norms.plain;
  PetscCall(JBUAChooseKernel(solve->op));
  if (settings->theorems.viewer && !solve->verdict) PetscCall(JBUACheckBegin(solve->ksp, settings->mutation, &population->check));
  PetscFunctionReturn(PETSC_SUCCESS);
}
