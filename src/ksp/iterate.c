/* The loop over generations, and its test. The methods update the residual, which drifts from b − A x: so it is recomputed now and
   then, and always before convergence is reported. */
#include "ksp/jbuaimpl.h"

static const PetscInt refresh_period = 100; /* generations of the paper's method; the other would lose its ancestors */
static const PetscInt patience       = 8;   /* recomputed residuals that have drifted and are no better */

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
  PetscCall(jbua->mode == JBUA_MODE_PAPER ? JBUAPopulationRefresh(&jbua->population) : JBUAAcceleratedRefresh(&jbua->accelerated));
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

/* Step 6, halt. */
static PetscErrorCode Test(KSP ksp, Drift *drift)
{
  KSP_JBUA       *jbua   = ksp->data;
  JBUASystem     *system = &jbua->system;
  const PetscBool paper  = (PetscBool)(jbua->mode == JBUA_MODE_PAPER);

  PetscFunctionBegin;
  PetscCall(SetNorm(ksp));
  if (!drift->recomputed && (ksp->rnorm <= ksp->ttol || system->fitness <= drift->floor || (paper && ksp->its % refresh_period == 0)))
    PetscCall(Recompute(ksp, drift));
  KSPCheckNorm(ksp, ksp->rnorm);
  PetscCall(KSPLogResidualHistory(ksp, ksp->rnorm));
  PetscCall(KSPMonitor(ksp, ksp->its, ksp->rnorm));
  PetscCall(KSPJBUAMonitorGeneration(ksp));

  if (ksp->its == 0 && paper && jbua->population.founding) PetscCall(TestFounders(ksp));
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

static PetscErrorCode Begin(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;

  PetscFunctionBegin;
  if (jbua->mode == JBUA_MODE_ACCELERATED) PetscCall(JBUAAcceleratedBegin(&jbua->accelerated, &jbua->system));
  else PetscCall(JBUAPopulationBegin(&jbua->population, &jbua->system, jbua->evolved));
  if (!jbua->theorems.viewer || jbua->system.verdict) PetscFunctionReturn(PETSC_SUCCESS);
  if (jbua->mode == JBUA_MODE_PAPER) PetscCall(JBUACheckBegin(ksp, jbua->settings.mutation, &jbua->check));
  else
    PetscCall(PetscViewerASCIIPrintf(jbua->theorems.viewer,
                                     "The theorems are about the paper's method, and are not checked in accelerated mode\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAIterate(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;
  Drift     drift;

  PetscFunctionBegin;
  jbua->check = NULL;
  PetscCall(Begin(ksp));
  drift = (Drift){PETSC_TRUE, 100 * PETSC_MACHINE_EPSILON * jbua->system.fitness, jbua->system.fitness, 0};
  PetscCall(Test(ksp, &drift));
  while (!ksp->reason) {
    PetscCall(jbua->mode == JBUA_MODE_PAPER ? JBUAPopulationEvolve(&jbua->population) : JBUAAcceleratedEvolve(&jbua->accelerated));
    ksp->its++;
    drift.recomputed = PETSC_FALSE;
    if (jbua->check) PetscCall(JBUACheckGeneration(jbua->check, &jbua->population.generation));
    PetscCall(Test(ksp, &drift));
  }
  if (jbua->mode == JBUA_MODE_ACCELERATED) PetscCall(JBUAAcceleratedCommit(&jbua->accelerated));
  if (jbua->check) PetscCall(JBUACheckEnd(&jbua->check, jbua->theorems.viewer, jbua->theorems.format));
  PetscFunctionReturn(PETSC_SUCCESS);
}
