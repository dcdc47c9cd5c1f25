/* Decides between the plain and the packed kernel, from counts alone, so that a run repeats. */
#include "system/system.h"

/* About what packing costs. Waiting this long at most doubles the time of a solve that ends just afterwards. */
static const PetscInt64 products_to_pay = 10;

static const PetscReal sweeps_to_reorder = 300; /* the same for reordering */

static const char *FindObstacle(const JBUASystem *system)
{
  if (system->settings->kernel == KSP_JBUA_KERNEL_PLAIN) return "as requested";
  if (!system->folded) return "the packed kernel needs the Jacobi preconditioner, by points or by blocks of up to 6";
  if (system->singular_pc) return "the packed kernel needs a nonsingular scaling";
  if (system->settings->mutation != KSP_JBUA_MUTATION_JACOBI) return "the packed kernel needs Jacobi mutation";
  if (system->ksp->transpose_solve) return "the packed kernel does not solve with the transpose";
  if (!JBUA_REAL_DOUBLE) return "the packed kernel needs real double-precision scalars";
  if (!system->stock) return "the packed kernel needs an AIJ, BAIJ, SBAIJ or SELL matrix with PETSc's own product";
  return system->inspected ? system->obstacle : NULL;
}

PetscBool JBUAMayPack(const JBUASystem *system)
{
  return (PetscBool)!FindObstacle(system);
}

void JBUAExplainPlainKernel(JBUASystem *system)
{
  const char *obstacle = FindObstacle(system);

  system->why = obstacle ? obstacle : "the solve was too short for packing to pay";
}

/* Before new values are packed. What was found of the pattern, and its layout, stay only if every index and M's nodes are the same. */
static PetscErrorCode InspectPattern(JBUASystem *system)
{
  const uint64_t before = system->pattern;
  PetscBool      ascending, whole = PETSC_TRUE;
  int            found[2]; /* a change, and disorder */
  Mat            A;

  PetscFunctionBegin;
  system->inspected = PETSC_TRUE;
  system->obstacle  = "the packed kernel needs an SBAIJ matrix to have no zero on its diagonal";
  PetscCall(JBUAGetEntries(system, &A));
  if (!A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACsrPattern(A, &system->pattern, &ascending));
  found[0] = system->pattern != before || system->folded != system->pattern_node;
  found[1] = !ascending;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  PetscCall(JBUAPackedObstacle(A, &system->obstacle));
  if (found[1]) system->obstacle = "the packed kernel needs each row's columns in ascending order";
  if (found[0]) {
    PetscCall(MatDestroy(&system->packed));
    system->pattern_node  = system->folded;
    system->packed_sweeps = 0;
    system->scattered     = PETSC_FALSE;
    if (!system->obstacle) PetscCall(JBUAIsScattered(A, &system->scattered));
    if (!system->obstacle && system->folded > 1) PetscCall(JBUAHasWholeNodes(A, system->folded, &whole));
    system->ragged = (PetscBool)!whole;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pack(JBUASystem *system, JBUAPackedFormat format)
{
  PetscScalar *mixing;
  Mat          A;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_Pack, system->ksp, 0, 0, 0));
  PetscCall(JBUAGetScaling(system));
  PetscCall(JBUACreateMixing(system, &mixing));
  PetscCall(JBUAGetEntries(system, &A));
  if (system->ragged) PetscCall(JBUAFillBlocks(A, system->folded, &A));

  const JBUAScaling scaling = {system->dinv, system->folded, mixing};

  if (system->packed) PetscCall(JBUAPackedRefill(A, scaling, &system->packed));
  if (!system->packed) PetscCall(JBUAPackedCreate(A, scaling, format, &system->packed));
  if (system->ragged) PetscCall(MatDestroy(&A));
  PetscCall(PetscFree(mixing));
  PetscCall(PetscLogEventEnd(JBUA_Pack, system->ksp, 0, 0, 0));
  system->format = format;
  system->filled = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* foreseen is the number of sweeps that are certain to run, or −1. */
static PetscErrorCode Choose(JBUASystem *system, PetscBool single, PetscReal foreseen)
{
  const PetscBool  requested = (PetscBool)(system->settings->kernel == KSP_JBUA_KERNEL_PACKED);
  const PetscBool  pays      = (PetscBool)(requested || foreseen >= 0 || system->plain_products >= products_to_pay);
  const char      *obstacle  = FindObstacle(system);
  JBUAPackedFormat format    = {system->settings->simd, single, JBUA_ORDER_GIVEN};

  PetscFunctionBegin;
  system->use_packed = PETSC_FALSE;
  if (pays && !obstacle && !system->inspected) {
    PetscCall(InspectPattern(system));
    obstacle = system->obstacle;
  }
  if (obstacle) system->why = obstacle;
  if (obstacle || !system->inspected) PetscFunctionReturn(PETSC_SUCCESS);

  if (foreseen >= 0 && (PetscReal)system->packed_sweeps + foreseen >= sweeps_to_reorder)
    format.reorder = system->batched ? JBUA_ORDER_FOR_BATCH : system->scattered ? JBUA_ORDER_IF_SCATTERED : JBUA_ORDER_GIVEN;
  if (foreseen >= 0 && system->packed) format.reorder = PetscMax(format.reorder, system->format.reorder);
  if (format.single != system->format.single || format.reorder != system->format.reorder) {
    PetscCall(MatDestroy(&system->packed));
    system->filled = PETSC_FALSE;
  }
  if (!system->filled && pays) PetscCall(Pack(system, format));
  system->use_packed = system->filled;
  if (system->use_packed) system->why = requested ? "as requested" : "a sparse matrix with Jacobi, used often enough for packing to pay";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChooseKernel(JBUASystem *system)
{
  return Choose(system, PETSC_FALSE, -1);
}

PetscErrorCode JBUAChooseSweepKernel(JBUASystem *system, PetscBool single, PetscReal sweeps)
{
  return Choose(system, single, sweeps);
}

void JBUAOutdatePacking(JBUASystem *system)
{
  system->filled = system->inspected = system->use_packed = PETSC_FALSE;
}
