/* With no norm there is no progress to adapt by, and multigrid needs a fixed linear operator: a schedule fitted once for each matrix.
   The fit is from seeded noise, never from b. The result is a polynomial in M⁻¹A times M⁻¹, and so symmetric when A and M are. */
#include "method/method.h"
#include "cycle/cycle.h"
#include "krylov/estimate.h"

static const PetscInt longest_schedule = 1000; /* more sweeps repeat it */

typedef struct {
  PetscInt64   revision; /* of the system */
  PetscBool    finite;   /* the matrix and the preconditioner are */
  JBUAEllipse  spectrum;
  JBUASchedule schedule;
  Vec          step; /* of the last sweep, if they are watched */
} JBUASmoother;

static PetscErrorCode Estimate(JBUASmoother *smoother, JBUASolve *solve)
{
  PetscReal norm;
  Vec       ones, product;

  PetscFunctionBegin;
  smoother->finite = PETSC_TRUE;
  PetscCall(JBUAForgetDecoupled(solve->op)); /* the sweeps meet those rows too */
  PetscCall(JBUAWeighRows(solve->op));
  PetscCall(JBUAEstimateSpectrum(solve->op, (JBUAEstimatePlan){.hermitian = PETSC_TRUE}, &smoother->spectrum));
  if (smoother->spectrum.lambda_max == 0) PetscCall(JBUAEstimateSpectrum(solve->op, (JBUAEstimatePlan){0}, &smoother->spectrum));
  if (smoother->spectrum.lambda_max != 0) PetscFunctionReturn(PETSC_SUCCESS);

  /* Noise showed nothing. For an empty or zero operator, such as one row with its null space, any factor will do. */
  smoother->spectrum.lambda_max = JBUA_RITZ_MARGIN;
  PetscCall(JBUABorrow(solve->op, &ones));
  PetscCall(JBUABorrow(solve->op, &product));
  PetscCall(VecSet(product, 1));
  PetscCall(JBUAPrecondition(solve->op, product, ones));
  PetscCall(JBUAMult(solve->op, ones, product));
  PetscCall(JBUAVecNorm(solve->op, product, &norm));
  smoother->finite = (PetscBool)!PetscIsInfOrNanReal(norm);
  JBUAReturn(solve->op, &ones);
  JBUAReturn(solve->op, &product);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A host's multigrid is tuned for PETSc's own interval, which starts at a tenth of the estimate. A long schedule reaches further. */
static PetscErrorCode Schedule(JBUASmoother *smoother, PetscInt sweeps)
{
  const PetscReal s        = (PetscReal)sweeps;
  JBUAEllipse     interval = smoother->spectrum;

  interval.lambda_min = PetscMin(0.1, 2.5 / s / s) * interval.lambda_max / JBUA_RITZ_MARGIN;
  return JBUAScheduleChebyshev(&smoother->schedule, sweeps, interval);
}

/* Without adaptation the user's factors take turns, as they are. */
static PetscErrorCode ScheduleGivenFactors(JBUASmoother *smoother, const JBUASettings *settings, PetscInt sweeps)
{
  PetscFunctionBegin;
  PetscCall(JBUAScheduleResize(&smoother->schedule, sweeps));
  for (PetscInt k = 0; k < sweeps; k++)
    smoother->schedule.sweep[k] = (JBUASweep){JBUAInitialOmega(settings, k % JBUAPopulationSize(settings)), 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(JBUAMethod *method)
{
  JBUASmoother       *smoother = method->data;
  JBUASolve          *solve    = method->solve;
  const JBUASettings *settings = solve->settings;
  const PetscInt      sweeps   = PetscClipInterval(solve->ksp->max_it, 1, longest_schedule);

  PetscFunctionBegin;
  if (smoother->revision != solve->op->revision) {
    PetscCall(PetscLogEventBegin(JBUA_Fit, solve->ksp, 0, 0, 0));
    JBUAOperatorTurn(solve->op, PETSC_FALSE); /* one schedule serves both directions, whichever comes first */
    PetscCall(Estimate(smoother, solve));
    JBUAOperatorTurn(solve->op, solve->ksp->transpose_solve);
    PetscCall(PetscLogEventEnd(JBUA_Fit, solve->ksp, 0, 0, 0));
    PetscCall(JBUAWorkTrim(solve->op)); /* the estimate needs many more vectors than the sweeps */
    smoother->revision       = solve->op->revision;
    smoother->schedule.count = 0;
  }
  if (!smoother->finite) PetscCall(JBUAGiveUp(solve, KSP_DIVERGED_NANORINF, "the matrix or the preconditioner holds NaN or Inf"));
  if (smoother->schedule.count != sweeps)
    PetscCall(settings->adaptation == KSP_JBUA_ADAPTATION_NONE ? ScheduleGivenFactors(smoother, settings, sweeps)
                                                               : Schedule(smoother, sweeps));
  if (JBUAIsWatched(solve->ksp)) {
    JBUAChoosePlainKernel(solve->op, "a monitor or a convergence test watches each sweep");
    PetscCall(JBUABorrow(solve->op, &smoother->step));
  } else PetscCall(JBUAChooseKernel(solve->op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One sweep if they are watched, else the whole schedule, fused. */
static PetscErrorCode Step(JBUAMethod *method)
{
  const JBUASmoother *smoother   = method->data;
  KSP                 ksp        = method->solve->ksp;
  const PetscBool     zero_guess = (PetscBool)(ksp->guess_zero && ksp->its == 0), watched = JBUAIsWatched(ksp);
  JBUASchedule        schedule = smoother->schedule;

  PetscFunctionBegin;
  if (watched)
    PetscCall(
        JBUAPlainSweep(method->op, schedule.sweep[ksp->its % schedule.count], ksp->vec_rhs, zero_guess, smoother->step, ksp->vec_sol));
  else {
    schedule.count = PetscMin(schedule.count, ksp->max_it - ksp->its);
    PetscCall(JBUARelax(method->op, &schedule, 1, ksp->vec_rhs, zero_guess, ksp->vec_sol));
  }
  ksp->its += watched ? 1 : schedule.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const JBUAMethod *method, PetscViewer viewer)
{
  const JBUASmoother *smoother = method->data;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  no norm: a fixed schedule of %" PetscInt_FMT " sweeps\n", method->solve->ksp->max_it));
  if (smoother->revision && method->solve->settings->adaptation != KSP_JBUA_ADAPTATION_NONE)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Chebyshev factors for an estimated outermost eigenvalue of %g\n",
                                     (double)(smoother->spectrum.lambda_max / JBUA_RITZ_MARGIN)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(JBUAMethod *method)
{
  return JBUAScheduleReset(&((JBUASmoother *)method->data)->schedule);
}

static const char *Ignores(const JBUASettings *settings, JBUASettingGroup group)
{
  if (group == JBUA_SETTINGS_CYCLE) return "with no norm, where jbua only sweeps; -pc_type jbua is a fixed cycle with a coarse space";
  if (group == JBUA_SETTINGS_EVOLUTION) return "with no norm, where jbua only sweeps";
  return settings->adaptation == KSP_JBUA_ADAPTATION_NONE ? NULL : "with no norm, unless -ksp_jbua_adaptation is none";
}

const JBUAMethodOps JBUASmootherOps = {.data_size     = sizeof(JBUASmoother),
                                       .zero_diagonal = JBUA_ZERO_DIAGONAL_WARN,
                                       .begin         = Begin,
                                       .step          = Step,
                                       .view          = View,
                                       .reset         = Reset,
                                       .ignores       = Ignores};
