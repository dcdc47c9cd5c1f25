/* The entries of the matrix, for the packed kernel and the coarse space. They read AIJ and BAIJ in place, and other formats from a copy. */
#include <petsc/private/pcimpl.h>
#include "system/system.h"
#include "base/matrix.h"

Mat JBUASourceOfEntries(const JBUASystem *system)
{
  return system->stock ? system->A : system->intact_P ? system->ksp->pc->pmat : NULL;
}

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
  if (zero < 0) PetscCall(JBUAMatConvert(triangle, block > 1 ? MATBAIJ : MATAIJ, &system->converted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGetEntries(JBUASystem *system, Mat *entries)
{
  PetscBool readable, triangle, sliced;
  Mat       source = JBUASourceOfEntries(system);

  PetscFunctionBegin;
  *entries = NULL;
  if (!source) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAHasCsr(source, &readable));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)source, &triangle, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)source, &sliced, MATSEQSELL, MATMPISELL, ""));
  if (triangle && !system->converted) PetscCall(Mirror(system, source));
  if (sliced && !system->converted) PetscCall(JBUAMatConvert(source, MATAIJ, &system->converted));
  *entries = readable ? source : system->converted;
  PetscFunctionReturn(PETSC_SUCCESS);
}
