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

PetscErrorCode JBUAGetScaling(JBUASystem *system)
{
  PC        pc = system->ksp->pc;
  PetscBool rows;
  Vec       ones;

  PetscFunctionBegin;
  if (system->dinv) PetscFunctionReturn(PETSC_SUCCESS);
  if (system->jacobi) {
    PetscCall(JBUABorrow(system, &system->dinv));
    PetscCall(JBUABorrow(system, &ones));
    PetscCall(VecSet(ones, 1));
    PetscCall(PCApply(pc, ones, system->dinv));
    JBUAReturn(system, &ones);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)pc->pmat, &rows, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, ""));
  if (!rows) PetscFunctionReturn(PETSC_SUCCESS);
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
