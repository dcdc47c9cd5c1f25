/* Decides between the plain and the packed kernel, from counts alone, so that a run repeats. */
#include "system/system.h"

/* About what packing costs. Waiting this long at most doubles the time of a solve that ends just afterwards. */
static const PetscInt64 products_to_pay = 10;

/* The same for reordering. A schedule counts as a few generations of it. */
static const PetscInt64 sweeps_to_reorder = 300, generations_foreseen = 8;

static PetscErrorCode FindObstacle(JBUASystem *system, const char *obstacle[])
{
  PetscFunctionBegin;
  if (system->settings->kernel == KSP_JBUA_KERNEL_PLAIN) *obstacle = "as requested";
  else if (!system->jacobi) *obstacle = "the packed kernel needs the Jacobi preconditioner";
  else if (system->singular_pc) *obstacle = "the packed kernel needs a nonsingular scaling";
  else if (system->settings->mutation != KSP_JBUA_MUTATION_JACOBI) *obstacle = "the packed kernel needs Jacobi mutation";
  else if (system->ksp->transpose_solve) *obstacle = "the packed kernel does not solve with the transpose";
  else {
    if (!system->obstacle_known) {
      PetscCall(JBUAPackedObstacle(system->A, &system->obstacle));
      system->scattered = PETSC_FALSE;
      if (!system->obstacle) PetscCall(JBUAIsScattered(system->A, &system->scattered));
      system->obstacle_known = PETSC_TRUE;
    }
    *obstacle = system->obstacle;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pack(JBUASystem *system, JBUAPackedFormat format)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Pack, system->ksp, 0, 0, 0));
  PetscCall(JBUAGetScaling(system));
  if (system->packed) PetscCall(JBUAPackedRefill(system->A, system->dinv, &system->packed));
  if (!system->packed) PetscCall(JBUAPackedCreate(system->A, system->dinv, format, &system->packed));
  PetscCall(PetscLogEventEnd(JBUA_Pack, system->ksp, 0, 0, 0));
  system->format = format;
  system->filled = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Choose(JBUASystem *system, JBUAPackedFormat format, PetscBool foreseen)
{
  const PetscBool requested = (PetscBool)(system->settings->kernel == KSP_JBUA_KERNEL_PACKED);
  const char     *obstacle  = NULL;

  PetscFunctionBegin;
  system->use_packed = PETSC_FALSE;
  PetscCall(FindObstacle(system, &obstacle));
  if (obstacle) {
    system->why = obstacle;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!system->scattered) format.reorder = PETSC_FALSE;
  if (format.single != system->format.single || format.reorder != system->format.reorder) {
    PetscCall(MatDestroy(&system->packed));
    system->filled = PETSC_FALSE;
  }
  if (!system->filled && (requested || foreseen || system->plain_products >= products_to_pay)) PetscCall(Pack(system, format));
  system->use_packed = system->filled;
  if (system->use_packed) system->why = requested ? "as requested" : "an AIJ matrix with Jacobi, used often enough for packing to pay";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseKernel(JBUASystem *system)
{
  return Choose(system, (JBUAPackedFormat){system->settings->simd, PETSC_FALSE, PETSC_FALSE}, PETSC_FALSE);
}

PetscErrorCode JBUAChooseSweepKernel(JBUASystem *system, PetscBool single, PetscInt sweeps)
{
  const PetscBool reorder =
      (PetscBool)((system->packed && system->format.reorder) || system->packed_sweeps + generations_foreseen * sweeps >= sweeps_to_reorder);

  PetscFunctionBegin;
  PetscCall(Choose(system, (JBUAPackedFormat){system->settings->simd, single, reorder}, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
