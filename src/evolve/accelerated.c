/* One generation of accelerated mode.

   Method: mutation runs a schedule of Jacobi-SR sweeps on A z = r. Recombination takes the best combination of the parent, the mutant
   and some ancestors, with A z in full precision. Adaptation fits the schedule to the spectrum, and its length to the progress seen.
   Selection drops a useless mutant and shortens the schedule, down to one sweep, where this is conjugate gradients or GMRES.

   Mathematically it is a flexible Krylov method with an adaptive polynomial preconditioner. */
#include "evolve/accelerated.h"

static const PetscInt ancestors   = 15;      /* two vectors each; single Jacobi sweeps need one, and keep twice as many */
static const PetscInt small_space = 1 << 17; /* scalars, a megabyte */

/* Once a schedule has stalled, a small system keeps as many ancestors as fit a small space. */
static PetscErrorCode BeginLineage(JBUAAccelerated *method)
{
  const PetscInt  pinned   = method->system->settings->ancestors;
  const PetscBool implicit = (PetscBool)(method->system->jacobi && method->strategy.schedule.count == 0);
  PetscInt        capacity = implicit ? JBUA_MAX_SURVEY : ancestors + 1, rows;

  PetscFunctionBegin;
  PetscCall(VecGetSize(method->system->r, &rows));
  if (method->strategy.stalls) capacity = PetscMax(capacity, PetscMin(small_space / rows / (implicit ? 1 : 2), rows));
  PetscCall(JBUALineageBegin(&method->lineage, pinned >= 0 ? pinned + 1 : capacity, implicit));
  method->cycle_fitness = method->system->fitness;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  JBUAEnergyRestart(&method->energy, system);
  PetscCall(JBUALineageRestart(&method->lineage, system, PETSC_FALSE, system->r, system->ksp->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedAddPending(JBUAAccelerated *method, Vec x)
{
  PetscFunctionBegin;
  PetscCall(JBUALineageAddSteps(&method->lineage, method->system, method->system->r, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUALineageEnd(&method->lineage, system));
  if (method->strategy.general) PetscCall(BeginLineage(method));
  JBUAPaceRestart(&method->pace, system);
  if (method->strategy.schedule.count || system->settings->kernel != KSP_JBUA_KERNEL_AUTO)
    PetscCall(JBUAChooseSweepKernel(system, (PetscBool)!method->strategy.full, method->strategy.schedule.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartAfresh(JBUAAccelerated *method)
{
  const JBUASystem   *system   = method->system;
  const JBUASettings *settings = system->settings;
  JBUAStrategy       *strategy = &method->strategy;

  PetscFunctionBegin;
  PetscCall(JBUAScheduleReset(&strategy->schedule));
  *strategy = (JBUAStrategy){
      .revision = system->revision,
      .general  = (PetscBool)(system->mixed_signs || (settings->ancestors >= 0 && settings->ancestors != 1)),
      .longest  = JBUASweepsArePinned(method) ? settings->sweeps : JBUA_MAX_FACTORS,
      .full     = (PetscBool)(settings->precision == KSP_JBUA_PRECISION_FULL ||
                          (settings->precision == KSP_JBUA_PRECISION_AUTO && system->wide_range)),
  };
  if (settings->sweeps > 1)
    PetscCall(strategy->general ? JBUAGeneralFit(method, settings->sweeps) : JBUAHermitianFit(method, settings->sweeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedBegin(JBUAAccelerated *method, JBUASystem *system)
{
  PetscFunctionBegin;
  PetscCall(JBUALineageEnd(&method->lineage, system));
  *method = (JBUAAccelerated){.system = system, .strategy = method->strategy};
  PetscCall(JBUAMeasure(system, system->ksp->guess_zero));
  method->first_fitness = system->fitness;
  if (method->strategy.revision != system->revision) PetscCall(StartAfresh(method));
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z ≈ A⁻¹ source */
static PetscErrorCode Mutate(JBUAAccelerated *method, Vec source, PetscReal norm, Vec *z)
{
  JBUASystem         *system   = method->system;
  const JBUASchedule *schedule = &method->strategy.schedule;

  PetscFunctionBegin;
  method->sweeps = PetscMax(schedule->count, 1);
  PetscCall(JBUABorrow(system, z));
  if (schedule->count) PetscCall(JBUASweeps(system, schedule, norm, source, PETSC_TRUE, *z));
  else {
    PetscCall(KSP_PCApply(system->ksp, source, *z));
    system->sweeps++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recombine(JBUAAccelerated *method, Vec *z)
{
  JBUASystem *system = method->system;
  KSP         ksp    = system->ksp;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Recombine, ksp, 0, 0, 0));
  if (method->strategy.general) PetscCall(JBUALineageStep(&method->lineage, system, z, system->r, &system->fitness, &method->fate));
  else {
    /* The residual of this recombination may rise on the way, but not so far that PETSc declares divergence. */
    const PetscReal rise = ksp->divtol > 1 ? PetscMin(ksp->divtol / 2, 1 / PETSC_SQRT_MACHINE_EPSILON) : 1 / PETSC_SQRT_MACHINE_EPSILON;

    PetscCall(
        JBUAEnergyStep(&method->energy, system, z, rise * method->first_fitness, ksp->vec_sol, system->r, &system->fitness, &method->fate));
  }
  PetscCall(PetscLogEventEnd(JBUA_Recombine, ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedEvolve(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;
  PetscReal   norm   = system->fitness;
  Vec         source = method->strategy.general ? JBUALineageSource(&method->lineage, system->r, system->fitness, &norm) : system->r, z;

  PetscFunctionBegin;
  PetscCall(Mutate(method, source, norm, &z));
  PetscCall(Recombine(method, &z));
  PetscCall(PetscLogEventBegin(JBUA_Fit, system->ksp, 0, 0, 0));
  PetscCall(method->strategy.general ? JBUAGeneralAdapt(method) : JBUAHermitianAdapt(method));
  PetscCall(PetscLogEventEnd(JBUA_Fit, system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedRefresh(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  PetscCall(JBUAAcceleratedCommit(method));
  PetscCall(JBUAMeasure(method->system, PETSC_FALSE));
  JBUAPaceRestart(&method->pace, method->system);
  method->cycle_fitness = method->system->fitness;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedReset(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  PetscCall(JBUALineageEnd(&method->lineage, method->system));
  PetscCall(JBUAScheduleReset(&method->strategy.schedule));
  PetscCall(PetscMemzero(method, sizeof(*method)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
