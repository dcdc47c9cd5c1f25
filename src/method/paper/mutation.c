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
  JBUASystem *system = population->system;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < population->parents; j++) {
    if (system->use_packed) {
      PetscCall(MatMult(system->packed, population->r[j], population->q[j]));
      system->products++;
    } else {
      if (!population->z[j]) PetscCall(JBUABorrow(system, population->z + j));
      PetscCall(KSP_PCApply(system->ksp, population->r[j], population->z[j]));
      PetscCall(JBUAMult(system, population->z[j], population->q[j]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The offspring stay implicit: their residuals are blends of r − ω q. */
static PetscErrorCode MutateSharing(JBUAPopulation *population)
{
  JBUASystem *system  = population->system;
  PetscReal  *fitness = population->generation.fitness;
  Vec         residual;

  PetscFunctionBegin;
  for (PetscInt j = 0; j < population->parents; j++)
    if (!population->q[j]) PetscCall(JBUABorrow(system, population->q + j));
  system->sweeps += population->parents;
  if (system->use_packed && population->size == 2) {
    PetscCall(JBUAPackedTrial(system->packed, population->r[0], population->omega, population->q[0], fitness));
    system->products++;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MultiplyParents(population));
  PetscCall(JBUABorrow(system, &residual));
  for (PetscInt i = 0; i < population->size; i++) {
    PetscCall(JBUABlend(population, i, population->r, -population->omega[i], population->q, residual));
    PetscCall(BeginFitness(residual, fitness + i));
  }
  for (PetscInt i = 0; i < population->size; i++) PetscCall(EndFitness(residual, fitness + i));
  JBUAReturn(system, &residual);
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
    PetscCall(JBUAResidual(population->system, population->system->ksp->vec_rhs, x, r));
  } else PetscCall(JBUABlend(population, slot, population->r, 0, NULL, r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = ω M⁻¹r, or (D/ω + L)⁻¹r for GSBUA. */
static PetscErrorCode Relax(JBUAPopulation *population, PetscReal omega, Vec r, Vec z)
{
  KSP ksp = population->system->ksp;
  Mat P;

  PetscFunctionBegin;
  if (population->system->settings->mutation == KSP_JBUA_MUTATION_JACOBI || omega == 0) {
    PetscCall(KSP_PCApply(ksp, r, z));
    PetscCall(VecScale(z, omega));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(KSPGetOperators(ksp, NULL, &P));
  if (ksp->transpose_solve && !population->transpose) JBUACallUnviewed(MatTranspose(P, MAT_INITIAL_MATRIX, &population->transpose));
  PetscCall(JBUAGaussSeidelSweep(ksp->transpose_solve ? population->transpose : P, omega, r, z));
  if (ksp->transpose_solve) PetscCall(KSP_RemoveNullSpaceTranspose(ksp, z));
  else PetscCall(KSP_RemoveNullSpace(ksp, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MutateEach(JBUAPopulation *population)
{
  JBUASystem *system  = population->system;
  PetscReal  *fitness = population->generation.fitness;
  Vec        *x = population->offspring_x, *r = population->offspring_r, z, q;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < population->size; i++) {
    if (!x[i]) PetscCall(JBUABorrow(system, x + i));
    if (!r[i]) PetscCall(JBUABorrow(system, r + i));
    PetscCall(FormRecombinant(population, i, x[i], r[i]));
    PetscCall(JBUABorrow(system, &z));
    PetscCall(JBUABorrow(system, &q));
    PetscCall(Relax(population, population->omega[i], r[i], z));
    PetscCall(JBUAMult(system, z, q));
    PetscCall(VecAXPY(x[i], 1, z));
    PetscCall(VecAXPY(r[i], -1, q));
    JBUAReturn(system, &z);
    JBUAReturn(system, &q);
  }
  for (PetscInt i = 0; i < population->size; i++) PetscCall(BeginFitness(r[i], fitness + i));
  for (PetscInt i = 0; i < population->size; i++) PetscCall(EndFitness(r[i], fitness + i));
  system->sweeps += population->size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMutate(JBUAPopulation *population)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Mutate, population->system->ksp, 0, 0, 0));
  PetscCall(JBUASharesProducts(population) ? MutateSharing(population) : MutateEach(population));
  population->system->reductions++;
  PetscCall(PetscLogEventEnd(JBUA_Mutate, population->system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
