/* Runs a schedule: fused on the packed kernel, else through MatMult() and PCApply(). Neither needs a reduction. */
#include "schedule/schedule.h"

PetscErrorCode JBUAPlainSweep(JBUASystem *system, JBUASweep sweep, Vec b, PetscBool zero_guess, Vec step, Vec x)
{
  Vec r, z;

  PetscFunctionBegin;
  system->sweeps++;
  if (zero_guess) {
    PetscCall(KSP_PCApply(system->ksp, b, step));
    PetscCall(VecScale(step, sweep.omega));
    PetscCall(VecCopy(step, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(system, &r));
  PetscCall(JBUABorrow(system, &z));
  PetscCall(JBUAResidual(system, b, x, r));
  PetscCall(KSP_PCApply(system->ksp, r, z));
  PetscCall(VecAXPBY(step, sweep.omega, sweep.momentum, z)); /* step = ω M⁻¹(b − A x) + momentum step */
  PetscCall(VecAXPY(x, 1, step));
  JBUAReturn(system, &r);
  JBUAReturn(system, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlainSweeps(JBUASystem *system, const JBUASchedule *schedule, Vec b, PetscBool zero_guess, Vec x)
{
  Vec step;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &step));
  for (PetscInt k = 0; k < schedule->count; k++)
    PetscCall(JBUAPlainSweep(system, schedule->sweep[k], b, (PetscBool)(zero_guess && k == 0), step, x));
  JBUAReturn(system, &step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plain sweeps keep the null space out of each step. A maps it to zero, so it is the same to take it out of their sum. */
static PetscErrorCode PackedSweeps(JBUASystem *system, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  Vec guess = NULL;

  PetscFunctionBegin;
  if (system->null_space && !zero_guess) {
    PetscCall(JBUABorrow(system, &guess));
    PetscCall(VecCopy(x, guess));
  }
  PetscCall(JBUAPackedSweeps(system->packed, schedule->count, schedule->sweep, scale, b, zero_guess, x));
  if (guess) PetscCall(VecAXPY(x, -1, guess));
  PetscCall(KSP_RemoveNullSpace(system->ksp, x));
  if (guess) PetscCall(VecAXPY(x, 1, guess));
  JBUAReturn(system, &guess);
  system->sweeps += schedule->count;
  system->packed_sweeps += schedule->count;
  system->products += schedule->count - (zero_guess ? 1 : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASweeps(JBUASystem *system, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Sweeps, system->ksp, 0, 0, 0));
  if (system->use_packed) PetscCall(PackedSweeps(system, schedule, scale, b, zero_guess, x));
  else PetscCall(PlainSweeps(system, schedule, b, zero_guess, x));
  PetscCall(PetscLogEventEnd(JBUA_Sweeps, system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
