/* The loop over generations, and its test. The methods update the residual, which drifts from b − A x: so it is recomputed now and
   then, and always before convergence is reported. */
#include <petsc/private/pcimpl.h>
#include "ksp/jbuaimpl.h"

static const PetscInt patience = 8; /* recomputed residuals that have drifted and are no better */

typedef struct {
  PetscBool recomputed; /* since the last generation */
  PetscReal floor;      /* an updated residual below this is not believed */
  PetscReal best;       /* recomputed residual */
  PetscInt  stalls;
} Drift;

static PetscErrorCode SetNorm(KSP ksp)
{
  JBUASystem *system = &((KSP_JBUA *)ksp->data)->system;
  Vec         z;

  PetscFunctionBegin;
  ksp->rnorm = system->fitness;
  if (ksp->normtype != KSP_NORM_PRECONDITIONED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, &z));
  PetscCall(KSP_PCApply(ksp, system->r, z));
  PetscCall(JBUAVecNorm(system, z, &ksp->rnorm));
  JBUAReturn(system, &z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recompute(KSP ksp, Drift *drift)
{
  KSP_JBUA       *jbua    = ksp->data;
  JBUASystem     *system  = &jbua->system;
  const PetscReal updated = system->fitness;

  PetscFunctionBegin;
  PetscCall(jbua->method->ops->refresh(jbua->method));
  PetscCall(SetNorm(ksp));
  drift->recomputed = PETSC_TRUE;

  const PetscBool drifted = (PetscBool)(system->fitness > (PetscReal)1.1 * updated);

  drift->floor = system->fitness * (drifted ? (PetscReal)0.01 : 100 * PETSC_MACHINE_EPSILON);
  if (system->fitness < (PetscReal)0.9 * drift->best) drift->best = system->fitness, drift->stalls = 0;
  else if (drifted && ++drift->stalls >= patience)
    PetscCall(
        JBUAGiveUp(system, KSP_DIVERGED_BREAKDOWN, "the tolerance is below what rounding allows: the recomputed residual no longer falls"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The founders' noise is an initial guess like any other: the tolerance stays relative to b, and the noise is no divergence. */
static PetscErrorCode TestFounders(KSP ksp)
{
  const PetscBool guess_zero = ksp->guess_zero;

  PetscFunctionBegin;
  ksp->guess_zero = PETSC_FALSE;
  PetscCall((*ksp->converged)(ksp, 0, ksp->rnorm, &ksp->reason, ksp->cnvP));
  ksp->guess_zero = guess_zero;
  ksp->rnorm0     = PetscMax(ksp->rnorm0, ksp->rnorm);
  if (ksp->reason == KSP_DIVERGED_DTOL) ksp->reason = KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Test(KSP ksp, Drift *drift)
{
  KSP_JBUA      *jbua   = ksp->data;
  JBUASystem    *system = &jbua->system;
  const PetscInt period = jbua->method->ops->refresh_period;

  PetscFunctionBegin;
  PetscCall(SetNorm(ksp));
  if (!drift->recomputed && (ksp->rnorm <= ksp->ttol || system->fitness <= drift->floor || (period && ksp->its % period == 0)))
    PetscCall(Recompute(ksp, drift));
  KSPCheckNorm(ksp, ksp->rnorm);
  PetscCall(KSPLogResidualHistory(ksp, ksp->rnorm));
  PetscCall(KSPMonitor(ksp, ksp->its, ksp->rnorm));
  PetscCall(KSPJBUAMonitorGeneration(ksp));

  if (ksp->its == 0 && JBUAMethodStatus(jbua->method).noisy) PetscCall(TestFounders(ksp));
  else PetscCall((*ksp->converged)(ksp, ksp->its, ksp->rnorm, &ksp->reason, ksp->cnvP));
  if (ksp->reason > 0 && !drift->recomputed) { /* a test of the user's own */
    PetscCall(Recompute(ksp, drift));
    PetscCall((*ksp->converged)(ksp, ksp->its, ksp->rnorm, &ksp->reason, ksp->cnvP));
  }
  if (!ksp->reason && ksp->rnorm == 0) ksp->reason = KSP_CONVERGED_ATOL;
  if (!ksp->reason) ksp->reason = system->verdict;
  if (!ksp->reason && ksp->its >= ksp->max_it) ksp->reason = KSP_DIVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converge(KSP ksp, JBUAMethod *method)
{
  Drift drift = {PETSC_TRUE, 100 * PETSC_MACHINE_EPSILON * method->system->fitness, method->system->fitness, 0};

  PetscFunctionBegin;
  PetscCall(Test(ksp, &drift));
  while (!ksp->reason) {
    PetscCall(method->ops->step(method));
    drift.recomputed = PETSC_FALSE;
    PetscCall(Test(ksp, &drift));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no norm there are max_it iterations, and no reduction. */
static PetscErrorCode Smooth(KSP ksp, JBUAMethod *method)
{
  PetscFunctionBegin;
  ksp->rnorm  = 0;
  ksp->reason = method->system->verdict;
  if (ksp->reason) PetscCall(VecSet(ksp->vec_sol, PETSC_INFINITY));
  while (!ksp->reason) {
    if (JBUAIsWatched(ksp)) {
      PetscCall(KSPLogResidualHistory(ksp, 0));
      PetscCall(KSPMonitor(ksp, ksp->its, 0));
      PetscCall((*ksp->converged)(ksp, ksp->its, 0, &ksp->reason, ksp->cnvP));
    }
    if (!ksp->reason && ksp->its >= ksp->max_it) ksp->reason = KSP_CONVERGED_ITS;
    if (!ksp->reason) PetscCall(method->ops->step(method));
  }
  if (ksp->pc->failedreason) ksp->reason = KSP_DIVERGED_PC_FAILED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAIterate(KSP ksp)
{
  JBUAMethod *method = ((KSP_JBUA *)ksp->data)->method;

  PetscFunctionBegin;
  PetscCall(method->ops->begin(method));
  PetscCall(ksp->normtype == KSP_NORM_NONE ? Smooth(ksp, method) : Converge(ksp, method));
  if (method->ops->finish) PetscCall(method->ops->finish(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}
