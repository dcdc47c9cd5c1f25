/* Chooses the length of the schedule from the progress seen: from counts, never from the clock, so that a run repeats. */
#include "evolve/accelerated.h"

/* The most that a generation gains, as the logarithm of the residual's fall, however long its schedule. */
static const PetscReal best_gain = 2.8;

void JBUAPaceRestart(JBUAPace *pace, const JBUASystem *system)
{
  *pace = (JBUAPace){.next_reading = 1, .best = system->fitness};
}

/* The first generation after a restart gains more than those that follow, so the first window opens after it. */
PetscBool JBUAPaceRead(JBUAPace *pace, const JBUASystem *system)
{
  pace->best = PetscMin(pace->best, system->fitness);
  if (++pace->generations < pace->next_reading) return PETSC_FALSE;

  if (pace->generations > 1) pace->rate = PetscLogReal(pace->best_before / pace->best) / (PetscReal)(system->sweeps - pace->sweeps_before);
  pace->next_reading += PetscMax(2, pace->generations / 3);
  pace->best_before   = pace->best;
  pace->sweeps_before = system->sweeps;
  return (PetscBool)(pace->generations > 1);
}

/* With L to gain, s sweeps a generation take about L √(1/best_gain² + 1/(s rate)²) generations, at s + overhead each. That is least
   at s³ = overhead (best_gain / rate)². */
PetscInt JBUAPaceWanted(const JBUAPace *pace, const JBUASystem *system)
{
  const KSP       ksp       = system->ksp;
  const PetscReal to_gain   = PetscLogReal(ksp->rnorm / PetscMax(ksp->ttol, PETSC_MACHINE_EPSILON * ksp->rnorm0));
  const PetscReal rate      = PetscMax(pace->rate, 1 / (PetscReal)system->sweeps); /* a plateau says little */
  const PetscReal remaining = to_gain / rate;

  /* What recombination costs, in sweeps. With another preconditioner than Jacobi a schedule saves little but reductions. */
  const PetscReal overhead = system->jacobi ? 14 : 1;

  if (!(remaining > (system->jacobi ? 40 : 200))) return 1;
  return (PetscInt)PetscMin(PetscPowReal(overhead * PetscSqr(best_gain / rate), (PetscReal)1 / 3), remaining / 3);
}
