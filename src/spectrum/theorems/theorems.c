/* Theorems 1 and 2 of the paper, judged on the record of a solve. A violation is a conclusion that fails, beyond the errors of the
   estimates, while every hypothesis holds. */
#include "spectrum/theorems/theorems.h"
#include "base/rate.h"

#define SHAPE_POINTS 20

/* Where each factor takes a solve of its own, later factors are interpolated between samples this close, relative to the factor. */
#define EXACT_RADII 256
#define EXACT_NORMS 16
#define LARGE       20000 /* rows, above which no norm is worth a solve off the grid */
#define MOST_NORMS  128
#define SPACING     0.04
#define FAILURES    12 /* after this many solves without convergence, any two samples will do */

const JBUAFindingInfo JBUAFindings[JBUA_FINDINGS] = {
    [JBUA_FINDING_CONFIRMED]     = {JBUA_VERDICT_CONFIRMED, "", ""},
    [JBUA_FINDING_VIOLATED]      = {JBUA_VERDICT_VIOLATED, "", ""},
    [JBUA_FINDING_WITHIN_ERROR]  = {JBUA_VERDICT_TOO_CLOSE, "accuracy", "the difference is within the errors"},
    [JBUA_FINDING_NOT_CONVERGED] = {JBUA_VERDICT_TOO_CLOSE, "unconverged", "an estimate did not converge"},
    [JBUA_FINDING_NO_OPTIMUM]    = {JBUA_VERDICT_OUTSIDE, "no_optimum", "no factor converges"},
    [JBUA_FINDING_SHAPE]         = {JBUA_VERDICT_OUTSIDE, "shape", "rho does not just fall to omega* and rise after it"},
    [JBUA_FINDING_ORDER]         = {JBUA_VERDICT_OUTSIDE, "order", "the fitter factor has the larger rho"},
    [JBUA_FINDING_TAU]           = {JBUA_VERDICT_OUTSIDE, "tau", "the less fit factor does not land between the two (|p_x| >= E_x)"},
    [JBUA_FINDING_SIDES]         = {JBUA_VERDICT_OUTSIDE, "sides", "the fitter factor is not between the other and omega*"},
    [JBUA_FINDING_DELTA]         = {JBUA_VERDICT_OUTSIDE, "delta", "the fitter factor steps over omega*, or not away from the other"},
    [JBUA_FINDING_NORM]          = {JBUA_VERDICT_OUTSIDE, "norm", "||H|| is 1 or more for one of the factors"},
    [JBUA_FINDING_NO_SOLUTION]   = {JBUA_VERDICT_OUTSIDE, "no_solution", "b is not in the range of the matrix"},
};

PetscInt JBUACountVerdicts(const PetscInt tally[JBUA_FINDINGS], JBUAVerdict verdict)
{
  PetscInt count = 0;

  for (PetscInt finding = JBUA_FINDING_NONE + 1; finding < JBUA_FINDINGS; finding++)
    if (JBUAFindings[finding].verdict == verdict) count += tally[finding];
  return count;
}

/* The finding on the claim a < b. */
static JBUAFinding IsLess(JBUAEstimate a, JBUAEstimate b)
{
  if (!a.converged || !b.converged) return JBUA_FINDING_NOT_CONVERGED;
  if (PetscAbsReal(a.value - b.value) <= a.error + b.error) return JBUA_FINDING_WITHIN_ERROR;
  return a.value < b.value ? JBUA_FINDING_CONFIRMED : JBUA_FINDING_VIOLATED;
}

static PetscBool Interpolate(const JBUASamples *samples, PetscInt exact, PetscReal omega, JBUAEstimate *estimate)
{
  PetscInt failures = 0;

  for (PetscInt i = 0; i < samples->count; i++) failures += !samples->estimate[i].converged;
  if (failures >= FAILURES || samples->count == JBUA_MAX_SAMPLES) return JBUASamplesInterpolate(samples, omega, PETSC_MAX_REAL, estimate);
  return samples->count >= exact ? JBUASamplesInterpolate(samples, omega, SPACING * PetscAbsReal(omega), estimate) : PETSC_FALSE;
}

