/* A right-hand side that lies outside the range of a singular A, when the host has attached only the null space N.

   PETSc's solvers remove N from M⁻¹r, and converge when the rest is zero. To do as much, and still report a residual that falls, the
   part that no x can reach is taken out of it. If N is orthogonal to the range, as for a Hermitian A, that part is known. If not, every
   product is projected too, so that the system is the one that PETSc's GMRES solves. That also hides a part of a residual that could be
   removed, and so the test of convergence looks at what was left out. */
#include <petsc/private/pcimpl.h>
#include "system/system.h"

/* A null space that a host has computed is accurate to about this, and anything that is none is far above it. */
#define NEGLIGIBLE (10 * PETSC_SQRT_MACHINE_EPSILON)

/* v ← the part of v in the null space, and *share ← its share of the norm of v */
static PetscErrorCode KeepNullPart(JBUASystem *system, Vec v, PetscReal *share)
{
  PetscReal whole;
  Vec       rest;

  PetscFunctionBegin;
  PetscCall(JBUAVecNorm(system, v, &whole));
  PetscCall(JBUABorrow(system, &rest));
  PetscCall(VecCopy(v, rest));
  PetscCall(MatNullSpaceRemove(system->projected, rest));
  PetscCall(VecAXPY(v, -1, rest));
  JBUAReturn(system, &rest);
  PetscCall(JBUAVecNorm(system, v, share));
  if (whole > 0) *share /= whole;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Does A map the null space to zero, and does its range avoid it? */
static PetscErrorCode Examine(JBUASystem *system, PetscBool *null, PetscBool *orthogonal)
{
  PetscReal usual, left, share, in_range;
  Vec       u, Au;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(system, JBUA_STREAM_NOISE, &u));
  PetscCall(JBUABorrow(system, &Au));
  PetscCall(JBUAMult(system, u, Au));
  PetscCall(JBUAVecNorm(system, Au, &usual));
  PetscCall(KeepNullPart(system, Au, &in_range));
  PetscCall(KeepNullPart(system, u, &share));
  PetscCall(JBUAMult(system, u, Au));
  PetscCall(JBUAVecNorm(system, Au, &left));
  JBUAReturn(system, &u);
  JBUAReturn(system, &Au);
  *null       = (PetscBool)(left <= NEGLIGIBLE * share * usual);
  *orthogonal = (PetscBool)(in_range <= 100 * PETSC_MACHINE_EPSILON);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseProjection(JBUASystem *system)
{
  KSP          ksp = system->ksp;
  MatNullSpace of_rhs;
  PetscBool    null = PETSC_FALSE, orthogonal = PETSC_FALSE;
  PetscReal    outside;
  Mat          projecting = JBUAProjectingMatrix(ksp->pc);
  Vec          b;

  PetscFunctionBegin;
  PetscCall(ksp->transpose_solve ? MatGetNullSpace(projecting, &of_rhs) : MatGetTransposeNullSpace(projecting, &of_rhs));
  system->projected = ksp->transpose_solve ? system->transposed_null_space : system->null_space;
  if (!system->projected || of_rhs) PetscFunctionReturn(PETSC_SUCCESS); /* KSPSolve() has taken that one out of b */

  PetscCall(Examine(system, &null, &orthogonal));
  if (!null) PetscFunctionReturn(PETSC_SUCCESS);
  if (!orthogonal) {
    system->projection = JBUA_PROJECT_PRODUCTS;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(system, &b));
  PetscCall(VecCopy(ksp->vec_rhs, b));
  PetscCall(KeepNullPart(system, b, &outside));
  JBUAReturn(system, &b);
  if (outside > 100 * PETSC_MACHINE_EPSILON) {
    system->projection = JBUA_PROJECT_RESIDUALS;
    system->remark     = "b has a part in the attached null space, which was left out: x is a least-squares solution";
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
