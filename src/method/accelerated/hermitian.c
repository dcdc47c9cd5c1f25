/* Adaptation and selection for a Hermitian system: Chebyshev factors on [reach λmax / s², λmax]. With s odd the mutation is definite
   wherever the eigenvalues lie, and recombination deals with those outside the interval. */
#include "method/accelerated/accelerated.h"
#include "kernel/csr.h"

static const PetscReal reach  = 1.5; /* more gains more in a generation, but less in a sweep */
static const PetscReal margin = 1.1; /* over a Lanczos estimate, which comes from inside */

static void SetSpectrum(JBUAAccelerated *method, PetscReal far, PetscReal near)
{
  JBUAStrategy *strategy = &method->strategy;

  strategy->far = PetscCopysignReal(PetscMin(margin * PetscAbsReal(far), strategy->bound), far);

  /* s sweeps amplify an eigenvalue on the other side of zero by about cosh(2 s √|near / far|). */
  if (near * far < 0 && !JBUASweepsArePinned(method))
    strategy->longest = (PetscInt)PetscClipInterval(PetscSqrtReal(-far / near), 1, strategy->longest);
}

PetscErrorCode JBUAHermitianDecouple(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  PetscCall(JBUASolveDecoupled(method->system));
  method->first_fitness = PetscMax(method->first_fitness, method->system->fitness.scaled);
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A has shown a skew part. If that comes from rows without neighbours it can be avoided, which is tried once. */
static PetscErrorCode LookForDecoupled(JBUAAccelerated *method, PetscBool *found)
{
  PetscFunctionBegin;
  *found = PETSC_FALSE;
  if (method->strategy.decoupled) PetscFunctionReturn(PETSC_SUCCESS);
  method->strategy.decoupled = PETSC_TRUE;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAFindDecoupled(method->system));
  *found = method->strategy.had_decoupled = method->system->decoupled.any;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AvoidSkewPart(JBUAAccelerated *method)
{
  PetscBool found;

  PetscFunctionBegin;
  PetscCall(LookForDecoupled(method, &found));
  PetscCall(found ? JBUAHermitianDecouple(method) : JBUAGeneralTakeOver(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves far 0 if noise shows that the system is not Hermitian after all. */
static PetscErrorCode Survey(JBUAAccelerated *method)
{
  const PetscReal before = PetscAbsReal(method->strategy.far);
  PetscReal       far, near;
  PetscBool       found = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUASurveyHermitian(method->system, PETSC_FALSE, &far, &near));
  if (far == 0) PetscCall(LookForDecoupled(method, &found));
  if (found && method->sweeps) PetscCall(JBUAHermitianDecouple(method)); /* or else the first generation does */
  if (found) PetscCall(JBUASurveyHermitian(method->system, PETSC_FALSE, &far, &near));
  if (far != 0) far = PetscCopysignReal(PetscMax(PetscAbsReal(far), before), far);
  SetSpectrum(method, far, near);
  method->strategy.surveyed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The single sweeps so far give an estimate for free. It falls short if b lacks the upper modes, and then the first mutants show it. */
static PetscErrorCode FindSpectrum(JBUAAccelerated *method)
{
  JBUAStrategy *strategy = &method->strategy;
  JBUASystem   *system   = method->system;
  PetscReal     far, near;

  PetscFunctionBegin;
  PetscCall(JBUAFCGRitzValues(&method->fcg, &far, &near));
  far *= 1 + 2 / PetscSqr((PetscReal)method->fcg.steps + 1); /* the error of k Lanczos steps falls as 1/k² */
  strategy->bound = PETSC_MAX_REAL;
  if (system->jacobi && system->aij) {
    PetscCall(JBUAGetScaling(system));
    PetscCall(JBUAGershgorinBound(system->A, system->dinv, far != 0 ? margin * PetscAbsReal(far) : PETSC_MAX_REAL, &strategy->bound));
    system->reductions++;
  }
  if (far != 0) SetSpectrum(method, far, near);
  else PetscCall(Survey(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHermitianSurvey(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->strategy.bound == 0) method->strategy.bound = PETSC_MAX_REAL;
  PetscCall(Survey(method));
  if (method->strategy.far == 0) PetscCall(JBUAGeneralTakeOver(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHermitianFit(JBUAAccelerated *method, PetscInt sweeps)
{
  JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  if (strategy->far == 0 && !strategy->surveyed) PetscCall(FindSpectrum(method));
  if (strategy->far == 0) {
    PetscCall(JBUAGeneralTakeOver(method));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  sweeps = PetscMin(sweeps, strategy->longest);
  if (sweeps % 2 == 0 && sweeps != method->system->settings->sweeps) sweeps--;
  PetscCall(JBUAScheduleChebyshev(&strategy->schedule, sweeps > 1 ? sweeps : 0,
                                  (JBUAEllipse){reach * strategy->far / (sweeps * sweeps), strategy->far, 0}));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Selection. On the interval the mutation times A lies within (0, 2): a quotient far outside means an eigenvalue beyond λmax, or
   one well on the other side of zero. The remedies, in turn: a larger λmax, full precision, half the sweeps. */
static PetscErrorCode Retreat(JBUAAccelerated *method)
{
  JBUAStrategy   *strategy  = &method->strategy;
  const PetscBool dropped   = (PetscBool)(method->fate != JBUA_MUTANT_KEPT);
  const PetscReal quotient  = method->fcg.quotient;
  const PetscBool can_raise = (PetscBool)(PetscAbsReal(strategy->far) < strategy->bound);
  const PetscBool beyond    = (PetscBool)(can_raise && (dropped || quotient > 0 || method->sweeps % 2 == 0));
  const PetscBool slightly  = (PetscBool)(!dropped && PetscAbsReal(quotient) < 100 && !strategy->raises);

  PetscFunctionBegin;
  if (beyond && !slightly && !strategy->surveyed) PetscCall(Survey(method));
  else if (beyond && strategy->raises++ < 3) SetSpectrum(method, margin * strategy->far, 0);
  else if (dropped && method->system->use_packed && !strategy->full) strategy->full = PETSC_TRUE;
  else strategy->longest = method->sweeps / 2;
  PetscCall(JBUAHermitianFit(method, method->sweeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual may rest on a plateau while the lowest modes are found. The rate that the Ritz values guarantee is then a better guide.
   A new schedule costs the ancestor, so it must be much longer. */
static PetscErrorCode Lengthen(JBUAAccelerated *method)
{
  PetscReal far, near;
  PetscInt  wanted;

  PetscFunctionBegin;
  if (method->sweeps > 1 && method->fcg.steps <= JBUA_RITZ_STEPS) {
    PetscCall(JBUAFCGRitzValues(&method->fcg, &far, &near));
    if (near * far > 0) method->rate.per_sweep = PetscMax(method->rate.per_sweep, 2 * PetscSqrtReal(near / far) / method->sweeps);
  }
  wanted = PetscMin(JBUARateWanted(&method->rate, method->system), method->strategy.longest);

  if (wanted >= 2 * method->sweeps && wanted >= 5) PetscCall(JBUAHermitianFit(method, wanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CG has divided by nearly zero, as it may on an indefinite or a singular system. */
static PetscErrorCode TurnToMinres(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  method->strategy.route = JBUA_ROUTE_MINRES;
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHermitianAdapt(JBUAAccelerated *method)
{
  const JBUAFCG  *fcg    = &method->fcg;
  const PetscBool single = (PetscBool)(method->sweeps == 1), dropped = (PetscBool)(method->fate != JBUA_MUTANT_KEPT);

  PetscFunctionBegin;
  if (method->fate == JBUA_MUTANT_NONSYMMETRIC || (single && JBUASweepIsUnfit(fcg, method->system))) PetscCall(AvoidSkewPart(method));
  else if (single && dropped) PetscCall(TurnToMinres(method));
  else if (!single && (dropped || fcg->flipped || PetscAbsReal(fcg->quotient) > 2)) PetscCall(Retreat(method));
  else if (JBUARateRead(&method->rate, method->system) && !JBUASweepsArePinned(method)) PetscCall(Lengthen(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Near a least-squares solution the system is either inconsistent or only ill-conditioned. In the first case going on would ruin x. */
PetscErrorCode JBUAMinresAdapt(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  if (method->fate == JBUA_MUTANT_NONSYMMETRIC) PetscCall(AvoidSkewPart(method));
  else if (method->fate == JBUA_MUTANT_USELESS) PetscCall(JBUAGeneralTakeOver(method));
  else if (method->minres.gradient < 100 * PETSC_SQRT_MACHINE_EPSILON && !method->examined) {
    method->examined = PETSC_TRUE;
    PetscCall(JBUARefuteSolvability(method->system));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
