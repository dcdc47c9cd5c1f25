/* What a few products tell about BA. This needs no entries, no transpose and no flag from the user. */
#include "spectrum/solvers/krylov.h"

PetscErrorCode JBUAGain(JBUASpectrum s, JBUAForm form, PetscReal *gain)
{
  Mat M;
  Vec x, y;

  PetscFunctionBegin;
  PetscCall(JBUACreateProductMatrix(s, form, &M));
  PetscCall(MatCreateVecs(M, &x, &y));
  PetscCall(JBUASetUnitNoise(x, 0));
  PetscCall(MatMult(M, x, y));
  PetscCall(VecNorm(y, NORM_2, gain));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ⟨Sx, y⟩ = ⟨x, Sy⟩ for unit noise, to rounding. */
PetscErrorCode JBUAIsHermitianMatrix(Mat S, PetscReal scale, PetscBool *hermitian)
{
  Vec x, y, product;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(S, &x, &y));
  PetscCall(VecDuplicate(x, &product));
  *hermitian = PETSC_TRUE;
  for (PetscInt trial = 0; trial < 2; trial++) {
    PetscScalar forth, back;

    PetscCall(JBUASetUnitNoise(x, 2 * trial));
    PetscCall(JBUASetUnitNoise(y, 2 * trial + 1));
    PetscCall(MatMult(S, x, product));
    PetscCall(VecDot(product, y, &forth));
    PetscCall(MatMult(S, y, product));
    PetscCall(VecDot(x, product, &back));
    if (!(PetscAbsScalar(forth - back) <= JBUA_ROUNDING * scale)) *hermitian = PETSC_FALSE;
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The diagonal of B, if that is all of it, or under Gauss-Seidel D⁻¹. Else NULL. */
static PetscErrorCode CreateDiagonal(JBUASpectrum s, Vec *b)
{
  const PetscBool jacobi = s->mutation == KSP_JBUA_MUTATION_JACOBI ? PETSC_TRUE : PETSC_FALSE;
  PetscBool       diagonal;
  Vec             ones;

  PetscFunctionBegin;
  *b = NULL;
  if (jacobi) PetscCall(PetscObjectTypeCompareAny((PetscObject)s->pc, &diagonal, PCJACOBI, PCNONE, ""));
  else PetscCall(PetscObjectTypeCompareAny((PetscObject)s->A, &diagonal, MATSEQAIJ, MATMPIAIJ, "")); /* others may sweep by blocks */
  if (!diagonal || (!jacobi && s->A != s->P)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatCreateVecs(s->A, &ones, b));
  PetscCall(VecSet(ones, 1));
  PetscCall(jacobi ? PCApply(s->pc, ones, *b) : MatGetDiagonal(s->A, *b));
  if (!jacobi) PetscCall(VecReciprocal(*b));
  PetscCall(VecDestroy(&ones));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With B = diag(b): right = √|b| and left = b / right. */
static PetscErrorCode FindScaling(JBUASpectrum s)
{
  PetscReal least, greatest;

  PetscFunctionBegin;
  PetscCall(CreateDiagonal(s, &s->left));
  if (!s->left) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(s->left, &s->right));
  PetscCall(VecCopy(s->left, s->right));
  PetscCall(VecSqrtAbs(s->right));
  PetscCall(VecMin(s->right, NULL, &least));
  PetscCall(VecMax(s->right, NULL, &greatest));
  if (least > 0) {
    PetscCall(VecPointwiseDivide(s->left, s->left, s->right));
    s->skew = greatest / least;
  } else {
    PetscCall(VecDestroy(&s->left));
    PetscCall(VecDestroy(&s->right));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* M(x + 2y) = Mx + 2My fails for an inner Krylov solve, which has no iteration matrix. What it misses by is an error of every estimate. */
static PetscErrorCode TestLinear(JBUASpectrum s)
{
  PetscReal size, miss;
  Mat       M;
  Vec       x, y, sum, product;

  PetscFunctionBegin;
  PetscCall(JBUACreateProductMatrix(s, s->form, &M));
  PetscCall(MatCreateVecs(M, &x, &y));
  PetscCall(MatCreateVecs(M, &sum, &product));
  PetscCall(JBUASetUnitNoise(x, 0));
  PetscCall(JBUASetUnitNoise(y, 1));
  PetscCall(MatMult(M, x, sum));
  PetscCall(VecNorm(sum, NORM_2, &size));
  PetscCall(MatMult(M, y, product));
  PetscCall(VecAXPY(sum, 2, product));
  PetscCall(VecAXPY(x, 2, y));
  PetscCall(MatMult(M, x, product));
  PetscCall(VecAXPY(sum, -1, product));
  PetscCall(VecNorm(sum, NORM_2, &miss));
  if (!(miss <= JBUA_ACCURACY * size))
    s->obstacle = "the matrix or the preconditioner is not a fixed linear operator to six digits, so nothing can be estimated";
  else if (miss > JBUA_ROUNDING * size) s->slack += miss;
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&sum));
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAInspect(JBUASpectrum s)
{
  Mat S;

  PetscFunctionBegin;
  s->scale = s->fingerprint;
  if (PetscIsInfOrNanReal(s->scale)) {
    s->obstacle = "the matrix or the preconditioner gives NaN or Inf, so nothing can be estimated";
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FindScaling(s));
  if (s->left && s->mutation == KSP_JBUA_MUTATION_JACOBI) {
    s->form = JBUA_FORM_SCALED;
    PetscCall(JBUAGain(s, s->form, &s->scale));
    PetscCall(JBUACreateProductMatrix(s, s->form, &S));
    PetscCall(JBUAIsHermitianMatrix(S, s->scale, &s->hermitian));
    PetscCall(MatDestroy(&S));
    s->real = s->hermitian;
  }
  PetscCall(JBUAFindNullSpaces(s));
  if (s->form == JBUA_FORM_ERROR && JBUAHasLeftNullSpaceOnly(s)) s->form = JBUA_FORM_RESIDUAL;
  PetscCall(TestLinear(s));
  if (!s->obstacle) PetscCall(JBUAFindTransposes(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}
