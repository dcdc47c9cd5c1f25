/* With S the residual polynomial of the schedule and C the coarse correction, the cycle leaves the error S (I − factor C A) S. It is
   Hermitian if A is, and definite for any positive factor so long as S amplifies nothing. */
#include "cycle/cycle.h"

PetscErrorCode JBUARelax(JBUAOperator *op, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(JBUARelaxationOf(op)->sweep(op, schedule, scale, b, zero_guess, x));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shortcut holds for the sweep and the order of rows that it was made for. */
static PetscErrorCode GetTransfer(JBUACycle *cycle, const JBUAOperator *op, Vec r, JBUAFusedTransfer *transfer)
{
  JBUACoarse         *coarse   = &cycle->coarse;
  const JBUAShortcut *shortcut = &coarse->shortcut;

  PetscFunctionBegin;
  PetscCall(JBUACoarsePack(coarse, op, JBUAColumnCount(r)));
  if (shortcut->packed != coarse->packed.packed || cycle->schedule.count > 1 ||
      shortcut->omega != PetscRealPart(cycle->schedule.sweep->omega))
    shortcut = NULL;
  *transfer = (JBUAFusedTransfer){.P = &coarse->packed, .shortcut = shortcut};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FusedCycle(JBUACycle *cycle, JBUAOperator *op, Vec r, JBUAPreconditioned out)
{
  const JBUARelaxationOps *relaxation = JBUARelaxationOf(op);
  const JBUASchedule      *schedule   = &cycle->schedule;
  const PetscBool          batch      = (PetscBool)(JBUAColumnCount(r) > 1);
  JBUACoarse              *coarse     = &cycle->coarse;
  JBUAFusedTransfer        transfer   = {0};
  const PetscScalar       *solution;
  PetscScalar             *rhs;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(GetTransfer(cycle, op, r, &transfer));
  PetscCall(batch ? MatDenseGetArrayWrite(coarse->batch_rhs, &rhs) : VecGetArrayWrite(coarse->rhs, &rhs));
  PetscCall(relaxation->down(op, schedule, r, out, transfer, rhs));
  PetscCall(batch ? MatDenseRestoreArrayWrite(coarse->batch_rhs, &rhs) : VecRestoreArrayWrite(coarse->rhs, &rhs));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall((batch ? JBUACoarseSolveBatch : JBUACoarseSolve)(coarse, op, cycle->factor));
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(batch ? MatDenseGetArrayRead(coarse->batch_solution, &solution) : VecGetArrayRead(coarse->solution, &solution));
  PetscCall(relaxation->up(op, schedule, r, out, transfer, solution));
  PetscCall(batch ? MatDenseRestoreArrayRead(coarse->batch_solution, &solution) : VecRestoreArrayRead(coarse->solution, &solution));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FusedSweeps(const JBUACycle *cycle, JBUAOperator *op, Vec r, JBUAPreconditioned out)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscCall(JBUARelaxationOf(op)->fused(op, &cycle->schedule, r, out));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FullCycle(JBUACycle *cycle, JBUAOperator *op, Vec r, Vec z)
{
  JBUAColumns column = {.count = 1};

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(r, &column.r));
  PetscCall(VecGetArrayWrite(z, &column.z));
  PetscCall(JBUACycleApplyToColumns(cycle, op, column));
  PetscCall(VecRestoreArrayWrite(z, &column.z));
  PetscCall(VecRestoreArrayRead(r, &column.r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CorrectAndRelax(JBUACycle *cycle, JBUAOperator *op, Vec r, PetscReal scale, Vec z)
{
  Vec left;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, &left));
  PetscCall(JBUAResidual(op, r, z, left));
  PetscCall(JBUACoarseCorrect(&cycle->coarse, op, cycle->factor, left, z));
  JBUAReturn(op, &left);
  PetscCall(JBUARemoveNullSpace(op, z));
  PetscCall(JBUARelax(op, &cycle->schedule, scale, r, PETSC_FALSE, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACycleApplyTo(JBUACycle *cycle, JBUAOperator *op, Vec r, PetscReal scale, Vec z)
{
  PetscFunctionBegin;
  if (JBUACycleTakesColumns(cycle, op)) {
    PetscCall(FullCycle(cycle, op, r, z));
    PetscCall(JBUARemoveNullSpace(op, z));
  } else if (cycle->schedule.count) {
    PetscCall(JBUARelax(op, &cycle->schedule, scale, r, PETSC_TRUE, z));
    if (cycle->two_level) PetscCall(CorrectAndRelax(cycle, op, r, scale, z));
  } else {
    PetscCall(JBUAPrecondition(op, r, z));
    op->counts->sweeps++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACycleApply(JBUACycle *cycle, JBUAOperator *op, Vec r, PetscReal scale, JBUAPreconditioned *out)
{
  PetscFunctionBegin;
  *out = (JBUAPreconditioned){NULL, NULL};
  PetscCall(JBUABorrowLike(op, r, &out->z));
  if (!JBUAGetSingle(r) && !op->original) {
    PetscCall(JBUACycleApplyTo(cycle, op, r, scale, out->z));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCheck(JBUARelaxationOf(op)->fused, PETSC_COMM_SELF, PETSC_ERR_PLIB, "This relaxation cannot work in single precision");
  PetscCall(JBUABorrowLike(op, r, &out->image));
  PetscCall(cycle->two_level ? FusedCycle(cycle, op, r, *out) : FusedSweeps(cycle, op, r, *out));
  PetscFunctionReturn(PETSC_SUCCESS);
}
