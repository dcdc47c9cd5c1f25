/* The entries of the matrix, for the packed kernel and the coarse space. They read AIJ and BAIJ in place, and other formats from a copy. */
#include "system/system.h"

PetscErrorCode JBUAIsReadable(const JBUASystem *system, PetscBool *readable)
{
  PetscFunctionBegin;
  *readable = PETSC_FALSE;
  if (system->stock) PetscCall(JBUAHasCsr(system->A, readable));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc mirrors a triangle on the assumption that its diagonal is stored. */
static PetscErrorCode Mirror(JBUASystem *system, Mat triangle)
{
  PetscInt block, zero;
  Vec      diagonal;

  PetscFunctionBegin;
  PetscCall(JBUABorrow(system, &diagonal));
  PetscCall(MatGetDiagonal(triangle, diagonal));
  PetscCall(JBUAFindZero(system, diagonal, NULL, &zero));
  JBUAReturn(system, &diagonal);
  PetscCall(MatGetBlockSize(triangle, &block));
  if (zero < 0) PetscCall(MatConvert(triangle, block > 1 ? MATBAIJ : MATAIJ, MAT_INITIAL_MATRIX, &system->converted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGetEntries(JBUASystem *system, Mat *entries)
{
  PetscBool readable, triangle, sliced;
  Mat       source = system->A;

  PetscFunctionBegin;
  if (!system->stock) PetscCall(KSPGetOperators(system->ksp, NULL, &source));
  PetscCall(JBUAHasCsr(source, &readable));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)source, &triangle, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)source, &sliced, MATSEQSELL, MATMPISELL, ""));
  if (triangle && !system->converted) PetscCall(Mirror(system, source));
  if (sliced && !system->converted) PetscCall(MatConvert(source, MATAIJ, MAT_INITIAL_MATRIX, &system->converted));
  *entries = readable ? source : system->converted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFillNodes(JBUASystem *system, Mat *entries)
{
  Mat ragged;

  PetscFunctionBegin;
  PetscCall(JBUAGetEntries(system, &ragged));
  PetscCall(MatConvert(ragged, MATBAIJ, MAT_INITIAL_MATRIX, entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}
