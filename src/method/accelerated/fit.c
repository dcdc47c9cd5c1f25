/* Gives a candidate its schedule: for CG, Chebyshev's; otherwise the factors of a cycle of GMRES. */
#include "method/accelerated/accelerated.h"

static const PetscReal early_margin  = 1.35; /* within which Gershgorin's bound is safer than an estimate from few steps */
static const PetscInt  few_steps     = 10;
static const PetscReal slight_skew   = 0.03; /* of a step, with which CG still beats IDR */
static const PetscReal single_growth = 1e5;  /* the most that single precision lets a schedule amplify its rounding */

static void SetSpectrum(JBUAAccelerated *method, PetscReal lambda_max, PetscReal lambda_min)
{
  JBUAStrategy *strategy = &method->strategy;

  strategy->lambda_max = PetscCopysignReal(PetscMin(JBUA_RITZ_MARGIN * PetscAbsReal(lambda_max), strategy->bound), lambda_max);

  /* s sweeps amplify an eigenvalue on the other side of zero by about cosh(2 s √|near / far|). */
  if (lambda_min * lambda_max < 0 && !JBUASweepsArePinned(method))
    strategy->longest = (PetscInt)PetscClipInterval(PetscSqrtReal(-lambda_max / lambda_min), 1, strategy->longest);
}

