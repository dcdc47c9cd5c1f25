/* The benchmark's reports for programs: CSV and JSON. */
#include "cli/commands/bench/bench.h"
#include "cli/report/csv.h"
#include "cli/report/json.h"

static const char *const outcome_keys[] = {"converged",  "inaccurate",   "diverged", "product_limit",
                                           "time_limit", "memory_limit", "error",    NULL};

static const char *const speedup_keys[PASSES][RIVALS]  = {{"speedup", "speedup_over_best"}, {"repeat_speedup", "repeat_speedup_over_best"}};
static const char *const compared_keys[PASSES][RIVALS] = {{"compared", "compared_with_best"},
                                                          {"repeat_compared", "repeat_compared_with_best"}};
static const char *const rival_keys[PASSES][RIVALS]    = {{"baseline", "best_peer"}, {"repeat_baseline", "best_repeat_peer"}};

/* A solve that never ran has no counts. */
static double CountOf(const Result *result, PetscInt64 count)
{
  return isnan(result->seconds) ? NAN : (double)count;
}

static const char *TuningOf(const Result *result)
{
  return result->tuning ? result->tuning->name : NULL;
}

static void WriteCsvRow(Csv *csv, const Problem *problem, const char solver[], const char outcome[], const Trial *trial,
                        const char detail[])
{
  const Result *first = &trial->results[PASS_FIRST], *repeat = &trial->results[PASS_REPEAT];

  CsvString(csv, problem->name);
  CsvReal(csv, problem->error ? NAN : (double)problem->rows);
  CsvReal(csv, problem->error ? NAN : (double)problem->nonzeros);
  CsvString(csv, solver);
  CsvString(csv, outcome);
  CsvReal(csv, first->residual);
  CsvReal(csv, CountOf(first, first->iterations));
  CsvReal(csv, CountOf(first, first->products));
  CsvReal(csv, CountOf(first, first->reductions));
  CsvReal(csv, first->seconds);
  CsvReal(csv, first->speedups[RIVAL_BASELINE]);
  CsvString(csv, detail);
  CsvString(csv, problem->error ? NULL : load_names[problem->load]);
  CsvReal(csv, problem->error ? NAN : (double)problem->nodes.block_size);
  CsvString(csv, problem->error ? NULL : problem->nodes.coordinates);
  CsvString(csv, problem->error ? NULL : storage_names[trial->storage]);
  CsvReal(csv, first->speedups[RIVAL_BEST]);
  CsvString(csv, outcome_keys[repeat->outcome]);
  CsvReal(csv, CountOf(repeat, repeat->products));
  CsvReal(csv, repeat->seconds);
  CsvReal(csv, repeat->speedups[RIVAL_BASELINE]);
  CsvReal(csv, repeat->speedups[RIVAL_BEST]);
  CsvString(csv, TuningOf(first));
  CsvString(csv, TuningOf(repeat));
  CsvString(csv, first->strategy);
  CsvString(csv, repeat->strategy);
  CsvEndRow(csv);
}

