/* Brings the coarse space into the cycle, fits the sweeps around it, and takes it out again. */
#include "method/accelerated/accelerated.h"

static const PetscReal little        = 2.5;   /* a gain for which a solve starts without forming the coarse matrix again */
static const PetscReal single_lowest = 1e-11; /* the eigenvalue below which the rounding of a step outweighs its energy */

const char *JBUATwoLevelObstacle(const JBUAAccelerated *method)
{
  const JBUASolve    *solve    = method->solve;
  const JBUASettings *settings = solve->settings;

  if (settings->coarse == KSP_JBUA_COARSE_NEVER) return "as requested";
  if (JBUARouteOf(method) == JBUA_ROUTE_MINRES) return "the system is indefinite";
  if (PetscDefined(USE_COMPLEX) && solve->ksp->transpose_solve) return "it does not solve with a complex transpose";
  if (JBUACoarseIsForced(method)) return method->strategy.two_level.closed;
  if (!solve->op->facts.diagonal) return "only -ksp_jbua_coarse always adds it to another preconditioner than Jacobi";
  if (settings->sweeps > 0 || settings->ancestors >= 0) return "only -ksp_jbua_coarse always adds it to pinned sweeps or ancestors";
  if (solve->op->facts.zero_in_equation >= 0) return "the diagonal has zeros";
  return method->strategy.two_level.closed;
}

