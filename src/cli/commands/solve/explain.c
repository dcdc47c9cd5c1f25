/* Why a solve failed or crawled, and what to try. */
#include "cli/commands/solve/solve.h"

/* From here on a Krylov method would likely have needed a fraction of the products. */
#define CRAWL_GENERATIONS 500

static const char *DescribeFailure(const Outcome *outcome)
{
  if (outcome->reason > 0 && outcome->residual <= outcome->tolerance)
    return "the residual is small only in the largest rows, and the others are unsolved: add -ksp_norm_type preconditioned";
  if (outcome->reason > 0) return "the solver stopped by its own test, but the recomputed residual does not meet the tolerance";
  if (outcome->reason == KSP_DIVERGED_ITS) return "the limit on iterations came first";
  if (outcome->reason == KSP_DIVERGED_DTOL) return "the residual grew beyond -ksp_divtol";
  if (outcome->reason == KSP_DIVERGED_NANORINF) return "the residual is not finite";
  if (outcome->reason == KSP_DIVERGED_PC_FAILED) return "the preconditioner failed";
  return "the method broke down on this matrix";
}

static PetscBool Crawled(const Outcome *outcome)
{
  if (!outcome->is_jbua || outcome->accelerated || outcome->iterations < CRAWL_GENERATIONS) return PETSC_FALSE;
  return outcome->converged || (outcome->reason == KSP_DIVERGED_ITS && outcome->residual < 1) ? PETSC_TRUE : PETSC_FALSE;
}

static const char *Advise(const Outcome *outcome)
{
  if (!outcome->is_jbua || outcome->reason == KSP_DIVERGED_PC_FAILED || (outcome->reason > 0 && !outcome->converged)) return NULL;
  if (!outcome->accelerated) return "try -ksp_jbua_accelerate, which solves more systems and needs far fewer sweeps";
  return "try a stronger preconditioner, such as -pc_type bjacobi or gamg; jbua bench compares the choices";
}

PetscErrorCode OutcomeExplain(KSP ksp, Outcome *outcome)
{
  const char *failure   = NULL;
  char        pace[160] = "";

  PetscFunctionBegin;
  if (outcome->converged && !Crawled(outcome)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!outcome->converged && outcome->is_jbua) PetscCall(KSPJBUAGetDiagnosis(ksp, &failure));
  if (!failure || !failure[0]) failure = outcome->converged ? "slow" : DescribeFailure(outcome);
  if (Crawled(outcome))
    (void)snprintf(pace, sizeof(pace),
                   ": a generation removed only %.2g%% of the residual, as the method cannot outrun Jacobi at its best factor",
                   -100 * expm1(log((double)outcome->residual) / (double)outcome->iterations));
  PetscCall(PetscSNPrintf(outcome->diagnosis, sizeof(outcome->diagnosis), "%s%s", failure, pace));
  if (!strstr(failure, "-ksp_jbua_accelerate")) outcome->advice = Advise(outcome);
  PetscFunctionReturn(PETSC_SUCCESS);
}
