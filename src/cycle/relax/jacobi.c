/* Relaxation by Jacobi, by points or by blocks, on the packed kernel. */
#include "cycle/relax/relax.h"
#include "kernel/sweeps/fused.h"

/* The plain sweeps keep the null space out of each step. A maps it to zero, so it is the same to take it out of their sum. */
static PetscErrorCode Sweep(JBUAOperator *op, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  Vec guess = NULL;

  PetscFunctionBegin;
  if (op->null_space && !zero_guess) {
    PetscCall(JBUABorrow(op, &guess));
    PetscCall(VecCopy(x, guess));
  }
  PetscCall(JBUAPackedSweeps(op->packing.mat, schedule->count, schedule->sweep, scale, b, zero_guess, x));
  if (guess) PetscCall(VecAXPY(x, -1, guess));
  PetscCall(JBUARemoveNullSpace(op, x));
  if (guess) PetscCall(VecAXPY(x, 1, guess));
  JBUAReturn(op, &guess);
  op->counts->sweeps += schedule->count;
  op->packing.sweeps += schedule->count;
  op->counts->products += schedule->count - (zero_guess ? 1 : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static JBUAFused Describe(const JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out)
{
  return (JBUAFused){op->packing.mat, op->single_dinv, schedule->count, schedule->sweep, r, out.z, out.image};
}

/* A pass takes a product for each sweep but the first from zero, and one for a residual or an image. The shortcut stands for one. */
static void Count(JBUAOperator *op, const JBUASchedule *schedule, PetscInt columns, PetscInt more_products)
{
  const PetscInt sweeps = PetscMax(schedule->count, 1);

  op->counts->sweeps += sweeps;
  op->counts->products += sweeps + more_products;
  op->packing.sweeps += (PetscInt64)sweeps * columns;
}

static PetscErrorCode Fused(JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out)
{
  const JBUAFused fused = Describe(op, schedule, r, out);

  PetscFunctionBegin;
  PetscCall(JBUAFusedSweeps(&fused));
  Count(op, schedule, JBUAColumnCount(r), 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Down(JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out, JBUAFusedTransfer transfer,
                           PetscScalar coarse[])
{
  const JBUAFused fused = Describe(op, schedule, r, out);

  PetscFunctionBegin;
  PetscCall(JBUAFusedDown(&fused, transfer.P, transfer.shortcut, coarse));
  Count(op, schedule, JBUAColumnCount(r), transfer.shortcut ? -1 : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Up(JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out, JBUAFusedTransfer transfer,
                         const PetscScalar coarse[])
{
  const JBUAFused fused = Describe(op, schedule, r, out);

  PetscFunctionBegin;
  PetscCall(JBUAFusedUp(&fused, transfer.P, transfer.shortcut, coarse));
  Count(op, schedule, JBUAColumnCount(r), 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FullDown(JBUAOperator *op, const JBUASchedule *schedule, JBUAColumns columns, const JBUATransfer *P,
                               PetscScalar coarse[])
{
  Count(op, schedule, columns.count, 0);
  return JBUAFullDown(op->packing.mat, schedule->count, schedule->sweep, columns, P, coarse);
}

static PetscErrorCode FullUp(JBUAOperator *op, const JBUASchedule *schedule, JBUAColumns columns, const JBUATransfer *P,
                             const PetscScalar coarse[])
{
  Count(op, schedule, columns.count, 0);
  return JBUAFullUp(op->packing.mat, schedule->count, schedule->sweep, columns, P, coarse);
}

const JBUARelaxationOps JBUAPackedJacobiOps = {
    .sweep = Sweep, .fused = Fused, .down = Down, .up = Up, .full_down = FullDown, .full_up = FullUp};
