/* Every solver on one problem, in rounds, so that a change in the machine's load falls on all alike. */
#include "cli/commands/bench/bench.h"
#include "cli/problems/checks/direct.h"
#include "cli/report/progress.h"

/* Without -repeats a solver is timed at least three times, and a quick one until the runs add up to enough. */
#define LEAST_REPEATS  3
#define MOST_REPEATS   25
#define ENOUGH_SECONDS 0.05

/* A first run pays for logging and for cold caches, so it is timed only if both are lost in its length. A custom solver may hold
   a jbua, which the counting slows by much more. */
#define LONG_RUN     0.5
#define LONG_PRODUCT 2e-4

typedef struct {
  PetscReal *seconds[PASSES];
  double     total; /* of the first solves */
} Timing;

/* What the runs on one problem share. */
typedef struct {
  const Bench *bench;
  Problem     *problem;
  System       system;
  Formats      formats;
  Timing       timings[MAX_SOLVERS];
} Contest;

static double SecondsOf(const Trial *trial)
{
  return trial->results[PASS_FIRST].seconds;
}

static PetscBool Beats(const Trial *trial, const Trial *other, Pass pass)
{
  const Result *a = &trial->results[pass], *b = &other->results[pass];

  return a->outcome == TRIAL_CONVERGED && (b->outcome != TRIAL_CONVERGED || a->seconds < b->seconds) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode RunOnce(Contest *contest, const Solver *solver, const Tuning *tuning, RunKind kind, Trial *trial)
{
  return BenchRun(contest->bench, solver, tuning, &contest->formats, contest->system.b, kind, trial);
}

/* A factorisation in another format is another preconditioner, and an option may ask of a format what it lacks. AIJ then runs too. */
static PetscErrorCode RunInBestFormat(Contest *contest, const Solver *solver, const Tuning *tuning, Trial *trial)
{
  Trial plain = *trial;

  PetscFunctionBegin;
  PetscCall(RunOnce(contest, solver, tuning, RUN_CHOOSING, trial));
  if (trial->storage == STORAGE_AIJ || contest->bench->storage != STORAGE_BEST) PetscFunctionReturn(PETSC_SUCCESS);
  if (!trial->factorises && OutcomeOf(trial) != TRIAL_ERROR) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RunOnce(contest, solver, tuning, RUN_COUNTING, &plain));
  if (!Beats(trial, &plain, PASS_FIRST)) *trial = plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each pass keeps its own fastest tuning, as would a user who cared for that pass alone. Time that runs out once is not spent again. */
static PetscErrorCode RunInBestTuning(Contest *contest, const Solver *solver, Trial *trial)
{
  const Trial blank = *trial;

  PetscFunctionBegin;
  PetscCall(RunInBestFormat(contest, solver, solver->tunings, trial));
  if (!solver->tunings || OutcomeOf(trial) == TRIAL_TIME_LIMIT) PetscFunctionReturn(PETSC_SUCCESS);
  for (const Tuning *tuning = solver->tunings + 1; tuning->name; tuning++) {
    Trial other = blank;

    PetscCall(RunInBestFormat(contest, solver, tuning, &other));
    if (Beats(&other, trial, PASS_REPEAT)) trial->results[PASS_REPEAT] = other.results[PASS_REPEAT];
    else other.results[PASS_REPEAT] = trial->results[PASS_REPEAT];
    if (Beats(&other, trial, PASS_FIRST)) *trial = other;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunIfAffordable(Contest *contest, const Solver *solver, PetscBool symmetric, Trial *trial)
{
  PetscBool fits    = PETSC_TRUE;
  double    seconds = 0;

  PetscFunctionBegin;
  if (solver->role == SOLVER_DIRECT) PetscCall(DirectForecast(contest->system.A, symmetric, &seconds, &fits));
  *trial           = TrialNotRun(fits ? TRIAL_TIME_LIMIT : TRIAL_MEMORY_LIMIT);
  trial->symmetric = symmetric;
  if (fits && seconds <= PetscMax(2 * contest->bench->time_limit, 1)) PetscCall(RunInBestTuning(contest, solver, trial));
  else PetscCall(PetscSNPrintf(trial->detail, sizeof(trial->detail), "not started: roughly %.0f s foreseen", seconds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Record(Trial *trial, Timing *timing)
{
  for (Pass pass = 0; pass < PASSES; pass++) timing->seconds[pass][trial->runs] = trial->results[pass].seconds;
  timing->total += SecondsOf(trial);
  trial->runs++;
}

static PetscBool IsLong(const Trial *trial)
{
  for (Pass pass = 0; pass < PASSES; pass++)
    if (trial->results[pass].seconds <= LONG_PRODUCT * (double)trial->results[pass].products) return PETSC_FALSE;
  return SecondsOf(trial) > LONG_RUN ? PETSC_TRUE : PETSC_FALSE;
}

/* A positive diagonal does not make a matrix definite, so a symmetric form that fails gives way to the general one. */
static PetscErrorCode RunFirst(Contest *contest, PetscInt s)
{
  const Solver *solver = &contest->bench->solvers[s];
  Trial        *trial  = &contest->problem->trials[s];

  PetscFunctionBegin;
  *trial = TrialNotRun(TRIAL_NOT_APPLICABLE);
  if (solver->symmetric && contest->problem->symmetry >= solver->needs) PetscCall(RunIfAffordable(contest, solver, PETSC_TRUE, trial));
  if (solver->general &&
      (OutcomeOf(trial) == TRIAL_NOT_APPLICABLE || OutcomeOf(trial) == TRIAL_DIVERGED || OutcomeOf(trial) == TRIAL_INACCURATE))
    PetscCall(RunIfAffordable(contest, solver, PETSC_FALSE, trial));
  if (solver->role != SOLVER_CUSTOM && !SolverNamesJbua(solver) && IsLong(trial)) Record(trial, &contest->timings[s]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The counts stay those of the first run. */
static PetscErrorCode RunAgain(Contest *contest, PetscInt s)
{
  const Solver *solver  = &contest->bench->solvers[s];
  Trial        *trial   = &contest->problem->trials[s];
  const Trial   counted = *trial;
  const Result *first = &counted.results[PASS_FIRST], *repeat = &counted.results[PASS_REPEAT];

  PetscFunctionBegin;
  PetscCall(RunOnce(contest, solver, first->tuning, RUN_TIMING, trial));
  if (OutcomeOf(trial) == TRIAL_CONVERGED && repeat->outcome == TRIAL_CONVERGED && repeat->tuning != first->tuning) {
    Trial other = counted;

    PetscCall(RunOnce(contest, solver, repeat->tuning, RUN_TIMING, &other));
    trial->results[PASS_REPEAT] = other.results[PASS_REPEAT];
  }
  for (Pass pass = 0; pass < PASSES; pass++) {
    trial->results[pass].iterations = counted.results[pass].iterations;
    trial->results[pass].products   = counted.results[pass].products;
    trial->results[pass].reductions = counted.results[pass].reductions;
  }
  if (OutcomeOf(trial) == TRIAL_CONVERGED) Record(trial, &contest->timings[s]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool NeedsRun(const Bench *bench, const Trial *trial, const Timing *timing)
{
  if (OutcomeOf(trial) != TRIAL_CONVERGED) return PETSC_FALSE;
  if (bench->repeats) return trial->runs < bench->repeats ? PETSC_TRUE : PETSC_FALSE;
  return trial->runs < LEAST_REPEATS || (trial->runs < MOST_REPEATS && timing->total < ENOUGH_SECONDS) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode FreeIdleFormats(Contest *contest)
{
  unsigned needed = 0;

  for (PetscInt s = 0; s < contest->bench->nsolvers; s++) {
    const Trial *trial = &contest->problem->trials[s];

    if (NeedsRun(contest->bench, trial, &contest->timings[s])) needed |= STORAGE_BIT(trial->storage);
  }
  return FormatsKeepOnly(&contest->formats, needed);
}

static PetscErrorCode RunRounds(Contest *contest, Progress *progress)
{
  const Bench   *bench   = contest->bench;
  const Problem *problem = contest->problem;
  const char    *slash   = strrchr(problem->name, '/');
  PetscBool      ran     = PETSC_TRUE;

  PetscFunctionBegin;
  for (int round = 0; ran; round++) {
    ran = PETSC_FALSE;
    for (PetscInt s = 0; s < bench->nsolvers; s++) {
      const Trial *trial = &problem->trials[s];

      if (round && !NeedsRun(bench, trial, &contest->timings[s])) continue;
      if (!round || SecondsOf(trial) > 0.1 || ProgressIsDue(progress))
        ProgressShow(progress, "[%d/%d] %.40s: %s, round %d", (int)(problem - bench->problems) + 1, (int)bench->nproblems,
                     slash ? slash + 1 : problem->name, bench->solvers[s].name, round + 1);
      PetscCall(round ? RunAgain(contest, s) : RunFirst(contest, s));
      ran = PETSC_TRUE;
    }
    PetscCall(FreeIdleFormats(contest)); /* all of them after the last round */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeMedians(Trial *trial, Timing *timing)
{
  PetscFunctionBegin;
  for (Pass pass = 0; pass < PASSES; pass++) {
    PetscReal *seconds = timing->seconds[pass];

    if (trial->results[pass].outcome != TRIAL_CONVERGED) continue;
    PetscCall(PetscSortReal(trial->runs, seconds));
    trial->results[pass].seconds = (double)(seconds[(trial->runs - 1) / 2] + seconds[trial->runs / 2]) / 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchMeasure(const Bench *bench, Problem *problem)
{
  const PetscInt most    = PetscMax(bench->repeats, MOST_REPEATS);
  Contest        contest = {.bench = bench, .problem = problem};
  Timing        *timings = contest.timings;
  Progress       progress;

  PetscFunctionBegin;
  PetscCall(BenchLoad(bench, problem, &contest.system));
  if (problem->error) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FormatsCreate(contest.system.A, problem->symmetry, bench->storage, &contest.formats));
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    PetscCall(PetscMalloc2(most, &timings[s].seconds[PASS_FIRST], most, &timings[s].seconds[PASS_REPEAT]));
  PetscCall(ProgressBegin(bench->comm, PETSC_TRUE, &progress));
  PetscCall(RunRounds(&contest, &progress));
  ProgressErase(&progress);
  for (PetscInt s = 0; s < bench->nsolvers; s++) {
    PetscCall(TakeMedians(&problem->trials[s], &timings[s]));
    PetscCall(PetscFree2(timings[s].seconds[PASS_FIRST], timings[s].seconds[PASS_REPEAT]));
  }
  BenchCompare(bench, problem);
  PetscCall(SystemDestroy(&contest.system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
