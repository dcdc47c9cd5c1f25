/* Sets the cycle up for a plan: its operator, its kernel, its schedule and its coarse space. */
#include "method/accelerated/accelerated.h"

static const PetscReal single_growth = 1e5;  /* the most that single precision lets a schedule amplify its rounding */
static const PetscReal single_lowest = 1e-7; /* the eigenvalue below which rounding A to single precision could move it past zero */
static const PetscReal sure_to_last  = 8;    /* generations of any plan, beside which reordering is judged */

PetscErrorCode JBUAChooseKernelFor(JBUAAccelerated *method, JBUAPlan plan)
{
  PetscFunctionBegin;
  if (plan.rung == JBUA_RUNG_PLAIN || method->relaxed != method->op) JBUAChoosePlainKernel(method->op, NULL);
  if (plan.rung == JBUA_RUNG_PLAIN) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAChooseSweepKernel(method->relaxed, (PetscBool)(plan.arithmetic != JBUA_ARITHMETIC_FULL),
                                  sure_to_last * (PetscReal)plan.sweeps * (JBUAIsLocal(plan.rung) ? 1 : 2)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RequireFullPrecision(JBUAAccelerated *method, JBUAPlan plan)
{
  if (method->solve->settings->precision == KSP_JBUA_PRECISION_AUTO && plan.arithmetic != JBUA_ARITHMETIC_FULL)
    method->strategy.traits.roughest[JBUAIsLocal(plan.rung)] = JBUA_ARITHMETIC_FULL;
}

/* The factors of a cycle of GMRES on noise, which holds every mode. */
static PetscErrorCode FitFactors(JBUAAccelerated *method, JBUAPlan plan)
{
  JBUAStrategy       *strategy = &method->strategy;
  const JBUACyclePlan cycle    = {.sweeps = strategy->traits.pinned_sweeps ? plan.sweeps : 0, .factors = &strategy->factors};

  PetscFunctionBegin;
  if (strategy->fitted != plan.sweeps) PetscCall(JBUAEstimateFactors(method->op, PETSC_TRUE, plan.sweeps, &strategy->factors));
  strategy->fitted = plan.sweeps;
  PetscCall(JBUACycleSetUp(&method->cycle, method->op, &cycle, NULL));
  if (method->cycle.growth > single_growth) RequireFullPrecision(method, plan);
  if (!method->cycle.schedule.count) strategy->traits.longest = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSchedule(JBUAAccelerated *method, JBUAPlan plan)
{
  const JBUAEllipse *spectrum = &method->strategy.top.ellipse;
  JBUATraits        *traits   = &method->strategy.traits;

  PetscFunctionBegin;
  if (plan.sweeps == 1) PetscCall(JBUACycleSetUp(&method->cycle, method->op, &(JBUACyclePlan){0}, NULL));
  else if (JBUAIsGeneral(plan.route)) PetscCall(FitFactors(method, plan));
  else {
    PetscCall(JBUAFindTop(method, plan));
    if (spectrum->lambda_max == 0 && traits->route == plan.route) traits->longest = 1;
    if (spectrum->lambda_max == 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(JBUACycleSetUp(&method->cycle, method->op,
                             &(JBUACyclePlan){.sweeps = plan.sweeps, .spectrum.lambda_max = spectrum->lambda_max, .hermitian = PETSC_TRUE},
                             NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A coarse matrix that has been formed serves both directions of the solve, though CG may suit only one. */
static PetscErrorCode SetUpTwoLevel(JBUAAccelerated *method, JBUAPlan plan, const char *obstacle[])
{
  const JBUASettings  *settings = method->solve->settings;
  const JBUATraits    *traits   = &method->strategy.traits;
  JBUACycle           *cycle    = &method->cycle;
  const PetscBool      coupled  = method->strategy.sample.coupled_nodes;
  const JBUACoarsePlan coarse   = {.solver         = method->coarse_solver,
                                   .insist         = (PetscBool)(settings->coarse == KSP_JBUA_COARSE_ALWAYS || coupled),
                                   .hermitian      = traits->ready[plan.rung] || plan.lagged ? cycle->coarse.plan.hermitian
                                                                                             : (PetscBool)!JBUAIsGeneral(traits->route),
                                   .careful        = (PetscBool)(plan.rung == JBUA_RUNG_CAREFUL),
                                   .smoothed       = (PetscBool)(plan.rung == JBUA_RUNG_CAREFUL && !coupled),
                                   .lag            = !plan.lagged       ? JBUA_LAG_NONE
                                                     : traits->must_lag ? JBUA_LAG_FAR
                                                                        : JBUA_LAG_NEAR,
                                   .rows_unscaled  = settings->rows_unscaled,
                                   .aggregate_size = settings->aggregate_size,
                                   .precision      = plan.arithmetic == JBUA_ARITHMETIC_FULL ? KSP_JBUA_PRECISION_FULL : settings->precision};
  JBUACyclePlan        whole    = {.sweeps    = plan.sweeps,
                                   .spectrum  = JBUATopOf(method)->ellipse,
                                   .hermitian = (PetscBool)!JBUAIsGeneral(traits->route),
                                   .coarse    = &coarse};

  PetscFunctionBegin;
  if (plan.regrow || (cycle->coarse.P.group && cycle->coarse.plan.careful != coarse.careful))
    PetscCall(JBUACycleDropCoarse(cycle, PETSC_TRUE));
  if (!cycle->coarse.matrix) PetscCall(JBUAWorkTrim(method->op)); /* the new generations need other vectors */
  PetscCall(JBUACycleSetUp(cycle, method->relaxed, &whole, obstacle));
  if (!*obstacle && cycle->coarse.lowest < single_lowest) RequireFullPrecision(method, plan);
  if (!*obstacle) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(JBUACycleDropCoarse(cycle, PETSC_FALSE));
  if (!coupled || method->relaxed == method->op) PetscFunctionReturn(PETSC_SUCCESS);
  whole.coarse = NULL; /* the node blocks are worth having alone */
  PetscCall(JBUACycleSetUp(cycle, method->relaxed, &whole, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASetUpCycle(JBUAAccelerated *method, JBUAPlan plan, const char *obstacle[])
{
  const JBUAOperator *before = method->relaxed;
  const JBUARoute     route  = method->strategy.traits.route;

  PetscFunctionBegin;
  *obstacle       = NULL;
  method->relaxed = method->op;
  if (plan.rung == JBUA_RUNG_CAREFUL) PetscCall(JBUASurrogateBegin(method, plan.lagged));
  if (method->relaxed != before) PetscCall(JBUACycleDropCoarse(&method->cycle, PETSC_TRUE)); /* its revision is another operator's */
  if (plan.rung == JBUA_RUNG_ORDERED) {
    PetscCall(JBUAOrderSweeps(method, plan, obstacle));
    if (!*obstacle) PetscCall(JBUACycleSetUp(&method->cycle, method->op, &(JBUACyclePlan){.sweeps = plan.sweeps}, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!method->strategy.traits.ordered && !method->strategy.traits.batched) PetscCall(JBUAForgetOrdering(method->op));
  PetscCall(JBUAChooseKernelFor(method, plan));
  if (JBUAIsLocal(plan.rung)) {
    PetscCall(SetUpSchedule(method, plan));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUAFindTop(method, plan));
  if (method->strategy.traits.route != route) PetscFunctionReturn(PETSC_SUCCESS);
  if (JBUATopOf(method)->ellipse.lambda_max == 0) *obstacle = "the spectrum could not be found";
  else if (method->strategy.traits.ordered) PetscCall(JBUAOrderSweeps(method, plan, obstacle));
  if (!*obstacle) PetscCall(SetUpTwoLevel(method, plan, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}
