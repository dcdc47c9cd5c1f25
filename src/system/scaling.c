/* The size of each row, by which a method makes its work independent of how the host has scaled them. */
#include <petsc/private/pcimpl.h>
#include "system/system.h"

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
static PetscErrorCode CreateBlocks(JBUASystem *system, PetscInt *rows, PetscScalar *blocks[])
{
  const PetscInt     size = system->folded;
  const PetscScalar *column;
  PetscScalar       *values;
  Vec                ones, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &ones));
  PetscCall(JBUABorrow(system, &product));
  PetscCall(VecGetLocalSize(ones, rows));
  PetscCall(PetscMalloc1((size_t)*rows * size, blocks));
  for (PetscInt c = 0; c < size; c++) {
    PetscCall(VecZeroEntries(ones));
    PetscCall(VecGetArray(ones, &values));
    for (PetscInt i = c; i < *rows; i += size) values[i] = 1;
    PetscCall(VecRestoreArray(ones, &values));
    PetscCall(PCApply(system->ksp->pc, ones, product));
    PetscCall(VecGetArrayRead(product, &column));
    for (PetscInt i = 0; i < *rows; i += size)
      for (PetscInt r = 0; r < size; r++) (*blocks)[(size_t)(i + c) * size + r] = column[i + r];
    PetscCall(VecRestoreArrayRead(product, &column));
  }
  JBUAReturn(system, &ones);
  JBUAReturn(system, &product);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindColumnMaxima(JBUASystem *system)
{
  PetscScalar *blocks, *dinv;
  PetscInt     rows;

  PetscFunctionBegin;
  PetscCall(CreateBlocks(system, &rows, &blocks));
  PetscCall(VecGetArrayWrite(system->dinv, &dinv));
  for (PetscInt i = 0; i < rows; i++) {
    PetscReal largest = 0;

    for (PetscInt r = 0; r < system->folded; r++) largest = PetscMax(largest, PetscAbsScalar(blocks[(size_t)i * system->folded + r]));
    dinv[i] = largest;
  }
  PetscCall(VecRestoreArrayWrite(system->dinv, &dinv));
  PetscCall(PetscFree(blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACreateMixing(JBUASystem *system, PetscScalar *mixing[])
{
  const PetscInt     size = system->folded;
  const PetscScalar *dinv;
  PetscInt           rows;

  PetscFunctionBegin;
  *mixing = NULL;
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateBlocks(system, &rows, mixing));
  PetscCall(VecGetArrayRead(system->dinv, &dinv));
  for (PetscInt i = 0; i < rows; i += size)
    for (PetscInt c = 0; c < size; c++)
      for (PetscInt r = 0; r < size; r++) (*mixing)[(size_t)(i + c) * size + r] /= dinv[i + r];
  PetscCall(VecRestoreArrayRead(system->dinv, &dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGetScaling(JBUASystem *system)
{
  PC        pc = system->ksp->pc;
  PetscBool rows;
  Vec       ones;

  PetscFunctionBegin;
  if (system->dinv) PetscFunctionReturn(PETSC_SUCCESS);
  if (system->folded) PetscCall(JBUABorrow(system, &system->dinv));
  if (system->folded > 1) PetscCall(FindColumnMaxima(system));
  if (system->folded == 1) {
    PetscCall(JBUABorrow(system, &ones));
    PetscCall(VecSet(ones, 1));
    PetscCall(PCApply(pc, ones, system->dinv));
    JBUAReturn(system, &ones);
  }
  if (system->folded) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)pc->pmat, &rows, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, ""));
  if (!rows || !system->intact_P) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &system->dinv));
  PetscCall(InvertRowMaxima(pc->pmat, system->dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no preconditioner the method itself sees the rows as they are. The rows of the transpose are not those of P. */
PetscErrorCode JBUAWeighRows(JBUASystem *system)
{
  PetscBool none;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)system->ksp->pc, PCNONE, &none));
  if (none || system->singular_pc || (system->ksp->transpose_solve && !system->jacobi)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAGetScaling(system));
  system->weights = system->dinv;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorrowScaledNoise(JBUASystem *system, PetscInt stream, Vec weights, PetscReal power, Vec *noise)
{
  Vec scaling;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(system, stream, noise));
  if (!weights) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &scaling));
  PetscCall(VecCopy(weights, scaling));
  if (PetscAbsReal(power) < 1) PetscCall(VecSqrtAbs(scaling));
  PetscCall(power < 0 ? VecPointwiseDivide(*noise, *noise, scaling) : VecPointwiseMult(*noise, *noise, scaling));
  JBUAReturn(system, &scaling);
  PetscFunctionReturn(PETSC_SUCCESS);
}
