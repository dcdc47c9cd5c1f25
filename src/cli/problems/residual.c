/* The true residual. */
#include <petsc/private/kspimpl.h>
#include "cli/problems/residual.h"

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

PetscErrorCode ResidualRelative(Mat A, Vec b, Vec x, PetscReal *relative)
{
  PetscReal b_norm;
  Vec       r;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(b, &r));
  PetscCall(VecCopy(b, r));
  PetscCall(Norm(r, &b_norm));
  PetscCall(MatResidual(A, b, x, r));
  PetscCall(Norm(r, relative));
  if (b_norm != 0) *relative /= b_norm;
  PetscCall(VecDestroy(&r));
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
