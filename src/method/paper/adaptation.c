/* Step 4, uniform adaptation, eq. (14): in each pair of neighbours in the ranking, the less fit factor moves toward the fitter one,
   and the fitter one moves away. */
#include "method/paper/population.h"
#include "base/random.h"

void JBUAAdapt(JBUAPopulation *population)
{
  JBUAGeneration *generation = &population->generation;
  const PetscInt  seed       = population->system->settings->seed;
  PetscReal      *omega      = population->omega;

  for (PetscInt pair = 0; pair < population->size / 2; pair++) {
    const PetscInt  y = population->ranking[2 * pair], x = population->ranking[2 * pair + 1];
    const uint64_t  draw    = (uint64_t)(generation->number - 1) * population->size + 2 * pair;
    const PetscReal p_x     = JBUAUniform(seed, JBUA_STREAM_ADAPTATION, draw, -0.01, 0.01);
    const PetscReal p_y     = JBUAUniform(seed, JBUA_STREAM_ADAPTATION, draw + 1, 0.008, 0.012);
    const PetscReal omega_x = omega[x], omega_y = omega[y];

    if (generation->fitness[x] == generation->fitness[y]) continue;
    omega[x] = ((PetscReal)0.5 + p_x) * (omega_x + omega_y);
    if (omega_y > omega_x) omega[y] = omega_y + p_y * (generation->upper - omega_y);
    if (omega_y < omega_x) omega[y] = omega_y + p_y * (generation->lower - omega_y);
    generation->step[generation->steps++] =
        (JBUAAdaptationStep){omega_x, omega[x], generation->fitness[x], p_x, omega_y, omega[y], generation->fitness[y], p_y};
  }
}