/* hermitian is what the coarse matrix is formed for. */
static PetscErrorCode SetUpCycle(JBUAAccelerated *method, PetscInt sweeps, PetscBool hermitian, const char *obstacle[])
{
  const JBUASettings  *settings  = method->solve->settings;
  JBUATwoLevel        *two_level = &method->strategy.two_level;
  const JBUACoarsePlan coarse    = {.solver         = method->coarse_solver,
                                    .insist         = JBUACoarseIsForced(method),
                                    .hermitian      = hermitian,
                                    .rows_unscaled  = settings->rows_unscaled,
                                    .aggregate_size = settings->aggregate_size,
                                    .precision      = settings->precision};
  const JBUACyclePlan  plan      = {
            .sweeps = sweeps, .spectrum = two_level->spectrum, .hermitian = (PetscBool)!JBUAIsGeneral(JBUARouteOf(method)), .coarse = &coarse};

  PetscFunctionBegin;
  two_level->sweeps = sweeps;
  method->watch     = (JBUAWatch){0};
  PetscCall(JBUACycleSetUp(&method->cycle, method->op, &plan, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATwoLevelSmooth(JBUAAccelerated *method, PetscInt sweeps)
{
  const char *none; /* the coarse matrix stays */

  PetscFunctionBegin;
  PetscCall(SetUpCycle(method, sweeps, method->cycle.coarse.plan.hermitian, &none));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATwoLevelDrop(JBUAAccelerated *method, const char why[])
{
  JBUATwoLevel *two_level = &method->strategy.two_level;

  PetscFunctionBegin;
  two_level->closed = why;
  PetscCall(PetscInfo(method->solve->ksp, "No coarse space: %s\n", why));
  if (method->cycle.coarse.matrix) two_level->failures++;
  PetscCall(JBUACycleDropCoarse(&method->cycle, PETSC_FALSE));
  if (!two_level->active) PetscFunctionReturn(PETSC_SUCCESS);
  method->event     = "coarse space dropped";
  two_level->active = PETSC_FALSE;
  PetscCall(JBUAAdopt(method, JBUAPlainest(method, JBUARouteOf(method))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This may change the route. */
static PetscErrorCode FindSpectrum(JBUAAccelerated *method, PetscBool rough)
{
  JBUAStrategy    *strategy = &method->strategy;
  JBUAEllipse     *spectrum = &strategy->two_level.spectrum;
  JBUAEstimatePlan plan     = {.hermitian = PETSC_TRUE, .rough = rough, .tolerated_skew = JBUAToleratedSkew(method)};

  PetscFunctionBegin;
  *spectrum = (JBUAEllipse){0, 0, 0};
  if (JBUARouteOf(method) == JBUA_ROUTE_CG && rough) PetscCall(JBUAEstimateSpectrum(method->op, plan, spectrum));
  if (JBUARouteOf(method) == JBUA_ROUTE_CG && spectrum->lambda_max == 0) {
    PetscCall(JBUAEstimateLambdaMax(method));
    spectrum->lambda_max = strategy->lambda_max;
  }
  plan.hermitian = PETSC_FALSE;
  if (JBUAIsGeneral(JBUARouteOf(method))) PetscCall(JBUAEstimateSpectrum(method->op, plan, spectrum));
  strategy->two_level.estimated = (PetscBool)!rough;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt FirstSweeps(const JBUAAccelerated *method)
{
  const PetscInt learnt = method->strategy.two_level.sweeps;

  if (JBUASweepsArePinned(method)) return (method->solve->settings->sweeps + 1) / 2;
  return learnt ? learnt : JBUABestSmoothing(method) + method->solve->settings->more_smoothing;
}

static PetscErrorCode SetUp(JBUAAccelerated *method, const char *obstacle[])
{
  JBUAStrategy *strategy = &method->strategy;
  JBUAOperator *op       = method->op;

  PetscFunctionBegin;
  PetscCall(JBUACoarseForesee(op, JBUACoarseIsForced(method), obstacle));
  if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAChooseSweepKernel(op, (PetscBool)!strategy->full, 16));
  if (strategy->two_level.spectrum.lambda_max == 0) PetscCall(FindSpectrum(method, op->facts.diagonal));
  *obstacle = "the spectrum could not be found";
  if (strategy->two_level.spectrum.lambda_max == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!method->cycle.coarse.matrix && JBUACanRefine(op)) PetscCall(JBUAWorkTrim(op)); /* fused generations need other vectors */
  PetscCall(SetUpCycle(method, FirstSweeps(method), (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_CG), obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATwoLevelBuild(JBUAAccelerated *method)
{
  const char *obstacle;

  PetscFunctionBegin;
  method->strategy.two_level.due = PETSC_FALSE;
  if (method->strategy.skewed) PetscCall(JBUAAvoidSkewPart(method)); /* a slight skew part weighs most on smooth error */
  PetscCall(SetUp(method, &obstacle));
  if (obstacle) {
    PetscCall(JBUATwoLevelDrop(method, obstacle));
    if (!method->fcg.steps && !method->gcr.count && !method->idr.steps) PetscCall(JBUAAdopt(method, method->strategy.candidate));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (method->cycle.coarse.lowest < single_lowest && method->solve->settings->precision == KSP_JBUA_PRECISION_AUTO)
    method->strategy.full = PETSC_TRUE;
  if (JBUARouteOf(method) == JBUA_ROUTE_IDR) method->strategy.candidate.route = JBUA_ROUTE_GCR;
  method->strategy.gain             = 0;
  method->strategy.two_level.active = PETSC_TRUE;
  method->event                     = "coarse space built";
  PetscCall(PetscInfo(method->solve->ksp, "After %" PetscInt64_FMT " products: a coarse space\n", method->solve->counts.products));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATwoLevelBegin(JBUAAccelerated *method)
{
  JBUATwoLevel   *two_level = &method->strategy.two_level;
  const PetscBool wanted    = (PetscBool)(two_level->active || two_level->due || JBUACoarseIsForced(method));

  PetscFunctionBegin;
  if (JBUATwoLevelObstacle(method)) {
    two_level->due    = wanted;
    two_level->active = PETSC_FALSE;
  } else if (wanted && !two_level->active && (JBUAToGain(method) > little || JBUACoarseIsForced(method))) {
    PetscCall(JBUATwoLevelBuild(method));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under Jacobi the top of the spectrum depends on the mesh far more than on the coefficients. */
void JBUATwoLevelOutdate(JBUAAccelerated *method)
{
  JBUATwoLevel *two_level = &method->strategy.two_level;

  if (!two_level->active || !method->op->facts.diagonal) two_level->spectrum.lambda_max = 0;
  two_level->due       = (PetscBool)(two_level->active || (two_level->due && !two_level->closed));
  two_level->active    = PETSC_FALSE;
  two_level->estimated = PETSC_FALSE;
  two_level->closed    = NULL;
}

void JBUATwoLevelForget(JBUAAccelerated *method)
{
  method->strategy.two_level = (JBUATwoLevel){0};
}

/* The cycle is not definite, or brings nothing. The remedies, in turn: an estimate in earnest, and more precision. */
PetscErrorCode JBUATwoLevelRetreat(JBUAAccelerated *method)
{
  JBUAStrategy *strategy  = &method->strategy;
  JBUATwoLevel *two_level = &strategy->two_level;

  PetscFunctionBegin;
  if (!two_level->estimated) {
    PetscCall(JBUAAcceleratedCommit(method));
    PetscCall(FindSpectrum(method, PETSC_FALSE));
    PetscCall(two_level->spectrum.lambda_max != 0 ? JBUATwoLevelSmooth(method, two_level->sweeps)
                                                  : JBUATwoLevelDrop(method, "the spectrum could not be found"));
  } else if (method->op->packing.in_use && !strategy->full) {
    if (method->solve->single.r) strategy->unfused = PETSC_TRUE;
    else strategy->full = PETSC_TRUE;
    PetscCall(JBUAAcceleratedRestart(method));
  } else PetscCall(JBUATwoLevelDrop(method, "its mutants were useless"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
