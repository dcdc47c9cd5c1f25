/* One generation of JBUA, the Jacobi-SR based uniform adaptive hybrid evolutionary algorithm.

   Method: N approximate solutions, each with a relaxation factor of its own, are recombined, mutated by one Jacobi-SR sweep and
   ranked by their residuals. The factors adapt toward the fitter ones, and the fitter half survives.

   Reference: A. R. M. Jalal Uddin Jamali, M. M. A. Hashem, M. Mahfuz Hasan and Md. Bazlar Rahman, "Solving Linear Equations by
   Classical Jacobi-SR Based Hybrid Evolutionary Algorithm with Uniform Adaptation Technique", section 3. */
#include "method/paper/population.h"

/* A stable insertion sort, with NaN last. */
static void Rank(JBUAPopulation *population)
{
  const PetscReal *fitness = population->generation.fitness;
  PetscInt        *ranking = population->ranking;

  for (PetscInt slot = 0; slot < population->size; slot++) {
    PetscInt k = slot;

    for (; k > 0 && (fitness[slot] < fitness[ranking[k - 1]] || PetscIsNanReal(fitness[ranking[k - 1]])); k--) ranking[k] = ranking[k - 1];
    ranking[k] = slot;
  }
}

static PetscErrorCode Evolve(JBUAMethod *method)
{
  JBUAPopulation *population = method->data;
  JBUASolve      *solve      = method->solve;
  JBUAGeneration *generation = &population->generation;
  const PetscBool adapting   = (PetscBool)(solve->settings->adaptation == KSP_JBUA_ADAPTATION_UNIFORM);
  const PetscBool guarding   = (PetscBool)(adapting && solve->settings->safeguard);

  PetscFunctionBegin;
  generation->number++;
  generation->steps     = 0;
  generation->safeguard = JBUA_SAFEGUARD_IDLE;
  PetscCall(PetscArraycpy(generation->omega, population->omega, population->size));
  if (!solve->op->packing.in_use) PetscCall(JBUAChooseKernel(solve->op));

  JBUARecombine(population);
  PetscCall(JBUAMutate(population));
  Rank(population);
  if (PetscIsInfOrNanReal(generation->fitness[population->ranking[0]]))
    PetscCall(
        JBUAGiveUp(solve, KSP_DIVERGED_NANORINF, "a sweep is not finite: the matrix or the preconditioner holds NaN or Inf, or overflows"));
  else {
    if (!guarding || !JBUASafeguardDiscards(population)) {
      if (adapting) PetscCall(JBUAAdapt(population));
      PetscCall(JBUASelect(population));
    }
    if (guarding) PetscCall(JBUASafeguardFactors(population));
  }
  solve->ksp->its++;
  if (population->check) PetscCall(JBUACheckGeneration(population->check, generation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Ignores(PETSC_UNUSED const JBUASettings *settings, JBUASettingGroup group)
{
  return group == JBUA_SETTINGS_CYCLE ? "on the paper's method; add -ksp_jbua_accelerate" : NULL;
}

const JBUAMethodOps JBUAPaperOps = {.data_size      = sizeof(JBUAPopulation),
                                    .refresh_period = 100,
                                    .zero_diagonal  = JBUA_ZERO_DIAGONAL_STOP,
                                    .begin          = JBUAInitialize,
                                    .step           = Evolve,
                                    .refresh        = JBUAPopulationRefresh,
                                    .finish         = JBUAHalt,
                                    .view           = JBUAPopulationView,
                                    .reset          = JBUAPopulationReset,
                                    .ignores        = Ignores,
                                    .status         = JBUAPopulationStatus};
