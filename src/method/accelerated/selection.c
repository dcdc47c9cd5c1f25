/* Selection: what a step that was dropped, or that lies where none should, shows to be wrong, and the remedy. */
#include "method/accelerated/accelerated.h"

static const PetscReal raise_by  = 1.1;
static const PetscReal most_skew = 1; /* over all steps of CG, beyond which it has lost its orthogonality */

/* On Chebyshev's interval the cycle times A lies within (0, 2): a quotient far outside means an eigenvalue beyond λmax, or one
   well on the other side of zero. The remedies, in turn: a larger λmax, more precision, and half the sweeps. */
static PetscErrorCode Retreat(JBUAAccelerated *method)
{
  JBUAStrategy   *strategy = &method->strategy;
  JBUACandidate   next     = strategy->candidate;
  const PetscBool dropped  = (PetscBool)(method->fate != JBUA_STEP_TAKEN);
  const PetscReal quotient = method->fcg.quotient;
  const PetscBool beyond =
      (PetscBool)(next.route == JBUA_ROUTE_CG && next.sweeps > 1 && PetscAbsReal(strategy->lambda_max) < strategy->bound &&
                  (dropped || quotient > 0 || next.sweeps % 2 == 0));
  const PetscBool slightly = (PetscBool)(!dropped && PetscAbsReal(quotient) < 100 && !strategy->raises);

  PetscFunctionBegin;
  if (beyond && !slightly && !strategy->estimated) PetscCall(JBUAEstimateLambdaMax(method));
  else if (beyond && strategy->raises++ < 3)
    strategy->lambda_max =
        PetscCopysignReal(PetscMin(PetscSqr(raise_by) * PetscAbsReal(strategy->lambda_max), strategy->bound), strategy->lambda_max);
  else if (dropped && method->solve->single.r) strategy->unfused = PETSC_TRUE;
  else if (dropped && method->op->packing.in_use && !strategy->full) strategy->full = PETSC_TRUE;
  else strategy->longest = strategy->candidate.sweeps = PetscMax(next.sweeps / 2, 1);
  PetscCall(JBUAAdopt(method, strategy->candidate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CG has divided by nearly zero, as it may on an indefinite or a singular system. */
static PetscErrorCode SelectForCG(JBUAAccelerated *method, PetscBool *sound)
{
  const JBUAFCG  *fcg    = &method->fcg;
  const PetscBool single = (PetscBool)(method->sweeps == 1);

  PetscFunctionBegin;
  if (method->strategy.skewed) /* CG bears a skew part only if the rest is definite */
    method->skew += fcg->pAp * fcg->zr < 0 ? 2 * most_skew : fcg->skew;
  if ((single && JBUASweepIsUnfit(fcg, method->op)) || method->skew > most_skew) PetscCall(JBUAAvoidSkewPart(method));
  else if (single ? method->fate == JBUA_STEP_TAKEN : method->fate == JBUA_STEP_TAKEN && !fcg->flipped && PetscAbsReal(fcg->quotient) <= 2)
    *sound = PETSC_TRUE;
  else if (single && !method->solve->single.r)
    PetscCall(JBUAAdopt(method, (JBUACandidate){JBUA_ROUTE_MINRES, 1, PETSC_FALSE, PETSC_FALSE}));
  else PetscCall(Retreat(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVetStep(JBUAAccelerated *method, PetscBool *sound)
{
  const JBUARoute route = JBUARouteOf(method);

  PetscFunctionBegin;
  *sound = PETSC_FALSE;
  if (method->fate == JBUA_STEP_NONSYMMETRIC) PetscCall(JBUAAvoidSkewPart(method));
  else if (route == JBUA_ROUTE_CG) PetscCall(SelectForCG(method, sound));
  else if (method->fate == JBUA_STEP_TAKEN) *sound = PETSC_TRUE;
  else if (route == JBUA_ROUTE_MINRES) PetscCall(JBUAAdopt(method, JBUAPlainest(method, JBUA_ROUTE_GCR)));
  else if (method->sweeps > 1 && route == JBUA_ROUTE_GCR) PetscCall(Retreat(method));
  else if (route == JBUA_ROUTE_IDR || method->gcr.count) PetscCall(JBUAJudgeTrial(method));
  else
    PetscCall(JBUAGiveUp(method->solve, KSP_DIVERGED_BREAKDOWN,
                         "a sweep no longer changes the residual: the matrix or the preconditioner is singular, or holds NaN or Inf"));

  /* Near a least-squares solution the system is either inconsistent or only ill-conditioned. In the first case going on would ruin x. */
  if (*sound && route == JBUA_ROUTE_MINRES && method->minres.gradient < 100 * PETSC_SQRT_MACHINE_EPSILON && !method->examined) {
    method->examined = PETSC_TRUE;
    PetscCall(JBUARefuteSolvability(method->solve, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
