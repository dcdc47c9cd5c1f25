/* The benchmark's reports for programs: CSV and JSON. */
#include "cli/commands/bench/bench.h"
#include "cli/report/csv.h"
#include "cli/report/json.h"

static const char *const outcome_keys[] = {"converged", "inaccurate", "diverged", "product_limit", "time_limit", "memory_limit", "error"};

/* A trial that never ran has no counts. */
static double CountOf(const Trial *trial, PetscInt64 count)
{
  return isnan(trial->seconds) ? NAN : (double)count;
}

static void WriteCsvRow(Csv *csv, const Problem *problem, const char solver[], const char outcome[], const Trial *trial,
                        const char detail[])
{
  CsvString(csv, problem->name);
  CsvReal(csv, problem->error ? NAN : (double)problem->rows);
  CsvReal(csv, problem->error ? NAN : (double)problem->nonzeros);
  CsvString(csv, solver);
  CsvString(csv, outcome);
  CsvReal(csv, trial->residual);
  CsvReal(csv, CountOf(trial, trial->iterations));
  CsvReal(csv, CountOf(trial, trial->products));
  CsvReal(csv, CountOf(trial, trial->reductions));
  CsvReal(csv, trial->seconds);
  CsvReal(csv, trial->speedup);
  CsvString(csv, detail);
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
    (void)fputs("matrix,rows,nonzeros,solver,outcome,relative_residual,iterations,products,reductions,seconds,speedup,detail\n", csv.file);
  if (problem->error) WriteCsvRow(&csv, problem, NULL, "unreadable", &none, problem->error);
  for (PetscInt s = 0; s < bench->nsolvers && !problem->error; s++) {
    const Trial *trial = &problem->trials[s];

    if (trial->outcome != TRIAL_NOT_APPLICABLE)
      WriteCsvRow(&csv, problem, bench->solvers[s].name, outcome_keys[trial->outcome], trial, trial->detail);
  }
  (void)fflush(csv.file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteTrial(Json *json, const Solver *solver, const Trial *trial)
{
  JsonObject(json, NULL);
  JsonString(json, "solver", solver->name);
  JsonString(json, "outcome", outcome_keys[trial->outcome]);
  JsonBool(json, "converged", trial->outcome == TRIAL_CONVERGED ? PETSC_TRUE : PETSC_FALSE);
  JsonReal(json, "relative_residual", trial->residual);
  JsonReal(json, "iterations", CountOf(trial, trial->iterations));
  JsonReal(json, "products", CountOf(trial, trial->products));
  JsonReal(json, "reductions", CountOf(trial, trial->reductions));
  JsonReal(json, "seconds", trial->seconds);
  JsonInt(json, "runs", trial->runs);
  JsonReal(json, "speedup", trial->speedup);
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
    JsonString(json, "baseline", problem->baseline);
  }
  JsonArray(json, "results");
  for (PetscInt s = 0; s < bench->nsolvers && !problem->error; s++)
    if (problem->trials[s].outcome != TRIAL_NOT_APPLICABLE) WriteTrial(json, &bench->solvers[s], &problem->trials[s]);
  JsonClose(json);
  JsonClose(json);
}

static void WriteScore(Json *json, const Solver *solver, Score score)
{
  JsonObject(json, NULL);
  JsonString(json, "solver", solver->name);
  if (solver->role == SOLVER_CUSTOM) JsonString(json, "options", solver->general);
  JsonInt(json, "tried", score.tried);
  JsonInt(json, "solved", score.solved);
  JsonInt(json, "compared", score.compared);
  JsonReal(json, "speedup", score.speedup);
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
  for (PetscInt s = 0; s < bench->nsolvers; s++) WriteScore(&json, &bench->solvers[s], BenchScore(bench, s));
  JsonClose(&json);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}
