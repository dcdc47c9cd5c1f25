/* The null spaces that the forms of H leave out.

   No sweep changes the error along the null space of A, and no residual shows it. So what counts is H on the rest: the error form off the
   null space of A, and the residual form off that of its adjoint. An attached space serves for each side on which it passes a test. */
#include "spectrum/solvers/krylov.h"

/* A null space that a host has computed is accurate to about this, and anything that is none is far above it. */
#define NEGLIGIBLE (10 * PETSC_SQRT_MACHINE_EPSILON)

PetscErrorCode JBUABasisDestroy(JBUABasis *basis)
{
  PetscFunctionBegin;
  if (basis->count) PetscCall(VecDestroyVecs(basis->count, &basis->v));
  basis->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABasisProject(const JBUABasis *basis, PetscBool conjugate, Vec x)
{
  PetscFunctionBegin;
  if (!basis->count) PetscFunctionReturn(PETSC_SUCCESS);
  if (conjugate) PetscCall(VecConjugate(x));
  for (PetscInt i = 0; i < basis->count; i++) {
    PetscScalar part;

    PetscCall(VecDot(x, basis->v[i], &part));
    PetscCall(VecAXPY(x, -part, basis->v[i]));
  }
  if (conjugate) PetscCall(VecConjugate(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gram-Schmidt, twice. */
static PetscErrorCode Orthonormalize(JBUABasis *basis)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < basis->count; i++) {
    for (int pass = 0; pass < 3; pass++) {
      PetscReal length;

      if (pass) PetscCall(JBUABasisProject(&(JBUABasis){i, basis->v}, PETSC_FALSE, basis->v[i]));
      PetscCall(VecNorm(basis->v[i], NORM_2, &length));
      if (!PetscIsNormalReal(length) || (pass && length < NEGLIGIBLE)) {
        PetscCall(JBUABasisDestroy(basis));
        PetscFunctionReturn(PETSC_SUCCESS);
      }
      PetscCall(VecScale(basis->v[i], 1 / length));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABasisWeigh(const JBUABasis *basis, Vec weights, JBUABasis *weighted)
{
  PetscFunctionBegin;
  weighted->count = basis->count;
  if (basis->count) PetscCall(VecDuplicateVecs(weights, basis->count, &weighted->v));
  for (PetscInt i = 0; i < basis->count; i++) PetscCall(VecPointwiseMult(weighted->v[i], basis->v[i], weights));
  PetscCall(Orthonormalize(weighted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A space that is given by a function has no vectors, and so stays empty. */
static PetscErrorCode CreateBasis(Mat A, MatNullSpace space, JBUABasis *basis)
{
  PetscBool  has_constants;
  PetscInt   count, rows;
  const Vec *vectors;
  Vec        like;

  PetscFunctionBegin;
  PetscCall(MatNullSpaceGetVecs(space, &has_constants, &count, &vectors));
  PetscCall(MatGetSize(A, &rows, NULL));
  basis->count = has_constants ? count + 1 : count;
  if (basis->count >= rows) basis->count = 0;
  if (!basis->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatCreateVecs(A, &like, NULL));
  PetscCall(VecDuplicateVecs(like, basis->count, &basis->v));
  PetscCall(VecDestroy(&like));
  for (PetscInt i = 0; i < basis->count; i++) PetscCall(i < count ? VecCopy(vectors[i], basis->v[i]) : VecSet(basis->v[i], 1));
  PetscCall(Orthonormalize(basis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ‖Av‖ beside what it is when noise on v stops the cancellation, with the rows scaled if B tells how. */
static PetscErrorCode MeasureRight(JBUASpectrum s, Vec v, Vec x, Vec y, PetscReal *remainder, PetscReal *usual)
{
  PetscFunctionBegin;
  PetscCall(JBUASetNoise(x, 0));
  PetscCall(VecPointwiseMult(x, x, v));
  for (int noisy = 0; noisy < 2; noisy++) {
    PetscCall(MatMult(s->A, noisy ? x : v, y));
    if (s->left) PetscCall(VecPointwiseMult(y, y, s->left));
    PetscCall(VecNorm(y, NORM_2, noisy ? usual : remainder));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* |⟨Ax, v⟩| for noise x, beside the size of that sum's terms. */
static PetscErrorCode MeasureLeft(JBUASpectrum s, Vec v, Vec x, Vec y, PetscReal *remainder, PetscReal *usual)
{
  PetscScalar sum;

  PetscFunctionBegin;
  PetscCall(JBUASetNoise(x, 0));
  if (s->right) PetscCall(VecPointwiseMult(x, x, s->right));
  PetscCall(MatMult(s->A, x, y));
  PetscCall(VecDot(y, v, &sum));
  PetscCall(VecPointwiseMult(y, y, v));
  PetscCall(VecNorm(y, NORM_2, usual));
  *remainder = PetscAbsScalar(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The form takes the space if that is null on its side, and larger than what it has. */
static PetscErrorCode Offer(JBUASpectrum s, MatNullSpace space, JBUAForm form)
{
  JBUABasis basis;
  PetscReal miss = 0;
  Vec       x, y;

  PetscFunctionBegin;
  PetscCall(CreateBasis(s->A, space, &basis));
  PetscCall(MatCreateVecs(s->A, &x, &y));
  for (PetscInt i = 0; i < basis.count; i++) {
    PetscReal remainder, usual;

    PetscCall((form == JBUA_FORM_ERROR ? MeasureRight : MeasureLeft)(s, basis.v[i], x, y, &remainder, &usual));
    if (remainder > miss * usual) miss = remainder < usual ? remainder / usual : 1;
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  if (miss <= NEGLIGIBLE && basis.count > s->null[form].count) {
    PetscCall(JBUABasisDestroy(&s->null[form]));
    s->null[form] = basis;
    if (miss > JBUA_ROUNDING) s->slack += miss * s->scale;
  } else PetscCall(JBUABasisDestroy(&basis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindNullSpaces(JBUASpectrum s)
{
  Vec weights;

  PetscFunctionBegin;
  for (int i = 0; i < 2; i++) {
    if (s->attached[i]) PetscCall(Offer(s, s->attached[i], JBUA_FORM_ERROR));
    if (s->attached[i]) PetscCall(Offer(s, s->attached[i], JBUA_FORM_RESIDUAL));
  }
  if (!s->left) PetscFunctionReturn(PETSC_SUCCESS);

  /* diag(left) A diag(right) has the null vectors v / right, and its adjoint v / conj(left). */
  const JBUAForm source = JBUAHasLeftNullSpaceOnly(s) ? JBUA_FORM_RESIDUAL : JBUA_FORM_ERROR;

  PetscCall(VecDuplicate(s->right, &weights));
  PetscCall(VecCopy(source == JBUA_FORM_ERROR ? s->right : s->left, weights));
  PetscCall(VecConjugate(weights));
  PetscCall(VecReciprocal(weights));
  PetscCall(JBUABasisWeigh(&s->null[source], weights, &s->null[JBUA_FORM_SCALED]));
  PetscCall(VecDestroy(&weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}
