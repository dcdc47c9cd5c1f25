/* The counted operations on the linear system. */
#include "system/system.h"
#include "kernel/multivec.h"

PetscLogEvent JBUA_Pack, JBUA_Mutate, JBUA_Select, JBUA_Sweeps, JBUA_Recombine, JBUA_Fit;

PetscErrorCode JBUAMult(JBUASystem *system, Vec z, Vec q)
{
  PetscFunctionBegin;
  PetscCall(KSP_MatMult(system->ksp, system->A, z, q));
  system->products++;
  system->plain_products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAResidual(JBUASystem *system, Vec b, Vec x, Vec r)
{
  PetscFunctionBegin;
  PetscCall(JBUAMult(system, x, r));
  PetscCall(VecAYPX(r, -1, b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The squares of a tiny vector underflow, and a residual must not pass for zero by that. */
static PetscErrorCode ScaledNorm(JBUASystem *system, Vec v, PetscReal *norm)
{
  PetscReal largest;
  Vec       scaled;

  PetscFunctionBegin;
  PetscCall(VecNorm(v, NORM_INFINITY, &largest));
  system->reductions++;
  *norm = largest;
  if (!PetscIsNormalReal(largest)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &scaled));
  PetscCall(VecAXPBY(scaled, 1 / largest, 0, v));
  PetscCall(JBUAVecAXPYNorm(system, scaled, 0, NULL, norm));
  JBUAReturn(system, &scaled);
  *norm *= largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecNorm(JBUASystem *system, Vec v, PetscReal *norm)
{
  PetscFunctionBegin;
  PetscCall(JBUAVecAXPYNorm(system, v, 0, NULL, norm));
  if (*norm < 1 / (PETSC_MACHINE_EPSILON * PetscSqrtReal(PETSC_MAX_REAL))) PetscCall(ScaledNorm(system, v, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecAXPYNorm(JBUASystem *system, Vec y, PetscScalar alpha, Vec x, PetscReal *norm)
{
  PetscScalar square;

  PetscFunctionBegin;
  PetscCall(JBUAVecUpdate(y, x ? 1 : 0, &alpha, &x, 1, &y, &square));
  system->reductions++;
  *norm = PetscSqrtReal(PetscRealPart(square));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecDots(JBUASystem *system, Vec x, PetscInt count, const Vec y[], PetscScalar dots[])
{
  PetscFunctionBegin;
  PetscCall(JBUAVecUpdate(x, 0, NULL, NULL, count, y, dots));
  system->reductions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMeasure(JBUASystem *system, PetscBool zero_guess)
{
  PetscFunctionBegin;
  if (!system->r) PetscCall(JBUABorrow(system, &system->r));
  if (zero_guess) PetscCall(VecCopy(system->ksp->vec_rhs, system->r));
  else PetscCall(JBUAResidual(system, system->ksp->vec_rhs, system->ksp->vec_sol, system->r));
  PetscCall(JBUAVecNorm(system, system->r, &system->fitness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGiveUp(JBUASystem *system, KSPConvergedReason verdict, const char diagnosis[])
{
  PetscFunctionBegin;
  system->verdict = verdict;
  PetscCall(PetscStrncpy(system->diagnosis, diagnosis, sizeof(system->diagnosis)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
