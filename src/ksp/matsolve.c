/* KSPMatSolve() in accelerated mode. Once a solve has shown what the system needs, the method advances a batch of columns together. Each
   column then gets an ordinary solve from there, which usually only confirms it: so convergence means what it always does. */
#include <petsc/private/pcimpl.h>
#include "ksp/jbuaimpl.h"

static const PetscInt fewest = 3; /* columns for which a batch costs less than their solves */

/* A batch knows only PETSc's default test, and nothing that KSPSolve() does to the system or the guess. */
static PetscErrorCode MayBatch(KSP ksp, PetscBool *may)
{
  const KSPConvergedDefaultCtx *test = ksp->cnvP;
  MatNullSpace                  null, transposed_null;
  Mat                           A;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(MatGetNullSpace(A, &null));
  PetscCall(MatGetTransposeNullSpace(JBUAProjectingMatrix(ksp->pc), &transposed_null));
  *may = (PetscBool)(ksp->converged == KSPConvergedDefault && !test->initialrtol && !test->mininitialrtol &&
                     ksp->normtype != KSP_NORM_NONE && !ksp->numbermonitors && !((KSP_JBUA *)ksp->data)->settings.monitor.viewer &&
                     !ksp->res_hist && !JBUAScalesDiagonally(ksp) && !ksp->guess && !ksp->guess_knoll && !ksp->presolve &&
                     !ksp->postsolve && !null && !transposed_null);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(KSP ksp, JBUABatch *batch)
{
  KSP_JBUA  *jbua  = ksp->data;
  JBUASolve *solve = &jbua->solve;

  PetscFunctionBegin;
  if (!jbua->method || !jbua->method->ops->batch) PetscFunctionReturn(PETSC_SUCCESS);
  ksp->transpose_solve = PETSC_FALSE;
  PetscCall(JBUASolveBegin(solve));
  if (!solve->op->facts.pc_failed) PetscCall(jbua->method->ops->batch(jbua->method, batch));
  PetscCall(JBUAOperatorEnd(solve->op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a head start of so many iterations, which KSPSolve_JBUA() counts. */
static PetscErrorCode SolveColumn(KSP ksp, const JBUABatch *batch, PetscInt c, PetscBool transposed)
{
  KSP_JBUA       *jbua       = ksp->data;
  const PetscBool guess_zero = ksp->guess_zero;
  PetscErrorCode  error;
  Vec             b, x;

  PetscFunctionBegin;
  if (batch->its[c] && batch->its[c] == ksp->max_it && ((KSPConvergedDefaultCtx *)ksp->cnvP)->convmaxits) {
    ksp->its    = ksp->max_it;
    ksp->reason = KSP_CONVERGED_ITS;
    ksp->totalits += ksp->its;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MatDenseGetColumnVecRead(batch->B, batch->first + c, &b));
  PetscCall(MatDenseGetColumnVec(batch->X, batch->first + c, &x));
  jbua->head_start = batch->its[c];
  if (jbua->head_start) ksp->guess_zero = PETSC_FALSE;
  error = (transposed ? KSPSolveTranspose : KSPSolve)(ksp, b, x);
  if (jbua->head_start) ksp->guess_zero = guess_zero;
  jbua->head_start = 0;
  PetscCall(MatDenseRestoreColumnVec(batch->X, batch->first + c, &x));
  PetscCall(MatDenseRestoreColumnVecRead(batch->B, batch->first + c, &b));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt           its;
  KSPConvergedReason reason;
  JBUACounts         counts;
  char               diagnosis[sizeof(((JBUASolve *)NULL)->diagnosis)];
} Outcome;

/* Moves the system's counts into the outcome. */
static void TakeCounts(JBUASolve *solve, Outcome *outcome)
{
  outcome->counts.sweeps += solve->counts.sweeps;
  outcome->counts.products += solve->counts.products;
  outcome->counts.reductions += solve->counts.reductions;
  solve->counts = (JBUACounts){0};
}

/* The KSP is left with the first failure if there is one, the most iterations of any column, and the work of all. */
PetscErrorCode KSPMatSolve_JBUA(KSP ksp, Mat B, Mat X)
{
  JBUASolve      *solve      = &((KSP_JBUA *)ksp->data)->solve;
  const PetscBool transposed = JBUAMatSolveIsTransposed(ksp);
  Outcome         outcome    = {.reason = KSP_CONVERGED_ITS};
  PetscInt        columns;
  PetscBool       may        = PETSC_FALSE;
  const char     *why_packed = NULL;

  PetscFunctionBegin;
  PetscCall(MatGetSize(B, NULL, &columns));
  PetscCall(MayBatch(ksp, &may));
  solve->counts = (JBUACounts){0};
  for (PetscInt first = 0; first < columns;) {
    JBUABatch batch = {.B = B, .X = X, .first = first, .count = PetscMin(columns - first, JBUA_BATCH)};

    if (may && !transposed && batch.count >= fewest) PetscCall(Advance(ksp, &batch));
    if (batch.advanced) why_packed = solve->op->packing.why;
    for (PetscInt c = 0; c < (batch.advanced ? batch.count : 1); c++, first++) {
      TakeCounts(solve, &outcome);
      PetscCall(SolveColumn(ksp, &batch, c, transposed));
      outcome.its = PetscMax(outcome.its, ksp->its);
      if (outcome.reason < 0) continue;
      outcome.reason = ksp->reason;
      PetscCall(PetscStrncpy(outcome.diagnosis, solve->diagnosis, sizeof(outcome.diagnosis)));
    }
    TakeCounts(solve, &outcome);
  }
  if (why_packed) JBUAReportPackedKernel(solve->op, why_packed); /* a solve that only confirms needs no kernel */
  ksp->its      = outcome.its;
  ksp->reason   = outcome.reason;
  solve->counts = outcome.counts;
  PetscCall(PetscStrncpy(solve->diagnosis, outcome.diagnosis, sizeof(solve->diagnosis)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
