/* A schedule's sweeps leave the residual polynomial that was asked for: Chebyshev's in closed form, or the product of given factors. */
#include "cycle/relax/schedule.h"
#include "support/test.h"

/* What the sweeps leave of the error of an eigenvector. */
static PetscScalar Remainder(const JBUASchedule *schedule, PetscReal lambda)
{
  PetscScalar error = 1, step = 0;

  for (const JBUASweep *sweep = schedule->sweep; sweep < schedule->sweep + schedule->count; sweep++) {
    step = sweep->momentum * step - sweep->omega * lambda * error;
    error += step;
  }
  return error;
}

PetscErrorCode Test(void)
{
  JBUASchedule schedule = {0};
  uint64_t     state    = 1;

  for (int trial = 0; trial < 200; trial++) {
    const int    count      = 1 + trial % 40;
    const double lambda_min = TestUniform(&state, 1e-3, 0.5), lambda_max = TestUniform(&state, 1, 3),
                 lambda   = TestUniform(&state, lambda_min, lambda_max);
    const double expected = cos(count * acos((lambda_max + lambda_min - 2 * lambda) / (lambda_max - lambda_min))) /
                            cosh(count * acosh((lambda_max + lambda_min) / (lambda_max - lambda_min)));
    JBUAFactors  factors = {0};
    PetscComplex product = 1;
    PetscReal    growth;

    PetscCall(JBUAScheduleChebyshev(&schedule, count, (JBUAEllipse){lambda_min, lambda_max, 0}));
    Expect(PetscAbsScalar(Remainder(&schedule, lambda) - expected) < 1e-11, "Chebyshev's polynomial of degree %d differs", count);

    while (factors.count < 6) {
      const PetscComplex omega = PetscCMPLX(TestUniform(&state, 0.4, 0.6), TestUniform(&state, 0.05, 0.2));

      factors.omega[factors.count++] = omega;
      factors.omega[factors.count++] = PetscConjComplex(omega);
      product *= JBUASquaredModulus(1 - omega * lambda);
    }
    PetscCall(JBUAScheduleFactors(&schedule, &factors, &growth));
    Expect(PetscAbsComplex(Remainder(&schedule, lambda) - product) < 1e-12, "The product of conjugate factors differs");
  }
  PetscCall(JBUAScheduleReset(&schedule));
  return PETSC_SUCCESS;
}
