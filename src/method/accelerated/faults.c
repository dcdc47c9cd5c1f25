/* What the steps show of the system, as traits for the ladder. Each fault takes one liberty away, so they come to an end. */
#include "method/accelerated/accelerated.h"

/* Of λmax: an eigenvalue so far on the other side of zero belongs to waves that no coarse space resolves. */
static const PetscReal oscillating = 0.01;

/* Around a coarse space half a step is of no use, since the next level would still round its vectors. Ordered sweeps would lose their
   split form by it. */
void JBUADistrustRounding(JBUAAccelerated *method)
{
  const JBUAPlan  plan  = JBUAPlanOf(method);
  const PetscBool local = JBUAIsLocal(plan.rung), pinned = (PetscBool)(method->solve->settings->precision == KSP_JBUA_PRECISION_SINGLE);

  method->strategy.traits.roughest[local] =
      plan.arithmetic == JBUA_ARITHMETIC_FUSED && (JBUAIsSchedule(plan.rung) || pinned) ? JBUA_ARITHMETIC_SINGLE : JBUA_ARITHMETIC_FULL;
}

/* CG gains 2 √(λmin / λmax) a step. Jacobi's λmax is about 2, and a cycle's about 1, before the steps have shown them. */
PetscErrorCode JBUAReadPromise(JBUAAccelerated *method, PetscReal *promise)
{
  JBUAStrategy   *strategy = &method->strategy;
  const JBUAFCG  *fcg      = &method->run.fcg;
  const PetscBool single   = (PetscBool)(JBUAIsSchedule(JBUAPlanOf(method).rung) && method->run.sweeps == 1);
  PetscReal       lambda_max, lambda_min;

  PetscFunctionBegin;
  *promise = 0;
  if (!fcg->steps || fcg->steps > JBUA_RITZ_STEPS) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFCGRitzValues(fcg, &lambda_max, &lambda_min));
  if (lambda_min * lambda_max > 0)
    *promise = 2 * PetscSqrtReal(PetscAbsReal(lambda_min) / PetscMax(PetscAbsReal(lambda_max), single && strategy->diagonal ? 2 : 1));
  if (!single) PetscFunctionReturn(PETSC_SUCCESS);

  if (fcg->steps >= JBUA_ROUGH_STEPS)
    method->run.seen_top = lambda_max * (1 + 2 / PetscSqr((PetscReal)fcg->steps + 1)); /* the error of k Lanczos steps falls as 1/k² */
  if (!(lambda_min * lambda_max < 0)) PetscFunctionReturn(PETSC_SUCCESS);

  /* s sweeps amplify an eigenvalue on the other side of zero by about cosh(2 s √|λmin / λmax|). */
  if (!strategy->traits.pinned_sweeps)
    strategy->traits.longest = (PetscInt)PetscClipInterval(PetscSqrtReal(-lambda_max / lambda_min), 1, strategy->traits.longest);
  if (-lambda_min / lambda_max > oscillating && method->op->facts.zero_in_equation < 0)
    for (JBUARung rung = JBUA_RUNG_COARSE; rung <= JBUA_RUNG_CAREFUL; rung++) strategy->obstacle[rung] = "the system is indefinite";
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ordered sweeps under which the residual explodes are unstable.

   On Chebyshev's interval a schedule times A lies within (0, 2). A step outside it, or one that brings nothing, means in turn: an
   eigenvalue beyond λmax, rounding, and a spectrum that does not suit the sweeps. But a lagged set-up is blamed first,
   unless the host insists on it. */
