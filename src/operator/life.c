/* The uses of the operator. Each looks at the matrices and the preconditioner if they have changed. That cannot be left to a KSP's set-up,
   which runs before the PC's, and not again when values change in place. */
#include "operator/operator.h"

static PetscErrorCode Revise(JBUAOperator *op)
{
  PetscFunctionBegin;
  op->revision++;
  op->fingerprint.announced = 0; /* until the analysis has succeeded */
  JBUAOutdatePacking(op);
  PetscCall(JBUAForgetDecoupled(op));
  op->packing.plain_products = 0;
  PetscCall(JBUAFindFacts(op));
  PetscCall(JBUATakeFingerprint(op, &op->fingerprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindModes(Mat A, Mat P, MatNullSpace fallback, MatNullSpace *modes)
{
  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(MatGetNearNullSpace(A, modes));
  if (!*modes) PetscCall(MatGetNearNullSpace(P, modes));
  if (*modes) PetscCall(MatNullSpaceGetVecs(*modes, NULL, &count, NULL));
  if (count == 0) *modes = fallback;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeHold(JBUAOperator *op, MatNullSpace modes)
{
  PetscFunctionBegin;
  PetscCall(PCGetOperators(op->pc, &op->A, &op->P));
  PetscCall(PetscObjectReference((PetscObject)op->A));
  PetscCall(PetscObjectReference((PetscObject)op->P));
  if (!op->settings.keeps_null_space) PetscCall(MatGetNullSpace(op->A, &op->null_space));
  PetscCall(PetscObjectReference((PetscObject)op->null_space));
  if (!op->settings.keeps_null_space) PetscCall(MatGetTransposeNullSpace(op->A, &op->transposed_null_space));
  PetscCall(PetscObjectReference((PetscObject)op->transposed_null_space));
  if (op->settings.uses_modes) PetscCall(FindModes(op->A, op->P, modes, &op->modes));
  PetscCall(PetscObjectReference((PetscObject)op->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAOperatorBegin(JBUAOperator *op, const JBUAUse *use)
{
  PetscBool changed;

  PetscFunctionBegin;
  PetscCall(JBUAOperatorEnd(op)); /* an error may have ended the last use */
  JBUAReturnAll(op);
  op->settings        = use->settings;
  op->pc              = use->pc;
  op->like            = use->like;
  op->transposed      = use->transposed;
  op->counts          = use->counts;
  op->weights         = NULL;
  op->projection      = JBUA_PROJECT_NOTHING;
  op->symmetry_known  = PETSC_FALSE;
  op->packing.batched = PETSC_FALSE;
  PetscCall(TakeHold(op, use->modes));
  PetscCall(JBUAFindChanges(op, &changed));
  if (changed || op->facts.pc_failed) PetscCall(Revise(op));
  JBUAChoosePlainKernel(op, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAOperatorTurn(JBUAOperator *op, PetscBool transposed)
{
  op->transposed = transposed;
  JBUAChoosePlainKernel(op, NULL);
}

PetscErrorCode JBUAOperatorReleaseJacobi(JBUAOperator *op)
{
  PetscFunctionBegin;
  PetscCall(JBUAGetScaling(op));
  op->pc = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAOperatorEnd(JBUAOperator *op)
{
  PetscFunctionBegin;
  op->pc   = NULL;
  op->like = NULL;
  PetscCall(MatDestroy(&op->A));
  PetscCall(MatDestroy(&op->P));
  PetscCall(JBUAForgetEntries(op));
  PetscCall(MatNullSpaceDestroy(&op->null_space));
  PetscCall(MatNullSpaceDestroy(&op->transposed_null_space));
  PetscCall(MatNullSpaceDestroy(&op->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAOperatorReset(JBUAOperator *op)
{
  PetscFunctionBegin;
  PetscCall(JBUAOperatorEnd(op));
  PetscCall(MatDestroy(&op->packing.mat));
  PetscCall(JBUAForgetOrdering(op));
  PetscCall(JBUAForgetDecoupled(op));
  op->dinv = NULL;
  JBUAReturnAll(op);
  PetscCall(JBUAWorkTrim(op));
  *op = (JBUAOperator){.owner = op->owner, .revision = op->revision, .packing.why = "nothing is solved yet"};
  PetscFunctionReturn(PETSC_SUCCESS);
}
