/* One generation of accelerated mode.

   Method: mutation runs a schedule of Jacobi-SR sweeps on A z = r. Recombination takes the best combination of the parent, the mutant
   and some ancestors, with A z in full precision. Adaptation fits the schedule to the spectrum, and its length to the progress seen.
   Selection drops a useless mutant and shortens the schedule, down to one sweep, where this is CG, MINRES or GMRES.

   Mathematically it is a flexible Krylov method with an adaptive polynomial preconditioner. */
#include "method/accelerated/accelerated.h"
#include "kernel/multivec.h"

/* A coarse space that was in use carries its route over to the new values. */
static PetscErrorCode StartAfresh(JBUAAccelerated *method)
{
  JBUASystem         *system    = method->system;
  const JBUASettings *settings  = system->settings;
  JBUAStrategy       *strategy  = &method->strategy;
  const PetscBool     general   = (PetscBool)(system->mixed_signs || (settings->ancestors >= 0 && settings->ancestors != 1) ||
                                        (strategy->two_level.active && strategy->route == JBUA_ROUTE_GCR));
  const PetscBool     decoupled = (PetscBool)(strategy->two_level.active && strategy->had_decoupled);

  PetscFunctionBegin;
  PetscCall(JBUAScheduleReset(&strategy->schedule));
  JBUATwoLevelOutdate(method);
  *strategy = (JBUAStrategy){
      .revision      = system->revision,
      .route         = general ? JBUA_ROUTE_GCR : JBUA_ROUTE_CG,
      .decoupled     = decoupled,
      .had_decoupled = decoupled,
      .longest       = JBUASweepsArePinned(method) ? settings->sweeps : JBUA_MAX_FACTORS,
      .full          = (PetscBool)(settings->precision == KSP_JBUA_PRECISION_FULL ||
                          (settings->precision == KSP_JBUA_PRECISION_AUTO && system->wide_range)),
      .two_level     = strategy->two_level,
  };
  if (decoupled) PetscCall(JBUAFindDecoupled(system));
  if (settings->sweeps > 1)
    PetscCall(strategy->route == JBUA_ROUTE_GCR ? JBUAGeneralFit(method, settings->sweeps) : JBUAHermitianFit(method, settings->sweeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What recombination makes least. A user who asks for ||b − A x|| gets it as it is, and rows of like size do not repay their weights. */
static PetscErrorCode ChooseNorm(JBUASystem *system)
{
  const KSPNormType chosen = system->ksp->normtype_set;

  PetscFunctionBegin;
  if (chosen == KSP_NORM_UNPRECONDITIONED) PetscFunctionReturn(PETSC_SUCCESS);
  if (chosen == KSP_NORM_PRECONDITIONED || !system->like_rows || system->null_space) PetscCall(JBUAWeighRows(system));
  PetscCall(JBUAChooseProjection(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  JBUASystem      *system = base->system;
  PetscViewer      checks = system->settings->theorems.viewer;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, system));
  *method = (JBUAAccelerated){.system = system, .strategy = method->strategy, .coarse = method->coarse};
  PetscCall(ChooseNorm(system));
  PetscCall(JBUAMeasure(system, system->ksp->guess_zero));
  method->first_fitness = system->fitness.scaled;
  if (method->strategy.revision == 0) PetscCall(JBUATwoLevelForget(method));
  if (method->strategy.revision != system->revision) PetscCall(StartAfresh(method));
  PetscCall(JBUAAcceleratedRestart(method));
  if (checks && !system->verdict)
    PetscCall(PetscViewerASCIIPrintf(checks, "The theorems are about the paper's method, and are not checked in accelerated mode\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recombine(JBUAAccelerated *method, JBUAMutant mutant)
{
  JBUASystem *system = method->system;
  KSP         ksp    = system->ksp;
  Vec         r = JBUAWorkingResidual(system), x = JBUAWorkingSolution(system);

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Recombine, ksp, 0, 0, 0));
  if (method->strategy.route == JBUA_ROUTE_GCR) PetscCall(JBUAGCRStep(&method->gcr, system, mutant, r, &system->fitness, &method->fate));
  else {
    /* The residual of this recombination may rise on the way, but not so far that PETSc declares divergence. */
    const PetscReal rise = ksp->divtol > 1 ? PetscMin(ksp->divtol / 2, 1 / PETSC_SQRT_MACHINE_EPSILON) : 1 / PETSC_SQRT_MACHINE_EPSILON;

    PetscCall(JBUAFCGStep(&method->fcg, system, mutant, rise * method->first_fitness, x, r, &system->fitness, &method->fate));
  }
  PetscCall(PetscLogEventEnd(JBUA_Recombine, ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Breed(JBUAAccelerated *method)
{
  const JBUAMutation mutation = JBUAAcceleratedMutation(method);
  JBUASystem        *system   = method->system;
  PetscReal          norm     = system->fitness.plain;
  Vec                source   = JBUAWorkingResidual(system);
  JBUAMutant         mutant;

  PetscFunctionBegin;
  if (method->strategy.route == JBUA_ROUTE_MINRES) { /* it sweeps in the middle of its recurrence */
    method->sweeps = 1;
    PetscCall(PetscLogEventBegin(JBUA_Recombine, system->ksp, 0, 0, 0));
    PetscCall(JBUAMinresStep(&method->minres, system, &method->fate));
    PetscCall(PetscLogEventEnd(JBUA_Recombine, system->ksp, 0, 0, 0));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (method->strategy.route == JBUA_ROUTE_GCR) source = JBUAGCRSource(&method->gcr, source, norm, &norm);
  method->sweeps = JBUAMutationSweeps(mutation);
  PetscCall(JBUARunMutation(system, mutation, source, norm, &mutant));
  PetscCall(Recombine(method, mutant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Adapt(JBUAAccelerated *method)
{
  static PetscErrorCode (*const adapt[])(JBUAAccelerated *) = {
      [JBUA_ROUTE_CG] = JBUAHermitianAdapt, [JBUA_ROUTE_MINRES] = JBUAMinresAdapt, [JBUA_ROUTE_GCR] = JBUAGeneralAdapt};
  const JBUATwoLevel *two_level = &method->strategy.two_level;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Fit, method->system->ksp, 0, 0, 0));
  if (two_level->active) PetscCall(JBUATwoLevelAdapt(method));
  else {
    const JBUARoute route = method->strategy.route;

    PetscCall(JBUATwoLevelConsider(method));
    if (!two_level->active && route == method->strategy.route) PetscCall(adapt[route](method));
  }
  PetscCall(PetscLogEventEnd(JBUA_Fit, method->system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evolve(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;
  KSP              ksp    = base->system->ksp;

  PetscFunctionBegin;
  method->event = NULL;
  if (ksp->its == 0) PetscCall(JBUATwoLevelBegin(method));
  if (ksp->its == 0 && method->strategy.decoupled && method->strategy.route != JBUA_ROUTE_GCR) PetscCall(JBUAHermitianDecouple(method));
  if (base->system->fitness.plain != 0) PetscCall(JBUAChoosePrecision(method));
  if (base->system->fitness.plain != 0) {
    PetscCall(Breed(method));
    PetscCall(Adapt(method));
  }
  ksp->its++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refresh(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  PetscCall(JBUAMeasure(method->system, PETSC_FALSE));
  JBUARateRestart(&method->rate, method->system);
  method->cycle_fitness = method->system->fitness.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CatchUp(JBUAMethod *base, Vec x)
{
  JBUAGCR    *gcr    = &((JBUAAccelerated *)base->data)->gcr;
  JBUASystem *system = base->system;
  Vec         steps  = x;

  PetscFunctionBegin;
  if (system->single.x) {
    PetscCall(JBUABorrowSingle(system, &steps));
    PetscCall(VecZeroEntries(steps));
    PetscCall(JBUAVecAXPY(steps, 1, system->single.x));
  }
  PetscCall(JBUAGCRAddSteps(gcr, system, JBUAWorkingResidual(system), steps));
  if (!system->single.x) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAddSingle(system, steps, x));
  JBUAReturn(system, &steps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failure, other than running out of iterations, leaves no trace. Nor does a struggle with rounding. */
static PetscErrorCode Finish(JBUAMethod *base)
{
  JBUAAccelerated         *method = base->data;
  const KSPConvergedReason reason = base->system->ksp->reason;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedSettle(method));
  JBUATwoLevelReview(method);
  if (reason > 0 && !JBUASweepsArePinned(method)) method->strategy.proven = PETSC_TRUE;
  if ((reason < 0 && reason != KSP_DIVERGED_ITS) || base->system->verdict) method->strategy.revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, base->system));
  PetscCall(JBUAScheduleReset(&method->strategy.schedule));
  PetscCall(JBUATwoLevelForget(method));
  PetscCall(JBUACoarseReset(&method->coarse, base->system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A periodic refresh would cost the ancestors. */
const JBUAMethodOps JBUAAcceleratedOps = {.data_size     = sizeof(JBUAAccelerated),
                                          .zero_diagonal = JBUA_ZERO_DIAGONAL_SOLVE,
                                          .begin         = Begin,
                                          .step          = Evolve,
                                          .refresh       = Refresh,
                                          .finish        = Finish,
                                          .view          = JBUAAcceleratedView,
                                          .reset         = Reset,
                                          .catch_up      = CatchUp,
                                          .status        = JBUAAcceleratedStatus};
