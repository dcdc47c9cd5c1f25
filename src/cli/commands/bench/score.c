/* Speed-ups: on one problem, and over all. */
#include "cli/commands/bench/bench.h"

static PetscBool IsRival(const Solver *solver, const Trial *trial, Rival rival)
{
  return rival == RIVAL_BEST ? trial->peer : (PetscBool)(solver->role == SOLVER_BASELINE);
}

static void CompareWith(const Bench *bench, Problem *problem, Pass pass, Rival rival)
{
  double fastest = NAN;

  for (PetscInt s = 0; s < bench->nsolvers; s++) {
    const Result *result = &problem->trials[s].results[pass];

    if (result->outcome != TRIAL_CONVERGED || !IsRival(&bench->solvers[s], &problem->trials[s], rival) || result->seconds >= fastest)
      continue;
    fastest                      = result->seconds;
    problem->rivals[pass][rival] = bench->solvers[s].name;
  }
  for (PetscInt s = 0; s < bench->nsolvers; s++) {
    Result *result = &problem->trials[s].results[pass];

    if (result->outcome == TRIAL_CONVERGED) result->speedups[rival] = fastest / result->seconds;
  }
}

void BenchCompare(const Bench *bench, Problem *problem)
{
  for (Pass pass = 0; pass < PASSES; pass++)
    for (Rival rival = 0; rival < RIVALS; rival++) CompareWith(bench, problem, pass, rival);
}

Score BenchScore(const Bench *bench, PetscInt solver, Pass pass, Rival rival)
{
  Score  score      = {0};
  double logarithms = 0;

  for (PetscInt p = 0; p < bench->nproblems; p++) {
    const Result *result = &bench->problems[p].trials[solver].results[pass];

    if (bench->problems[p].error || result->outcome == TRIAL_NOT_APPLICABLE) continue;
    score.tried++;
    score.solved += result->outcome == TRIAL_CONVERGED;
    score.rescued += result->outcome == TRIAL_CONVERGED && *result->rescuer;
    if (isnan(result->speedups[rival])) continue;
    score.compared++;
    logarithms += log(result->speedups[rival]);
  }
  score.speedup = score.compared ? exp(logarithms / (double)score.compared) : NAN;
  return score;
}
