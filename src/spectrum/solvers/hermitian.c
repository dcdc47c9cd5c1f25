/* The two extreme eigenvalues of a Hermitian matrix S.

   Method: Krylov-Schur on T_d((S − c)/e), a Chebyshev polynomial that is at most 1 on the unwanted part [c − e, c + e] of the spectrum
   and grows monotonically beyond it. That trades orthogonalisation for products. The degree rises until the end has converged.
   The Rayleigh quotient of S gives the eigenvalue, and its residual bounds the error. */
#include "spectrum/solvers/krylov.h"

#define BASIS          16
#define RESTARTS       8
#define FIRST_DEGREE   16
#define HIGHEST_DEGREE 4096

typedef struct {
  Mat       S;
  PetscInt  degree;
  PetscReal centre, reach; /* reach is negative when the wanted end is the lower one */
  Vec       previous, product;
} Filter;

/* t_0 = x, t_1 = Mx and t_(k+1) = 2 M t_k − t_(k−1), with M = (S − centre) / reach. The iterates alternate so that the last lands in y. */
static PetscErrorCode MatMult_Filter(Mat T, Vec x, Vec y)
{
  Filter *filter;
  Vec     t[2];

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(T, &filter));
  t[filter->degree % 2]     = y;
  t[1 - filter->degree % 2] = filter->previous;
  PetscCall(VecCopy(x, t[0]));
  PetscCall(MatMult(filter->S, x, t[1]));
  PetscCall(VecAXPBY(t[1], -filter->centre / filter->reach, 1 / filter->reach, x));
  for (PetscInt k = 1; k < filter->degree; k++) {
    PetscCall(MatMult(filter->S, t[k % 2], filter->product));
    PetscCall(VecAXPBYPCZ(t[1 - k % 2], 2 / filter->reach, -2 * filter->centre / filter->reach, -1, filter->product, t[k % 2]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Rayleigh(Mat S, Vec x, Vec work, JBUAEigenvalue *end)
{
  PetscReal quotient;

  PetscFunctionBegin;
  PetscCall(VecNormalize(x, NULL));
  PetscCall(MatMult(S, x, work));
  PetscCall(VecDotRealPart(work, x, &quotient));
  PetscCall(VecAXPY(work, -quotient, x));
  PetscCall(VecNorm(work, NORM_2, &end->error));
  end->value = quotient;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* When one end is near zero both need more digits, or the least ρ could not be told from 1. */
static PetscReal Tolerance(PetscReal accuracy, PetscReal lambda, PetscReal size)
{
  return PetscMax(PetscMin(accuracy * size, 1e-3 * PetscAbsReal(lambda)), 4 * JBUA_ROUNDING * size);
}

/* Improves end and its vector x. other, an estimate of the opposite end, may lie somewhat inside the spectrum. */
static PetscErrorCode Refine(Filter *filter, PetscReal accuracy, JBUAEigenvalue other, JBUAEigenvalue *end, Vec x)
{
  Mat T;

  PetscFunctionBegin;
  PetscCall(JBUACreateShellLike(filter->S, filter, MatMult_Filter, &T));
  for (filter->degree = FIRST_DEGREE; filter->degree <= HIGHEST_DEGREE; filter->degree *= 2) {
    const PetscReal near = PetscRealPartComplex(end->value), far = PetscRealPartComplex(other.value);
    const PetscReal size = PetscMax(PetscAbsReal(near), PetscAbsReal(far)), span = near - far;
    const PetscReal cut       = near - span / (PetscReal)PetscSqr(filter->degree); /* the polynomial is about cosh 2 at the estimate */
    const PetscReal stop      = far - 0.02 * span - PetscSignReal(span) * other.error;
    const PetscReal tolerance = Tolerance(accuracy, PetscMin(PetscAbsReal(near), PetscAbsReal(far)), size);
    JBUAKrylov      run       = {.hermitian = PETSC_TRUE, .linear = -1, .wanted = 1, .basis = BASIS, .restarts = RESTARTS};
    PetscComplex    ignored;

    if (end->error <= tolerance || span == 0) break;
    filter->centre = (cut + stop) / 2;
    filter->reach  = (cut - stop) / 2;
    run.tolerance  = tolerance / (2 * size);
    PetscCall(JBUAKrylovSolve(T, &run, &ignored, x, NULL));
    PetscCall(Rayleigh(filter->S, x, filter->product, end));
  }
  PetscCall(MatDestroy(&T));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHermitianEnds(Mat S, PetscReal accuracy, JBUAEigenvalue ends[2])
{
  Filter    filter = {.S = S};
  Vec       x[2];
  PetscReal size = 0;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(S, &filter.previous, &filter.product));
  PetscCall(MatCreateVecs(S, &x[0], &x[1]));
  for (PetscInt i = 0; i < 2; i++) {
    JBUAKrylov rough = {.hermitian = PETSC_TRUE, .linear = i ? -1 : 1, .wanted = 1, .basis = 24, .restarts = 1, .tolerance = JBUA_ROUNDING};
    PetscComplex ignored;

    PetscCall(JBUASetNoise(x[i], i));
    PetscCall(JBUAKrylovSolve(S, &rough, &ignored, x[i], NULL));
    PetscCall(Rayleigh(S, x[i], filter.product, &ends[i]));
    size = PetscMax(size, PetscAbsComplex(ends[i].value));
  }
  for (PetscInt turn = 0; turn < 3; turn++) PetscCall(Refine(&filter, accuracy, ends[1 - turn % 2], &ends[turn % 2], x[turn % 2]));
  for (PetscInt i = 0; i < 2; i++) {
    ends[i].error += JBUA_ROUNDING * size;
    PetscCall(VecDestroy(&x[i]));
  }
  PetscCall(VecDestroy(&filter.previous));
  PetscCall(VecDestroy(&filter.product));
  PetscFunctionReturn(PETSC_SUCCESS);
}
