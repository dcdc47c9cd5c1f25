/* ρ(ω) = max |1 − ωλ| over the eigenvalues λ of BA, and its minimum, from a few eigenvalues on their convex hull.

   Where hull.c cannot find them all at once, let t = |ω| and σ = sign ω. Then ρ² = 1 + t h(t), where
   h(t) = max (t|λ|² − 2σ Re λ) is convex and piecewise linear. The eigenvalues found so far bound h from below. A probe, which is one
   eigensolve, fixes h at one t, and the chord between two probes bounds it from above. New probes go to the corners of the lower bound,
   until the two bounds meet at the ω in question. */
#include "spectrum/spectrum.h"

#define MOST_CORNERS  6 /* probed for one ω, before a probe at ω itself */
#define MOST_FAILURES 6 /* of probes, after which the errors stand as they are */

static PetscReal Slope(const JBUAHull *hull, PetscInt i)
{
  return PetscSqr(hull->re[i]) + PetscSqr(hull->im[i]);
}

static PetscReal Line(const JBUAHull *hull, PetscInt i, PetscReal sign, PetscReal t)
{
  return t * Slope(hull, i) - 2 * sign * hull->re[i];
}

static PetscInt Dominant(const JBUAHull *hull, PetscReal sign, PetscReal t)
{
  PetscInt best = 0;

  for (PetscInt i = 1; i < hull->count; i++)
    if (Line(hull, i, sign, t) > Line(hull, best, sign, t)) best = i;
  return best;
}

/* How far line i lies below the lower bound of h. */
static PetscReal Shortfall(const JBUAHull *hull, PetscInt i, PetscReal sign, PetscReal t)
{
  return Line(hull, Dominant(hull, sign, t), sign, t) - Line(hull, i, sign, t);
}

/* Where line i stops being dominant, on the way from t to end. */
static PetscReal Corner(const JBUAHull *hull, PetscInt i, PetscReal sign, PetscReal t, PetscReal end)
{
  for (PetscInt j = 0; j < hull->count; j++) {
    const PetscReal gain = Slope(hull, j) - Slope(hull, i);

    if (gain * (end - t) > 0) {
      const PetscReal crossing = 2 * sign * (hull->re[j] - hull->re[i]) / gain;

      end = PetscClipInterval(crossing, PetscMin(t, end), PetscMax(t, end));
    }
  }
  return end;
}

static JBUASamples *Probes(JBUASpectrum s, PetscReal sign)
{
  return &s->probes[sign < 0];
}

