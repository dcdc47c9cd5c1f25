/* One generation of accelerated mode.

   Method: mutation runs a schedule of Jacobi-SR sweeps on A z = r. Recombination takes the best combination of the parent, the mutant
   and some ancestors, with A z in full precision. Adaptation fits the schedule to the spectrum, and its length to the progress seen.
   Selection drops a useless mutant and shortens the schedule, down to one sweep, where this is CG, MINRES or GMRES.

   Mathematically it is a flexible Krylov method with an adaptive polynomial preconditioner. */
#include "method/accelerated/accelerated.h"

static PetscErrorCode StartAfresh(JBUAAccelerated *method)
{
  const JBUASystem   *system   = method->system;
  const JBUASettings *settings = system->settings;
  JBUAStrategy       *strategy = &method->strategy;

  PetscFunctionBegin;
  PetscCall(JBUAScheduleReset(&strategy->schedule));
  *strategy = (JBUAStrategy){
      .revision = system->revision,
      .route    = system->mixed_signs || (settings->ancestors >= 0 && settings->ancestors != 1) ? JBUA_ROUTE_GCR : JBUA_ROUTE_CG,
      .longest  = JBUASweepsArePinned(method) ? settings->sweeps : JBUA_MAX_FACTORS,
      .full     = (PetscBool)(settings->precision == KSP_JBUA_PRECISION_FULL ||
                          (settings->precision == KSP_JBUA_PRECISION_AUTO && system->wide_range)),
  };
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
  *method = (JBUAAccelerated){.system = system, .strategy = method->strategy};
  PetscCall(ChooseNorm(system));
  PetscCall(JBUAMeasure(system, system->ksp->guess_zero));
  method->first_fitness = system->fitness.scaled;
  if (method->strategy.revision != system->revision) PetscCall(StartAfresh(method));
  PetscCall(JBUAAcceleratedRestart(method));
  if (checks && !system->verdict)
    PetscCall(PetscViewerASCIIPrintf(checks, "The theorems are about the paper's method, and are not checked in accelerated mode\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z ≈ A⁻¹ source */
static PetscErrorCode Mutate(JBUAAccelerated *method, Vec source, PetscReal norm, Vec *z)
{
  JBUASystem         *system   = method->system;
  const JBUASchedule *schedule = &method->strategy.schedule;

  PetscFunctionBegin;
  method->sweeps = PetscMax(schedule->count, 1);
  PetscCall(JBUABorrow(system, z));
  if (schedule->count) PetscCall(JBUASweeps(system, schedule, norm, source, PETSC_TRUE, *z));
  else {
    PetscCall(KSP_PCApply(system->ksp, source, *z));
    system->sweeps++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recombine(JBUAAccelerated *method, Vec *z)
{
  JBUASystem *system = method->system;
  KSP         ksp    = system->ksp;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Recombine, ksp, 0, 0, 0));
  if (method->strategy.route == JBUA_ROUTE_GCR) PetscCall(JBUAGCRStep(&method->gcr, system, z, system->r, &system->fitness, &method->fate));
  else {
    /* The residual of this recombination may rise on the way, but not so far that PETSc declares divergence. */
    const PetscReal rise = ksp->divtol > 1 ? PetscMin(ksp->divtol / 2, 1 / PETSC_SQRT_MACHINE_EPSILON) : 1 / PETSC_SQRT_MACHINE_EPSILON;

    PetscCall(JBUAFCGStep(&method->fcg, system, z, rise * method->first_fitness, ksp->vec_sol, system->r, &system->fitness, &method->fate));
  }
  PetscCall(PetscLogEventEnd(JBUA_Recombine, ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Breed(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;
  PetscReal   norm   = system->fitness.plain;
  Vec         source = system->r, z;

  PetscFunctionBegin;
  if (method->strategy.route == JBUA_ROUTE_MINRES) { /* it sweeps in the middle of its recurrence */
    method->sweeps = 1;
    PetscCall(PetscLogEventBegin(JBUA_Recombine, system->ksp, 0, 0, 0));
    PetscCall(JBUAMinresStep(&method->minres, system, &method->fate));
    PetscCall(PetscLogEventEnd(JBUA_Recombine, system->ksp, 0, 0, 0));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (method->strategy.route == JBUA_ROUTE_GCR) source = JBUAGCRSource(&method->gcr, system->r, system->fitness.plain, &norm);
  PetscCall(Mutate(method, source, norm, &z));
  PetscCall(Recombine(method, &z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evolve(JBUAMethod *base)
{
  static PetscErrorCode (*const adapt[])(JBUAAccelerated *) = {
      [JBUA_ROUTE_CG] = JBUAHermitianAdapt, [JBUA_ROUTE_MINRES] = JBUAMinresAdapt, [JBUA_ROUTE_GCR] = JBUAGeneralAdapt};
  JBUAAccelerated *method = base->data;
  KSP              ksp    = base->system->ksp;

  PetscFunctionBegin;
  if (ksp->its == 0 && method->strategy.decoupled && method->strategy.route != JBUA_ROUTE_GCR) PetscCall(JBUAHermitianDecouple(method));
  if (base->system->fitness.plain != 0) {
    PetscCall(Breed(method));
    PetscCall(PetscLogEventBegin(JBUA_Fit, ksp, 0, 0, 0));
    PetscCall(adapt[method->strategy.route](method));
    PetscCall(PetscLogEventEnd(JBUA_Fit, ksp, 0, 0, 0));
  }
  ksp->its++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refresh(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAMeasure(method->system, PETSC_FALSE));
  JBUARateRestart(&method->rate, method->system);
  method->cycle_fitness = method->system->fitness.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CatchUp(JBUAMethod *base, Vec x)
{
  return JBUAGCRAddSteps(&((JBUAAccelerated *)base->data)->gcr, base->system, base->system->r, x);
}

/* A failure, other than running out of iterations, leaves no trace. Nor does a struggle with rounding. */
static PetscErrorCode Finish(JBUAMethod *base)
{
  JBUAAccelerated         *method = base->data;
  const KSPConvergedReason reason = base->system->ksp->reason;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  if ((reason < 0 && reason != KSP_DIVERGED_ITS) || base->system->verdict) method->strategy.revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(JBUAMethod *base)
{
  JBUAAccelerated *method = base->data;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->gcr, base->system));
  PetscCall(JBUAScheduleReset(&method->strategy.schedule));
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