static PetscErrorCode BlameCycle(JBUAAccelerated *method)
{
  JBUATraits     *traits = &method->strategy.traits;
  const JBUAPlan  plan   = JBUAPlanOf(method);
  const PetscBool local = JBUAIsLocal(plan.rung), dropped = (PetscBool)(method->run.fate != JBUA_STEP_TAKEN);
  const PetscBool by_cg    = (PetscBool)(plan.route == JBUA_ROUTE_CG);
  const PetscBool ordered  = method->relaxed->ordering.in_use;
  const PetscBool exploded = (PetscBool) !(method->solve->norms.scaled <= JBUAHighestResidual(method, method->run.first_norm));
  const PetscBool too_low =
      (PetscBool)(local ? by_cg && plan.sweeps > 1 && (dropped || method->run.fcg.quotient > 0 || plan.sweeps % 2 == 0)
                        : JBUAIsTwoLevel(plan.rung) && plan.route != JBUA_ROUTE_IDR);
  PetscBool raised = PETSC_FALSE;

  PetscFunctionBegin;
  method->run.fate = JBUA_STEP_USELESS; /* so x is no longer taken on trust */
  if (ordered && exploded && !by_cg && JBUARetreat(method->relaxed, &method->strategy.ordered)) {
    method->strategy.search = (JBUAFactorSearch){0};
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (too_low && !ordered && (!plan.lagged || traits->must_lag)) PetscCall(JBUARaiseTop(method, &raised));
  if (raised) PetscFunctionReturn(PETSC_SUCCESS);
  if (plan.lagged) method->strategy.lags = PETSC_FALSE;
  else if (plan.arithmetic != JBUA_ARITHMETIC_FULL && (dropped || !local)) JBUADistrustRounding(method);
  else if (local && plan.sweeps > 1 && plan.route != JBUA_ROUTE_IDR) traits->longest = plan.sweeps / 2;
  else if (by_cg && local) traits->route = JBUA_ROUTE_MINRES;
  else if (by_cg && !traits->indefinite) {
    traits->indefinite = PETSC_TRUE;
    JBUALedgerBreak(&method->strategy.ledger);
  } else if (plan.route == JBUA_ROUTE_MINRES) traits->route = JBUA_ROUTE_GCR;
  else if (JBUAIsSchedule(plan.rung) && plan.route == JBUA_ROUTE_GCR && !method->strategy.ledger.turn.generations &&
           !method->strategy.ledger.stalls)
    PetscCall(JBUAGiveUp(method->solve, KSP_DIVERGED_BREAKDOWN,
                         "a sweep no longer changes the residual: the matrix or the preconditioner is singular, or holds NaN or Inf"));
  else JBUALedgerBreak(&method->strategy.ledger);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsSound(const JBUAAccelerated *method)
{
  const JBUAPlan plan = JBUAPlanOf(method);
  const JBUAFCG *fcg  = &method->run.fcg;

  if (method->run.fate != JBUA_STEP_TAKEN) return PETSC_FALSE;
  if (plan.route != JBUA_ROUTE_CG || (JBUAIsLocal(plan.rung) && plan.sweeps == 1) || plan.rung == JBUA_RUNG_ORDERED) return PETSC_TRUE;
  return (PetscBool)(!fcg->flipped && (JBUAIsLocal(plan.rung) ? PetscAbsReal(fcg->quotient) <= 2 : fcg->pAp * fcg->zr > 0));
}

PetscErrorCode JBUAVetStep(JBUAAccelerated *method, PetscBool *sound)
{
  JBUAProgress   *run   = &method->run;
  const JBUAPlan  plan  = JBUAPlanOf(method);
  const PetscBool by_cg = (PetscBool)(plan.route == JBUA_ROUTE_CG);

  PetscFunctionBegin;
  *sound = PETSC_FALSE;
  if (run->fate == JBUA_STEP_NONSYMMETRIC ||
      (by_cg && JBUAIsSchedule(plan.rung) && plan.sweeps == 1 && JBUASweepIsUnfit(&run->fcg, method->op)))
    PetscCall(JBUAAvoidSkewPart(method));
  else if (!IsSound(method)) PetscCall(BlameCycle(method));
  else *sound = PETSC_TRUE;
  if (!*sound) PetscFunctionReturn(PETSC_SUCCESS);

  if (by_cg && plan.sweeps == 1 && run->fcg.pAp * run->fcg.zr < 0) method->strategy.traits.indefinite = PETSC_TRUE;

  /* Near a least-squares solution the system is either inconsistent or only ill-conditioned. In the first case going on would ruin x. */
  if (plan.route == JBUA_ROUTE_MINRES && run->minres.gradient < 100 * PETSC_SQRT_MACHINE_EPSILON && !run->examined) {
    run->examined = PETSC_TRUE;
    PetscCall(JBUARefuteSolvability(method->solve, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
