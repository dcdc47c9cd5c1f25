/* Products with A, counted, and with M⁻¹, in the direction of this use. */
#include "operator/operator.h"

void JBUASetProjection(JBUAOperator *op, JBUAProjection projection)
{
  op->projection = projection;
}

/* The oblique projection is W⁻¹ (I − N Nᴴ) W, which does not mix rows of different sizes. */
PetscErrorCode JBUAProjectResidual(const JBUAOperator *op, Vec r)
{
  const PetscBool oblique = (PetscBool)(op->projection == JBUA_PROJECT_PRODUCTS && op->weights);

  PetscFunctionBegin;
  if (oblique) PetscCall(VecPointwiseMult(r, r, op->weights));
  if (op->projection != JBUA_PROJECT_NOTHING) PetscCall(MatNullSpaceRemove(JBUANullSpace(op), r));
  if (oblique) PetscCall(VecPointwiseDivide(r, r, op->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMultUnprojected(JBUAOperator *op, Vec z, Vec q)
{
  PetscFunctionBegin;
  PetscCall(op->transposed ? MatMultTranspose(op->A, z, q) : MatMult(op->A, z, q));
  op->counts->products++;
  op->packing.plain_products++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMult(JBUAOperator *op, Vec z, Vec q)
{
  PetscFunctionBegin;
  PetscCall(JBUAMultUnprojected(op, z, q));
  if (op->projection == JBUA_PROJECT_PRODUCTS) PetscCall(JBUAProjectResidual(op, q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAResidual(JBUAOperator *op, Vec b, Vec x, Vec r)
{
  PetscFunctionBegin;
  PetscCall(JBUAMultUnprojected(op, x, r));
  PetscCall(VecAYPX(r, -1, b));
  PetscCall(JBUAProjectResidual(op, r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUARemoveNullSpace(const JBUAOperator *op, Vec z)
{
  PetscFunctionBegin;
  if (JBUANullSpace(op)) PetscCall(MatNullSpaceRemove(JBUANullSpace(op), z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPrecondition(const JBUAOperator *op, Vec r, Vec z)
{
  PetscFunctionBegin;
  if (!op->pc) PetscCall(VecPointwiseMult(z, op->dinv, r));
  else PetscCall(op->transposed ? PCApplyTranspose(op->pc, r, z) : PCApply(op->pc, r, z));
  PetscCall(JBUARemoveNullSpace(op, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
