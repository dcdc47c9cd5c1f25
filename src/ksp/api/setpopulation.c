/* The settings of the population and its factors. */
#include "ksp/jbuaimpl.h"

static const PetscInt largest_population = 1024;

static PetscErrorCode CheckPopulation(KSP ksp, PetscInt size)
{
  PetscFunctionBegin;
  PetscCheck(size >= 2 && size % 2 == 0 && size <= largest_population, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "The population must be an even number from 2 to %" PetscInt_FMT ", not %" PetscInt_FMT, largest_population, size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* *copy is NULL for no values. */
static PetscErrorCode Copy(PetscInt count, const PetscReal values[], PetscReal *copy[])
{
  PetscFunctionBegin;
  *copy = NULL;
  if (count) PetscCall(PetscMalloc1(count, copy));
  PetscCall(PetscArraycpy(*copy, values, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Different settings may describe the same founders, as when a host sets what a getter gave. */
static PetscBool HaveSameFounders(const JBUASettings *a, const JBUASettings *b)
{
  if (JBUAPopulationSize(a) != JBUAPopulationSize(b)) return PETSC_FALSE;
  for (PetscInt slot = 0; slot < JBUAPopulationSize(a); slot++)
    if (JBUAInitialOmega(a, slot) != JBUAInitialOmega(b, slot)) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscErrorCode KSPJBUASetInitialFactors(KSP ksp, PetscInt n, const PetscReal omega[], PetscBool random)
{
  PetscErrorCode error = PETSC_SUCCESS;
  KSP_JBUA      *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (n != 0 && n != 1) PetscCall(CheckPopulation(ksp, n));
  if (n) PetscAssertPointer(omega, 3);
  for (PetscInt i = 0; i < n; i++)
    PetscCheck(!PetscIsInfOrNanReal(omega[i]), PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
               "A relaxation factor must be finite");
  if (!jbua) PetscFunctionReturn(PETSC_SUCCESS);

  JBUASettings next = jbua->settings;

  next.omega_count  = n;
  next.omega_random = random;
  PetscCall(Copy(n, omega, &next.omega)); /* omega may be the evolved factors, which a fresh start frees */
  if (!HaveSameFounders(&next, &jbua->settings)) error = KSPJBUAStartAfresh(ksp);
  PetscCall(PetscFree(*(error ? &next.omega : &jbua->settings.omega)));
  PetscCall(error);
  jbua->settings = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStochastic(KSP ksp, PetscInt n, const PetscReal R[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    PetscReal sum = 0;

    for (PetscInt j = 0; j < n; j++) {
      PetscCheck(R[i * n + j] >= 0, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
                 "The recombination matrix is not stochastic: entry (%" PetscInt_FMT ", %" PetscInt_FMT ") is %g", i, j,
                 (double)R[i * n + j]);
      sum += R[i * n + j];
    }
    PetscCheck(PetscAbsReal(sum - 1) <= PETSC_SMALL, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
               "The recombination matrix is not stochastic: row %" PetscInt_FMT " sums to %.12g, not 1", i, (double)sum);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetPopulation - Sets the number of individuals

  Logically Collective

  Input Parameters:
+ ksp  - the solver
- size - an even number; by default that of the factors given, or 2

  Options Database Key:
. -ksp_jbua_population <size> - the number of individuals

  Level: intermediate

  Note:
  A generation takes size / 2 products with the matrix.

.seealso: `KSPJBUA`, `KSPJBUAGetPopulation()`
@*/
PetscErrorCode KSPJBUASetPopulation(KSP ksp, PetscInt size)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  PetscCall(CheckPopulation(ksp, size));
  PetscValidLogicalCollectiveInt(ksp, size, 2);
  if (jbua && size != JBUAPopulationSize(&jbua->settings)) PetscCall(KSPJBUAStartAfresh(ksp));
  if (jbua) jbua->settings.population = size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetPopulation - Gets the number of individuals

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. size - an even number; by default that of the factors given, or 2

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetPopulation()`
@*/
PetscErrorCode KSPJBUAGetPopulation(KSP ksp, PetscInt *size)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *size = JBUAPopulationSize(&jbua->settings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetOmega - Sets the initial relaxation factors

  Logically Collective

  Input Parameters:
+ ksp   - the solver
. n     - the population, 1 for equal factors, or 0 to spread them evenly between the bounds
- omega - the factors

  Options Database Key:
. -ksp_jbua_omega <w1,w2,...> - the factors

  Level: intermediate

  Note:
  The bounds widen to hold the factors.

.seealso: `KSPJBUA`, `KSPJBUAGetOmega()`, `KSPJBUAGetEvolvedOmega()`, `KSPJBUASetOmegaBounds()`
@*/
PetscErrorCode KSPJBUASetOmega(KSP ksp, PetscInt n, const PetscReal omega[])
{
  PetscFunctionBegin;
  PetscCall(KSPJBUASetInitialFactors(ksp, n, omega, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetOmega - Gets the initial relaxation factors, whether given, spread or drawn

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ n     - the population, or `NULL`
- omega - the factors, valid until the next call, or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetOmega()`, `KSPJBUAGetEvolvedOmega()`
@*/
PetscErrorCode KSPJBUAGetOmega(KSP ksp, PetscInt *n, const PetscReal *omega[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));

  const PetscInt size = JBUAPopulationSize(&jbua->settings);

  PetscCall(PetscRealloc((size_t)size * sizeof(PetscReal), &jbua->initial));
  for (PetscInt i = 0; i < size; i++) jbua->initial[i] = JBUAInitialOmega(&jbua->settings, i);
  if (n) *n = size;
  if (omega) *omega = jbua->initial;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetOmegaRandom - Sets whether the initial factors are drawn at random between the bounds

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- random - `PETSC_TRUE` to draw them

  Options Database Key:
. -ksp_jbua_omega_random - draw them

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetOmegaRandom()`
@*/
PetscErrorCode KSPJBUASetOmegaRandom(KSP ksp, PetscBool random)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscValidLogicalCollectiveBool(ksp, random, 2);
  KSPJBUAChange(ksp, omega_random, random);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetOmegaRandom - Gets whether the initial factors are drawn at random between the bounds

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. random - `PETSC_TRUE` to draw them

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetOmegaRandom()`
@*/
PetscErrorCode KSPJBUAGetOmegaRandom(KSP ksp, PetscBool *random)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *random = jbua->settings.omega_random;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetOmegaBounds - Sets the bounds toward which a fitter factor moves

  Logically Collective

  Input Parameters:
+ ksp   - the solver
. lower - by default 0
- upper - by default 2

  Options Database Key:
. -ksp_jbua_omega_bounds <lower,upper> - the bounds

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetOmegaBounds()`
@*/
PetscErrorCode KSPJBUASetOmegaBounds(KSP ksp, PetscReal lower, PetscReal upper)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck(lower < upper && !PetscIsInfOrNanReal(upper - lower), PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "The bounds of the relaxation factors must be finite, the lower first, not %g and %g", (double)lower, (double)upper);
  KSPJBUAChange(ksp, lower, lower);
  KSPJBUAChange(ksp, upper, upper);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetOmegaBounds - Gets the bounds as they were set, before any widening

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ lower - the lower bound, or `NULL`
- upper - the upper bound, or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetOmegaBounds()`
@*/
PetscErrorCode KSPJBUAGetOmegaBounds(KSP ksp, PetscReal *lower, PetscReal *upper)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  if (lower) *lower = jbua->settings.lower;
  if (upper) *upper = jbua->settings.upper;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetSpread - Sets how far the individuals start from the initial guess

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- spread - each entry gets noise in (-spread, spread); by default 0

  Options Database Key:
. -ksp_jbua_spread <spread> - the spread

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetSpread()`
@*/
PetscErrorCode KSPJBUASetSpread(KSP ksp, PetscReal spread)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck(spread >= 0 && !PetscIsInfOrNanReal(spread), PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "The spread must be finite and not negative, not %g", (double)spread);
  PetscValidLogicalCollectiveReal(ksp, spread, 2);
  KSPJBUAChange(ksp, spread, spread);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetSpread - Gets how far the individuals start from the initial guess

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. spread - each entry gets noise in (-spread, spread); by default 0

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetSpread()`
@*/
PetscErrorCode KSPJBUAGetSpread(KSP ksp, PetscReal *spread)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *spread = jbua->settings.spread;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetRecombination - Sets the matrix R of recombination, X = R X

  Logically Collective

  Input Parameters:
+ ksp - the solver
. n   - the population, or 0 for the default
- R   - n by n, row by row: no entry is negative, and each row sums to 1

  Options Database Key:
. -ksp_jbua_recombination <r11,r12,...> - the matrix

  Level: advanced

  Note:
  After selection, individuals 2j and 2j + 1 are copies of the offspring of rank j, counting from the fittest as 0.
  By default the fittest individual stays, and each other becomes 0.99 of it plus 0.01 of itself.

.seealso: `KSPJBUA`, `KSPJBUAGetRecombination()`
@*/
PetscErrorCode KSPJBUASetRecombination(KSP ksp, PetscInt n, const PetscReal R[])
{
  KSP_JBUA  *jbua;
  PetscBool  same = PETSC_FALSE;
  PetscReal *copy;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (n) PetscCall(CheckPopulation(ksp, n));
  if (n) PetscAssertPointer(R, 3);
  PetscCall(CheckStochastic(ksp, n, R));
  if (jbua && n == jbua->settings.recombination_size) PetscCall(PetscArraycmp(R, jbua->settings.recombination, n * n, &same));
  if (!jbua || same) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAStartAfresh(ksp));
  PetscCall(Copy(n * n, R, &copy));
  PetscCall(PetscFree(jbua->settings.recombination));
  jbua->settings.recombination      = copy;
  jbua->settings.recombination_size = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetRecombination - Gets the matrix of recombination

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ n - its order, 0 for the default, or `NULL`
- R - its entries, `NULL` for the default, or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetRecombination()`
@*/
PetscErrorCode KSPJBUAGetRecombination(KSP ksp, PetscInt *n, const PetscReal *R[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  if (n) *n = jbua->settings.recombination_size;
  if (R) *R = jbua->settings.recombination;
  PetscFunctionReturn(PETSC_SUCCESS);
}
