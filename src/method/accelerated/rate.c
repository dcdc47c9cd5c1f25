/* Chooses the length of the schedule from the progress seen: from counts, never from the clock, so that a run repeats. */
#include "method/accelerated/accelerated.h"

/* About what a generation with a very long schedule gains, as the logarithm of the residual's fall. Only its square times the overhead
   counts, and that product is tuned. */
static const PetscReal best_gain = 2.8;

void JBUARateRestart(JBUARate *rate, const JBUASystem *system)
{
  *rate = (JBUARate){.next_reading = 1, .best = system->fitness.scaled};
}

/* The first generation after a restart gains more than those that follow, so the first window opens after it. */
PetscBool JBUARateRead(JBUARate *rate, const JBUASystem *system)
{
  rate->best = PetscMin(rate->best, system->fitness.scaled);
  if (++rate->generations < rate->next_reading) return PETSC_FALSE;

  if (rate->generations > 1 && rate->best > 0)
    rate->per_sweep = PetscLogReal(rate->best_before / rate->best) / (PetscReal)(system->sweeps - rate->sweeps_before);
  rate->next_reading += PetscMax(2, rate->generations / 3);
  rate->best_before   = rate->best;
  rate->sweeps_before = system->sweeps;
  return (PetscBool)(rate->generations > 1);
}

/* With L to gain, s sweeps a generation take about L √(1/best_gain² + 1/(s rate)²) generations, at s + overhead each. That is least
   at s³ = overhead (best_gain / rate)². */
PetscInt JBUARateWanted(const JBUARate *rate, const JBUASystem *system)
{
  const PetscReal to_gain   = PetscLogReal(PetscMax(system->shortfall, 1));
  const PetscReal per_sweep = PetscMax(rate->per_sweep, 1 / (PetscReal)system->sweeps); /* a plateau says little */
  const PetscReal remaining = to_gain / per_sweep;

  /* What recombination costs, in sweeps. With another preconditioner than Jacobi a schedule saves little but reductions. */
  const PetscReal overhead = system->jacobi ? 14 : 1;

  if (!(remaining > (system->jacobi ? 40 : 200))) return 1;
  return (PetscInt)PetscMin(PetscPowReal(overhead * PetscSqr(best_gain / per_sweep), (PetscReal)1 / 3), remaining / 3);
}
