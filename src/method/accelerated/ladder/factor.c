/* An offspring that is fitter becomes the parent, and the next goes on in its direction. After one that is not, the search turns round,
   and halves its step once both sides have failed. */
#include "method/accelerated/ladder/factor.h"
#include "method/accelerated/ladder/constants.h"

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

PetscReal JBUANextFactor(JBUAFactorSearch *search, JBUATrial kind, PetscReal omega, PetscReal pace, PetscReal unstable)
{
  const PetscReal first_step = omega > 1 + JBUA_LEAST_STEP ? JBUA_FIRST_STEP : -JBUA_FIRST_STEP;
  const PetscBool changed    = (PetscBool)(search->step == 0 && kind == search->kind && pace * JBUA_OVERRUN < search->pace);

  if (search->kind == JBUA_TRIAL_NONE || changed) *search = (JBUAFactorSearch){kind, omega, pace, first_step, PETSC_FALSE};
  else if (omega == search->parent || kind != search->kind) {
    search->kind   = kind;
    search->parent = omega;
    search->pace   = search->step == 0 && kind == search->kind ? PetscMax(pace, search->pace / JBUA_FADING) : pace;
  } else if (pace > search->pace) *search = (JBUAFactorSearch){kind, omega, pace, search->step, PETSC_TRUE};
  else TurnRound(search);
  while (search->step != 0 && !IsAllowed(search->parent + search->step, unstable)) TurnRound(search);
  return search->parent + search->step;
}
