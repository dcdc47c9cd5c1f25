/* The search for ω alone, on made-up landscapes: it settles near their peak, follows one that moves, and keeps its limits. */
#include "method/accelerated/ladder/factor.h"
#include "support/test.h"

/* The pace falls off three times as fast above the peak. */
static PetscErrorCode Search(JBUAFactorSearch *search, PetscReal peak, PetscReal unstable, PetscReal *omega)
{
  for (int trial = 0; trial < 40; trial++) {
    const PetscReal pace = PetscExpReal(*omega > peak ? 3 * (peak - *omega) : *omega - peak);

    *omega = JBUANextFactor(search, *omega, (JBUATrial){PETSC_FALSE, 35 * pace, 35}, unstable);
    Expect(*omega > 0 && *omega < (unstable > 0 ? unstable : 2), "It tries %g", (double)*omega);
  }
  Expect(search->step == 0, "It has not settled, for a peak at %g", (double)peak);
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  uint64_t state = 8;

  for (int trial = 0; trial < 200; trial++) {
    const PetscReal  peak = TestUniform(&state, 0.8, 1.8), start = TestUniform(&state, 1, 1.4);
    JBUAFactorSearch search = {0}, limited = {0};
    PetscReal        omega = start;

    PetscCall(Search(&search, peak, 0, &omega));
    Expect(PetscAbsReal(omega - peak) < 0.07, "From %g it settles at %g, not %g", (double)start, (double)omega, (double)peak);
    PetscCall(Search(&search, peak - 0.3, 0, &omega));
    Expect(PetscAbsReal(omega - peak + 0.3) < 0.07, "It stays at %g when the peak moves to %g", (double)omega, (double)(peak - 0.3));
    omega = start;
    PetscCall(Search(&limited, peak, start + 0.1, &omega));
  }
  return PETSC_SUCCESS;
}
