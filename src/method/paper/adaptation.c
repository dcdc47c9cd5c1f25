/* Step 4, adaptation, for each pair of neighbours in the ranking: x is the less fit of the two, and y the fitter. */
#include "method/paper/population.h"
#include "base/random.h"

/* Uniform adaptation, eq. (14): ω_x moves toward ω_y, and ω_y moves away. */
static void AdaptUniformly(const JBUAGeneration *generation, PetscInt seed, uint64_t draw, JBUAAdaptationStep *step)
{
  const PetscReal p_x = JBUAUniform(seed, JBUA_STREAM_ADAPTATION, draw, -0.01, 0.01);
  const PetscReal p_y = JBUAUniform(seed, JBUA_STREAM_ADAPTATION, draw + 1, 0.008, 0.012);
  const PetscReal x = step->x_before, y = step->y_before, bound = y > x ? generation->upper : generation->lower;

  step->x_after = ((PetscReal)0.5 + p_x) * (x + y);
  step->y_after = y == x ? y : y + p_y * (bound - y);
  step->shift   = p_x * (x + y);
  step->delta   = p_y * (y > x ? bound - y : y - bound);
}

/* Ranks with different factors would rank the offspring alike and sweep differently, so they compare notes. */
static PetscErrorCode CheckRule(JBUASolve *solve, PetscErrorCode error, const PetscReal omega[2])
{
  const PetscBool finite = (PetscBool)(!error && !PetscIsInfOrNanReal(omega[0]) && !PetscIsInfOrNanReal(omega[1]));
  const PetscReal x = finite ? omega[0] : 0, y = finite ? omega[1] : 0;
  PetscReal       greatest[6] = {error != 0, !finite, x, -x, y, -y};
  MPI_Comm        comm        = PetscObjectComm((PetscObject)solve->ksp);

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, greatest, 6, MPIU_REAL, MPIU_MAX, comm));
  solve->counts.reductions++;
  PetscCheck(greatest[0] == 0, comm, PETSC_ERR_USER, "The adaptation function failed");
  PetscCheck(greatest[1] == 0, comm, PETSC_ERR_USER, "The adaptation function gave a factor that is not finite");
  PetscCheck(greatest[2] == -greatest[3] && greatest[4] == -greatest[5], comm, PETSC_ERR_USER,
             "The adaptation function must give the same factors on every rank");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdaptByRule(JBUAPopulation *population, const PetscReal fitness[2], uint64_t draw, JBUAAdaptationStep *step)
{
  JBUASolve          *solve    = population->solve;
  const JBUASettings *settings = solve->settings;
  const PetscReal     x = step->x_before, y = step->y_before;
  PetscReal           omega[2] = {x, y}, random[2];

  PetscFunctionBegin;
  for (int i = 0; i < 2; i++) random[i] = JBUAUniform(settings->seed, JBUA_STREAM_ADAPTATION, draw + i, 0, 1);
  PetscCall(CheckRule(solve, settings->rule(solve->ksp, population->generation.number, fitness, random, omega, settings->rule_ctx), omega));
  step->x_after = omega[0];
  step->y_after = omega[1];
  step->shift   = omega[0] - (x + y) / 2;
  step->delta   = y > x ? omega[1] - y : y - omega[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAdapt(JBUAPopulation *population)
{
  const JBUASettings *settings   = population->solve->settings;
  JBUAGeneration     *generation = &population->generation;
  PetscReal          *omega      = population->omega;

  PetscFunctionBegin;
  for (PetscInt pair = 0; pair < population->size / 2; pair++) {
    const PetscInt     y = population->ranking[2 * pair], x = population->ranking[2 * pair + 1];
    const uint64_t     draw       = (uint64_t)(generation->number - 1) * population->size + 2 * pair;
    const PetscReal    fitness[2] = {generation->fitness[x], generation->fitness[y]};
    JBUAAdaptationStep step       = {.x_before = omega[x], .y_before = omega[y]};

    if (fitness[0] == fitness[1]) continue;
    if (settings->rule) PetscCall(AdaptByRule(population, fitness, draw, &step));
    else AdaptUniformly(generation, settings->seed, draw, &step);
    omega[x]                              = step.x_after;
    omega[y]                              = step.y_after;
    generation->step[generation->steps++] = step;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