static PetscErrorCode Probe(JBUASpectrum s, PetscReal sign, PetscReal t)
{
  JBUAEigenvalue lambda;
  JBUAEstimate   estimate;

  PetscFunctionBegin;
  if (s->hull.complete || JBUASamplesFind(Probes(s, sign), t, &estimate)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUADominantEigenvalue(s, sign, t, &lambda));
  estimate = JBUAEstimateOf(PetscAbsComplex(lambda.value), lambda.error);
  if (!estimate.converged) s->failures++;
  JBUAHullAdd(&s->hull, lambda);
  JBUASamplesInsert(Probes(s, sign), t, estimate);
  if (!estimate.converged) PetscCall(JBUAHullComplete(s, JBUA_MAX_EIGENVALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By Perron and Frobenius every eigenvalue lies within some μ of 1, and 1 − μ is one. If I − BA is 2-cyclic, so is 1 + μ.
   The first dominates for every ω < 1. */
static PetscErrorCode FindPerronPair(JBUASpectrum s)
{
  JBUAHull *hull = &s->hull;

  PetscFunctionBegin;
  PetscCall(Probe(s, 1, 0.75));
  if (hull->complete || s->failures || PetscAbsReal(hull->im[0]) > hull->error[0]) PetscFunctionReturn(PETSC_SUCCESS);
  JBUAHullAdd(hull, (JBUAEigenvalue){2 - hull->re[0], hull->error[0]});
  hull->complete = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first probe is far out, for the largest |λ|, which a null space at zero cannot disturb. The second finds the least σ Re λ.
   With no transpose a probe cannot tell its error, so a dense solve goes first wherever it can. */
static PetscErrorCode Start(JBUASpectrum s, PetscReal sign)
{
  PetscFunctionBegin;
  PetscCall(JBUAHullComplete(s, JBUAIsTransposable(s) ? s->dense_first : JBUA_MAX_EIGENVALUES));
  if (s->structure.perron && !s->hull.count) PetscCall(FindPerronPair(s));
  PetscCall(Probe(s, sign, 1e3 / PetscMin(PetscMax(s->scale, PETSC_SMALL), 1)));
  PetscCall(Probe(s, sign, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What is still open at t. */
typedef struct {
  PetscReal gap;   /* between the two bounds, as a difference in ρ */
  PetscReal doubt; /* the error in ρ that the neighbouring probes bring */
  PetscReal next;  /* the t to probe */
} Bracket;

static Bracket Examine(JBUASpectrum s, PetscReal sign, PetscReal t, PetscReal rho)
{
  const JBUASamples *probes = Probes(s, sign);
  const PetscInt     above = JBUASamplesLocate(probes, t), i = Dominant(&s->hull, sign, t);

  if (above == probes->count) return (Bracket){INFINITY, 0, 2 * t};
  if (probes->omega[above] == t) return (Bracket){0, t * probes->estimate[above].error, t};

  const PetscReal a = probes->omega[above - 1], b = probes->omega[above], share = (t - a) / (b - a);
  const PetscReal from_a = (1 - share) * Shortfall(&s->hull, i, sign, a), from_b = share * Shortfall(&s->hull, i, sign, b);

  return (Bracket){PetscSqrtReal(rho * rho + t * (from_a + from_b)) - rho,
                   t * PetscMax(probes->estimate[above - 1].error, probes->estimate[above].error),
                   Corner(&s->hull, i, sign, t, from_a > from_b ? a : b)};
}

PetscErrorCode JBUAJacobiRadius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho)
{
  const PetscReal sign = omega < 0 ? -1 : 1, t = PetscAbsReal(omega);

  PetscFunctionBegin;
  *rho = JBUAEstimateOf(1, 0);
  if (omega == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Start(s, sign));
  *rho = JBUAHullRadius(&s->hull, omega);
  for (PetscInt probes = 0; !s->hull.complete; probes++) {
    const Bracket   open  = Examine(s, sign, t, rho->value);
    const PetscReal slack = PetscMin(1e-2 * JBUA_ACCURACY, 1e-4 * PetscAbsReal(1 - rho->value)) + JBUA_ROUNDING * rho->value;
    const PetscBool wide  = open.gap > slack ? PETSC_TRUE : PETSC_FALSE;

    *rho = JBUAEstimateOf(rho->value, PetscMax(rho->error, open.doubt) + open.gap);
    if ((!wide && rho->converged) || probes > MOST_CORNERS || s->failures >= MOST_FAILURES) break;
    PetscCall(Probe(s, sign, wide && probes < MOST_CORNERS ? open.next : t));
    *rho = JBUAHullRadius(&s->hull, omega);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The t at which the hull's ρ returns to 1: the least 2σ Re λ / |λ|². */
static PetscReal Limit(const JBUAHull *hull, PetscReal sign)
{
  PetscReal limit = PETSC_MAX_REAL;

  for (PetscInt i = 0; i < hull->count; i++) limit = PetscMin(limit, 2 * sign * hull->re[i] / Slope(hull, i));
  return limit;
}

/* The t at which the hull's ρ is least, by bisection on the sign of its derivative. */
static PetscReal Minimiser(const JBUAHull *hull, PetscReal sign)
{
  PetscReal low = 0, high = Limit(hull, sign);

  for (PetscInt step = 0; step < 64; step++) {
    const PetscReal t = (low + high) / 2;
    const PetscInt  i = Dominant(hull, sign, t);

    if (t * Slope(hull, i) < sign * hull->re[i]) low = t;
    else high = t;
  }
  return high;
}

/* The t that locate() gives once ρ there brings no new eigenvalue. */
static PetscErrorCode Settle(JBUASpectrum s, PetscReal sign, PetscReal (*locate)(const JBUAHull *, PetscReal), PetscReal *t,
                             JBUAEstimate *rho)
{
  PetscInt known;

  PetscFunctionBegin;
  do {
    known = s->hull.count;
    *t    = locate(&s->hull, sign);
    PetscCall(JBUAJacobiRadius(s, sign * *t, rho));
  } while (s->hull.count > known && Limit(&s->hull, sign) > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether some eigenvalue may have σ Re λ ≤ 0, so that ρ ≥ 1 for every ω of that sign, and whether a converged one shows it. */
static PetscBool IsBarred(JBUASpectrum s, PetscReal sign, PetscBool *surely)
{
  const JBUAHull *hull   = &s->hull;
  PetscBool       barred = PETSC_FALSE;

  *surely = PETSC_FALSE;
  for (PetscInt i = 0; i < hull->count; i++) {
    if (sign * hull->re[i] > hull->error[i]) continue;
    barred = PETSC_TRUE;
    if (hull->error[i] <= JBUA_ACCURACY * PetscMax(s->scale, PetscSqrtReal(Slope(hull, i)))) {
      /* An eigenvalue that is zero to rounding is that of a singular matrix. */
      if (sign * hull->re[i] + hull->error[i] <= 1e3 * JBUA_ROUNDING * s->scale) *surely = PETSC_TRUE;
    }
  }
  return barred;
}

static PetscErrorCode OptimumOfSign(JBUASpectrum s, PetscReal sign, JBUAOptimum *optimum)
{
  JBUAEstimate at_limit, rho;
  PetscReal    limit, t;

  PetscFunctionBegin;
  *optimum = (JBUAOptimum){0};
  if (IsBarred(s, sign, &optimum->converged) && optimum->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Start(s, sign));
  if (IsBarred(s, sign, &optimum->converged)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Settle(s, sign, Limit, &limit, &at_limit));
  if (IsBarred(s, sign, &optimum->converged)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Settle(s, sign, Minimiser, &t, &rho));
  if (IsBarred(s, sign, &optimum->converged)) PetscFunctionReturn(PETSC_SUCCESS);

  optimum->exists    = PETSC_TRUE;
  optimum->converged = rho.converged && at_limit.converged ? PETSC_TRUE : PETSC_FALSE;
  optimum->omega     = (JBUAEstimate){sign * t, t * rho.error, optimum->converged};
  optimum->rho       = rho;
  optimum->lower     = PetscMin(sign * limit, 0);
  optimum->upper     = PetscMax(sign * limit, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Negative factors converge when the whole spectrum has negative real parts, as for a negative definite matrix with no preconditioner. */
PetscErrorCode JBUAJacobiOptimum(JBUASpectrum s, JBUAOptimum *optimum)
{
  PetscBool decided;

  PetscFunctionBegin;
  PetscCall(OptimumOfSign(s, 1, optimum));
  if (optimum->exists) PetscFunctionReturn(PETSC_SUCCESS);
  decided = optimum->converged;
  PetscCall(OptimumOfSign(s, -1, optimum));
  if (!optimum->exists && !decided) optimum->converged = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
