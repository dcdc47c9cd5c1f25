/* Why a solve failed or crawled, and what to try. */
#include "cli/solve/solve.h"
#include "compat.h"

/* From here on a Krylov method would likely have needed a tenth of the products, or fewer. */
#define CRAWL_GENERATIONS 500

static PetscErrorCode DescribeCrawl(const Outcome *outcome, char text[], size_t size)
{
  const double rate = log((double)outcome->residual) / (double)outcome->iterations;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(
      text, size,
      "A generation removed only %.2g%% of the residual on average: the paper's method is no faster than Jacobi at its best factor.",
      -100 * expm1(rate)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *DescribeFailure(const Outcome *outcome)
{
  if (outcome->reason > 0) return "The solver stopped by its own test, but the recomputed residual does not meet the tolerance.";
  if (outcome->reason == KSP_DIVERGED_ITS) return "The solver reached its limit on iterations, -ksp_max_it.";
  if (outcome->reason == KSP_DIVERGED_DTOL) return "The residual grew beyond -ksp_divtol.";
  if (outcome->reason == KSP_DIVERGED_NANORINF) return "The residual is not finite.";
  if (outcome->reason == KSP_DIVERGED_PC_FAILED) return "The preconditioner failed.";
  return "The method broke down on this matrix.";
}

static const char *Advise(const Outcome *outcome)
{
  if (!outcome->is_jbua || (outcome->reason > 0 && !outcome->converged)) return NULL;
  if (!outcome->accelerated) return "Try -ksp_jbua_accelerate, which solves more systems and needs far fewer sweeps.";
  return "Try a stronger preconditioner, such as -pc_type bjacobi or gamg; jbua bench compares the choices.";
}

PetscErrorCode OutcomeExplain(KSP ksp, Outcome *outcome)
{
  const PetscBool paper     = outcome->is_jbua && !outcome->accelerated ? PETSC_TRUE : PETSC_FALSE;
  const char     *diagnosis = NULL;

  PetscFunctionBegin;
  if (outcome->converged) {
    if (!paper || outcome->iterations < CRAWL_GENERATIONS) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(DescribeCrawl(outcome, outcome->diagnosis, sizeof(outcome->diagnosis)));
  } else {
    if (outcome->is_jbua) PetscCall(KSPJBUAGetDiagnosis(ksp, &diagnosis));
    PetscCall(
        PetscStrncpy(outcome->diagnosis, diagnosis && diagnosis[0] ? diagnosis : DescribeFailure(outcome), sizeof(outcome->diagnosis)));
  }
  if (!strstr(outcome->diagnosis, "-ksp_jbua_accelerate")) outcome->advice = Advise(outcome);
  PetscFunctionReturn(PETSC_SUCCESS);
}
