/* One timed run of one solver: a solve and its repeat, each judged by its true residual. */
#include "cli/commands/bench/bench.h"
#include "cli/problems/checks/direct.h"
#include "cli/commands/kspsolve.h"
#include "cli/report/message.h"
#include "cli/problems/checks/residual.h"

/* A solver whose own residual has drifted below the true one may go on from where it stopped, so many times, on the clock. */
#define CONTINUATIONS 3

/* A Krylov method's residual may rise far before it falls, and PETSc's default would call that divergence. */
#define PEER_DIVERGENCE 1e12

typedef struct {
  const Bench  *bench;
  const Solver *solver;
  const Tuning *tuning;
  Trial        *trial;
  Result       *result; /* of the solve in hand */
  Formats      *formats;
  char          prefix[64];
  Defaults      defaults;
  KSP           ksp;
  PetscBool     counted;       /* by count.c */
  PetscBool     counts_itself; /* as jbua does, whose packed kernel makes no MatMult() */
  Vec           x;
  PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *); /* the solver's own */
  double       start;
  PetscInt64   tests, next_look; /* calls of the convergence test so far, and the one that next reads the clock */
  TrialOutcome limit;            /* that stopped the solver; TRIAL_DIVERGED if none did */
} Run;

static PetscErrorCode GetProducts(const Run *run, PetscInt64 *products)
{
  PetscFunctionBegin;
  if (run->counts_itself) PetscCall(KSPJBUAGetProductCount(run->ksp, products));
  else *products = run->counted ? CountProducts() : 0;
  *products += run->result->products;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ranks must agree on the time, which takes a message. Each look puts the next at most halfway to the limit and at most twice
   as far from the start, so a run looks a few dozen times however many iterations it takes. */
static PetscErrorCode LookAtClock(Run *run)
{
  double spent = run->result->seconds + MPI_Wtime() - run->start, left;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&spent, 1, MPI_DOUBLE, 0, run->bench->comm));
  left = run->bench->time_limit - spent;
  if (left <= 0) run->limit = TRIAL_TIME_LIMIT;
  else run->next_look = run->tests + (PetscInt64)((double)run->tests * PetscMin(1, left / spent / 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestWithLimits(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason, void *ctx)
{
  Run       *run;
  PetscInt64 products;

  PetscFunctionBegin;
  PetscCall(KSPGetApplicationContext(ksp, &run));
  PetscCall(run->test(ksp, iteration, norm, reason, ctx));
  if (*reason) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetProducts(run, &products));
  if (products >= run->bench->max_products) run->limit = TRIAL_PRODUCT_LIMIT;
  else if (++run->tests >= run->next_look) PetscCall(LookAtClock(run));
  if (run->limit != TRIAL_DIVERGED) *reason = KSP_DIVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Configure(Run *run)
{
  Mat             A       = run->formats->matrices[STORAGE_AIJ];
  const Bench    *bench   = run->bench;
  const Solver   *solver  = run->solver;
  const PetscBool is_jbua = (PetscBool)(solver->role <= SOLVER_ACCELERATED);
  char            options[PETSC_MAX_PATH_LEN];
  PC              pc;

  PetscFunctionBegin;
  if (!is_jbua) PetscCall(PetscSNPrintf(run->prefix, sizeof(run->prefix), "%s_", solver->name));
  PetscCall(PetscSNPrintf(options, sizeof(options), "%s %s %s", run->trial->symmetric ? solver->symmetric : solver->general,
                          solver->common ? solver->common : "", run->tuning ? run->tuning->options : ""));
  PetscCall(DefaultsSet(run->prefix, options, &run->defaults));
  PetscCall(KSPCreate(bench->comm, &run->ksp));
  PetscCall(KSPSetOptionsPrefix(run->ksp, is_jbua ? NULL : run->prefix));
  PetscCall(KSPSetOperators(run->ksp, A, A));
  PetscCall(KSPGetPC(run->ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  if (is_jbua) PetscCall(KSPSetType(run->ksp, KSPJBUA));
  if (solver->role == SOLVER_DIRECT) PetscCall(DirectConfigure(run->ksp, run->trial->symmetric));
  PetscCall(KSPSetTolerances(run->ksp, bench->rtol, 0, is_jbua ? PETSC_DEFAULT : PEER_DIVERGENCE, bench->max_products));
  PetscCall(KSPSetDiagonalScaleFix(run->ksp, PETSC_TRUE));
  PetscCall(KSPSetFromOptions(run->ksp));
  PetscCall(ResidualPreferTrue(run->ksp));
  if (is_jbua) PetscCall(KSPJBUASetAccelerate(run->ksp, solver->role == SOLVER_ACCELERATED ? PETSC_TRUE : PETSC_FALSE));
  PetscCall(PetscObjectTypeCompare((PetscObject)run->ksp, KSPJBUA, &run->counts_itself));
  PetscCall(MatCreateVecs(A, &run->x, NULL));

  /* KSPSetConvergenceTest() would destroy the context of the test that this one calls. */
  PetscCall(KSPSetApplicationContext(run->ksp, run));
  run->test           = run->ksp->converged;
  run->ksp->converged = TestWithLimits;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By what the options made of the solver, since they may replace its preconditioner or bring in a jbua. */
static PetscErrorCode SetFormat(Run *run, RunKind kind)
{
  Trial    *trial = run->trial;
  PetscBool pointwise;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(run->ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &pointwise, PCJACOBI, PCNONE, ""));
  trial->factorises = pointwise ? PETSC_FALSE : PETSC_TRUE;
  trial->peer       = !run->counts_itself && !SolverNamesJbua(run->solver) ? PETSC_TRUE : PETSC_FALSE;
  if (kind == RUN_CHOOSING && trial->peer) PetscCall(FormatsChoose(run->formats, pc, &trial->storage));
  PetscCall(KSPSetOperators(run->ksp, run->formats->matrices[trial->storage], run->formats->matrices[trial->storage]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One call of KSPSolve(), whose time and work are added to the result's. */
static PetscErrorCode Advance(Run *run, Vec b)
{
  Mat            A          = run->formats->matrices[run->trial->storage];
  Result        *result     = run->result;
  PetscInt64     reductions = 0, products;
  PetscInt       iterations;
  PetscErrorCode code;
  double         seconds;

  PetscFunctionBegin;
  PetscCall(PetscObjectStateIncrease((PetscObject)b)); /* no solver inherits another's norm of b */
  if (run->counted) PetscCall(CountBegin(A));
  PetscCallMPI(MPI_Barrier(run->bench->comm));
  run->start = MPI_Wtime();
  code       = SolveWithAnyType(run->ksp, b, run->x);
  seconds    = MPI_Wtime() - run->start;
  if (run->counted) PetscCall(CountEnd(A, &reductions));
  PetscCall(code);

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, run->bench->comm));
  if (run->counts_itself) PetscCall(KSPJBUAGetReductionCount(run->ksp, &reductions));
  PetscCall(GetProducts(run, &products));
  PetscCall(KSPGetIterationNumber(run->ksp, &iterations));
  result->products = products;
  result->seconds += seconds;
  result->iterations += iterations;
  result->reductions += reductions;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From x = 0. It leaves the solver's settings as it found them. */
static PetscErrorCode Solve(Run *run, Vec b, Pass pass)
{
  const Bench       *bench  = run->bench;
  Trial             *trial  = run->trial;
  Result            *result = &trial->results[pass];
  PetscReal          rtol   = bench->rtol, given_rtol, residual;
  PetscBool          guesses;
  PCType             rescuer = NULL;
  KSPConvergedReason reason;

  PetscFunctionBegin;
  *result     = (Result){.speedups = {NAN, NAN}, .tuning = run->tuning};
  run->result = result;
  run->limit  = TRIAL_DIVERGED;
  run->tests = run->next_look = 0;
  PetscCall(KSPGetTolerances(run->ksp, &given_rtol, NULL, NULL, NULL));
  PetscCall(KSPGetInitialGuessNonzero(run->ksp, &guesses));
  PetscCall(VecZeroEntries(run->x));
  for (int continuation = 0;; continuation++) {
    PetscCall(Advance(run, b));
    PetscCall(KSPGetConvergedReason(run->ksp, &reason));
    PetscCall(ResidualRelative(run->formats->matrices[STORAGE_AIJ], b, run->x, &residual));
    if (!(residual > bench->rtol) || reason != KSP_CONVERGED_RTOL || continuation == CONTINUATIONS) break;
    rtol *= PetscMin(bench->rtol / residual, 0.9);
    PetscCall(KSPSetTolerances(run->ksp, rtol, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetInitialGuessNonzero(run->ksp, PETSC_TRUE));
  }
  PetscCall(KSPSetTolerances(run->ksp, given_rtol, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetInitialGuessNonzero(run->ksp, guesses));

  if (run->counts_itself) PetscCall(KSPJBUAGetStrategy(run->ksp, &result->strategy));
  if (run->counts_itself) PetscCall(SolveGetRescuer(run->ksp, &rescuer));
  if (rescuer) PetscCall(PetscStrncpy(result->rescuer, rescuer, sizeof(result->rescuer)));
  result->residual = (double)residual;
  if (residual <= bench->rtol) result->outcome = result->seconds <= bench->time_limit ? TRIAL_CONVERGED : TRIAL_TIME_LIMIT;
  else if (reason > 0 && !PetscIsInfOrNanReal(residual)) result->outcome = TRIAL_INACCURATE;
  else result->outcome = reason == KSP_DIVERGED_ITS && result->iterations >= bench->max_products ? TRIAL_PRODUCT_LIMIT : run->limit;
  if (result->outcome == TRIAL_DIVERGED)
    PetscCall(PetscStrncpy(trial->detail, KSPConvergedReasons[reason > 0 ? KSP_DIVERGED_NANORINF : reason], sizeof(trial->detail)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveFirst(Run *run, Vec b, RunKind kind)
{
  PetscFunctionBegin;
  PetscCall(Configure(run));
  PetscCall(SetFormat(run, kind));
  run->counted = kind != RUN_TIMING && !run->counts_itself ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(Solve(run, b, PASS_FIRST));
  if (kind == RUN_CHOOSING && run->solver->role == SOLVER_CUSTOM)
    PetscCall(DefaultsWarnUnused(run->bench->comm, run->prefix, &run->defaults));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Catch(const Run *run, Pass pass, PetscErrorCode code)
{
  PetscBool failed;

  PetscFunctionBegin;
  PetscCall(MessageShareError(run->bench->errors, code, &failed));
  if (failed) {
    run->trial->results[pass] = ResultNotRun(TRIAL_ERROR);
    PetscCall(PetscStrncpy(run->trial->detail, MessageOfError(code), sizeof(run->trial->detail)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchRun(const Bench *bench, const Solver *solver, const Tuning *tuning, Formats *formats, Vec b, RunKind kind, Trial *trial)
{
  Run run = {.bench = bench, .solver = solver, .tuning = tuning, .trial = trial, .formats = formats};

  PetscFunctionBegin;
  PetscCall(Catch(&run, PASS_FIRST, SolveFirst(&run, b, kind)));
  if (OutcomeOf(trial) != TRIAL_CONVERGED) trial->results[PASS_REPEAT] = ResultNotRun(TRIAL_NOT_APPLICABLE);
  else if (kind != RUN_TIMING || trial->results[PASS_REPEAT].outcome == TRIAL_CONVERGED)
    PetscCall(Catch(&run, PASS_REPEAT, Solve(&run, b, PASS_REPEAT)));
  PetscCall(KSPDestroy(&run.ksp));
  PetscCall(VecDestroy(&run.x));
  PetscCall(DefaultsClear(&run.defaults));
  PetscFunctionReturn(PETSC_SUCCESS);
}
