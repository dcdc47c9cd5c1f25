/* How a solver did over all problems. */
#include "cli/commands/bench/bench.h"

Score BenchScore(const Bench *bench, PetscInt solver)
{
  Score  score      = {0};
  double logarithms = 0;

  for (PetscInt p = 0; p < bench->nproblems; p++) {
    const Trial *trial = &bench->problems[p].trials[solver];

    if (bench->problems[p].error || trial->outcome == TRIAL_NOT_APPLICABLE) continue;
    score.tried++;
    score.solved += trial->outcome == TRIAL_CONVERGED;
    if (isnan(trial->speedup)) continue;
    score.compared++;
    logarithms += log(trial->speedup);
  }
  score.speedup = score.compared ? exp(logarithms / (double)score.compared) : NAN;
  return score;
}
