/* jbua solve: one system, with a KSP that reads PETSc's options. */
#include "cli/commands/solve/solve.h"
#include "cli/commands/commands.h"
#include "cli/problems/checks/direct.h"
#include "cli/report/json.h"
#include "cli/report/plot.h"
#include "cli/problems/checks/residual.h"
#include "io/formats/write.h"
#include "io/streams/output.h"

typedef struct {
  const char *output, *plot, *guess;
  PetscBool   json, verify;
  Nodes       nodes;
} Request;

/* Whatever can be refused is refused before the matrix is read. */
static PetscErrorCode ReadRequest(MPI_Comm comm, PetscInt count, const char *const inputs[], Request *request)
{
  PetscBool standard = PETSC_FALSE;

  PetscFunctionBegin;
  *request = (Request){0};
  PetscCall(JsonRequested(&request->json));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-verify", &request->verify, NULL));
  PetscCall(PetscOptionsFindPair(NULL, NULL, "-output", &request->output, NULL));
  PetscCall(PetscOptionsFindPair(NULL, NULL, "-plot", &request->plot, NULL));
  PetscCall(PetscOptionsFindPair(NULL, NULL, "-guess", &request->guess, NULL));
  for (PetscInt i = 0; i < count && request->guess; i++)
    PetscCheck(strcmp(request->guess, "-") != 0 || strcmp(inputs[i], "-") != 0, comm, PETSC_ERR_USER_INPUT,
               "Standard input can hold the system or the initial guess, not both");
  PetscCall(NodesFromOptions(comm, &request->nodes));
  PetscCheck(!request->verify || DIRECT_AVAILABLE, comm, PETSC_ERR_SUP, "-verify needs a PETSc configured with SuiteSparse");
  if (request->output) PetscCall(OutputIsStandard(comm, request->output, &standard));
  if (standard) {
    PetscCheck(!request->json, comm, PETSC_ERR_USER_INPUT, "-json and -output %s cannot share standard output", request->output);
    PETSC_STDOUT = stderr;
  }
  PetscCheck(!request->output || !request->plot || strcmp(request->output, request->plot) != 0, comm, PETSC_ERR_USER_INPUT,
             "-output and -plot name the same file");
  PetscCall(OutputCheck(comm, request->output, count, inputs));
  PetscCall(PlotCheck(comm, request->plot, count, inputs));
  if (request->guess) PetscCall(OutputCheck(comm, request->plot, 1, &request->guess)); /* -output may replace it, to resume a solve */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(MPI_Comm comm, KSP *ksp, Outcome *outcome)
{
  PetscBool long_search = PETSC_TRUE; /* whoever runs the program wants the cause of a failure */
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(comm, ksp));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(*ksp, KSPJBUA));
  PetscCall(KSPSetTolerances(*ksp, DEFAULT_RTOL, 0, PETSC_DEFAULT, PETSC_DEFAULT)); /* PETSc's atol would pass x = 0 for a tiny b */
  PetscCall(KSPSetDiagonalScaleFix(*ksp, PETSC_TRUE));                              /* the residual is to be that of the system as given */
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-ksp_jbua_long_search", &long_search, NULL));
  PetscCall(KSPJBUASetLongSearch(*ksp, long_search));
  PetscCall(KSPGetType(*ksp, &outcome->type));
  PetscCall(PCGetType(pc, &outcome->pc_type));
  PetscCall(PetscStrcmp(outcome->type, KSPJBUA, &outcome->is_jbua));
  if (outcome->is_jbua) PetscCall(KSPJBUAGetAccelerate(*ksp, &outcome->accelerated));
  else PetscCall(ResidualPreferTrue(*ksp));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ksp_norm_type", &outcome->norm_given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper's method divides by the diagonal, and so do most preconditioners. A method for symmetric systems has no use for the rest. */
static PetscErrorCode ChooseInterchange(KSP ksp, const Outcome *outcome, Interchange *interchange)
{
  PetscBool symmetric, copes;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &symmetric, KSPCG, KSPCR, KSPFCG, KSPMINRES, KSPSYMMLQ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &copes, PCJACOBI, PCNONE, PCCHOLESKY, PCICC, PCFIELDSPLIT, ""));
  if (outcome->is_jbua && !outcome->accelerated) copes = PETSC_FALSE;
  *interchange = symmetric || copes ? INTERCHANGE_IF_IT_HELPS : INTERCHANGE_ALWAYS;
  PetscCall(InterchangeFromOptions(interchange));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateColumns(KSP ksp, Outcome *outcome)
{
  const System *system = outcome->system;
  Fault         fault  = {0};

  PetscFunctionBegin;
  if (system->B) PetscCall(ColumnsFromMat(system->B, PETSC_DECIDE, system->A, &outcome->b));
  else PetscCall(ColumnsFromVec(system->b, &outcome->b));
  if (outcome->guess) {
    PetscCall(SystemReadColumns(system->A, outcome->guess, "initial guess", outcome->b.count, &outcome->x, &fault));
    PetscCall(FaultRaise(PetscObjectComm((PetscObject)ksp), &fault));
    PetscCall(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
  } else PetscCall(ColumnsCreate(system->A, outcome->b.count, &outcome->x));
  PetscCall(PetscMalloc1(outcome->b.count, &outcome->residuals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandSolve(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  Request     request;
  System      system;
  Outcome     outcome = {.system = &system};
  History     history = {0};
  Interchange interchange;
  KSP         ksp;
  bool        together;

  PetscFunctionBegin;
  PetscCall(ReadRequest(comm, count, arguments, &request));
  PetscCall(CreateSolver(comm, &ksp, &outcome));
  PetscCall(ChooseInterchange(ksp, &outcome, &interchange));
  PetscCall(SystemLoad(comm, arguments[0], count > 1 ? arguments[1] : NULL, interchange, &system));
  PetscCall(NodesAttach(comm, &request.nodes, &system, &outcome.nodes));
  if (outcome.nodes.coordinates[0]) PetscCall(OutputCheck(comm, request.output, 1, (const char *[]){outcome.nodes.coordinates}));
  outcome.guess = request.guess;
  PetscCall(CreateColumns(ksp, &outcome));
  PetscCall(KSPSetOperators(ksp, system.A, system.A));

  together = outcome.b.count > 1 && outcome.accelerated && !request.plot; /* a monitor would keep the columns apart */
  PetscCall(HistoryBegin(ksp, &history));
  if (!together) PetscCall(HistoryWatchIterations(ksp, &outcome, request.plot ? PETSC_TRUE : PETSC_FALSE, &history));
  PetscCall(SolveColumns(ksp, together ? NULL : &history, &outcome));
  ProgressErase(&history.progress);

  if (request.output) PetscCall(WriteColumns(request.output, &outcome.x));
  if (request.plot) PetscCall(HistoryPlot(ksp, &history, &outcome, request.plot));
  if (request.verify) PetscCall(Verify(&outcome, &outcome.verification));
  if (request.json) PetscCall(OutcomeWriteJson(comm, &outcome));
  else PetscCall(OutcomePrint(comm, &outcome));
  *status = outcome.converged && !outcome.verification.why_not && !outcome.verification.excessive ? STATUS_SUCCESS : STATUS_FAILURE;

  PetscCall(HistoryDestroy(&history));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(ColumnsDestroy(&outcome.b));
  PetscCall(ColumnsDestroy(&outcome.x));
  PetscCall(PetscFree(outcome.residuals));
  PetscCall(SystemDestroy(&system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
