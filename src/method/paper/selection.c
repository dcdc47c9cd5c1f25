/* Step 5, selection: the best N/2 offspring become the parents. */
#include "method/paper/population.h"

/* The packed kernel has mutated without z = D⁻¹r, which must have the very D that it packed. */
static PetscErrorCode PreconditionParents(JBUAPopulation *population)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < population->parents && population->op->packing.in_use; j++) {
    if (!population->z[j]) PetscCall(JBUABorrow(population->op, population->z + j));
    PetscCall(JBUAPrecondition(population->op, population->r[j], population->z[j]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* N = 2: the one parent turns into its fitter offspring. */
static PetscErrorCode Advance(JBUAPopulation *population, PetscReal omega)
{
  JBUAOperator *op = population->op;

  PetscFunctionBegin;
  if (op->packing.in_use && op->facts.pointwise && !op->null_space)
    PetscCall(JBUAPackedAdvance(op->packing.mat, omega, population->q[0], population->x[0], population->r[0]));
  else {
    PetscCall(PreconditionParents(population));
    PetscCall(VecAXPY(population->x[0], omega, population->z[0]));
    PetscCall(VecAXPY(population->r[0], -omega, population->q[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormSurvivors(JBUAPopulation *population)
{
  PetscFunctionBegin;
  PetscCall(PreconditionParents(population));
  for (PetscInt j = 0; j < population->size / 2; j++) {
    const PetscInt  slot  = population->ranking[j];
    const PetscReal omega = population->generation.omega[slot];

    PetscCall(JBUABorrow(population->op, population->offspring_x + slot));
    PetscCall(JBUABorrow(population->op, population->offspring_r + slot));
    PetscCall(JBUABlend(population, slot, population->x, omega, population->z, population->offspring_x[slot]));
    PetscCall(JBUABlend(population, slot, population->r, -omega, population->q, population->offspring_r[slot]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReplaceParents(JBUAPopulation *population)
{
  JBUAOperator *op = population->op;

  PetscFunctionBegin;
  population->parents  = population->size / 2;
  population->founding = PETSC_FALSE;
  for (PetscInt j = 0; j < population->parents; j++) {
    if (!population->x[j]) PetscCall(JBUABorrow(op, population->x + j));
    if (!population->r[j]) PetscCall(JBUABorrow(op, population->r + j));
    PetscCall(VecCopy(population->offspring_x[population->ranking[j]], population->x[j]));
    PetscCall(VecCopy(population->offspring_r[population->ranking[j]], population->r[j]));
  }
  for (PetscInt i = 0; i < population->size; i++) {
    JBUAReturn(op, population->offspring_x + i);
    JBUAReturn(op, population->offspring_r + i);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASelect(JBUAPopulation *population)
{
  const PetscInt fittest = population->ranking[0];

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Select, population->solve->ksp, 0, 0, 0));
  if (JBUASharesProducts(population) && population->size == 2) PetscCall(Advance(population, population->generation.omega[fittest]));
  else {
    if (JBUASharesProducts(population)) PetscCall(FormSurvivors(population));
    PetscCall(ReplaceParents(population));
  }
  population->solve->norms.plain = population->generation.fitness[fittest];
  PetscCall(PetscLogEventEnd(JBUA_Select, population->solve->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
