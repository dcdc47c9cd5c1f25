/* One timed run of one solver, judged by its true residual. */
#include "cli/commands/bench/bench.h"
#include "cli/problems/direct.h"
#include "cli/commands/kspsolve.h"
#include "cli/report/message.h"
#include "cli/problems/residual.h"

/* A solver whose own residual has drifted below the true one may go on from where it stopped, so many times, on the clock. */
#define CONTINUATIONS 3

/* A Krylov method's residual may rise far before it falls, and PETSc's default would call that divergence. */
#define PEER_DIVERGENCE 1e12

typedef struct {
  const Bench  *bench;
  const Solver *solver;
  Trial        *trial;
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
  *products += run->trial->products;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ranks must agree on the time, which takes a message. Each look puts the next at most halfway to the limit and at most twice
   as far from the start, so a run looks a few dozen times however many iterations it takes. */
static PetscErrorCode LookAtClock(Run *run)
{
  double spent = run->trial->seconds + MPI_Wtime() - run->start, left;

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

static PetscErrorCode Configure(Run *run, Mat A)
{
  const Bench    *bench   = run->bench;
  const Solver   *solver  = run->solver;
  const PetscBool is_jbua = (PetscBool)(solver->role <= SOLVER_ACCELERATED);
  char            options[PETSC_MAX_PATH_LEN];
  PC              pc;

  PetscFunctionBegin;
  if (!is_jbua) PetscCall(PetscSNPrintf(run->prefix, sizeof(run->prefix), "%s_", solver->name));
  PetscCall(PetscSNPrintf(options, sizeof(options), "%s %s", run->trial->symmetric ? solver->symmetric : solver->general,
                          solver->common ? solver->common : ""));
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

/* One call of KSPSolve(), whose time and work are added to the trial's. */
static PetscErrorCode Advance(Run *run, Mat A, Vec b)
{
  Trial         *trial      = run->trial;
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
  trial->products = products;
  trial->seconds += seconds;
  trial->iterations += iterations;
  trial->reductions += reductions;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Run *run, Mat A, Vec b, PetscBool first)
{
  const Bench       *bench = run->bench;
  Trial             *trial = run->trial;
  PetscReal          rtol  = bench->rtol, residual;
  KSPConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(Configure(run, A));
  run->counted = first && !run->counts_itself ? PETSC_TRUE : PETSC_FALSE;
  for (int continuation = 0;; continuation++) {
    PetscCall(Advance(run, A, b));
    PetscCall(KSPGetConvergedReason(run->ksp, &reason));
    PetscCall(ResidualRelative(A, b, run->x, &residual));
    if (!(residual > bench->rtol) || reason != KSP_CONVERGED_RTOL || continuation == CONTINUATIONS) break;
    rtol *= PetscMin(bench->rtol / residual, 0.9);
    PetscCall(KSPSetTolerances(run->ksp, rtol, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetInitialGuessNonzero(run->ksp, PETSC_TRUE));
  }
  trial->residual = (double)residual;
  if (residual <= bench->rtol) trial->outcome = trial->seconds <= bench->time_limit ? TRIAL_CONVERGED : TRIAL_TIME_LIMIT;
  else if (reason > 0 && !PetscIsInfOrNanReal(residual)) trial->outcome = TRIAL_INACCURATE;
  else trial->outcome = reason == KSP_DIVERGED_ITS && trial->iterations >= bench->max_products ? TRIAL_PRODUCT_LIMIT : run->limit;
  if (trial->outcome == TRIAL_DIVERGED)
    PetscCall(PetscStrncpy(trial->detail, KSPConvergedReasons[reason > 0 ? KSP_DIVERGED_NANORINF : reason], sizeof(trial->detail)));
  if (first && run->solver->role == SOLVER_CUSTOM) PetscCall(DefaultsWarnUnused(bench->comm, run->prefix, &run->defaults));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchRun(const Bench *bench, const Solver *solver, Mat A, Vec b, PetscBool first, Trial *trial)
{
  Run            run = {.bench = bench, .solver = solver, .trial = trial, .limit = TRIAL_DIVERGED};
  PetscBool      failed;
  PetscErrorCode code;

  PetscFunctionBegin;
  *trial = (Trial){.symmetric = trial->symmetric, .speedup = NAN};
  code   = Solve(&run, A, b, first);
  PetscCall(MessageShareError(bench->errors, code, &failed));
  if (failed) {
    *trial = TrialNotRun(TRIAL_ERROR);
    PetscCall(PetscStrncpy(trial->detail, MessageOfError(code), sizeof(trial->detail)));
  }
  PetscCall(KSPDestroy(&run.ksp));
  PetscCall(VecDestroy(&run.x));
  PetscCall(DefaultsClear(&run.defaults));
  PetscFunctionReturn(PETSC_SUCCESS);
}
