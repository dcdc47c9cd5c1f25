/* jbua bench: jbua side by side with PETSc's own solvers. */
#include "cli/commands/bench/bench.h"
#include "cli/commands/commands.h"
#include "cli/report/json.h"
#include "cli/report/plot.h"
#include "cli/problems/checks/residual.h"

typedef struct {
  const char *plot;
  PetscBool   json, csv;
} Request;

static PetscErrorCode ReadLimits(Bench *bench)
{
  const char *type = NULL;
  PetscBool   repeats_given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-ksp_rtol", &bench->rtol, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-time_limit", &bench->time_limit, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-max_products", &bench->max_products, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-repeats", &bench->repeats, &repeats_given));
  PetscCall(PetscOptionsFindPair(NULL, NULL, "-ksp_type", &type, NULL));
  PetscCheck(bench->rtol > 0 && bench->rtol < 1, bench->comm, PETSC_ERR_USER_INPUT, "-ksp_rtol must lie between 0 and 1");
  PetscCheck(bench->time_limit > 0, bench->comm, PETSC_ERR_USER_INPUT, "-time_limit must be positive");
  PetscCheck(bench->max_products > 0, bench->comm, PETSC_ERR_USER_INPUT, "-max_products must be positive");
  PetscCheck(!repeats_given || (bench->repeats > 0 && bench->repeats <= 10000), bench->comm, PETSC_ERR_USER_INPUT,
             "-repeats must be from 1 to 10000");
  PetscCheck(!type || !strcmp(type, KSPJBUA), bench->comm, PETSC_ERR_USER_INPUT,
             "-ksp_type would replace jbua; to add that solver, give -custom '-ksp_type %s'", type);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadChoice(MPI_Comm comm, const char option[], const char *const names[], const char expected[], int *choice)
{
  const char *word = NULL;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(NULL, NULL, option, &word, NULL));
  if (!word) PetscFunctionReturn(PETSC_SUCCESS);
  for (*choice = 0; names[*choice] && strcmp(names[*choice], word) != 0;) ++*choice;
  PetscCheck(names[*choice], comm, PETSC_ERR_USER_INPUT, "%s takes %s, not \"%s\"", option, expected, word);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSystemOptions(Bench *bench)
{
  int load = LOAD_DEFAULT, storage = STORAGE_BEST;

  PetscFunctionBegin;
  PetscCall(ReadChoice(bench->comm, "-load", load_names, "stored, uniform or random", &load));
  PetscCall(ReadChoice(bench->comm, "-format", storage_names, "best, aij, sell, baij or sbaij", &storage));
  bench->load    = (Load)load;
  bench->storage = (Storage)storage;
  PetscCall(NodesFromOptions(bench->comm, &bench->nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper's method alone has no use for symmetry, and cannot start with a zero on the diagonal. */
static PetscErrorCode ChooseInterchange(Bench *bench)
{
  bench->interchange = bench->nsolvers == 1 && bench->solvers[0].role == SOLVER_PAPER ? INTERCHANGE_ALWAYS : INTERCHANGE_IF_IT_HELPS;
  return InterchangeFromOptions(&bench->interchange);
}

static PetscErrorCode ReadRequest(const Bench *bench, Request *request)
{
  const char **inputs;

  PetscFunctionBegin;
  *request = (Request){0};
  PetscCall(JsonRequested(&request->json));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-csv", &request->csv, NULL));
  PetscCheck(!request->json || !request->csv, bench->comm, PETSC_ERR_USER_INPUT, "-json and -csv cannot share standard output");
  if (request->csv) PETSC_STDOUT = stderr;
  PetscCall(PetscOptionsFindPair(NULL, NULL, "-plot", &request->plot, NULL));
  PetscCall(PetscMalloc1(bench->nproblems, &inputs));
  for (PetscInt p = 0; p < bench->nproblems; p++) inputs[p] = bench->problems[p].name;
  PetscCall(PlotCheck(bench->comm, request->plot, bench->nproblems, inputs));
  PetscCall(PetscFree(inputs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plot(const Bench *bench, const char path[])
{
  const char *names[MAX_SOLVERS];
  PetscReal  *seconds;
  PetscInt    readable = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(bench->nproblems * bench->nsolvers, &seconds));
  for (PetscInt s = 0; s < bench->nsolvers; s++) names[s] = bench->solvers[s].name;
  for (const Problem *problem = bench->problems; problem < bench->problems + bench->nproblems; problem++) {
    if (problem->error) continue;
    for (PetscInt s = 0; s < bench->nsolvers; s++)
      seconds[readable * bench->nsolvers + s] =
          OutcomeOf(&problem->trials[s]) == TRIAL_CONVERGED ? problem->trials[s].results[PASS_FIRST].seconds : -1;
    readable++;
  }
  if (readable)
    PetscCall(
        PlotProfile(bench->comm, path, "jbua and its peers: time to solution, set-up included", bench->nsolvers, names, readable, seconds));
  PetscCall(PetscFree(seconds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Bench *bench)
{
  PetscFunctionBegin;
  for (PetscInt p = 0; p < bench->nproblems; p++) PetscCall(PetscFree(bench->problems[p].error));
  PetscCall(PetscFree(bench->problems));
  PetscCall(PetscFree(bench->names));
  PetscCall(PetscFree(bench->custom));
  PetscCallMPI(MPI_Comm_free(&bench->errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver that fails is a result. An input that cannot be read is bad input, though the others still run. */
PetscErrorCode CommandBench(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  Bench    bench      = {.comm = comm, .rtol = DEFAULT_RTOL, .time_limit = 60, .max_products = 20000};
  PetscInt unreadable = 0;
  Request  request;

  PetscFunctionBegin;
  PetscCall(ReadLimits(&bench));
  PetscCall(ReadSystemOptions(&bench));
  PetscCall(BenchListProblems(&bench, count, arguments));
  PetscCall(BenchChooseSolvers(&bench));
  PetscCall(ChooseInterchange(&bench));
  PetscCall(ReadRequest(&bench, &request));
  PetscCallMPI(MPI_Comm_dup(comm, &bench.errors));

  for (Problem *problem = bench.problems; problem < bench.problems + bench.nproblems; problem++) {
    PetscCall(BenchMeasure(&bench, problem));
    if (problem->error) PetscCall(PetscFPrintf(comm, stderr, "jbua: %s\n", problem->error));
    unreadable += problem->error != NULL;
    if (request.csv) PetscCall(BenchWriteCsv(&bench, problem));
    else if (!request.json) PetscCall(BenchPrintProblem(&bench, problem));
  }
  if (!request.json && !request.csv && unreadable < bench.nproblems) PetscCall(BenchPrintSummary(&bench));
  if (request.plot) PetscCall(Plot(&bench, request.plot));
  if (request.json) PetscCall(BenchWriteJson(&bench));
  *status = unreadable ? STATUS_BAD_INPUT : STATUS_SUCCESS;
  PetscCall(Destroy(&bench));
  PetscFunctionReturn(PETSC_SUCCESS);
}