/* The residual may rise by this, which is no divergence. */
PetscErrorCode JBUADecouple(JBUAAccelerated *method)
{
  const PetscReal before = method->solve->norms.scaled;

  PetscFunctionBegin;
  PetscCall(JBUASolveDecoupled(method->solve));
  if (method->solve->norms.scaled > before && before > 0) method->first_norm *= method->solve->norms.scaled / before;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A skew part that comes from rows without neighbours can be avoided, which is tried once. */
static PetscErrorCode LookForDecoupled(JBUAAccelerated *method, PetscBool *found)
{
  PetscFunctionBegin;
  *found = PETSC_FALSE;
  PetscCall(JBUAAcceleratedCommit(method));
  if (method->strategy.decoupled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFindDecoupled(method->op));
  method->strategy.decoupled = PETSC_TRUE;
  *found = method->strategy.had_decoupled = method->op->decoupled.any;
  PetscCall(JBUADecouple(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAvoidSkewPart(JBUAAccelerated *method)
{
  const PetscBool slight = (PetscBool)(method->fate == JBUA_STEP_NONSYMMETRIC && JBUARouteOf(method) == JBUA_ROUTE_CG &&
                                       method->fcg.skew < slight_skew && !method->strategy.skewed);
  PetscBool       found;

  PetscFunctionBegin;
  PetscCall(LookForDecoupled(method, &found));
  if (!found && slight) method->strategy.skewed = found = PETSC_TRUE;
  else if (!found) method->strategy.skewed = PETSC_FALSE;
  method->strategy.gain = 0;
  PetscCall(JBUAAdopt(method, found ? method->strategy.candidate : JBUAPlainest(method, JBUA_ROUTE_GCR)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEstimateLambdaMax(JBUAAccelerated *method)
{
  const PetscReal        before = PetscAbsReal(method->strategy.lambda_max);
  const JBUAEstimatePlan plan   = {.hermitian = PETSC_TRUE, .tolerated_skew = JBUAToleratedSkew(method)};
  JBUAEllipse            spectrum;
  PetscBool              found = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAEstimateSpectrum(method->op, plan, &spectrum));
  if (spectrum.lambda_max == 0) PetscCall(LookForDecoupled(method, &found));
  if (found) PetscCall(JBUAEstimateSpectrum(method->op, plan, &spectrum));

  const PetscReal lambda_max = spectrum.lambda_max / JBUA_RITZ_MARGIN;

  SetSpectrum(method, lambda_max != 0 ? PetscCopysignReal(PetscMax(PetscAbsReal(lambda_max), before), lambda_max) : 0, spectrum.lambda_min);
  method->strategy.estimated = PETSC_TRUE;
  if (lambda_max == 0) method->strategy.candidate = JBUAPlainest(method, JBUA_ROUTE_GCR);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The single sweeps so far give an estimate for free. It falls short if b lacks the upper modes, and then the first steps show it. */
static PetscErrorCode FindSpectrum(JBUAAccelerated *method)
{
  JBUASolve      *solve      = method->solve;
  const PetscReal lambda_max = method->strategy.ritz.lambda_max;
  const PetscBool early      = (PetscBool)(method->fcg.steps > 0 && method->fcg.steps < few_steps);
  const PetscReal enough     = lambda_max != 0 ? (early ? early_margin : JBUA_RITZ_MARGIN) * PetscAbsReal(lambda_max) : PETSC_MAX_REAL;
  PetscBool       readable;

  PetscFunctionBegin;
  PetscCall(JBUAIsReadable(solve->op, &readable));
  if (solve->op->facts.jacobi && readable) {
    PetscCall(JBUAGetScaling(solve->op));
    PetscCall(JBUAGershgorinBound(solve->op->A, solve->op->dinv, enough, &method->strategy.bound));
    solve->counts.reductions++;
  }
  if (lambda_max != 0)
    SetSpectrum(method, method->strategy.bound <= enough ? PetscCopysignReal(enough, lambda_max) : lambda_max,
                method->strategy.ritz.lambda_min);
  else PetscCall(JBUAEstimateLambdaMax(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From noise, which holds every mode. */
static PetscErrorCode FitFactors(JBUAAccelerated *method)
{
  JBUAStrategy  *strategy = &method->strategy;
  const PetscInt sweeps   = strategy->candidate.sweeps;

  PetscFunctionBegin;
  if (strategy->fitted != sweeps) PetscCall(JBUAEstimateFactors(method->op, (PetscBool)!strategy->trials, sweeps, &strategy->factors));
  strategy->fitted = sweeps;
  PetscCall(JBUACycleSetUp(&method->cycle, method->op,
                           &(JBUACyclePlan){.sweeps = JBUASweepsArePinned(method) ? sweeps : 0, .factors = &strategy->factors}, NULL));
  if (method->cycle.growth > single_growth && method->solve->settings->precision == KSP_JBUA_PRECISION_AUTO) strategy->full = PETSC_TRUE;
  if (!method->cycle.schedule.count) strategy->longest = strategy->candidate.sweeps = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAdopt(JBUAAccelerated *method, JBUACandidate candidate)
{
  JBUAStrategy  *strategy = &method->strategy;
  JBUACandidate *adopted  = &strategy->candidate;

  PetscFunctionBegin;
  /* A recurrence that only moves to the packed kernel keeps its search direction. */
  if (method->fcg.steps && candidate.fused && !adopted->fused && candidate.route == adopted->route && candidate.sweeps == adopted->sweeps) {
    *adopted = candidate;
    PetscCall(JBUAChooseSweepKernel(method->op, (PetscBool)!strategy->full, 0));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *adopted = candidate;
  if (candidate.route == JBUA_ROUTE_CG && candidate.sweeps > 1 && strategy->lambda_max == 0) PetscCall(FindSpectrum(method));
  if (!strategy->trials) adopted->sweeps = PetscClipInterval(strategy->longest, 1, adopted->sweeps);
  if (adopted->route == JBUA_ROUTE_CG && adopted->sweeps % 2 == 0 && adopted->sweeps != method->solve->settings->sweeps) adopted->sweeps--;

  const PetscBool     general = JBUAIsGeneral(adopted->route);
  const JBUACyclePlan plan    = {
         .sweeps = general ? 1 : adopted->sweeps, .spectrum.lambda_max = strategy->lambda_max, .hermitian = (PetscBool)!general};

  PetscCall(JBUACycleSetUp(&method->cycle, method->op, &plan, NULL));
  if (adopted->sweeps > 1 && general) {
    PetscCall(JBUAAcceleratedRestart(method)); /* the estimate runs on the candidate's kernel */
    PetscCall(FitFactors(method));
  }
  PetscCall(PetscInfo(method->solve->ksp, "After %" PetscInt64_FMT " products: %s with %" PetscInt_FMT " sweeps a generation%s\n",
                      method->solve->counts.products, JBUARecurrenceOf(method, adopted->route).ops->name, adopted->sweeps,
                      adopted->fused    ? ", fused"
                      : adopted->packed ? ", packed"
                                        : ""));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}
