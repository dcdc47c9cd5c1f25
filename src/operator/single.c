/* Between PETSc's vectors and work vectors in single precision. */
#include "operator/operator.h"
#include "kernel/sweeps/fused.h"

PetscBool JBUACanRefine(const JBUAOperator *op)
{
  return (PetscBool)(op->packing.in_use && op->packing.format.single && !op->facts.wide_range && op->projection != JBUA_PROJECT_PRODUCTS);
}

static PetscErrorCode CopyToSingle(JBUAOperator *op, Vec full, PetscReal unit, Vec *single)
{
  PetscFunctionBegin;
  PetscCall(JBUABorrowSingle(op, 1, single));
  PetscCall(JBUAPackVector(op->packing.mat, full, unit, 0, *single));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANarrowScaling(JBUAOperator *op)
{
  PetscFunctionBegin;
  if (!op->single_dinv) PetscCall(CopyToSingle(op, op->dinv, op->facts.usual_dinv, &op->single_dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorrowNarrowed(JBUAOperator *op, Vec full, PetscReal unit, Vec *single)
{
  PetscFunctionBegin;
  PetscCall(JBUANarrowScaling(op));
  PetscCall(CopyToSingle(op, full, unit, single));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANarrow(JBUAOperator *op, Vec *v)
{
  Vec       full = *v;
  PetscReal norm;

  PetscFunctionBegin;
  if (!JBUACanRefine(op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAVecNorm(op, full, &norm));
  PetscCall(JBUABorrowNarrowed(op, full, norm, v));
  JBUAReturn(op, &full);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAWiden(JBUAOperator *op, Vec *v)
{
  Vec single = *v;

  PetscFunctionBegin;
  if (!single) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, v));
  PetscCall(JBUAUnpackVector(op->packing.mat, single, 0, INSERT_VALUES, *v));
  JBUAReturn(op, &single);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sweeps on the plain kernel keep the null space out of each step. It is the same to take it out of their sum. */
PetscErrorCode JBUAAddSingle(JBUAOperator *op, Vec correction, int32_t column, Vec x)
{
  Vec full;

  PetscFunctionBegin;
  if (!op->null_space) {
    PetscCall(JBUAUnpackVector(op->packing.mat, correction, column, ADD_VALUES, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(op, &full));
  PetscCall(JBUAUnpackVector(op->packing.mat, correction, column, INSERT_VALUES, full));
  PetscCall(JBUARemoveNullSpace(op, full));
  PetscCall(VecAXPY(x, 1, full));
  JBUAReturn(op, &full);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUAEndSingle(JBUAOperator *op)
{
  JBUAReturn(op, &op->single_dinv);
}
