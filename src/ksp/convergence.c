/* The test of convergence: the host's, on the first norm, and then ours on the second. */
#include <petsc/private/pcimpl.h>
#include "ksp/convergence.h"
#include "ksp/jbuaimpl.h"

/* Recomputed residuals that are at the floor and no better. A method that recomputes them regularly is slow, and its floor may yet sink. */
static const PetscInt patience = 3, periodic_patience = 8;

/* The estimate of the error, relative to x, may be so many times rtol. A well-conditioned system never needs more. */
static const PetscReal error_slack = 100;

static PetscErrorCode Ask(KSP ksp, PetscReal norm)
{
  return (*ksp->converged)(ksp, ksp->its, norm, &ksp->reason, ksp->cnvP);
}

/* The founders' noise is an initial guess like any other: the tolerance stays relative to b, and the noise is no divergence. */
static PetscErrorCode AskFirstTime(JBUAConvergence *c)
{
  JBUASolve      *solve      = c->method->solve;
  KSP             ksp        = solve->ksp;
  const PetscBool guess_zero = ksp->guess_zero, noisy = JBUAMethodStatus(c->method).noisy;
  const PetscBool from_zero = (PetscBool)(guess_zero && !noisy);

  PetscFunctionBegin;
  ksp->guess_zero = from_zero;
  PetscCall(Ask(ksp, ksp->rnorm));
  ksp->guess_zero    = guess_zero;
  c->first.reference = JBUAHasTolerance(ksp) ? ksp->rnorm0 : ksp->rnorm;
  if (c->twofold && !from_zero && !JBUAHasTolerance(ksp)) PetscCall(JBUAVecNorm(solve->op, ksp->vec_rhs, &c->first.reference));

  /* The tolerance is relative to the initial residual if b is zero, or if the user asked for that. */
  if (c->twofold && !from_zero && (c->first.reference == ksp->rnorm || c->first.reference == 0)) {
    PetscCall(JBUAFindSecondNorm(c));
    c->first.reference  = c->first.value;
    c->second.reference = c->second.value;
    c->second.believed  = JBUA_BELIEVED_SHARE * c->second.value;
  }
  if (noisy) ksp->rnorm0 = PetscMax(ksp->rnorm0, ksp->rnorm);
  if (noisy && ksp->reason == KSP_DIVERGED_DTOL) ksp->reason = KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the reason that the host's test gives for the second norm, over slack. A test of its own has no tolerance that we know, and is
   shown the first norm that rows of like size would have. At the start it would take that for its reference, and so is not asked. */
static PetscErrorCode AskAboutSecond(JBUAConvergence *c, PetscReal slack)
{
  KSP             ksp    = c->method->solve->ksp;
  const PetscBool known  = JBUAHasTolerance(ksp);
  const PetscReal theirs = known ? ksp->ttol : c->first.reference, ours = slack * (known ? JBUASecondTolerance(c) : c->second.reference);
  const PetscReal equivalent = ours > 0 ? c->second.value / ours * theirs : c->second.value > 0 ? PETSC_MAX_REAL : 0;

  PetscFunctionBegin;
  if (ksp->reason > 0 && (known ? c->second.value <= ours : equivalent <= c->first.value)) PetscFunctionReturn(PETSC_SUCCESS);
  ksp->reason = KSP_CONVERGED_ITERATING;
  if (ksp->its == 0 || (ksp->converged == KSPConvergedDefault && !(c->second.value <= ours))) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Ask(ksp, equivalent));
  if (ksp->reason < 0) ksp->reason = KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes back a verdict of convergence or divergence that the second norm does not bear out. */
static PetscErrorCode Confirm(JBUAConvergence *c)
{
  JBUASolve               *solve    = c->method->solve;
  KSP                      ksp      = solve->ksp;
  const KSPConvergedReason reason   = ksp->reason;
  PetscBool                in_doubt = PETSC_FALSE;

  PetscFunctionBegin;
  if (reason == KSP_DIVERGED_DTOL && JBUAMethodStatus(c->method).rising) ksp->reason = KSP_CONVERGED_ITERATING;
  if (!c->twofold || !ksp->reason || (reason != KSP_CONVERGED_RTOL && reason != KSP_CONVERGED_ATOL && reason != KSP_DIVERGED_DTOL))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFindSecondNorm(c));
  if (reason == KSP_DIVERGED_DTOL) {
    if (c->second.value < ksp->divtol * c->second.reference) ksp->reason = KSP_CONVERGED_ITERATING;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(AskAboutSecond(c, JBUA_SLACK));
  if (ksp->reason || !JBUAIsAtFloor(c, &c->second)) PetscFunctionReturn(PETSC_SUCCESS);
  ksp->reason = reason;
  PetscCall(JBUARefuteSolvability(solve, &in_doubt)); /* large rows would hide an x that has grown along a null vector of the others */
  if (in_doubt || solve->unsolvable) ksp->reason = KSP_CONVERGED_ITERATING;
  else solve->remark = "the preconditioned residual rests at what rounding allows, and the residual has met the tolerance";
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EstimateError(const JBUAConvergence *c, PetscReal *error)
{
  PetscFunctionBegin;
  *error = -1;
  if (c->method->ops->estimate) PetscCall(c->method->ops->estimate(c->method, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where weak links span many decades, both norms can meet the tolerance while whole regions of x are wrong. The residual must then fall
   further, for as long as that lowers the estimate of the error. Near rounding it cannot, and x would only drift along any null vector. */
static PetscErrorCode DoubtResidual(JBUAConvergence *c)
{
  KSP             ksp  = c->method->solve->ksp;
  const PetscReal goal = error_slack * ksp->rtol;
  PetscReal       error;

  PetscFunctionBegin;
  if (!c->twofold || ksp->reason != KSP_CONVERGED_RTOL || !JBUAMethodStatus(c->method).wary || goal >= 1)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (JBUAIsAtFloor(c, &c->first) || c->method->solve->verdict) PetscFunctionReturn(PETSC_SUCCESS);
  if (c->first.value < error_slack * PETSC_MACHINE_EPSILON * c->first.reference) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EstimateError(c, &error));
  if (error <= goal || error > c->error / 2) PetscFunctionReturn(PETSC_SUCCESS);
  c->demanded = c->first.value * goal / error / JBUA_SLACK;
  c->error    = error;
  ksp->reason = KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Has the host asked for more iterations, however small the residual? */
static PetscBool MustGoOn(KSP ksp)
{
  if (ksp->its <= ksp->chknorm || ksp->its < JBUAMinimumIterations(ksp)) return PETSC_TRUE;
  return (PetscBool)(ksp->converged == KSPConvergedDefault && ((KSPConvergedDefaultCtx *)ksp->cnvP)->convmaxits);
}

static void Accept(JBUASolve *solve, const char remark[])
{
  solve->ksp->reason = KSP_CONVERGED_RTOL;
  solve->remark      = remark;
}

/* The first norm is at its floor, and above the tolerance. */
static PetscErrorCode AcceptFloor(JBUAConvergence *c)
{
  JBUASolve *solve = c->method->solve;
  KSP        ksp   = solve->ksp;
  PetscBool  meets = PETSC_FALSE;
  PetscReal  error = -1;

  PetscFunctionBegin;
  if (MustGoOn(ksp)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AskAboutSecond(c, 1));
  if (ksp->reason) solve->remark = "the residual rests at what rounding allows, and the preconditioned residual has met the tolerance";
  if (ksp->reason || !JBUAIsAtFloor(c, &c->second)) PetscFunctionReturn(PETSC_SUCCESS);

  /* A strong preconditioner amplifies rounding as A⁻¹ does, and must not fail an x that would pass with Jacobi. */
  if (JBUAHasTolerance(ksp) && !solve->op->facts.jacobi) PetscCall(JBUARowScaledMeets(c, &meets));
  if (JBUAHasTolerance(ksp) && !meets) PetscCall(EstimateError(c, &error));
  if (meets) Accept(solve, "both residuals rest at what rounding allows, and with its rows scaled the residual has met the tolerance");
  else if (error >= 0 && error <= ksp->rtol)
    Accept(solve, "both residuals rest at what rounding allows, and the estimate of the error has met the tolerance");
  else if (c->inexact && c->claimed && c->first.value < (PetscReal)0.1 * c->initial)
    Accept(solve, "the residual rests at the noise of the matrix's products, and the updated residual has met the tolerance");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An x that has grown along a null vector raises the floor until any residual is under it. Its energy (x, b) is then rounding too.
   For a Hermitian matrix that settles it; for any other it is only a reason to look. */
static PetscErrorCode DoubtFloor(const JBUAConvergence *c)
{
  JBUASolve  *solve = c->method->solve;
  KSP         ksp   = solve->ksp;
  PetscBool   null = PETSC_FALSE, in_doubt = PETSC_FALSE;
  PetscScalar dots[2];

  PetscFunctionBegin;
  PetscCall(JBUAVecDots(solve->op, ksp->vec_sol, 2, (Vec[]){ksp->vec_rhs, ksp->vec_sol}, dots));
  if (PetscAbsScalar(dots[0]) < c->energy_floor) PetscCall(JBUAIsHermitian(solve->op, &null));
  if (!null && !(PetscAbsScalar(dots[0]) > 10 * c->first.floor * PetscSqrtReal(PetscAbsScalar(dots[1]))))
    PetscCall(JBUARefuteSolvability(solve, &in_doubt));
  if (null || in_doubt || solve->unsolvable) ksp->reason = KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Improves(JBUATestedNorm *norm)
{
  const PetscBool improves = (PetscBool)(norm->value < (PetscReal)0.9 * norm->best);

  if (improves) norm->best = norm->value;
  return improves;
}

static PetscBool AllAtFloor(const JBUAConvergence *c)
{
  return (PetscBool)(JBUAIsAtFloor(c, &c->first) && (!c->twofold || JBUAIsAtFloor(c, &c->second)));
}

/* A method that breaks down at the floor has broken down on rounding, whatever it believes. */
static PetscErrorCode GiveUpAtFloor(JBUAConvergence *c)
{
  JBUASolve      *solve = c->method->solve;
  const PetscBool first = Improves(&c->first), second = (PetscBool)(c->twofold && Improves(&c->second));

  PetscFunctionBegin;
  c->stalls = first || second ? 0 : c->stalls + 1;
  if (c->stalls < (c->method->ops->refresh_period ? periodic_patience : patience) && solve->verdict != KSP_DIVERGED_BREAKDOWN)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (c->first.floor > (PetscReal)0.1 * c->first.reference && c->second.floor >= (PetscReal)0.1 * c->second.reference)
    PetscCall(JBUAGiveUp(solve, KSP_DIVERGED_BREAKDOWN,
                         "x has grown until b is lost in the errors of its product: the matrix is singular, or nearly so"));
  else
    PetscCall(
        JBUAGiveUp(solve, KSP_DIVERGED_BREAKDOWN, "the tolerance is below what rounding allows: the recomputed residual no longer falls"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Judge(JBUAConvergence *c)
{
  KSP ksp = c->method->solve->ksp;

  PetscFunctionBegin;
  PetscCall(ksp->its == 0 ? AskFirstTime(c) : Ask(ksp, ksp->rnorm));
  if (ksp->reason == KSP_CONVERGED_RTOL && !c->recomputed && c->first.value > c->demanded) ksp->reason = KSP_CONVERGED_ITERATING;
  PetscCall(Confirm(c));
  if (ksp->reason > 0 && !c->recomputed) { /* a test of the host's own */
    c->claimed = PETSC_TRUE;
    PetscCall(JBUARecompute(c));
    PetscCall(Ask(ksp, ksp->rnorm));
    PetscCall(Confirm(c));
  }
  if (ksp->reason > 0 && c->method->op->projection == JBUA_PROJECT_PRODUCTS) {
    PetscCall(JBUACountProjectedPart(c));
    PetscCall(Ask(ksp, ksp->rnorm));
    PetscCall(Confirm(c));
  }
  PetscCall(DoubtResidual(c));
  if (!ksp->reason && c->twofold && JBUAIsAtFloor(c, &c->first)) {
    PetscCall(AcceptFloor(c));
    if (ksp->reason) PetscCall(DoubtFloor(c));
  }
  if (AllAtFloor(c)) c->method->solve->at_floor = PETSC_TRUE;
  if (!ksp->reason && AllAtFloor(c) && !c->method->solve->unsolvable) PetscCall(GiveUpAtFloor(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve that can do no better, and has missed no tolerance that we know of, idles for as long as the host asks. */
static PetscBool Idles(const JBUAConvergence *c)
{
  KSP ksp = c->method->solve->ksp;

  if (c->method->solve->verdict != KSP_DIVERGED_BREAKDOWN) return PETSC_FALSE;
  if (AllAtFloor(c)) return (PetscBool)(MustGoOn(ksp) || !JBUAHasTolerance(ksp) || c->first.value <= ksp->ttol);
  return (PetscBool)(c->first.value <= ksp->ttol && MustGoOn(ksp));
}

/* By the norm that is further from its tolerance, of those that are known. A host's own test is taken to follow rtol. */
static PetscReal Shortfall(const JBUAConvergence *c)
{
  KSP             ksp         = c->method->solve->ksp;
  const PetscReal goal        = PetscMax(PetscMin(JBUAHasTolerance(ksp) ? ksp->ttol : ksp->rtol * c->first.reference, c->demanded),
                                         PETSC_MACHINE_EPSILON * c->first.reference);
  const PetscReal second_goal = PetscMax(JBUA_SLACK * JBUASecondTolerance(c), PETSC_MACHINE_EPSILON * c->second.reference);

  return PetscMax(goal > 0 ? c->first.value / goal : 1, c->second.value > 0 && second_goal > 0 ? c->second.value / second_goal : 1);
}

/* Monitors and the history get the true norm in the place of an estimate, and the solve goes on as it would without them. */
static PetscErrorCode Report(JBUAConvergence *c)
{
  JBUASolve       *solve  = c->method->solve;
  KSP              ksp    = solve->ksp;
  const JBUACounts counts = solve->counts;
  PetscReal        norm   = ksp->rnorm;

  PetscFunctionBegin;
  if (JBUAIsSplit(solve) && ksp->normtype != KSP_NORM_PRECONDITIONED && (ksp->numbermonitors || ksp->res_hist)) {
    PetscCall(JBUAShowResidual(solve));
    PetscCall(JBUAVecNorm(solve->op, solve->r, &norm));
    solve->counts = counts;
  }
  PetscCall(KSPLogResidualHistory(ksp, norm));
  PetscCall(KSPMonitor(ksp, ksp->its, norm));
  PetscCall(KSPJBUAMonitorGeneration(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUATestConvergence(JBUAConvergence *c)
{
  JBUASolve *solve = c->method->solve;
  KSP        ksp   = solve->ksp;

  PetscFunctionBegin;
  PetscCall(JBUARecomputeIfDue(c));
  KSPCheckNorm(ksp, ksp->rnorm);
  PetscCall(Report(c));
  PetscCall(Judge(c));
  if (!ksp->reason && c->recomputed && ksp->rnorm == 0) ksp->reason = KSP_CONVERGED_ATOL;
  if (ksp->reason > 0 && ksp->rnorm == 0 && solve->norms.plain > 0 && !solve->op->null_space && !ksp->transpose_solve) {
    ksp->reason = KSP_CONVERGED_ITERATING;
    PetscCall(
        JBUAGiveUp(solve, KSP_DIVERGED_BREAKDOWN, "the preconditioner maps the residual to zero: it is singular, or the matrix holds Inf"));
  }
  if (!ksp->reason && !Idles(c)) ksp->reason = solve->verdict;
  if (!ksp->reason && ksp->its >= ksp->max_it) ksp->reason = KSP_DIVERGED_ITS;
  if (ksp->its <= ksp->max_it / 2) c->halfway = PetscMin(c->halfway, c->first.value);
  if (!ksp->reason && c->twofold && JBUAHasSecondNorm(solve)) PetscCall(JBUAFindSecondNorm(c));
  solve->shortfall = Shortfall(c);
  PetscFunctionReturn(PETSC_SUCCESS);
}
