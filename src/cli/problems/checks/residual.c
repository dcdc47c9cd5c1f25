/* The true residual. */
#include <petsc/private/kspimpl.h>
#include "cli/problems/checks/residual.h"
#include "base/random.h"

/* Scaled first, so that no square leaves the range of PetscReal. Overwrites v. */
static PetscErrorCode Norm(Vec v, PetscReal *norm)
{
  PetscReal largest;

  PetscFunctionBegin;
  PetscCall(VecNorm(v, NORM_INFINITY, &largest));
  if (!PetscIsNormalReal(largest)) largest = 1;
  PetscCall(VecScale(v, 1 / largest));
  PetscCall(PetscObjectStateIncrease((PetscObject)v)); /* drops the cached norms */
  PetscCall(VecNorm(v, NORM_2, norm));
  *norm *= largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* weights may be NULL. */
static PetscErrorCode Relative(Mat A, Vec b, Vec x, Vec weights, PetscReal *relative)
{
  PetscReal b_norm;
  Vec       r;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(b, &r));
  PetscCall(VecCopy(b, r));
  if (weights) PetscCall(VecPointwiseMult(r, r, weights));
  PetscCall(Norm(r, &b_norm));
  PetscCall(MatResidual(A, b, x, r));
  if (weights) PetscCall(VecPointwiseMult(r, r, weights));
  PetscCall(Norm(r, relative));
  if (b_norm != 0) *relative /= b_norm;
  PetscCall(VecDestroy(&r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualRelative(Mat A, Vec b, Vec x, PetscReal *relative)
{
  return Relative(A, b, x, NULL, relative);
}

PetscErrorCode ResidualScaled(Mat A, Vec b, Vec x, PetscReal *relative)
{
  Vec weights;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(b, &weights));
  PetscCall(MatGetRowMaxAbs(A, weights, NULL));
  PetscCall(VecReciprocal(weights));
  PetscCall(Relative(A, b, x, weights, relative));
  PetscCall(VecDestroy(&weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With random factors on x nothing cancels, and its product is about |A| |x|. */
PetscErrorCode ResidualIsAtFloor(Mat A, Vec b, Vec x, PetscBool *at_floor)
{
  PetscReal size, left;
  Vec       u, v;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &u, &v));
  PetscCall(JBUAVecSetUniform(u, 0, 0, -1, 1));
  PetscCall(VecPointwiseMult(u, u, x));
  PetscCall(MatMult(A, u, v));
  PetscCall(Norm(v, &size));
  PetscCall(MatResidual(A, b, x, v));
  PetscCall(Norm(v, &left));
  *at_floor = left <= 100 * PETSC_MACHINE_EPSILON * size ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualPreferTrue(KSP ksp)
{
  const PetscInt *supported = ksp->normsupporttable[KSP_NORM_UNPRECONDITIONED]; /* no public call tells */
  const char     *prefix;
  PetscBool       has_norm, has_side, direct;

  PetscFunctionBegin;
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-ksp_norm_type", &has_norm));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-ksp_pc_side", &has_side));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &direct));
  if (!has_norm && !has_side && !direct && (supported[PC_LEFT] || supported[PC_RIGHT]))
    PetscCall(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  PetscFunctionReturn(PETSC_SUCCESS);
}
