/* The known eigenvalues of BA, and the two ways to find all that matter at once. */
#include "spectrum/solvers/krylov.h"

/* Near ω*, Young's relation takes the square root of an eigenvalue's error. */
#define YOUNG_ACCURACY (1e3 * JBUA_ROUNDING)

/* A guess with a large error is never taken for another eigenvalue: it stands for a part of the spectrum that is still unknown. */
static PetscBool IsSame(const JBUAHull *hull, PetscInt i, JBUAEigenvalue lambda)
{
  const PetscReal distance = PetscAbsComplex(lambda.value - PetscCMPLX(hull->re[i], hull->im[i]));
  const PetscReal loose    = PetscMin(PetscMax(lambda.error, hull->error[i]), 1e-4 * PetscAbsComplex(lambda.value));

  return distance <= PetscMax(loose, 4 * PetscMin(lambda.error, hull->error[i])) ? PETSC_TRUE : PETSC_FALSE;
}

/* Of two estimates of one eigenvalue the more accurate stays. */
void JBUAHullAdd(JBUAHull *hull, JBUAEigenvalue lambda)
{
  const PetscReal re = PetscRealPartComplex(lambda.value), im = PetscImaginaryPartComplex(lambda.value);
  PetscInt        i = 0;

  while (i < hull->count && !IsSame(hull, i, lambda)) i++;
  if (i == JBUA_MAX_EIGENVALUES || (i < hull->count && hull->error[i] <= lambda.error)) return;
  if (i == hull->count) hull->count++;
  hull->re[i]    = re;
  hull->im[i]    = im;
  hull->error[i] = lambda.error;
}

static PetscReal Modulus(const JBUAHull *hull, PetscInt i, PetscReal omega)
{
  return PetscHypotReal(1 - omega * hull->re[i], omega * hull->im[i]);
}

/* ρ from the hull alone. Its error is how high any of its eigenvalues could lie. */
JBUAEstimate JBUAHullRadius(const JBUAHull *hull, PetscReal omega)
{
  PetscReal rho = 0, highest = 0;

  for (PetscInt i = 0; i < hull->count; i++) {
    rho     = PetscMax(rho, Modulus(hull, i, omega));
    highest = PetscMax(highest, Modulus(hull, i, omega) + PetscAbsReal(omega) * hull->error[i]);
  }
  return JBUAEstimateOf(rho, highest - rho + 4 * PETSC_MACHINE_EPSILON * rho);
}

PetscScalar JBUAHullCentre(const JBUAHull *hull)
{
  PetscComplex sum = 0;

  for (PetscInt i = 0; i < hull->count; i++) sum += PetscCMPLX(hull->re[i], hull->im[i]) / (PetscReal)hull->count;
#if defined(PETSC_USE_COMPLEX)
  return sum;
#else
  return PetscRealPartComplex(sum); /* each has its conjugate */
#endif
}

