/* A is Hermitian if A x = A^H x, to rounding, for a random x. */
#include "cli/problems/structure/symmetry.h"
#include "base/random.h"

PetscErrorCode SymmetryFind(Mat A, Symmetry *symmetry)
{
  PetscReal size, difference, least;
  Vec       x, y, z;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecDuplicate(y, &z));
  PetscCall(JBUAVecSetUniform(x, 0, 0, -1, 1));
  PetscCall(MatMult(A, x, y));
  PetscCall(MatMultHermitianTranspose(A, x, z));
  PetscCall(VecAXPY(z, -1, y));
  PetscCall(VecNorm(y, NORM_INFINITY, &size));
  PetscCall(VecNorm(z, NORM_INFINITY, &difference));
  PetscCall(MatGetDiagonal(A, y));
  PetscCall(VecMin(y, NULL, &least));
  if (difference <= 1000 * PETSC_MACHINE_EPSILON * size) *symmetry = least > 0 ? SYMMETRY_POSITIVE : SYMMETRY_HERMITIAN;
  else *symmetry = SYMMETRY_NONE;
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
