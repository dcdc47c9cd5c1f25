/* Relaxation by the host's preconditioner, through MatMult() and PCApply(). */
#include "cycle/relax/relax.h"

PetscErrorCode JBUAPlainSweep(JBUAOperator *op, JBUASweep sweep, Vec b, PetscBool zero_guess, Vec step, Vec x)
{
  Vec r, z;

  PetscFunctionBegin;
  op->counts->sweeps++;
  if (zero_guess) {
    PetscCall(JBUAPrecondition(op, b, step));
    PetscCall(VecScale(step, sweep.omega));
    PetscCall(VecCopy(step, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(op, &r));
  PetscCall(JBUABorrow(op, &z));
  PetscCall(JBUAResidual(op, b, x, r));
  PetscCall(JBUAPrecondition(op, r, z));
  PetscCall(VecAXPBY(step, sweep.omega, sweep.momentum, z)); /* step = ω M⁻¹(b − A x) + momentum step */
  PetscCall(VecAXPY(x, 1, step));
  JBUAReturn(op, &r);
  JBUAReturn(op, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sweep(JBUAOperator *op, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  Vec step;

  PetscFunctionBegin;
  (void)scale;
  PetscCall(JBUABorrow(op, &step));
  for (PetscInt k = 0; k < schedule->count; k++)
    PetscCall(JBUAPlainSweep(op, schedule->sweep[k], b, (PetscBool)(zero_guess && k == 0), step, x));
  JBUAReturn(op, &step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const JBUARelaxationOps JBUAHostPCOps = {.sweep = Sweep};
