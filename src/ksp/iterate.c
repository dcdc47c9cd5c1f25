/* The loop over generations, with a norm and without. */
#include <petsc/private/pcimpl.h>
#include "ksp/convergence.h"
#include "ksp/jbuaimpl.h"

/* Fewer iterations than this are a budget, as for an inner solve, and running out of them needs no explanation. */
static const PetscInt long_run = 100;

/* An inconsistent system can end in any of these ways, and looks like rounding once x has grown along the null space. */
static PetscErrorCode ExamineFailure(JBUAConvergence *c)
{
  JBUASolve *solve   = c->method->solve;
  KSP        ksp     = solve->ksp;
  PetscBool  suspect = (PetscBool)(ksp->its > 0 && (ksp->reason == KSP_DIVERGED_BREAKDOWN || ksp->reason == KSP_DIVERGED_DTOL));

  PetscFunctionBegin;
  if (ksp->reason == KSP_DIVERGED_ITS && ksp->its >= PetscMax(long_run, ksp->max_it)) {
    if (!c->recomputed) PetscCall(JBUARecompute(c));
    suspect = (PetscBool)(c->first.value > c->halfway / 2);
  }
  if (suspect) PetscCall(JBUARefuteSolvability(solve, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converge(KSP ksp, JBUAMethod *method)
{
  JBUAConvergence c = {.method      = method,
                       .twofold     = JBUATestsBothNorms(ksp),
                       .second      = {.reference = -1, .best = PETSC_MAX_REAL},
                       .demanded    = PETSC_MAX_REAL,
                       .error       = PETSC_MAX_REAL,
                       .unprojected = 1,
                       .recomputed  = PETSC_TRUE};

  PetscFunctionBegin;
  ksp->ttol = 0; /* a test of the host's own leaves that of an earlier solve */
  if (method->op->projection == JBUA_PROJECT_PRODUCTS) PetscCall(JBUACountProjectedPart(&c));
  c.unprojected = PetscMin(c.unprojected, 1); /* the tolerance is relative to b, or to its projection if that is shorter */
  PetscCall(JBUAUpdateFirstNorm(&c));
  c.initial = c.halfway = c.first.best = c.first.value;
  c.first.believed                     = JBUA_BELIEVED_SHARE * c.first.value;
  c.scaled_believed                    = JBUA_BELIEVED_SHARE * method->solve->norms.scaled;
  PetscCall(JBUATestConvergence(&c));
  while (!ksp->reason) {
    if (method->solve->verdict) ksp->its++; /* idle */
    else {
      PetscCall(method->ops->step(method));
      PetscCall(JBUAUpdateFirstNorm(&c));
      c.recomputed = PETSC_FALSE;
    }
    PetscCall(JBUATestConvergence(&c));
  }
  PetscCall(ExamineFailure(&c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no norm there are max_it iterations, and no reduction. */
static PetscErrorCode Smooth(KSP ksp, JBUAMethod *method)
{
  PetscFunctionBegin;
  ksp->rnorm  = 0;
  ksp->reason = method->solve->verdict;
  if (ksp->reason) PetscCall(VecFlag(ksp->vec_sol, 1));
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
