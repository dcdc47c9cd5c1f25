/* Fits the smoother from seeded noise, never from the right-hand side, so that it is linear in b. It is a polynomial in M⁻¹A times
   M⁻¹, and so symmetric when A and M are. */
#include "evolve/smoother.h"
#include "evolve/survey.h"

static const PetscReal margin = 1.1; /* over the estimates, which come from inside */

/* An ellipse around the harmonic Ritz values θ = 1 / ω. */
static PetscErrorCode SurveyNonHermitian(JBUASystem *system, JBUAEllipse *spectrum)
{
  JBUAFactors factors;

  PetscFunctionBegin;
  PetscCall(JBUASurveyGeneral(system, JBUA_LANCZOS_STEPS, &factors));
  for (PetscInt k = 0; k < factors.count; k++) {
    const PetscComplex theta = 1 / factors.omega[k];

    if (PetscAbsComplex(theta) > PetscAbsReal(spectrum->far))
      spectrum->far = PetscCopysignReal(PetscAbsComplex(theta), PetscRealPartComplex(theta));
    spectrum->half_height = PetscMax(spectrum->half_height, PetscAbsReal(PetscImaginaryPartComplex(theta)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Survey(JBUASmoother *smoother, JBUASystem *system)
{
  PetscReal norm;
  Vec       ones, product;

  PetscFunctionBegin;
  smoother->spectrum = (JBUAEllipse){0, 0, 0};
  smoother->finite   = PETSC_TRUE;
  PetscCall(JBUASurveyHermitian(system, &smoother->spectrum.far, &smoother->spectrum.near));
  if (smoother->spectrum.far == 0) PetscCall(SurveyNonHermitian(system, &smoother->spectrum));
  if (smoother->spectrum.far != 0) PetscFunctionReturn(PETSC_SUCCESS);

  /* Noise showed nothing. For an empty or zero operator, such as one row with its null space, any factor will do. */
  smoother->spectrum.far = 1;
  PetscCall(JBUABorrow(system, &ones));
  PetscCall(JBUABorrow(system, &product));
  PetscCall(VecSet(product, 1));
  PetscCall(KSP_PCApply(system->ksp, product, ones));
  PetscCall(JBUAMult(system, ones, product));
  PetscCall(JBUAVecNorm(system, product, &norm));
  smoother->finite = (PetscBool)!PetscIsInfOrNanReal(norm);
  JBUAReturn(system, &ones);
  JBUAReturn(system, &product);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A few sweeps damp the upper nine tenths of the spectrum, and leave the rest to the coarse grid. More reach further down. */
static PetscErrorCode Schedule(JBUASmoother *smoother, PetscInt sweeps)
{
  const PetscReal far = smoother->spectrum.far, reach = PetscMin((PetscReal)0.1, (PetscReal)2.5 / sweeps / sweeps);

  PetscFunctionBegin;
  PetscCall(JBUAScheduleChebyshev(&smoother->schedule, sweeps,
                                  (JBUAEllipse){reach * far, margin * far, margin * smoother->spectrum.half_height}));
  PetscFunctionReturn(PETSC_SUCCESS);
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

PetscErrorCode JBUASmootherFit(JBUASmoother *smoother, JBUASystem *system, PetscInt sweeps)
{
  const JBUASettings *settings = system->settings;

  PetscFunctionBegin;
  if (smoother->revision != system->revision) {
    PetscCall(PetscLogEventBegin(JBUA_Fit, system->ksp, 0, 0, 0));
    PetscCall(Survey(smoother, system));
    PetscCall(PetscLogEventEnd(JBUA_Fit, system->ksp, 0, 0, 0));
    PetscCall(JBUAWorkTrim(system)); /* the survey needs many more vectors than the sweeps */
    smoother->revision       = system->revision;
    smoother->schedule.count = 0;
  }
  if (!smoother->finite) PetscCall(JBUAGiveUp(system, KSP_DIVERGED_NANORINF, "the matrix or the preconditioner holds NaN or Inf"));
  if (smoother->schedule.count != sweeps)
    PetscCall(settings->adaptation == KSP_JBUA_ADAPTATION_NONE ? ScheduleGivenFactors(smoother, settings, sweeps)
                                                               : Schedule(smoother, sweeps));
  PetscCall(JBUAChooseKernel(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASmootherReset(JBUASmoother *smoother)
{
  PetscFunctionBegin;
  PetscCall(JBUAScheduleReset(&smoother->schedule));
  smoother->revision = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