static PetscErrorCode Radius(JBUASpectrum s, PetscReal omega, JBUAEstimate *rho)
{
  PetscFunctionBegin;
  if (PetscIsInfOrNanReal(omega)) *rho = JBUAEstimateUnknown();
  else if (!Interpolate(&s->radii, EXACT_RADII, omega, rho)) PetscCall(JBUASpectrumComputeRadius(s, omega, rho));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Hermitian scaled form has the norm ρ. Elsewhere the samples go to a geometric grid, so that a wandering factor soon needs no more. */
static PetscErrorCode Norm(const JBUATheorems *theorems, PetscReal omega, JBUAEstimate *norm)
{
  JBUASpectrum       s       = theorems->spectrum;
  const JBUASamples *samples = &s->norms[theorems->form];
  PetscInt           rows;

  PetscFunctionBegin;
  PetscCall(MatGetSize(s->A, &rows, NULL));

  const PetscInt exact = rows > LARGE ? 0 : EXACT_NORMS;

  if (s->hermitian || omega == 0 || PetscIsInfOrNanReal(omega)) PetscCall(Radius(s, omega, norm));
  else if (samples->count < exact) PetscCall(JBUAIterationNorm(s, theorems->form, omega, norm));
  else if (!Interpolate(samples, exact, omega, norm)) {
    const PetscReal ratio = 1 + 0.95 * SPACING, level = PetscFloorReal(PetscLogReal(PetscAbsReal(omega)) / PetscLogReal(ratio));

    for (PetscInt i = 0; i < 2; i++)
      PetscCall(JBUAIterationNorm(s, theorems->form, PetscSignReal(omega) * PetscPowReal(ratio, level + i), norm));
    if (!Interpolate(samples, exact, omega, norm)) PetscCall(JBUAIterationNorm(s, theorems->form, omega, norm));
  }
  /* An interpolation that cannot tell whether the hypothesis holds is worth a solve. */
  if (!s->hermitian && samples->count < MOST_NORMS && IsLess(*norm, JBUAEstimateOf(1, 0)) == JBUA_FINDING_WITHIN_ERROR)
    PetscCall(JBUAIterationNorm(s, theorems->form, omega, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ρ must not fall anywhere on the way out from ω*. A pair of samples that straddles ω* says nothing. */
static JBUAFinding JudgeSlopes(const JBUASamples *samples, const JBUAOptimum *optimum, PetscReal lower, PetscReal upper)
{
  JBUAFinding shape = JBUA_FINDING_CONFIRMED;

  for (PetscInt i = 1; i < samples->count; i++) {
    const PetscReal a = samples->omega[i - 1], b = samples->omega[i];
    const PetscInt  rising = a >= optimum->omega.value + optimum->omega.error;

    if (a < lower || b > upper || (!rising && b > optimum->omega.value - optimum->omega.error)) continue;
    const JBUAFinding slope = IsLess(samples->estimate[i - rising], samples->estimate[i - 1 + rising]);

    if (slope == JBUA_FINDING_VIOLATED) return JBUA_FINDING_SHAPE;
    if (slope == JBUA_FINDING_NOT_CONVERGED) shape = slope;
  }
  return shape;
}

/* Under Gauss-Seidel mutation without Young's relation, ρ can have small dips anywhere, so the factors of the run join the grid. */
static PetscErrorCode SampleRun(JBUASpectrum s, PetscInt count, const JBUAGeneration generations[])
{
  PetscFunctionBegin;
  for (const JBUAGeneration *generation = generations; generation < generations + count; generation++) {
    for (const JBUAAdaptationStep *step = generation->step; step < generation->step + generation->steps; step++) {
      const PetscReal factors[] = {step->x_before, step->x_after, step->y_before, step->y_after};
      JBUAEstimate    rho;

      for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(factors); i++) PetscCall(Radius(s, factors[i], &rho));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleShape(JBUATheorems *theorems, PetscInt count, const JBUAGeneration generations[])
{
  const PetscReal lower = generations->lower, upper = generations->upper;
  JBUASpectrum    s = theorems->spectrum;
  JBUASamples    *grid;

  PetscFunctionBegin;
  PetscCall(PetscNew(&grid));
  for (PetscInt i = 0; i <= SHAPE_POINTS; i++) {
    const PetscReal omega = lower + (upper - lower) * (PetscReal)i / SHAPE_POINTS;
    JBUAEstimate    rho;

    PetscCall(Radius(s, omega, &rho));
    JBUASamplesInsert(grid, omega, rho);
  }
  if (s->radii.count) PetscCall(SampleRun(s, count, generations));
  theorems->shape = JudgeSlopes(s->radii.count ? &s->radii : grid, &theorems->optimum, lower, upper);
  PetscCall(PetscFree(grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAJudgeShape(JBUATheorems *theorems, PetscInt count, const JBUAGeneration generations[])
{
  PetscFunctionBegin;
  PetscCall(JBUASpectrumComputeOptimum(theorems->spectrum, &theorems->optimum));
  if (!theorems->optimum.converged) theorems->shape = JBUA_FINDING_NOT_CONVERGED;
  else if (!theorems->optimum.exists) theorems->shape = JBUA_FINDING_NO_OPTIMUM;
  else PetscCall(SampleShape(theorems, count, generations));
  theorems->tally[JBUA_CLAIM_SHAPE][theorems->shape]++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether selection could keep the slot: fewer than half of the offspring are strictly fitter. */
static PetscBool MaySurvive(const JBUAGeneration *generation, PetscInt slot)
{
  PetscInt fitter = 0;

  for (PetscInt i = 0; i < generation->size; i++) fitter += generation->fitness[i] < generation->fitness[slot];
  return fitter < generation->size / 2 && !PetscIsInfOrNanReal(generation->fitness[slot]) ? PETSC_TRUE : PETSC_FALSE;
}

/* Theorem 1 holds in any norm of the error e, and the fitness ‖Ae‖ is one. Its proof says that an offspring is at most ‖H_ω‖
   times as far off as the worst parent, and that is what is tested.

   If the scaled form is Hermitian, the norm is instead the one in which ‖H_ω‖ = ρ(ω). Fitness ≤ that norm ≤ skew · fitness, so
   parent_norm carries a bound on it from one generation to the next. With a constant diagonal, skew = 1 and the two tests are one. */
PetscErrorCode JBUAJudgeGeneration(JBUATheorems *theorems, const JBUAGeneration *generation, JBUAContraction *contraction)
{
  const PetscReal skew  = theorems->spectrum->hermitian ? theorems->spectrum->skew : 1;
  PetscReal       worst = 0, best = PETSC_MAX_REAL, parent = 0, parent_norm = 0;
  PetscBool       exceeded = PETSC_FALSE, converged = PETSC_TRUE;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < generation->size; i++) {
    const PetscReal fitness = generation->fitness[i];
    PetscReal       bound   = PETSC_MAX_REAL;
    JBUAEstimate    norm;

    PetscCall(Norm(theorems, generation->omega[i], &norm));
    if (!i || norm.value + norm.error > contraction->norm.value + contraction->norm.error) contraction->norm = norm;
    if (!norm.converged) converged = PETSC_FALSE;
    else if (theorems->parent > 0) bound = (norm.value + norm.error) * theorems->parent_norm * (1 + JBUA_ACCURACY * JBUA_ACCURACY);
    if (fitness > bound + skew * theorems->noise) exceeded = PETSC_TRUE;
    if (fitness < best) theorems->evolved = generation->omega[i];
    best  = PetscMin(fitness, best);
    worst = PetscMax(fitness, worst);
    if (!MaySurvive(generation, i)) continue;
    parent      = PetscMax(parent, fitness);
    parent_norm = PetscMax(parent_norm, PetscMin(PetscMax(bound, fitness), skew * fitness));
  }

  contraction->ratio   = theorems->parent > 0 ? worst / theorems->parent : NAN;
  contraction->finding = converged ? IsLess(contraction->norm, JBUAEstimateOf(1, 0)) : JBUA_FINDING_NOT_CONVERGED;
  if (theorems->unsolvable) contraction->finding = JBUA_FINDING_NO_SOLUTION;
  else if (contraction->finding == JBUA_FINDING_VIOLATED) contraction->finding = JBUA_FINDING_NORM;
  else if (contraction->finding == JBUA_FINDING_CONFIRMED) {
    if (theorems->parent == 0) contraction->finding = JBUA_FINDING_NONE;
    else if (exceeded) contraction->finding = JBUA_FINDING_VIOLATED;
    else if (theorems->parent <= theorems->noise) contraction->finding = JBUA_FINDING_WITHIN_ERROR;
  }
  theorems->tally[JBUA_CLAIM_CONTRACTION][contraction->finding]++;
  theorems->generations++;

  /* After the safeguard the record does not say who the parents are. */
  theorems->parent      = generation->safeguard == JBUA_SAFEGUARD_IDLE ? parent : 0;
  theorems->parent_norm = parent_norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Part (i) needs |p_x| < E_x = |ω_y − ω_x| / (2 |ω_x + ω_y|), which keeps the new ω_x between the old factors. */
static JBUAFinding JudgeTau(const JBUAAdaptationStep *step)
{
  return 2 * PetscAbsReal(step->shift) < PetscAbsReal(step->y_before - step->x_before) ? JBUA_FINDING_CONFIRMED : JBUA_FINDING_TAU;
}

/* Part (ii) needs ω_y between ω_x and ω*, and 0 < δ ≤ |ω* − ω_y|. */
static JBUAFinding JudgeDelta(const JBUAOptimum *optimum, const JBUAAdaptationStep *step)
{
  const PetscReal y = step->y_before, delta = step->delta, room = (y > step->x_before ? 1 : -1) * (optimum->omega.value - y);

  if (room < -optimum->omega.error) return JBUA_FINDING_SIDES;
  if (delta > room + optimum->omega.error || delta <= JBUA_ROUNDING * PetscAbsReal(y)) return JBUA_FINDING_DELTA;
  return delta <= room - optimum->omega.error ? JBUA_FINDING_CONFIRMED : JBUA_FINDING_WITHIN_ERROR;
}

/* A hypothesis that surely fails comes before one that is in doubt, and that before the conclusion. */
static JBUAFinding JudgeMove(JBUAFinding shape, JBUAFinding order, JBUAFinding own, const JBUAMove *move)
{
  const JBUAFinding hypotheses[] = {shape, order == JBUA_FINDING_VIOLATED ? JBUA_FINDING_ORDER : order, own};
  JBUAFinding       doubt        = JBUA_FINDING_NONE;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(hypotheses); i++) {
    if (JBUAFindings[hypotheses[i]].verdict == JBUA_VERDICT_OUTSIDE) return hypotheses[i];
    if (hypotheses[i] != JBUA_FINDING_CONFIRMED && doubt == JBUA_FINDING_NONE) doubt = hypotheses[i];
  }
  if (doubt != JBUA_FINDING_NONE) return doubt;
  return move->after == move->before ? JBUA_FINDING_VIOLATED : IsLess(move->rho_after, move->rho_before);
}

PetscErrorCode JBUAJudgeStep(JBUATheorems *theorems, const JBUAAdaptationStep *step, JBUAMove moves[2])
{
  JBUAFinding order;

  PetscFunctionBegin;
  moves[0] = (JBUAMove){.before = step->x_before, .after = step->x_after};
  moves[1] = (JBUAMove){.before = step->y_before, .after = step->y_after};
  for (PetscInt i = 0; i < 2; i++) {
    PetscCall(Radius(theorems->spectrum, moves[i].before, &moves[i].rho_before));
    PetscCall(Radius(theorems->spectrum, moves[i].after, &moves[i].rho_after));
  }
  order            = step->x_before == step->y_before ? JBUA_FINDING_ORDER : IsLess(moves[1].rho_before, moves[0].rho_before);
  moves[0].finding = JudgeMove(theorems->shape, order, JudgeTau(step), &moves[0]);
  moves[1].finding =
      JudgeMove(theorems->shape, order, theorems->optimum.converged ? JudgeDelta(&theorems->optimum, step) : theorems->shape, &moves[1]);
  theorems->tally[JBUA_CLAIM_WORSE][moves[0].finding]++;
  theorems->tally[JBUA_CLAIM_BETTER][moves[1].finding]++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual after so many generations, of which the safeguard may have discarded the last. */
static PetscReal Residual(PetscInt done, const JBUAGeneration generations[])
{
  PetscReal least = PETSC_MAX_REAL;

  while (done > 0 && generations[done - 1].safeguard == JBUA_SAFEGUARD_HALVED) done--;
  if (!done) return NAN;
  for (PetscInt i = 0; i < generations[done - 1].size; i++) least = PetscMin(generations[done - 1].fitness[i], least);
  return least;
}

PetscErrorCode JBUAJudgeOutcome(JBUATheorems *theorems, PetscInt count, const JBUAGeneration generations[])
{
  theorems->observed = JBUAObservedRate(count, Residual(count / 2, generations), Residual(count, generations));
  return JBUASpectrumComputeRadius(theorems->spectrum, theorems->evolved, &theorems->rho_evolved);
}
