/* Adaptation and selection for a Hermitian system: Chebyshev factors on [c λmax / s², λmax]. Below that interval, and for negative
   eigenvalues too, the mutation stays definite, and recombination does the rest. */
#include "evolve/accelerated.h"

static const PetscReal margin = 1.1; /* over the Lanczos estimate, which comes from inside */

/* Sets far, or leaves it 0 if noise shows that the system is not Hermitian after all. */
static PetscErrorCode FindSpectrum(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;
  JBUASystem   *system   = method->system;
  PetscReal     far, near;

  PetscFunctionBegin;
  strategy->bound = PETSC_MAX_REAL;
  if (system->jacobi) PetscCall(JBUAGershgorinBound(system->A, system->dinv, &strategy->bound));
  system->reductions++;

  /* The steps so far may show that the bound is sharp. Otherwise they prove nothing, since b may lack the upper modes. */
  PetscCall(JBUAEnergyRitzValues(&method->energy, &far, &near));
  JBUAEnergyRestart(&method->energy, system);
  if (1.25 * PetscAbsReal(far) < strategy->bound) PetscCall(JBUASurveyHermitian(system, &far, &near));
  else far = PetscCopysignReal(strategy->bound, far);
  strategy->far = PetscCopysignReal(PetscMin(margin * PetscAbsReal(far), strategy->bound), far);

  /* s sweeps amplify an eigenvalue on the other side of zero by about cosh(2 s √|near / far|). */
  if (near * far < 0 && !JBUASweepsArePinned(method))
    strategy->longest = (PetscInt)PetscClipInterval(PetscSqrtReal(-far / near), 1, strategy->longest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHermitianFit(JBUAAccelerated *method, PetscInt sweeps)
{
  JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  if (strategy->far == 0) PetscCall(FindSpectrum(method));
  if (strategy->far == 0) {
    PetscCall(JBUAGeneralTakeOver(method));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  sweeps = PetscMin(sweeps, strategy->longest);
  PetscCall(JBUAScheduleChebyshev(&strategy->schedule, sweeps > 1 ? sweeps : 0,
                                  (JBUAEllipse){0.6 * strategy->far / (sweeps * sweeps), strategy->far, 0}));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Selection: first more precision, then half the sweeps, for good. */
static PetscErrorCode Retreat(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  if (method->fate != JBUA_MUTANT_KEPT && method->system->use_packed && !strategy->full) strategy->full = PETSC_TRUE;
  else strategy->longest = method->sweeps / 2;
  PetscCall(JBUAHermitianFit(method, method->sweeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the interval the mutation times A lies within (0, 2). An eigenvalue beyond it shows as a larger quotient, or a change of sign. */
static PetscBool Overshot(const JBUAAccelerated *method)
{
  return (PetscBool)(method->sweeps > 1 && (method->energy.quotient > 2 || method->energy.flipped));
}

PetscErrorCode JBUAHermitianAdapt(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;
  JBUASystem   *system   = method->system;
  PetscInt      wanted;

  PetscFunctionBegin;
  if (method->fate == JBUA_MUTANT_NONSYMMETRIC ||
      (method->sweeps == 1 && (method->fate != JBUA_MUTANT_KEPT || JBUASweepIsUnfit(&method->energy, system))))
    PetscCall(JBUAGeneralTakeOver(method));
  else if (Overshot(method) && PetscAbsReal(strategy->far) < strategy->bound && strategy->refits < 4) {
    strategy->far = PetscCopysignReal(PetscMin(PetscSqr(margin) * PetscAbsReal(strategy->far), strategy->bound), strategy->far);
    strategy->refits++;
    PetscCall(JBUAHermitianFit(method, method->sweeps));
  } else if (method->sweeps > 1 && (method->fate != JBUA_MUTANT_KEPT || Overshot(method) || method->energy.quotient < -2))
    PetscCall(Retreat(method));
  else if (JBUAPaceRead(&method->pace, system) && !JBUASweepsArePinned(method)) {
    /* A new schedule costs the ancestor, so it must be much longer. */
    wanted = PetscMin(JBUAPaceWanted(&method->pace, system, 12), strategy->longest);
    if (wanted >= 2 * method->sweeps && wanted >= 4) PetscCall(JBUAHermitianFit(method, wanted));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
