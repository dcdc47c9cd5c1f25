/* The benchmark's report for people. */
#include "cli/commands/bench/bench.h"
#include "cli/report/text.h"

static const char *const outcome_words[] = {"converged", "inaccurate", "diverged", "product limit", "time limit", "memory limit", "error"};

static PetscErrorCode PrintTrial(MPI_Comm comm, const Solver *solver, const Trial *trial)
{
  char figures[128] = "", speedup[16] = "";

  PetscFunctionBegin;
  if (!isnan(trial->speedup)) (void)snprintf(speedup, sizeof(speedup), " %9.2f", trial->speedup);
  if (!isnan(trial->seconds))
    (void)snprintf(figures, sizeof(figures), " %9.1e %9" PetscInt64_FMT " %10" PetscInt64_FMT " %10.3g%s", trial->residual, trial->products,
                   trial->reductions, trial->seconds, speedup);
  PetscCall(PetscPrintf(comm, "  %-12s %-13s%s%s%s\n", solver->name, outcome_words[trial->outcome], figures, trial->detail[0] ? "  " : "",
                        trial->detail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchPrintProblem(const Bench *bench, const Problem *problem)
{
  MPI_Comm comm = bench->comm;
  char     name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (problem->error) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(name, problem->name, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(PetscPrintf(comm, "%s: %" PetscInt_FMT " rows, %" PetscInt64_FMT " nonzeros, %s", name, problem->rows, problem->nonzeros,
                        problem->symmetry ? "symmetric" : "nonsymmetric"));
  if (problem->moved_rows) PetscCall(PetscPrintf(comm, ", %" PetscInt_FMT " rows interchanged", problem->moved_rows));
  PetscCall(PetscPrintf(comm, "\n  %-12s %-13s %9s %9s %10s %10s %9s\n", "solver", "outcome", "residual", "products", "reductions",
                        "seconds", "speed-up"));
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (problem->trials[s].outcome != TRIAL_NOT_APPLICABLE) PetscCall(PrintTrial(comm, &bench->solvers[s], &problem->trials[s]));
  PetscCall(PetscPrintf(comm, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintScores(const Bench *bench)
{
  PetscFunctionBegin;
  PetscCall(PetscPrintf(bench->comm, "All problems\n  %-12s %10s   %s\n", "solver", "solved", "geometric mean of the speed-up"));
  for (PetscInt s = 0; s < bench->nsolvers; s++) {
    const Score score = BenchScore(bench, s);

    PetscCall(PetscPrintf(bench->comm, "  %-12s %3d of %3d", bench->solvers[s].name, (int)score.solved, (int)score.tried));
    if (score.compared) PetscCall(PetscPrintf(bench->comm, "   %.2f over %d", score.speedup, (int)score.compared));
    PetscCall(PetscPrintf(bench->comm, "\n"));
  }
  PetscCall(PetscPrintf(bench->comm, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BenchPrintSummary(const Bench *bench)
{
  MPI_Comm    comm = bench->comm;
  PetscMPIInt ranks;
  int         baselines = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (bench->nproblems > 1) PetscCall(PrintScores(bench));
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (bench->solvers[s].role == SOLVER_CUSTOM)
      PetscCall(PetscPrintf(comm, "%s is %s\n", bench->solvers[s].name, bench->solvers[s].general));
  PetscCall(PetscPrintf(comm, "Median times on %d rank%s, set-up included, to a true relative residual of %.2g, for a random solution.\n",
                        ranks, ranks > 1 ? "s" : "", (double)bench->rtol));
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (bench->solvers[s].role == SOLVER_BASELINE)
      PetscCall(PetscPrintf(comm, "%s%s", baselines++ ? ", " : "Speed-up is over the fastest of ", bench->solvers[s].name));
  if (baselines) PetscCall(PetscPrintf(comm, " with Jacobi.\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
