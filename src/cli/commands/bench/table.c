/* The benchmark's report for people. */
#include "cli/commands/bench/bench.h"
#include "cli/report/text.h"

static const char *const outcome_words[] = {"converged", "inaccurate", "diverged", "product limit", "time limit", "memory limit", "error"};

static const char *const load_words[] = {"stored b", "uniform load", "random solution"};

static PetscErrorCode PrintSpeedup(MPI_Comm comm, int width, double speedup)
{
  return isnan(speedup) ? PetscPrintf(comm, " %*s", width, "-") : PetscPrintf(comm, " %*.2f", width, speedup);
}

static PetscErrorCode PrintStrategy(MPI_Comm comm, const char lead[], const Result *result)
{
  return *result->rescuer ? PetscPrintf(comm, "%sRESCUED by PETSc's %s", lead, result->rescuer)
                          : PetscPrintf(comm, "%s%s rung", lead, result->strategy);
}

static PetscErrorCode PrintTrial(MPI_Comm comm, const Solver *solver, const Trial *trial)
{
  const Result *first = &trial->results[PASS_FIRST], *repeat = &trial->results[PASS_REPEAT];
  char          figures[128] = "";

  PetscFunctionBegin;
  if (!isnan(first->seconds))
    (void)snprintf(figures, sizeof(figures), " %-6s %8.1e %8" PetscInt64_FMT " %10" PetscInt64_FMT " %9.3g", storage_names[trial->storage],
                   first->residual, first->products, first->reductions, first->seconds);
  PetscCall(PetscPrintf(comm, "  %-11s %-13s%s", solver->name, outcome_words[first->outcome], figures));
  if (first->outcome == TRIAL_CONVERGED) {
    PetscCall(PrintSpeedup(comm, 8, first->speedups[RIVAL_BASELINE]));
    PetscCall(PrintSpeedup(comm, 7, first->speedups[RIVAL_BEST]));
  }
  if (repeat->outcome == TRIAL_CONVERGED) {
    (void)snprintf(figures, sizeof(figures), " %9.3g", repeat->seconds);
    PetscCall(PetscPrintf(comm, "%s", figures));
    PetscCall(PrintSpeedup(comm, 7, repeat->speedups[RIVAL_BEST]));
  } else if (repeat->outcome != TRIAL_NOT_APPLICABLE) PetscCall(PetscPrintf(comm, "  %s", outcome_words[repeat->outcome]));
  if (first->strategy) PetscCall(PrintStrategy(comm, "  ", first));
  if (first->strategy && repeat->strategy && strcmp(repeat->strategy, first->strategy) != 0)
    PetscCall(PrintStrategy(comm, ", repeat ", repeat));
  if (first->tuning) PetscCall(PetscPrintf(comm, "  %s", first->tuning->name));
  if (repeat->tuning && repeat->tuning != first->tuning) PetscCall(PetscPrintf(comm, ", repeat %s", repeat->tuning->name));
  PetscCall(PetscPrintf(comm, "%s%s\n", trial->detail[0] ? "  " : "", trial->detail));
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
  PetscCall(PetscPrintf(comm, ", %s\n", load_words[problem->load]));
  PetscCall(NodesPrint(comm, "  ", &problem->nodes));
  PetscCall(PetscPrintf(comm, "  %-11s %-13s %-6s %8s %8s %10s %9s %8s %7s %9s %7s\n", "solver", "outcome", "format", "residual",
                        "products", "reductions", "seconds", "speed-up", "vs best", "repeat", "vs best"));
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (OutcomeOf(&problem->trials[s]) != TRIAL_NOT_APPLICABLE) PetscCall(PrintTrial(comm, &bench->solvers[s], &problem->trials[s]));
  if (problem->rivals[PASS_FIRST][RIVAL_BEST])
    PetscCall(PetscPrintf(comm, "  The best peer is %s", problem->rivals[PASS_FIRST][RIVAL_BEST]));
  if (problem->rivals[PASS_REPEAT][RIVAL_BEST])
    PetscCall(PetscPrintf(comm, ", and for the repeat %s", problem->rivals[PASS_REPEAT][RIVAL_BEST]));
  PetscCall(PetscPrintf(comm, "%s\n", problem->rivals[PASS_FIRST][RIVAL_BEST] ? ".\n" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintMean(MPI_Comm comm, Score score)
{
  char text[48] = "-";

  if (score.compared) (void)snprintf(text, sizeof(text), "%.2f over %d", score.speedup, (int)score.compared);
  return PetscPrintf(comm, " %18s", text);
}

static PetscErrorCode PrintScores(const Bench *bench)
{
  PetscFunctionBegin;
  PetscCall(PetscPrintf(bench->comm, "All problems, as geometric means\n  %-11s %10s %18s %18s %18s %18s\n", "solver", "solved", "speed-up",
                        "vs best", "repeat's speed-up", "repeat vs best"));
  for (PetscInt s = 0; s < bench->nsolvers; s++) {
    const Score score = BenchScore(bench, s, PASS_FIRST, RIVAL_BASELINE);

    PetscCall(PetscPrintf(bench->comm, "  %-11s %3d of %3d", bench->solvers[s].name, (int)score.solved, (int)score.tried));
    for (Pass pass = 0; pass < PASSES; pass++)
      for (Rival rival = 0; rival < RIVALS; rival++) PetscCall(PrintMean(bench->comm, BenchScore(bench, s, pass, rival)));
    if (score.rescued) PetscCall(PetscPrintf(bench->comm, "  %d RESCUED by PETSc", (int)score.rescued));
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
  PetscCall(PetscPrintf(comm,
                        "Median times on %d rank%s, to a true relative residual of %.2g. Seconds include set-up; the repeat reuses it.\n",
                        ranks, ranks > 1 ? "s" : "", (double)bench->rtol));
  for (PetscInt s = 0; s < bench->nsolvers; s++)
    if (bench->solvers[s].role == SOLVER_BASELINE)
      PetscCall(PetscPrintf(comm, "%s%s", baselines++ ? ", " : "Speed-up is over the fastest of ", bench->solvers[s].name));
  if (baselines) PetscCall(PetscPrintf(comm, " with Jacobi.\n"));
  PetscCall(PetscPrintf(comm, "\"vs best\" is the speed-up over the fastest solver that has no jbua in it.\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
