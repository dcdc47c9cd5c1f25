/* Starting SLEPc, and one run of its Krylov-Schur solver. */
#include "spectrum/solvers/krylov.h"
#include "base/random.h"

#define PATIENCE 12 /* restarts, after which one converged eigenvalue will do */

/* The host may have called SlepcFinalize() itself in the meantime. */
static PetscErrorCode StopSlepc(void)
{
  PetscBool started;

  PetscCall(SlepcInitialized(&started));
  return started ? SlepcFinalize() : PETSC_SUCCESS;
}

PetscErrorCode JBUAStartSlepc(void)
{
  PetscBool started;

  PetscFunctionBegin;
  PetscCall(SlepcInitialized(&started));
  if (started) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SlepcInitializeNoArguments());
  PetscCall(PetscRegisterFinalize(StopSlepc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASetNoise(Vec v, PetscInt stream)
{
  const uint64_t seed = 0x5bec7;

  return JBUAVecSetUniform(v, seed, (uint64_t)stream, -1, 1);
}

PetscErrorCode JBUASetUnitNoise(Vec v, PetscInt stream)
{
  PetscFunctionBegin;
  PetscCall(JBUASetNoise(v, stream));
  PetscCall(VecNormalize(v, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Score(const JBUAKrylov *run, PetscScalar re, PetscScalar im)
{
  const PetscComplex lambda = JBUAComplex(re, PetscAbsScalar(im)); /* a conjugate pair of a real matrix must rank alike */

  return run->quadratic * PetscSqr(PetscAbsComplex(lambda - run->centre)) - 2 * run->linear * PetscRealPartComplex(lambda);
}

static PetscErrorCode Compare(PetscScalar a_re, PetscScalar a_im, PetscScalar b_re, PetscScalar b_im, PetscInt *order, void *run)
{
  const PetscReal a = Score(run, a_re, a_im), b = Score(run, b_re, b_im);

  *order = (a < b) - (a > b);
  return PETSC_SUCCESS;
}

/* SLEPc hands out converged pairs only, so the last restart passes them all. The caller judges the true residual. */
static PetscErrorCode TestConvergence(EPS eps, PetscScalar re, PetscScalar im, PetscReal residual, PetscReal *error, void *ctx)
{
  JBUAKrylov        *run    = ctx;
  const PetscComplex lambda = JBUAComplex(re, im);
  const PetscReal    slope  = 2 * PetscAbsComplex(run->quadratic * (lambda - run->centre) - run->linear);
  PetscInt           restart;

  PetscFunctionBegin;
  PetscCall(EPSGetIterationNumber(eps, &restart));
  if (restart != run->restart) run->rival = PETSC_MIN_REAL;
  run->restart = restart;
  *error       = residual == 0 ? 0 : residual / (PetscAbsComplex(lambda) + run->unit);
  if (*error > PETSC_SQRT_MACHINE_EPSILON)
    run->rival = PetscMax(run->rival, Score(run, re, im) + residual * (slope + run->quadratic * residual));
  if (restart >= run->restarts) *error = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStopping(EPS eps, PetscInt restarts, PetscInt limit, PetscInt converged, PetscInt wanted,
                                   EPSConvergedReason *reason, void *ctx)
{
  return EPSStoppingBasic(eps, restarts, limit, converged, restarts < PATIENCE ? wanted : 1, reason, ctx);
}

static PetscErrorCode MeasureSpread(EPS eps, PetscComplex best, PetscReal *spread)
{
  PetscInt converged;

  PetscFunctionBegin;
  *spread = 0;
  PetscCall(EPSGetConverged(eps, &converged));
  for (PetscInt i = 1; i < converged; i++) {
    PetscScalar re, im;

    PetscCall(EPSGetEigenvalue(eps, i, &re, &im));

    const PetscReal distance = PetscAbsComplex(JBUAComplex(re, im) - best);

    if (distance <= 1e2 * JBUA_ACCURACY * PetscAbsComplex(best)) *spread = PetscMax(*spread, distance);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAKrylovSolve(Mat M, JBUAKrylov *run, PetscComplex *lambda, Vec re, Vec im)
{
  EPS         eps;
  PetscInt    n;
  PetscScalar lambda_re, lambda_im;

  PetscFunctionBegin;
  PetscCall(MatGetSize(M, &n, NULL));
  PetscCall(EPSCreate(PetscObjectComm((PetscObject)M), &eps));
  PetscCall(EPSSetOptionsPrefix(eps, JBUA_SLEPC_PREFIX));
  PetscCall(EPSSetOperators(eps, M, NULL));
  PetscCall(EPSSetProblemType(eps, run->hermitian ? EPS_HEP : EPS_NHEP));
  PetscCall(EPSSetDimensions(eps, PetscMin(run->wanted, n), PetscMin(run->basis, n), PETSC_DEFAULT));
  PetscCall(EPSSetTolerances(eps, run->tolerance, run->restarts));
  PetscCall(EPSSetEigenvalueComparison(eps, Compare, run));
  PetscCall(EPSSetConvergenceTestFunction(eps, TestConvergence, run, NULL));
  PetscCall(EPSSetStoppingTestFunction(eps, TestStopping, NULL, NULL));
  if (run->balance) PetscCall(EPSSetBalance(eps, EPS_BALANCE_TWOSIDE, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetInitialSpace(eps, 1, &re));
  PetscCall(EPSSetTrackAll(eps, run->wanted > 1 ? PETSC_TRUE : PETSC_FALSE));
  run->restart = 0;
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetEigenpair(eps, 0, &lambda_re, &lambda_im, re, im));
  *lambda = JBUAComplex(lambda_re, lambda_im);
  PetscCall(MeasureSpread(eps, *lambda, &run->spread));
  PetscCall(EPSDestroy(&eps));
  run->score = Score(run, lambda_re, lambda_im);
  PetscFunctionReturn(PETSC_SUCCESS);
}
