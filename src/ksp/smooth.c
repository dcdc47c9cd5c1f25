/* A solve with no norm: max_it sweeps of a fixed schedule, and no reduction. */
#include <petsc/private/pcimpl.h>
#include "ksp/jbuaimpl.h"

static const PetscInt longest_schedule = 1000; /* more sweeps repeat it */

static PetscErrorCode Report(KSP ksp)
{
  PetscFunctionBegin;
  PetscCall(KSPLogResidualHistory(ksp, 0));
  PetscCall(KSPMonitor(ksp, ksp->its, 0));
  PetscCall((*ksp->converged)(ksp, ksp->its, 0, &ksp->reason, ksp->cnvP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Monitors and the user's own tests see every sweep, so these cannot be fused. */
static PetscErrorCode SweepWatched(KSP ksp)
{
  KSP_JBUA           *jbua     = ksp->data;
  const JBUASchedule *schedule = &jbua->smoother.schedule;
  Vec                 step;

  PetscFunctionBegin;
  jbua->system.use_packed = PETSC_FALSE;
  jbua->system.why        = "a monitor or a convergence test watches each sweep";
  PetscCall(JBUABorrow(&jbua->system, &step));
  PetscCall(Report(ksp));
  while (!ksp->reason && ksp->its < ksp->max_it) {
    PetscCall(JBUAPlainSweep(&jbua->system, schedule->sweep[ksp->its % schedule->count], ksp->vec_rhs,
                             (PetscBool)(ksp->guess_zero && ksp->its == 0), step, ksp->vec_sol));
    ksp->its++;
    PetscCall(Report(ksp));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepFused(KSP ksp)
{
  KSP_JBUA    *jbua     = ksp->data;
  JBUASchedule schedule = jbua->smoother.schedule;

  PetscFunctionBegin;
  for (; ksp->its < ksp->max_it; ksp->its += schedule.count) {
    schedule.count = PetscMin(schedule.count, ksp->max_it - ksp->its);
    PetscCall(JBUASweeps(&jbua->system, &schedule, 1, ksp->vec_rhs, (PetscBool)(ksp->guess_zero && ksp->its == 0), ksp->vec_sol));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUASmooth(KSP ksp)
{
  KSP_JBUA       *jbua = ksp->data;
  const PetscBool watched =
      (PetscBool)(ksp->numbermonitors || (ksp->converged != KSPConvergedSkip && ksp->converged != KSPConvergedDefault));

  PetscFunctionBegin;
  ksp->rnorm = 0;
  PetscCall(JBUASmootherFit(&jbua->smoother, &jbua->system, PetscClipInterval(ksp->max_it, 1, longest_schedule)));
  if (jbua->system.verdict) {
    PetscCall(VecSet(ksp->vec_sol, PETSC_INFINITY));
    ksp->reason = jbua->system.verdict;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(watched ? SweepWatched(ksp) : SweepFused(ksp));
  if (ksp->pc->failedreason) ksp->reason = KSP_DIVERGED_PC_FAILED;
  if (!ksp->reason) ksp->reason = KSP_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}