/* A Rayleigh quotient off the null space lies between the ends, so the null space can rest there. */
static PetscErrorCode FindInterior(JBUASpectrum s, PetscReal *quotient)
{
  Mat BA;
  Vec x, y;

  PetscFunctionBegin;
  PetscCall(JBUACreatePreconditionedMatrix(s, 0, &BA));
  PetscCall(MatCreateVecs(BA, &x, &y));
  PetscCall(JBUASetNoise(x, 0));
  PetscCall(JBUABasisProject(&s->null[s->form], PETSC_FALSE, x));
  PetscCall(VecNormalize(x, NULL));
  PetscCall(MatMult(BA, x, y));
  PetscCall(VecDotRealPart(y, x, quotient));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscCall(MatDestroy(&BA));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindEnds(JBUASpectrum s)
{
  JBUAEigenvalue ends[2];
  PetscReal      interior = 0;
  Mat            BA;

  PetscFunctionBegin;
  if (s->null[s->form].count) PetscCall(FindInterior(s, &interior));
  PetscCall(JBUACreatePreconditionedMatrix(s, interior, &BA));
  PetscCall(JBUAHermitianEnds(BA, s->mutation == KSP_JBUA_MUTATION_JACOBI ? PETSC_SQRT_MACHINE_EPSILON : YOUNG_ACCURACY, ends));
  PetscCall(MatDestroy(&BA));
  for (PetscInt i = 0; i < 2; i++) JBUAHullAdd(&s->hull, (JBUAEigenvalue){ends[i].value, ends[i].error + s->slack});
  s->eigensolves += 2;
  s->hull.complete = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Removes the eigenvalue nearest to zero. */
static void DropZero(PetscInt *count, JBUAEigenvalue lambda[], PetscReal condition[])
{
  PetscInt least = 0;

  for (PetscInt k = 1; k < *count; k++)
    if (PetscAbsComplex(lambda[k].value) < PetscAbsComplex(lambda[least].value)) least = k;
  lambda[least]    = lambda[--*count];
  condition[least] = condition[*count];
}

/* Whether ρ has converged over the range of factors that could matter. *worst is the largest condition of an eigenvalue that gives it. */
static PetscBool IsConclusive(const JBUAHull *hull, const PetscReal condition[], PetscReal *worst)
{
  PetscReal size = PETSC_SQRT_MACHINE_EPSILON * hull->error[0];

  for (PetscInt i = 0; i < hull->count; i++) size = PetscMax(size, PetscHypotReal(hull->re[i], hull->im[i]));
  if (!PetscIsNormalReal(size)) return PETSC_FALSE;
  for (int step = 0; step < 42; step++) {
    const PetscReal    omega = (step % 2 ? -1 : 1) * PetscPowRealInt(2, step / 2 - 10) / size;
    const JBUAEstimate rho   = JBUAHullRadius(hull, omega);

    if (!rho.converged) return PETSC_FALSE;
    /* The condition of a multiple eigenvalue says nothing, and its error then shows that. */
    for (PetscInt i = 0; i < hull->count; i++)
      if (Modulus(hull, i, omega) == rho.value)
        *worst = PetscMax(*worst, PetscMin(condition[i], hull->error[i] / (16 * JBUA_ROUNDING * size)));
  }
  return PETSC_TRUE;
}

/* Errors in norm can hide what Krylov-Schur's, which go entry by entry, still resolve. So an inconclusive solve changes nothing. */
static PetscErrorCode FindAll(JBUASpectrum s, PetscInt count)
{
  JBUAEigenvalue *lambda;
  JBUAHull       *all;
  PetscReal      *condition, worst = 1;
  Mat             BA;

  PetscFunctionBegin;
  s->dense_tried = PETSC_TRUE;
  PetscCall(JBUACreatePreconditionedMatrix(s, 0, &BA));
  PetscCall(JBUADenseEigenvalues(s, BA, &lambda, &condition));
  PetscCall(MatDestroy(&BA));
  for (PetscInt i = 0; i < s->null[s->form].count; i++) DropZero(&count, lambda, condition);
  PetscCall(PetscNew(&all));
  for (PetscInt k = 0; k < count; k++) {
    if (!PetscDefined(USE_COMPLEX) && PetscImaginaryPartComplex(lambda[k].value) < 0) continue;
    all->re[all->count]     = PetscRealPartComplex(lambda[k].value);
    all->im[all->count]     = PetscImaginaryPartComplex(lambda[k].value);
    all->error[all->count]  = lambda[k].error;
    condition[all->count++] = condition[k];
  }
  all->complete = all->count ? IsConclusive(all, condition, &worst) : PETSC_FALSE;
  if (all->complete) {
    s->hull      = *all;
    s->condition = PetscMax(s->condition, worst);
    s->failures  = 0;
  }
  PetscCall(PetscFree(all));
  PetscCall(PetscFree2(lambda, condition));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHullComplete(JBUASpectrum s, PetscInt most_rows)
{
  PetscInt rows;

  PetscFunctionBegin;
  if (s->hull.complete) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetSize(s->A, &rows, NULL));
  if (s->real) PetscCall(FindEnds(s));
  else if (rows <= most_rows && !s->dense_tried) PetscCall(FindAll(s, rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
