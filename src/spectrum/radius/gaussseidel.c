/* ρ(ω) of the Gauss-Seidel-SR iteration matrix, and its minimum over (0, 2). Unless Young's relation holds, each ω takes an eigensolve.

   Method: a scan, then golden-section search between the neighbours of the best point, and bisection for the interval's end. */
#include "spectrum/spectrum.h"

static const PetscReal scan[] = {0, 0.001, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 1.9, 2};

/* Of the searches, relative to ω. Under Young's relation a step costs nothing. */
static PetscReal Resolution(JBUASpectrum s)
{
  return s->hull.complete ? 1e3 * JBUA_ROUNDING : 1e-5;
}

static PetscErrorCode DenseRadius(JBUASpectrum s, PetscReal omega, PetscInt n, JBUAEstimate *rho)
{
  JBUAEigenvalue *lambda;
  PetscReal      *condition, highest = 0;
  PetscInt        dominant = 0;
  Mat             H;

  PetscFunctionBegin;
  PetscCall(JBUACreateIterationMatrix(s, s->form, omega, &H));
  PetscCall(JBUADenseEigenvalues(s, H, &lambda, &condition));
  PetscCall(MatDestroy(&H));
  for (PetscInt k = 0; k < n; k++) {
    if (PetscAbsComplex(lambda[k].value) > PetscAbsComplex(lambda[dominant].value)) dominant = k;
    highest = PetscMax(highest, PetscAbsComplex(lambda[k].value) + lambda[k].error);
  }
  *rho = JBUAEstimateOf(PetscAbsComplex(lambda[dominant].value), highest - PetscAbsComplex(lambda[dominant].value));
  /* Rounding scatters a defective eigenvalue over a circle, whose radius changes little with more noise. */
  if (!rho->converged) rho->error = PetscMax(rho->error, PetscMin(1, JBUA_ROUNDING * condition[dominant]) * rho->value);
  PetscCall(PetscFree2(lambda, condition));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KrylovRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho)
{
  JBUAEigenvalue lambda;

  PetscFunctionBegin;
  PetscCall(JBUADominantEigenvalue(s, 1, omega, &lambda));
  *rho = JBUAEstimateOf(PetscAbsComplex(lambda.value), lambda.error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each solver stands in where the other fails. A dense one is paid for at every ω, so it has half the rows that it has on BA. */
static PetscErrorCode SolveRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho)
{
  JBUAEstimate other = JBUAEstimateUnknown();
  PetscInt     n;

  PetscFunctionBegin;
  PetscCall(MatGetSize(s->A, &n, NULL));
  if (n <= s->dense_first / 2) {
    PetscCall(DenseRadius(s, omega, n, rho));
    if (!rho->converged) PetscCall(KrylovRadius(s, omega, &other));
  } else {
    PetscCall(KrylovRadius(s, omega, rho));
    if (!rho->converged && n <= JBUA_MAX_EIGENVALUES / 2) PetscCall(DenseRadius(s, omega, n, &other));
    if (other.converged) s->dense_first = JBUA_MAX_EIGENVALUES;
  }
  if (other.converged) *rho = other;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGaussSeidelRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho)
{
  PetscFunctionBegin;
  *rho = JBUAEstimateOf(1, 0);
  if (s->structure.consistent) PetscCall(JBUAHullComplete(s, JBUA_MAX_EIGENVALUES));
  if (omega == 0 || JBUASamplesFind(&s->radii, omega, rho)) PetscFunctionReturn(PETSC_SUCCESS);
  if (s->hull.complete) {
    *rho = JBUAYoungRadius(&s->hull, s->null[s->form].count ? PETSC_TRUE : PETSC_FALSE, omega);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolveRadius(s, omega, rho));
  if (!rho->converged) s->failures++;
  JBUASamplesInsert(&s->radii, omega, *rho);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether ρ(ω) is surely no less than best. Where the eigenvalues crowd on a circle and no estimate converges, Kahan's bound still
   holds for a true SOR sweep of a regular matrix: det H = (1 − ω)ⁿ, so ρ ≥ |1 − ω|. Young's relation
   is searched so finely that the errors of converged estimates count too. */
static PetscErrorCode IsSurelyWorse(JBUASpectrum s, PetscReal omega, JBUAEstimate best, PetscBool *worse)
{
  JBUAEstimate rho;
  PetscMPIInt  ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(s->comm, &ranks));
  PetscCall(JBUAGaussSeidelRadius(s, omega, &rho));

  const PetscReal least = ranks == 1 && s->A == s->P && !s->null[s->form].count ? PetscAbsReal(1 - omega) : 0;

  *worse = (rho.converged && !s->hull.complete) || PetscMax(rho.value - rho.error, least) >= best.value ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Narrows ends[0] < ω < ends[1], where ω has the least ρ so far. The error of ω is the width of the last bracket that was sure. */
static PetscErrorCode GoldenSection(JBUASpectrum s, PetscReal ends[2], JBUAOptimum *optimum)
{
  const PetscReal share = (3 - PetscSqrtReal(5)) / 2;
  PetscReal       omega = optimum->omega.value, sure[2] = {0, 2};

  PetscFunctionBegin;
  while (ends[1] - ends[0] > Resolution(s) * omega) {
    const PetscInt  side  = ends[1] - omega > omega - ends[0];
    const PetscReal trial = omega + share * (ends[side] - omega);
    JBUAEstimate    rho;

    PetscCall(JBUAGaussSeidelRadius(s, trial, &rho));
    if (rho.value + rho.error < optimum->rho.value + optimum->rho.error) {
      ends[1 - side] = omega;
      omega          = trial;
      optimum->rho   = rho;
    } else ends[side] = trial;
    for (PetscInt i = 0; i < 2; i++) {
      PetscBool worse = PETSC_FALSE;

      PetscCall(IsSurelyWorse(s, ends[i], optimum->rho, &worse));
      if (worse) sure[i] = ends[i];
    }
  }
  optimum->omega =
      (JBUAEstimate){omega, sure[1] - sure[0], optimum->rho.converged && sure[1] - sure[0] <= 1e-2 * omega ? PETSC_TRUE : PETSC_FALSE};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ω at which ρ passes 1, between a factor that converges and one that does not. */
static PetscErrorCode Crossing(JBUASpectrum s, PetscReal inside, PetscReal outside, PetscReal *omega)
{
  JBUAEstimate rho = {0};

  PetscFunctionBegin;
  *omega = outside;
  if (outside == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAGaussSeidelRadius(s, outside, &rho));
  while (PetscAbsReal(outside - inside) > Resolution(s) * outside && PetscAbsReal(rho.value - 1) > rho.error) {
    *omega = (inside + outside) / 2;
    PetscCall(JBUAGaussSeidelRadius(s, *omega, &rho));
    *(rho.value < 1 ? &inside : &outside) = *omega;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGaussSeidelOptimum(JBUASpectrum s, JBUAOptimum *optimum)
{
  const PetscInt last = (PetscInt)PETSC_STATIC_ARRAY_LENGTH(scan) - 1;
  JBUAEstimate   rho[PETSC_STATIC_ARRAY_LENGTH(scan)];
  PetscInt       best = 0, below, above;

  PetscFunctionBegin;
  *optimum = (JBUAOptimum){.converged = PETSC_TRUE};
  for (PetscInt i = 0; i <= last; i++) {
    PetscCall(JBUAGaussSeidelRadius(s, scan[i], &rho[i]));
    if (i < last && rho[i].value + rho[i].error < rho[best].value + rho[best].error) best = i;
    if (!rho[i].converged && !(rho[i].value - rho[i].error > 1)) optimum->converged = PETSC_FALSE;
  }
  if (!best) PetscFunctionReturn(PETSC_SUCCESS);

  optimum->exists      = PETSC_TRUE;
  optimum->omega.value = scan[best];
  optimum->rho         = rho[best];
  PetscCall(GoldenSection(s, (PetscReal[]){scan[best - 1], scan[best + 1]}, optimum));
  optimum->converged = optimum->omega.converged;
  for (below = best; below > 0 && rho[below].value < 1;) below--;
  for (above = best; above < last && rho[above].value < 1;) above++;
  PetscCall(Crossing(s, scan[below + 1], scan[below], &optimum->lower));
  if (rho[above].value < 1) optimum->upper = scan[last];
  else PetscCall(Crossing(s, scan[above - 1], scan[above], &optimum->upper));
  PetscFunctionReturn(PETSC_SUCCESS);
}
