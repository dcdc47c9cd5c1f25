/* A right-hand side that lies outside the range of a singular A, when the host has attached only the null space N.

   PETSc's solvers remove N from M⁻¹r, and converge when the rest is zero. To do as much, and still report a residual that falls, the
   part that no x can reach is taken out of it. If N is orthogonal to the range, as for a Hermitian A, that part is known. If not, every
   product is projected too, so that the system is the one that PETSc's GMRES solves. That also hides a part of a residual that could be
   removed, and so the test of convergence looks at what was left out. */
#include <petsc/private/pcimpl.h>
#include "method/solve.h"

/* A null space that a host has computed is accurate to about this, and anything that is none is far above it. */
#define NEGLIGIBLE (10 * PETSC_SQRT_MACHINE_EPSILON)

/* v ← the part of v in the null space, and *share ← its share of the norm of v */
static PetscErrorCode KeepNullPart(JBUASolve *solve, Vec v, PetscReal *share)
{
  PetscReal whole;
  Vec       rest;

  PetscFunctionBegin;
  PetscCall(JBUAVecNorm(solve->op, v, &whole));
  PetscCall(JBUABorrow(solve->op, &rest));
  PetscCall(VecCopy(v, rest));
  PetscCall(MatNullSpaceRemove(JBUANullSpace(solve->op), rest));
  PetscCall(VecAXPY(v, -1, rest));
  JBUAReturn(solve->op, &rest);
  PetscCall(JBUAVecNorm(solve->op, v, share));
  if (whole > 0) *share /= whole;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Does A map the null space to zero, and does its range avoid it? */
static PetscErrorCode Examine(JBUASolve *solve, PetscBool *null, PetscBool *orthogonal)
{
  PetscReal usual, left, share, in_range;
  Vec       u, Au;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(solve->op, JBUA_STREAM_NOISE, &u));
  PetscCall(JBUABorrow(solve->op, &Au));
  PetscCall(JBUAMult(solve->op, u, Au));
  PetscCall(JBUAVecNorm(solve->op, Au, &usual));
  PetscCall(KeepNullPart(solve, Au, &in_range));
  PetscCall(KeepNullPart(solve, u, &share));
  PetscCall(JBUAMult(solve->op, u, Au));
  PetscCall(JBUAVecNorm(solve->op, Au, &left));
  JBUAReturn(solve->op, &u);
  JBUAReturn(solve->op, &Au);
  *null       = (PetscBool)(left <= NEGLIGIBLE * share * usual);
  *orthogonal = (PetscBool)(in_range <= 100 * PETSC_MACHINE_EPSILON);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseProjection(JBUASolve *solve)
{
  KSP          ksp = solve->ksp;
  MatNullSpace of_rhs;
  PetscBool    null = PETSC_FALSE, orthogonal = PETSC_FALSE;
  PetscReal    outside;
  Mat          projecting = JBUAProjectingMatrix(ksp->pc);
  Vec          b;

  PetscFunctionBegin;
  PetscCall(ksp->transpose_solve ? MatGetNullSpace(projecting, &of_rhs) : MatGetTransposeNullSpace(projecting, &of_rhs));
  if (!JBUANullSpace(solve->op) || of_rhs) PetscFunctionReturn(PETSC_SUCCESS); /* KSPSolve() has taken that one out of b */

  PetscCall(Examine(solve, &null, &orthogonal));
  if (!null) PetscFunctionReturn(PETSC_SUCCESS);
  if (!orthogonal) {
    JBUASetProjection(solve->op, JBUA_PROJECT_PRODUCTS);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(solve->op, &b));
  PetscCall(VecCopy(ksp->vec_rhs, b));
  PetscCall(KeepNullPart(solve, b, &outside));
  JBUAReturn(solve->op, &b);
  if (outside > 100 * PETSC_MACHINE_EPSILON) {
    JBUASetProjection(solve->op, JBUA_PROJECT_RESIDUALS);
    solve->remark = "b has a part in the attached null space, which was left out: x is a least-squares solution";
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
