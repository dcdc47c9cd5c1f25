/* An offspring that is fitter becomes the parent, and the next goes on in its direction. After one that is not, the search turns round,
   and halves its step once both sides have failed. The parent then runs for a stretch, which bounds the share that trials waste. */
#include "method/accelerated/ladder/factor.h"
#include "method/accelerated/ladder/constants.h"

static void Open(JBUAFactorSearch *search)
{
  search->step      = search->parent > 1 + JBUA_LEAST_STEP ? JBUA_FIRST_STEP : -JBUA_FIRST_STEP;
  search->bracketed = PETSC_FALSE;
}

static void TurnRound(JBUAFactorSearch *search)
{
  search->step /= search->bracketed ? -2 : -1;
  search->bracketed = (PetscBool)!search->bracketed;
  if (PetscAbsReal(search->step) < JBUA_LEAST_STEP) search->step = 0;
}

static PetscBool IsAllowed(PetscReal omega, PetscReal unstable)
{
  return (PetscBool)(omega >= JBUA_LEAST_FACTOR && omega <= JBUA_GREATEST_FACTOR && (unstable == 0 || omega < unstable - JBUA_LEAST_STEP));
}

/* Tells whether the parent has run for long enough. A settled search opens again if its pace has fallen far. */
static PetscBool EnterParent(JBUAFactorSearch *search, JBUATrial trial)
{
  JBUATrial *sum = &search->trials;

  if (sum->stretch != trial.stretch) search->pace = sum->gain = sum->generations = 0;
  *sum = (JBUATrial){trial.stretch, sum->gain + trial.gain, sum->generations + trial.generations};
  if (sum->generations < JBUA_STRETCH) return PETSC_FALSE;

  const PetscReal pace = sum->gain / sum->generations;

  if (search->step == 0 && pace * JBUA_OVERRUN < search->pace) Open(search);
  search->pace = search->step == 0 ? PetscMax(pace, search->pace) : pace;
  sum->gain = sum->generations = 0;
  return PETSC_TRUE;
}

/* Tells whether it was fitter. Only a long solve has stretches, so between trials of two kinds the whole solve wins. */
static PetscBool EnterOffspring(JBUAFactorSearch *search, PetscReal omega, JBUATrial trial)
{
  const PetscReal pace   = trial.gain / trial.generations;
  const PetscBool fitter = (PetscBool)(trial.stretch == search->trials.stretch ? pace > search->pace : !trial.stretch);

  if (fitter) *search = (JBUAFactorSearch){omega, pace, {trial.stretch, 0, 0}, search->step, PETSC_TRUE};
  else TurnRound(search);
  return fitter;
}

PetscReal JBUANextFactor(JBUAFactorSearch *search, PetscReal omega, JBUATrial trial, PetscReal unstable)
{
  if (search->parent == 0) {
    search->parent = omega;
    Open(search);
  }
  if (!(omega == search->parent ? EnterParent(search, trial) : EnterOffspring(search, omega, trial))) return search->parent;
  while (search->step != 0 && !IsAllowed(search->parent + search->step, unstable)) TurnRound(search);
  return search->parent + search->step;
}
