/* Step 6, halt. The KSP's test decides, on a residual that is recomputed here; what the solve has found then goes to the next. */
#include "method/paper/population.h"

PetscErrorCode JBUAPopulationRefresh(JBUAMethod *method)
{
  JBUAPopulation *population = method->data;
  JBUASolve      *solve      = method->solve;
  const PetscReal updated    = solve->norms.plain;

  PetscFunctionBegin;
  PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  for (PetscInt j = 1; j < population->parents; j++)
    PetscCall(JBUAResidual(solve->op, solve->ksp->vec_rhs, population->x[j], population->r[j]));

  /* An updated residual can fall below any that x attains, and the safeguard must not take the truth for divergence. */
  if (!(solve->norms.plain > 2 * updated)) PetscFunctionReturn(PETSC_SUCCESS);
  population->best_fitness = solve->norms.plain;
  JBUAOutdatePacking(solve->op); /* or the cause is a change to A that the probe has missed */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHalt(JBUAMethod *method)
{
  JBUAPopulation  *population = method->data;
  const JBUAOutput output     = method->solve->settings->theorems;
  KSP              ksp        = method->solve->ksp;

  PetscFunctionBegin;
  if (population->check) PetscCall(JBUACheckEnd(&population->check, output.viewer, output.format));
  if (ksp->reason < 0 || ksp->its == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!population->evolved) PetscCall(PetscMalloc1(population->size, &population->evolved));
  PetscCall(PetscArraycpy(population->evolved, population->omega, population->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}
