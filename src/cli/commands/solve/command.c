/* jbua solve: one system, with a KSP that reads PETSc's options. */
#include "cli/commands/solve/solve.h"
#include "cli/commands/commands.h"
#include "cli/problems/direct.h"
#include "cli/report/json.h"
#include "cli/commands/kspsolve.h"
#include "cli/report/plot.h"
#include "cli/problems/residual.h"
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
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(comm, ksp));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(*ksp, KSPJBUA));
  PetscCall(KSPSetTolerances(*ksp, DEFAULT_RTOL, 0, PETSC_DEFAULT, PETSC_DEFAULT)); /* PETSc's atol would pass x = 0 for a tiny b */
  PetscCall(KSPSetDiagonalScaleFix(*ksp, PETSC_TRUE));                              /* the residual is to be that of the system as given */
  PetscCall(KSPSetFromOptions(*ksp));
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

/* With b = 0 the tolerance is relative to the guess's residual, as PETSc's is. */
static PetscErrorCode CreateGuess(KSP ksp, Outcome *outcome, Vec *x)
{
  const System *system = outcome->system;
  Fault         fault  = {0};
  PetscReal     b_norm;

  PetscFunctionBegin;
  if (!outcome->guess) {
    PetscCall(MatCreateVecs(system->A, x, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SystemReadVec(system->A, outcome->guess, "initial guess", x, &fault));
  PetscCall(FaultRaise(PetscObjectComm((PetscObject)ksp), &fault));
  PetscCall(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
  PetscCall(VecNorm(system->b, NORM_INFINITY, &b_norm));
  if (b_norm > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ResidualRelative(system->A, system->b, *x, &outcome->units[0]));
  PetscCall(ResidualScaled(system->A, system->b, *x, &outcome->units[1]));
  for (int i = 0; i < 2; i++)
    if (outcome->units[i] == 0) outcome->units[i] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordEvolution(KSP ksp, Outcome *outcome)
{
  KSPJBUAKernel kernel;
  const char   *why;

  PetscFunctionBegin;
  PetscCall(KSPJBUAGetSweepCount(ksp, &outcome->sweeps));
  PetscCall(KSPJBUAGetProductCount(ksp, &outcome->products));
  PetscCall(KSPJBUAGetReductionCount(ksp, &outcome->reductions));
  if (!outcome->accelerated) PetscCall(KSPJBUAGetEvolvedOmega(ksp, &outcome->population, &outcome->omega));
  PetscCall(KSPJBUAGetKernelInUse(ksp, &kernel, &why));
  outcome->kernel = kernel == KSP_JBUA_KERNEL_PACKED ? "packed" : "plain";
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver's word is not enough: the recomputed residual must meet the tolerance too. By default jbua may also stop at the rounding
   floor. Another solver has tested only ||r||, at our request, and may have left the small rows unsolved. */
static PetscErrorCode Judge(KSP ksp, Vec x, Outcome *outcome)
{
  const System *system = outcome->system;
  PetscReal     rtol, atol, b_norm;

  PetscFunctionBegin;
  PetscCall(KSPGetConvergedReason(ksp, &outcome->reason));
  PetscCall(KSPGetIterationNumber(ksp, &outcome->iterations));
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, NULL, NULL));
  PetscCall(VecNorm(system->b, NORM_2, &b_norm));
  PetscCall(ResidualRelative(system->A, system->b, x, &outcome->residual));
  outcome->residual /= outcome->units[0];
  outcome->tolerance = PetscMax(rtol, atol / (b_norm > 0 ? b_norm : outcome->units[0]));
  outcome->converged = outcome->reason > 0 && outcome->residual <= outcome->tolerance ? PETSC_TRUE : PETSC_FALSE;
  if (outcome->is_jbua && !outcome->norm_given && outcome->reason > 0 && !outcome->converged) {
    PetscCall(ResidualIsAtFloor(system->A, system->b, x, &outcome->at_floor));
    outcome->converged = outcome->at_floor;
  }
  PetscCall(ResidualScaled(system->A, system->b, x, &outcome->scaled_residual));
  outcome->scaled_residual /= outcome->units[1];
  if (!outcome->is_jbua && !outcome->norm_given && outcome->scaled_residual > PetscMax(1e4 * outcome->tolerance, 1e-3))
    outcome->converged = PETSC_FALSE;
  if (outcome->is_jbua) PetscCall(RecordEvolution(ksp, outcome));
  PetscCall(OutcomeExplain(ksp, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandSolve(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  Request     request;
  System      system;
  Outcome     outcome = {.system = &system, .units = {1, 1}};
  History     history;
  Interchange interchange;
  KSP         ksp;
  Vec         x;

  PetscFunctionBegin;
  PetscCall(ReadRequest(comm, count, arguments, &request));
  PetscCall(CreateSolver(comm, &ksp, &outcome));
  PetscCall(ChooseInterchange(ksp, &outcome, &interchange));
  PetscCall(SystemLoad(comm, arguments[0], count > 1 ? arguments[1] : NULL, interchange, &system));
  PetscCall(NodesAttach(comm, &request.nodes, &system, &outcome.nodes));
  if (outcome.nodes.coordinates[0]) PetscCall(OutputCheck(comm, request.output, 1, (const char *[]){outcome.nodes.coordinates}));
  outcome.guess = request.guess;
  PetscCall(CreateGuess(ksp, &outcome, &x));
  PetscCall(KSPSetOperators(ksp, system.A, system.A));

  PetscCallMPI(MPI_Barrier(comm));
  PetscCall(HistoryBegin(ksp, &outcome, request.plot ? PETSC_TRUE : PETSC_FALSE, &history));
  PetscCall(SolveWithAnyType(ksp, system.b, x));
  outcome.seconds = MPI_Wtime() - history.start;
  ProgressErase(&history.progress);
  PetscCall(Judge(ksp, x, &outcome));

  if (request.output) PetscCall(OutputWriteVec(request.output, x));
  if (request.plot) PetscCall(HistoryPlot(ksp, &history, &outcome, request.plot));
  if (request.verify) PetscCall(Verify(&outcome, x, &outcome.verification));
  if (request.json) PetscCall(OutcomeWriteJson(comm, &outcome));
  else PetscCall(OutcomePrint(comm, &outcome));
  *status = outcome.converged && !outcome.verification.why_not && !outcome.verification.excessive ? STATUS_SUCCESS : STATUS_FAILURE;

  PetscCall(HistoryDestroy(&history));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  PetscCall(SystemDestroy(&system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
