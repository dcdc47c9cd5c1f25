/* (A u, v) = (u, A v) for two noises. Unlike the directions of a solve, noise is never near a null vector, whose product is rounding. */
#include "system/system.h"

static PetscErrorCode Test(JBUASystem *system, PetscBool *hermitian)
{
  PetscScalar uAv, Auv;
  PetscReal   size;
  Vec         u, v, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrowScaledNoise(system, JBUA_STREAM_NOISE, system->weights, 0.5, &u));
  PetscCall(JBUABorrowScaledNoise(system, JBUA_STREAM_OTHER_NOISE, system->weights, 0.5, &v));
  PetscCall(JBUAClearDecoupled(system, u));
  PetscCall(JBUAClearDecoupled(system, v));
  PetscCall(JBUABorrow(system, &product));
  PetscCall(JBUAMult(system, v, product));
  PetscCall(JBUAVecDots(system, u, 1, &product, &uAv));
  PetscCall(JBUAMult(system, u, product));
  PetscCall(JBUAVecDots(system, product, 1, &v, &Auv));
  PetscCall(VecPointwiseMult(product, product, v)); /* the terms of that sum */
  PetscCall(JBUAVecNorm(system, product, &size));
  JBUAReturn(system, &u);
  JBUAReturn(system, &v);
  JBUAReturn(system, &product);
  *hermitian = (PetscBool)(PetscAbsScalar(uAv - Auv) <= 1e4 * PETSC_MACHINE_EPSILON * size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAIsHermitian(JBUASystem *system, PetscBool *hermitian)
{
  PetscFunctionBegin;
  if (!system->symmetry_known) PetscCall(Test(system, &system->hermitian));
  system->symmetry_known = PETSC_TRUE;
  *hermitian             = system->hermitian;
  PetscFunctionReturn(PETSC_SUCCESS);
}
