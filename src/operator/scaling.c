/* The size of each row, by which a method makes its work independent of how the host has scaled them. */
#include "operator/operator.h"

static PetscErrorCode InvertRowMaxima(Mat P, Vec dinv)
{
  PetscScalar *values;
  PetscInt     size;

  PetscFunctionBegin;
  PetscCall(MatGetRowMaxAbs(P, dinv, NULL));
  PetscCall(VecGetLocalSize(dinv, &size));
  PetscCall(VecGetArray(dinv, &values));
  for (PetscInt i = 0; i < size; i++) values[i] = PetscIsNormalScalar(values[i]) ? 1 / PetscAbsScalar(values[i]) : 1;
  PetscCall(VecRestoreArray(dinv, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Column c of each block of M⁻¹ is its product with the ones of component c. Entry r of that column of node n goes to
   [(n size + c) size + r]. */
static PetscErrorCode CreateBlocks(JBUAOperator *op, PetscInt *rows, PetscScalar *blocks[])
{
  const PetscInt     size = op->facts.node;
  const PetscScalar *column;
  PetscScalar       *values;
  Vec                ones, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(op, &ones));
  PetscCall(JBUABorrow(op, &product));
  PetscCall(VecGetLocalSize(ones, rows));
  PetscCall(PetscMalloc1((size_t)*rows * size, blocks));
  for (PetscInt c = 0; c < size; c++) {
    PetscCall(VecZeroEntries(ones));
    PetscCall(VecGetArray(ones, &values));
    for (PetscInt i = c; i < *rows; i += size) values[i] = 1;
    PetscCall(VecRestoreArray(ones, &values));
    PetscCall(PCApply(op->pc, ones, product));
    PetscCall(VecGetArrayRead(product, &column));
    for (PetscInt i = 0; i < *rows; i += size)
      for (PetscInt r = 0; r < size; r++) (*blocks)[(size_t)(i + c) * size + r] = column[i + r];
    PetscCall(VecRestoreArrayRead(product, &column));
  }
  JBUAReturn(op, &ones);
  JBUAReturn(op, &product);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindColumnMaxima(JBUAOperator *op)
{
  PetscScalar *blocks, *dinv;
  PetscInt     rows;

  PetscFunctionBegin;
  PetscCall(CreateBlocks(op, &rows, &blocks));
  PetscCall(VecGetArrayWrite(op->dinv, &dinv));
  for (PetscInt i = 0; i < rows; i++) {
    PetscReal largest = 0;

    for (PetscInt r = 0; r < op->facts.node; r++) largest = PetscMax(largest, PetscAbsScalar(blocks[(size_t)i * op->facts.node + r]));
    dinv[i] = largest;
  }
  PetscCall(VecRestoreArrayWrite(op->dinv, &dinv));
  PetscCall(PetscFree(blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACreateMixing(JBUAOperator *op, PetscScalar *mixing[])
{
  const PetscInt     size = op->facts.node;
  const PetscScalar *dinv;
  PetscInt           rows;

  PetscFunctionBegin;
  *mixing = NULL;
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateBlocks(op, &rows, mixing));
  PetscCall(VecGetArrayRead(op->dinv, &dinv));
  for (PetscInt i = 0; i < rows; i += size)
    for (PetscInt c = 0; c < size; c++)
      for (PetscInt r = 0; r < size; r++) (*mixing)[(size_t)(i + c) * size + r] /= dinv[i + r];
  PetscCall(VecRestoreArrayRead(op->dinv, &dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGetScaling(JBUAOperator *op)
{
  PC        pc = op->pc;
  PetscBool rows;
  Vec       ones;

  PetscFunctionBegin;
  if (op->dinv) PetscFunctionReturn(PETSC_SUCCESS);
  if (op->facts.diagonal) PetscCall(JBUABorrow(op, &op->dinv));
  if (op->facts.node > 1) PetscCall(FindColumnMaxima(op));
  if (op->facts.pointwise) {
    PetscCall(JBUABorrow(op, &ones));
    PetscCall(VecSet(ones, 1));
    PetscCall(PCApply(pc, ones, op->dinv));
    JBUAReturn(op, &ones);
  }
  if (op->facts.diagonal) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)op->P, &rows, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, ""));
  if (!rows || !op->facts.intact_P) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &op->dinv));
  PetscCall(InvertRowMaxima(op->P, op->dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no preconditioner the method itself sees the rows as they are. The rows of the transpose are not those of P. */
PetscErrorCode JBUAWeighRows(JBUAOperator *op)
{
  PetscBool none;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)op->pc, PCNONE, &none));
  if (none || op->facts.singular_pc || (op->transposed && !op->facts.jacobi)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAGetScaling(op));
  op->weights = op->dinv;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUASetWeights(JBUAOperator *op, Vec weights)
{
  op->weights = weights;
}

PetscErrorCode JBUABorrowScaledNoise(JBUAOperator *op, PetscInt stream, Vec weights, PetscReal power, Vec *noise)
{
  Vec scaling;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(op, stream, noise));
  if (!weights) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &scaling));
  PetscCall(VecCopy(weights, scaling));
  if (PetscAbsReal(power) < 1) PetscCall(VecSqrtAbs(scaling));
  PetscCall(power < 0 ? VecPointwiseDivide(*noise, *noise, scaling) : VecPointwiseMult(*noise, *noise, scaling));
  JBUAReturn(op, &scaling);
  PetscFunctionReturn(PETSC_SUCCESS);
}
