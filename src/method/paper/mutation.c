/* Step 3, mutation: one relaxed sweep on each individual, x ← x + ω M⁻¹(b − A x), eq. (13), and the fitness of each offspring. */
#include "method/paper/population.h"
#include "kernel/vectors/multivec.h"
#include "base/sor.h"
#include "base/shield.h"

PetscErrorCode JBUABlend(JBUAPopulation *population, PetscInt slot, Vec u[], PetscReal factor, Vec v[], Vec y)
{
  const PetscScalar *weights = population->weights + slot * population->size;

  PetscFunctionBegin;
  if (population->parents == 1) {
    if (v) PetscCall(VecWAXPY(y, factor, v[0], u[0]));
    else PetscCall(VecCopy(u[0], y));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt j = 0; j < population->parents; j++) population->coefficients[j] = factor * weights[j];
  PetscCall(VecZeroEntries(y));
  PetscCall(JBUAVecMAXPY(y, population->parents, weights, u));
  if (v) PetscCall(JBUAVecMAXPY(y, population->parents, population->coefficients, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The fitnesses share one reduction, which EndFitness() completes. Split norms of a VecNest are wrong on several ranks. */
static PetscErrorCode BeginFitness(Vec r, PetscReal *fitness)
{
  PetscBool nested;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)r, VECNEST, &nested));
  PetscCall(nested ? VecNorm(r, NORM_2, fitness) : VecNormBegin(r, NORM_2, fitness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndFitness(Vec r, PetscReal *fitness)
{
  PetscBool nested;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)r, VECNEST, &nested));
  if (!nested) PetscCall(VecNormEnd(r, NORM_2, fitness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* q = A M⁻¹r for each parent. The packed kernel has no use for z = M⁻¹r, and leaves it to selection. */
static PetscErrorCode MultiplyParents(JBUAPopulation *population)
{
  JBUASolve *solve = population->solve;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < population->parents; j++) {
    if (solve->op->packing.in_use) {
      PetscCall(MatMult(solve->op->packing.mat, population->r[j], population->q[j]));
      solve->counts.products++;
    } else {
      if (!population->z[j]) PetscCall(JBUABorrow(solve->op, population->z + j));
      PetscCall(JBUAPrecondition(solve->op, population->r[j], population->z[j]));
      PetscCall(JBUAMult(solve->op, population->z[j], population->q[j]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The offspring stay implicit: their residuals are blends of r − ω q. */
static PetscErrorCode MutateSharing(JBUAPopulation *population)
{
  JBUASolve *solve   = population->solve;
  PetscReal *fitness = population->generation.fitness;
  Vec        residual;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < population->parents; j++)
    if (!population->q[j]) PetscCall(JBUABorrow(solve->op, population->q + j));
  solve->counts.sweeps += population->parents;
  if (solve->op->packing.in_use && population->size == 2) {
    PetscCall(JBUAPackedTrial(solve->op->packing.mat, population->r[0], population->omega, population->q[0], fitness));
    solve->counts.products++;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MultiplyParents(population));
  PetscCall(JBUABorrow(solve->op, &residual));
  for (PetscInt i = 0; i < population->size; i++) {
    PetscCall(JBUABlend(population, i, population->r, -population->omega[i], population->q, residual));
    PetscCall(BeginFitness(residual, fitness + i));
  }
  for (PetscInt i = 0; i < population->size; i++) PetscCall(EndFitness(residual, fitness + i));
  JBUAReturn(solve->op, &residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRecombinant(JBUAPopulation *population, PetscInt slot, Vec x, Vec r)
{
  PetscFunctionBegin;
  PetscCall(JBUABlend(population, slot, population->x, 0, NULL, x));
  if (population->founding) {
    PetscCall(PetscArraycpy(population->coefficients, population->weights + slot * population->size, population->size));
    population->coefficients[population->fittest_founder] -= 1; /* x has that noise already */
    PetscCall(JBUAAddFounderNoise(population, population->coefficients, x));
    PetscCall(JBUAResidual(population->op, population->solve->ksp->vec_rhs, x, r));
  } else PetscCall(JBUABlend(population, slot, population->r, 0, NULL, r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = ω M⁻¹r, or (D/ω + L)⁻¹r for GSBUA. */
static PetscErrorCode Relax(JBUAPopulation *population, PetscReal omega, Vec r, Vec z)
{
  KSP ksp = population->solve->ksp;
  Mat P;

  PetscFunctionBegin;
  if (population->solve->settings->mutation == KSP_JBUA_MUTATION_JACOBI || omega == 0) {
    PetscCall(JBUAPrecondition(population->op, r, z));
    PetscCall(VecScale(z, omega));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(KSPGetOperators(ksp, NULL, &P));
  if (ksp->transpose_solve && !population->transpose) JBUACallUnviewed(MatTranspose(P, MAT_INITIAL_MATRIX, &population->transpose));
  PetscCall(JBUAGaussSeidelSweep(ksp->transpose_solve ? population->transpose : P, omega, r, z));
  PetscCall(JBUARemoveNullSpace(population->op, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MutateEach(JBUAPopulation *population)
{
  JBUASolve *solve   = population->solve;
  PetscReal *fitness = population->generation.fitness;
  Vec       *x = population->offspring_x, *r = population->offspring_r, z, q;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < population->size; i++) {
    if (!x[i]) PetscCall(JBUABorrow(solve->op, x + i));
    if (!r[i]) PetscCall(JBUABorrow(solve->op, r + i));
    PetscCall(FormRecombinant(population, i, x[i], r[i]));
    PetscCall(JBUABorrow(solve->op, &z));
    PetscCall(JBUABorrow(solve->op, &q));
    PetscCall(Relax(population, population->omega[i], r[i], z));
    PetscCall(JBUAMult(solve->op, z, q));
    PetscCall(VecAXPY(x[i], 1, z));
    PetscCall(VecAXPY(r[i], -1, q));
    JBUAReturn(solve->op, &z);
    JBUAReturn(solve->op, &q);
  }
  for (PetscInt i = 0; i < population->size; i++) PetscCall(BeginFitness(r[i], fitness + i));
  for (PetscInt i = 0; i < population->size; i++) PetscCall(EndFitness(r[i], fitness + i));
  solve->counts.sweeps += population->size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMutate(JBUAPopulation *population)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Mutate, population->solve->ksp, 0, 0, 0));
  PetscCall(JBUASharesProducts(population) ? MutateSharing(population) : MutateEach(population));
  population->solve->counts.reductions++;
  PetscCall(PetscLogEventEnd(JBUA_Mutate, population->solve->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
