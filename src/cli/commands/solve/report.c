/* The summary of a solve, for people and as JSON. */
#include "cli/commands/solve/solve.h"
#include "cli/report/json.h"
#include "cli/problems/system.h"
#include "cli/report/text.h"

static PetscErrorCode PrintSystem(MPI_Comm comm, const System *system)
{
  char       name[PETSC_MAX_PATH_LEN];
  PetscInt   rows;
  PetscInt64 nonzeros = 0;

  PetscFunctionBegin;
  PetscCall(SystemGetSize(system, &rows, &nonzeros));
  PetscCall(PetscStrncpy(name, system->name, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(PetscPrintf(comm, "system     %s%s: %" PetscInt_FMT " rows, %" PetscInt64_FMT " nonzeros, %s\n", name,
                        system->constant ? " with constant coefficients" : "", rows, nonzeros, system_rhs_words[system->rhs]));
  if (system->moved_rows)
    PetscCall(PetscPrintf(comm, "           %" PetscInt_FMT " rows interchanged, for %" PetscInt_FMT " zeros on the diagonal\n",
                          system->moved_rows, system->zero_diagonals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintWork(MPI_Comm comm, const Outcome *outcome)
{
  const PetscInt shown = PetscMin(outcome->population, 8);

  PetscFunctionBegin;
  PetscCall(PetscPrintf(comm,
                        "work       %" PetscInt_FMT " generations, %" PetscInt64_FMT " sweeps, %" PetscInt64_FMT
                        " products, %" PetscInt64_FMT " reductions\n",
                        outcome->iterations, outcome->sweeps, outcome->products, outcome->reductions));
  if (outcome->accelerated) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPrintf(comm, "omega     "));
  for (PetscInt i = 0; i < shown; i++) PetscCall(PetscPrintf(comm, " %.4f", (double)outcome->omega[i]));
  PetscCall(PetscPrintf(comm, "%s\n", shown < outcome->population ? " ..." : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutcomePrint(MPI_Comm comm, const Outcome *outcome)
{
  const Verification *check = &outcome->verification;
  PetscMPIInt         ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PrintSystem(comm, outcome->system));
  PetscCall(NodesPrint(comm, "           ", &outcome->nodes));
  if (outcome->b.count > 1) {
    PetscCall(PetscPrintf(comm,
                          "           %" PetscInt_FMT " right-hand sides; the outcome is that of the worst, column %" PetscInt_FMT "\n",
                          outcome->b.count, outcome->worst + 1));
  }
  if (outcome->guess) PetscCall(PetscPrintf(comm, "           initial guess from its file\n"));
  PetscCall(PetscPrintf(comm, "solver     %s", outcome->type));
  if (outcome->is_jbua)
    PetscCall(PetscPrintf(comm, " (%s, %s kernel)", outcome->accelerated ? "accelerated" : "the paper's method", outcome->kernel));
  PetscCall(PetscPrintf(comm, " with %s, on %d rank%s\n", outcome->pc_type, ranks, ranks > 1 ? "s" : ""));
  if (outcome->rescuer)
    PetscCall(
        PetscPrintf(comm, "rung       %s: PETSc's %s preconditioner took over from jbua's own\n", outcome->strategy, outcome->rescuer));
  else if (outcome->strategy) PetscCall(PetscPrintf(comm, "rung       %s\n", outcome->strategy));
  PetscCall(
      PetscPrintf(comm, "outcome    %s (%s)\n", outcome->converged ? "converged" : "NOT converged", KSPConvergedReasons[outcome->reason]));
  PetscCall(PetscPrintf(comm, "residual   %.2e relative, recomputed; the tolerance is %.2e%s\n", (double)outcome->residual,
                        (double)outcome->tolerance, outcome->at_floor ? ", but rounding allows no less" : ""));
  if (check->solver)
    PetscCall(PetscPrintf(comm, "error      %.2e relative, against a direct solve by %s\n", (double)check->error, check->solver));
  if (check->excessive) PetscCall(PetscPrintf(comm, "           that is far beyond what the tolerance explains\n"));
  if (check->why_not) PetscCall(PetscPrintf(comm, "error      unknown: %s\n", check->why_not));
  if (outcome->is_jbua) PetscCall(PrintWork(comm, outcome));
  else PetscCall(PetscPrintf(comm, "work       %" PetscInt_FMT " iterations\n", outcome->iterations));
  PetscCall(PetscPrintf(comm, "time       %.3g s, set-up included\n", outcome->seconds));
  if (outcome->diagnosis[0]) PetscCall(PetscPrintf(comm, "diagnosis  %s\n", outcome->diagnosis));
  if (outcome->advice) PetscCall(PetscPrintf(comm, "advice     %s\n", outcome->advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteWork(Json *json, const Outcome *outcome)
{
  static const char *const keys[]   = {"sweeps", "products", "reductions"};
  const PetscInt64         counts[] = {outcome->sweeps, outcome->products, outcome->reductions};

  JsonInt(json, "iterations", outcome->iterations);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(keys); i++) {
    if (outcome->is_jbua) JsonInt(json, keys[i], counts[i]);
    else JsonNull(json, keys[i]);
  }
  JsonReals(json, "omega", outcome->population, outcome->omega);
}

static void WriteVerification(Json *json, const Verification *check)
{
  JsonObject(json, "verify");
  JsonString(json, "solver", check->solver);
  JsonReal(json, "relative_error", check->solver ? (double)check->error : NAN);
  JsonReal(json, "relative_residual", check->solver ? (double)check->residual : NAN);
  JsonBool(json, "excessive", check->excessive);
  JsonString(json, "failure", check->why_not);
  JsonClose(json);
}

PetscErrorCode OutcomeWriteJson(MPI_Comm comm, const Outcome *outcome)
{
  const System *system = outcome->system;
  PetscMPIInt   ranks;
  PetscInt      rows;
  PetscInt64    nonzeros = 0;
  Json          json;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(SystemGetSize(system, &rows, &nonzeros));
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "matrix", system->name);
  JsonInt(&json, "rows", rows);
  JsonInt(&json, "nonzeros", nonzeros);
  JsonString(&json, "rhs", system_rhs_keys[system->rhs]);
  JsonInt(&json, "right_hand_sides", outcome->b.count);
  JsonString(&json, "guess", outcome->guess);
  JsonBool(&json, "constant", system->constant);
  JsonInt(&json, "interchanged_rows", system->moved_rows);
  NodesWriteJson(&json, &outcome->nodes);
  JsonInt(&json, "ranks", ranks);
  JsonString(&json, "ksp_type", outcome->type);
  JsonString(&json, "pc_type", outcome->pc_type);
  JsonBool(&json, "accelerated", outcome->accelerated);
  JsonString(&json, "kernel", outcome->kernel);
  JsonString(&json, "strategy", outcome->strategy);
  JsonString(&json, "rescue_pc_type", outcome->rescuer);
  JsonBool(&json, "converged", outcome->converged);
  JsonString(&json, "reason", KSPConvergedReasons[outcome->reason]);
  JsonReal(&json, "relative_residual", (double)outcome->residual);
  JsonReals(&json, "relative_residuals", outcome->b.count, outcome->residuals);
  JsonReal(&json, "scaled_residual", (double)outcome->scaled_residual);
  JsonReal(&json, "tolerance", (double)outcome->tolerance);
  WriteWork(&json, outcome);
  JsonReal(&json, "seconds", outcome->seconds);
  JsonString(&json, "diagnosis", outcome->diagnosis[0] ? outcome->diagnosis : NULL);
  JsonString(&json, "advice", outcome->advice);
  if (outcome->verification.solver || outcome->verification.why_not) WriteVerification(&json, &outcome->verification);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}
