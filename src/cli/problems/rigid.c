/* From a file of coordinates to a near-null space. */
#include "cli/problems/rigid.h"
#include "cli/problems/system.h"

/* Moves the body into the unit cube. The modes span the same space, and PETSc's one pass of Gram-Schmidt neither cancels nor overflows. */
static PetscErrorCode Normalize(Vec coordinates)
{
  PetscScalar *x;
  PetscReal    corner[3] = {0}, extent;
  PetscInt     dimension, n;

  PetscFunctionBegin;
  PetscCall(VecGetBlockSize(coordinates, &dimension));
  PetscCall(VecGetLocalSize(coordinates, &n));
  for (PetscInt d = 0; d < dimension; d++) PetscCall(VecStrideMin(coordinates, d, NULL, &corner[d]));
  PetscCall(VecGetArray(coordinates, &x));
  for (PetscInt i = 0; i < n; i++) x[i] = PetscRealPart(x[i]) / 2 - corner[i % dimension] / 2;
  PetscCall(VecRestoreArray(coordinates, &x));
  PetscCall(VecNorm(coordinates, NORM_INFINITY, &extent));
  if (PetscIsNormalReal(extent)) PetscCall(VecScale(coordinates, 1 / extent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* They are not if some rotation moves no node. */
static PetscErrorCode AreOrthonormal(MatNullSpace modes, PetscBool *orthonormal)
{
  const Vec  *vectors;
  PetscScalar dots[6];
  PetscInt    count;

  PetscFunctionBegin;
  *orthonormal = PETSC_TRUE;
  PetscCall(MatNullSpaceGetVecs(modes, NULL, &count, &vectors));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(VecMDot(vectors[i], i + 1, vectors, dots));
    dots[i] -= 1;
    for (PetscInt j = 0; j <= i; j++)
      if (!(PetscAbsScalar(dots[j]) < 1e-3)) *orthonormal = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RigidAttachModes(Mat A, const char path[], Fault *fault)
{
  Columns      coordinates;
  MatNullSpace modes;
  PetscBool    orthonormal;

  PetscFunctionBegin;
  PetscCall(SystemReadColumns(A, path, "coordinates", 1, &coordinates, fault));
  if (FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Normalize(coordinates.vectors[0]));
  PetscCall(MatNullSpaceCreateRigidBody(coordinates.vectors[0], &modes));
  PetscCall(AreOrthonormal(modes, &orthonormal));
  if (orthonormal) PetscCall(MatSetNearNullSpace(A, modes));
  else FaultSet(fault, 0, "degenerate coordinates: expected a body, found all nodes at one point or on one line");
  PetscCall(MatNullSpaceDestroy(&modes));
  PetscCall(ColumnsDestroy(&coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}
