/* The sums of a matrix's rows or columns. */
#include "cli/problems/structure/sums.h"

/* The sums of the entries' magnitudes. */
static PetscErrorCode AddMagnitudes(Mat A, PetscBool columns, Vec sizes)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscScalar *values;
    const PetscInt    *indices;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, &indices, &values));
    for (PetscInt k = 0; k < length; k++) PetscCall(VecSetValue(sizes, columns ? indices[k] : i, PetscAbsScalar(values[k]), ADD_VALUES));
    PetscCall(MatRestoreRow(A, i, &length, &indices, &values));
  }
  PetscCall(VecAssemblyBegin(sizes));
  PetscCall(VecAssemblyEnd(sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SumsVanish(Mat A, PetscBool columns, PetscReal tolerance, PetscBool *vanish)
{
  PetscReal largest, norm, excess = 1;
  Vec       sums, work;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &work, &sums));
  PetscCall(VecSet(work, 1));
  PetscCall(columns ? MatMultTranspose(A, work, sums) : MatMult(A, work, sums));
  PetscCall(VecNorm(sums, NORM_INFINITY, &largest));
  PetscCall(MatNorm(A, columns ? NORM_1 : NORM_INFINITY, &norm));
  if (norm > 0 && largest <= tolerance * norm) { /* most matrices fail here, and cheaply */
    PetscCall(VecZeroEntries(work));
    PetscCall(AddMagnitudes(A, columns, work));
    PetscCall(VecAbs(sums));
    PetscCall(VecAXPY(sums, -tolerance, work));
    PetscCall(VecMax(sums, NULL, &excess));
  }
  *vanish = excess <= 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecDestroy(&sums));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
