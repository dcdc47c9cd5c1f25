/* Every solver on one problem, in rounds, so that a change in the machine's load falls on all alike. */
#include "cli/commands/bench/bench.h"
#include "cli/problems/direct.h"
#include "cli/report/message.h"
#include "cli/report/progress.h"
#include "cli/problems/system.h"
#include "base/random.h"

/* Without -repeats a solver is timed at least three times, and a quick one until the runs add up to enough. */
#define LEAST_REPEATS  3
#define MOST_REPEATS   25
#define ENOUGH_SECONDS 0.05

/* A first run pays for logging and for cold caches, so it is timed only if both are lost in its length. A custom solver may hold
   a jbua, which the counting slows by much more. */
#define LONG_RUN     0.5
#define LONG_PRODUCT 2e-4

typedef struct {
  PetscReal *seconds;
  double     total;
} Timing;

static PetscErrorCode LoadWithRandomSolution(const Bench *bench, Problem *problem, System *system)
{
  const PetscErrorCode code = SystemLoad(bench->comm, problem->name, NULL, bench->interchange, system);
  PetscBool            failed;
  Vec                  solution;

  PetscFunctionBegin;
  PetscCall(MessageShareError(bench->errors, code, &failed));
  if (failed) {
    PetscCall(PetscStrallocpy(MessageOfError(code), &problem->error));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  problem->moved_rows = system->moved_rows;
  PetscCall(SystemGetSize(system, &problem->rows, &problem->nonzeros));
  PetscCall(SymmetryFind(system->A, &problem->symmetry));
  PetscCall(MatCreateVecs(system->A, &solution, NULL));
  PetscCall(JBUAVecSetUniform(solution, 1, 0, -1, 1));
  PetscCall(MatMult(system->A, solution, system->b));
  PetscCall(VecDestroy(&solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunIfAffordable(const Bench *bench, const Solver *solver, const System *system, Trial *trial)
{
  PetscBool fits    = PETSC_TRUE;
  double    seconds = 0;

  PetscFunctionBegin;
  if (solver->role == SOLVER_DIRECT) PetscCall(DirectForecast(system->A, trial->symmetric, &seconds, &fits));
  if (fits && seconds <= PetscMax(2 * bench->time_limit, 1)) PetscCall(BenchRun(bench, solver, system->A, system->b, PETSC_TRUE, trial));
  else {
    *trial = TrialNotRun(fits ? TRIAL_TIME_LIMIT : TRIAL_MEMORY_LIMIT);
    PetscCall(PetscSNPrintf(trial->detail, sizeof(trial->detail), "not started: roughly %.0f s foreseen", seconds));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A positive diagonal does not make a matrix definite, so a symmetric form that fails gives way to the general one. */
static PetscErrorCode RunFirst(const Bench *bench, const Solver *solver, const System *system, Symmetry symmetry, Trial *trial)
{
  PetscFunctionBegin;
  *trial = TrialNotRun(TRIAL_NOT_APPLICABLE);
  if (solver->symmetric && symmetry >= solver->needs) {
    trial->symmetric = PETSC_TRUE;
    PetscCall(RunIfAffordable(bench, solver, system, trial));
  }
  if (solver->general &&
      (trial->outcome == TRIAL_NOT_APPLICABLE || trial->outcome == TRIAL_DIVERGED || trial->outcome == TRIAL_INACCURATE)) {
    trial->symmetric = PETSC_FALSE;
    PetscCall(RunIfAffordable(bench, solver, system, trial));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Record(Trial *trial, Timing *timing, double seconds)
{
  timing->seconds[trial->runs++] = seconds;
  timing->total += seconds;
}

static PetscBool NeedsRun(const Bench *bench, const Trial *trial, const Timing *timing)
{
  if (trial->outcome != TRIAL_CONVERGED) return PETSC_FALSE;
  if (bench->repeats) return trial->runs < bench->repeats ? PETSC_TRUE : PETSC_FALSE;
  return trial->runs < LEAST_REPEATS || (trial->runs < MOST_REPEATS && timing->total < ENOUGH_SECONDS) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode RunOnce(const Bench *bench, const Solver *solver, const System *system, Symmetry symmetry, PetscBool first,
                              Trial *trial, Timing *timing)
{
  Trial again = *trial;

  PetscFunctionBegin;
  if (first) {
    PetscCall(RunFirst(bench, solver, system, symmetry, trial));
    if (solver->role != SOLVER_CUSTOM && trial->seconds > PetscMax(LONG_RUN, LONG_PRODUCT * (double)trial->products))
      Record(trial, timing, trial->seconds);
  } else {
    PetscCall(BenchRun(bench, solver, system->A, system->b, PETSC_FALSE, &again));
    again.products   = trial->products;
    again.reductions = trial->reductions;
    if (again.outcome == TRIAL_CONVERGED) Record(trial, timing, again.seconds);
    else *trial = again;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunRounds(const Bench *bench, Problem *problem, const System *system, Timing timings[], Progress *progress)
{
  const char *slash = strrchr(problem->name, '/');
  PetscBool   ran   = PETSC_TRUE;

  PetscFunctionBegin;
  for (int round = 0; ran; round++) {
    ran = PETSC_FALSE;
    for (PetscInt s = 0; s < bench->nsolvers; s++) {
      const Trial *trial = &problem->trials[s];

      if (round && !NeedsRun(bench, trial, &timings[s])) continue;
      if (!round || trial->seconds > 0.1 || ProgressIsDue(progress))
        ProgressShow(progress, "[%d/%d] %.40s: %s, round %d", (int)(problem - bench->problems) + 1, (int)bench->nproblems,
                     slash ? slash + 1 : problem->name, bench->solvers[s].name, round + 1);
      PetscCall(RunOnce(bench, &bench->solvers[s], system, problem->symmetry, round ? PETSC_FALSE : PETSC_TRUE, &problem->trials[s],
                        &timings[s]));
      ran = PETSC_TRUE;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const Bench *bench, Problem *problem, Timing timings[])
{
  double fastest = NAN;

  PetscFunctionBegin;
  for (PetscInt s = 0; s < bench->nsolvers; s++) {
    Trial *trial = &problem->trials[s];

    if (trial->outcome != TRIAL_CONVERGED) continue;
    PetscCall(PetscSortReal(trial->runs, timings[s].seconds));
    trial->seconds = (double)(timings[s].seconds[(trial->runs - 1) / 2] + timings[s].seconds[trial->runs / 2]) / 2;
    if (bench->solvers[s].role != SOLVER_BASELINE || trial->seconds >= fastest) continue;
    fastest           = trial->seconds;
    problem->baseline = bench->solvers[s].name;
  }
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (problem->trials[s].outcome == TRIAL_CONVERGED) problem->trials[s].speedup = fastest / problem->trials[s].seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchMeasure(const Bench *bench, Problem *problem)
{
  Timing   timings[MAX_SOLVERS] = {{0}};
  Progress progress;
  System   system;

  PetscFunctionBegin;
  PetscCall(LoadWithRandomSolution(bench, problem, &system));
  if (problem->error) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt s = 0; s < bench->nsolvers; s++) PetscCall(PetscMalloc1(PetscMax(bench->repeats, MOST_REPEATS), &timings[s].seconds));
  PetscCall(ProgressBegin(bench->comm, PETSC_TRUE, &progress));
  PetscCall(RunRounds(bench, problem, &system, timings, &progress));
  ProgressErase(&progress);
  PetscCall(Compare(bench, problem, timings));
  for (PetscInt s = 0; s < bench->nsolvers; s++) PetscCall(PetscFree(timings[s].seconds));
  PetscCall(SystemDestroy(&system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