PetscErrorCode BenchWriteCsv(const Bench *bench, const Problem *problem)
{
  const Trial none = TrialNotRun(TRIAL_ERROR);
  Csv         csv  = {.file = stdout};
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(bench->comm, &rank));
  if (rank) PetscFunctionReturn(PETSC_SUCCESS);
  if (problem == bench->problems)
    (void)fputs("matrix,rows,nonzeros,solver,outcome,relative_residual,iterations,products,reductions,seconds,speedup,detail,"
                "load,block_size,coordinates,format,speedup_over_best,"
                "repeat_outcome,repeat_products,repeat_seconds,repeat_speedup,repeat_speedup_over_best,tuning,repeat_tuning,"
                "strategy,repeat_strategy\n",
                csv.file);
  if (problem->error) WriteCsvRow(&csv, problem, NULL, "unreadable", &none, problem->error);
  for (PetscInt s = 0; s < bench->nsolvers && !problem->error; s++) {
    const Trial *trial = &problem->trials[s];

    if (OutcomeOf(trial) != TRIAL_NOT_APPLICABLE)
      WriteCsvRow(&csv, problem, bench->solvers[s].name, outcome_keys[OutcomeOf(trial)], trial, trial->detail);
  }
  (void)fflush(csv.file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteTrial(Json *json, const Solver *solver, const Trial *trial)
{
  const Result *first = &trial->results[PASS_FIRST], *repeat = &trial->results[PASS_REPEAT];

  JsonObject(json, NULL);
  JsonString(json, "solver", solver->name);
  JsonString(json, "format", storage_names[trial->storage]);
  JsonString(json, "tuning", TuningOf(first));
  JsonString(json, "strategy", first->strategy);
  JsonString(json, "rescue_pc_type", *first->rescuer ? first->rescuer : NULL);
  JsonString(json, "outcome", outcome_keys[first->outcome]);
  JsonBool(json, "converged", first->outcome == TRIAL_CONVERGED ? PETSC_TRUE : PETSC_FALSE);
  JsonReal(json, "relative_residual", first->residual);
  JsonReal(json, "iterations", CountOf(first, first->iterations));
  JsonReal(json, "products", CountOf(first, first->products));
  JsonReal(json, "reductions", CountOf(first, first->reductions));
  JsonReal(json, "seconds", first->seconds);
  JsonInt(json, "runs", trial->runs);
  JsonString(json, "repeat_tuning", TuningOf(repeat));
  JsonString(json, "repeat_strategy", repeat->strategy);
  JsonString(json, "repeat_outcome", outcome_keys[repeat->outcome]);
  JsonReal(json, "repeat_relative_residual", repeat->residual);
  JsonReal(json, "repeat_products", CountOf(repeat, repeat->products));
  JsonReal(json, "repeat_seconds", repeat->seconds);
  for (Pass pass = 0; pass < PASSES; pass++)
    for (Rival rival = 0; rival < RIVALS; rival++) JsonReal(json, speedup_keys[pass][rival], trial->results[pass].speedups[rival]);
  JsonString(json, "detail", trial->detail[0] ? trial->detail : NULL);
  JsonClose(json);
}

static void WriteProblem(Json *json, const Bench *bench, const Problem *problem)
{
  JsonObject(json, NULL);
  JsonString(json, "matrix", problem->name);
  JsonString(json, "error", problem->error);
  if (!problem->error) {
    JsonInt(json, "rows", problem->rows);
    JsonInt(json, "nonzeros", problem->nonzeros);
    JsonBool(json, "symmetric", problem->symmetry ? PETSC_TRUE : PETSC_FALSE);
    JsonInt(json, "interchanged_rows", problem->moved_rows);
    JsonString(json, "load", load_names[problem->load]);
    NodesWriteJson(json, &problem->nodes);
    for (Pass pass = 0; pass < PASSES; pass++)
      for (Rival rival = 0; rival < RIVALS; rival++) JsonString(json, rival_keys[pass][rival], problem->rivals[pass][rival]);
  }
  JsonArray(json, "results");
  for (PetscInt s = 0; s < bench->nsolvers && !problem->error; s++)
    if (OutcomeOf(&problem->trials[s]) != TRIAL_NOT_APPLICABLE) WriteTrial(json, &bench->solvers[s], &problem->trials[s]);
  JsonClose(json);
  JsonClose(json);
}

static void WriteScore(Json *json, const Bench *bench, PetscInt s)
{
  const Solver *solver = &bench->solvers[s];
  const Score   score  = BenchScore(bench, s, PASS_FIRST, RIVAL_BASELINE);

  JsonObject(json, NULL);
  JsonString(json, "solver", solver->name);
  if (solver->role == SOLVER_CUSTOM) JsonString(json, "options", solver->general);
  JsonInt(json, "tried", score.tried);
  JsonInt(json, "solved", score.solved);
  JsonInt(json, "rescued", score.rescued);
  for (Pass pass = 0; pass < PASSES; pass++) {
    for (Rival rival = 0; rival < RIVALS; rival++) {
      const Score mean = BenchScore(bench, s, pass, rival);

      JsonInt(json, compared_keys[pass][rival], mean.compared);
      JsonReal(json, speedup_keys[pass][rival], mean.speedup);
    }
  }
  JsonClose(json);
}

PetscErrorCode BenchWriteJson(const Bench *bench)
{
  PetscMPIInt ranks;
  Json        json;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(bench->comm, &ranks));
  PetscCall(JsonBegin(bench->comm, &json));
  JsonInt(&json, "ranks", ranks);
  JsonReal(&json, "tolerance", (double)bench->rtol);
  JsonReal(&json, "time_limit", (double)bench->time_limit);
  JsonInt(&json, "max_products", bench->max_products);
  JsonArray(&json, "problems");
  for (PetscInt p = 0; p < bench->nproblems; p++) WriteProblem(&json, bench, &bench->problems[p]);
  JsonClose(&json);
  JsonArray(&json, "summary");
  for (PetscInt s = 0; s < bench->nsolvers; s++) WriteScore(&json, bench, s);
  JsonClose(&json);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}
