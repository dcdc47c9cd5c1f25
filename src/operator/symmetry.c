/* (A u, v) = (u, A v) for two noises. Unlike the directions of a solve, noise is never near a null vector, whose product is rounding. */
#include "operator/operator.h"

static PetscErrorCode Test(JBUAOperator *op, PetscBool *hermitian)
{
  PetscScalar uAv, Auv;
  PetscReal   size;
  Vec         u, v, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrowScaledNoise(op, JBUA_STREAM_NOISE, op->weights, 0.5, &u));
  PetscCall(JBUABorrowScaledNoise(op, JBUA_STREAM_OTHER_NOISE, op->weights, 0.5, &v));
  PetscCall(JBUAClearDecoupled(op, u));
  PetscCall(JBUAClearDecoupled(op, v));
  PetscCall(JBUABorrow(op, &product));
  PetscCall(JBUAMult(op, v, product));
  PetscCall(JBUAVecDots(op, u, 1, &product, &uAv));
  PetscCall(JBUAMult(op, u, product));
  PetscCall(JBUAVecDots(op, product, 1, &v, &Auv));
  PetscCall(VecPointwiseMult(product, product, v)); /* the terms of that sum */
  PetscCall(JBUAVecNorm(op, product, &size));
  JBUAReturn(op, &u);
  JBUAReturn(op, &v);
  JBUAReturn(op, &product);
  *hermitian = (PetscBool)(PetscAbsScalar(uAv - Auv) <= 1e4 * PETSC_MACHINE_EPSILON * size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAIsHermitian(JBUAOperator *op, PetscBool *hermitian)
{
  PetscFunctionBegin;
  if (op->original) op = op->original;
  if (!op->symmetry_known) PetscCall(Test(op, &op->hermitian));
  op->symmetry_known = PETSC_TRUE;
  *hermitian         = op->hermitian;
  PetscFunctionReturn(PETSC_SUCCESS);
}
