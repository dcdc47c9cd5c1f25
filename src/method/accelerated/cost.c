/* What the work of a solve costs, from counts and never from the clock, so that a run repeats. The unit is the time of one gathered entry
   of the packed kernel, for each row. The weights are rounded from profiles of the benchmark's systems. */
#include "method/accelerated/accelerated.h"

/* Of an entry in a sweep */
static const PetscReal gathered = 1, tiled = 0.55, on_diagonals = 0.2, unpacked = 2.2;

/* Of a row: a sweep's vectors, packed or not; the rest of a two-level generation with CG; and what GCR's ancestors add */
static const PetscReal packed_vectors = 1.3, unpacked_vectors = 12, generation = 18, ancestors = 18;

/* Of a row in a cycle of single GCR sweeps: when its vectors fit the cache, up to so many rows a rank, and when they do not */
static const PetscReal cached_step = 30, cached_rows = 1e5, uncached_step = 85;

/* Of setting up: for an entry, a row and a rank */
static const PetscReal set_up_entry = 35, set_up_row = 400, set_up_rank = 1e6;

static const PetscReal shortcut       = 0.4;  /* of a sweep */
static const PetscReal two_level_gain = 0.55; /* of a generation, as the logarithm of the residual's fall */

static PetscErrorCode CountEntries(JBUASystem *system, PetscReal *entries, PetscReal *weighted)
{
  const PetscInt *ghost_columns;
  PetscBool       counted;
  MatInfo         info = {0};
  JBUACsr         own, other;
  Mat             P;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(system->ksp, NULL, &P));
  PetscCall(MatHasOperation(system->aij ? system->A : P, MATOP_GETINFO, &counted));
  if (counted) PetscCall(MatGetInfo(system->aij ? system->A : P, MAT_LOCAL, &info));
  *entries  = (PetscReal)info.nz_used;
  *weighted = unpacked * *entries;
  if (!JBUAMayPack(system)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACsrGet(system->A, &own, &other, &ghost_columns));
  *weighted = *entries * (JBUAFindNodeSize(&own) > 2 ? tiled : JBUAIsStencil(&own) ? on_diagonals : gathered);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindCosts(JBUAAccelerated *method)
{
  JBUASystem *system  = method->system;
  PetscReal   sums[3] = {0, 0, set_up_rank};
  PetscInt    rows;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  if (method->strategy.costs.sweep > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CountEntries(system, sums, sums + 1));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)system->ksp)));
  system->reductions++;
  PetscCall(VecGetSize(system->ksp->vec_sol, &rows));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)system->ksp), &ranks));
  method->strategy.costs = (JBUACosts){.single_step = (PetscReal)rows < cached_rows * (PetscReal)ranks ? cached_step : uncached_step,
                                       .sweep       = sums[1] / (PetscReal)rows + (JBUAMayPack(system) ? packed_vectors : unpacked_vectors),
                                       .set_up      = (set_up_entry * sums[0] + sums[2]) / (PetscReal)rows + set_up_row};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* More sweeps save few generations, so they pay only while they are the smaller part of one. */
PetscInt JBUABestSmoothing(const JBUAAccelerated *method)
{
  return (PetscInt)PetscMax(PetscFloorReal(generation / (3 * method->strategy.costs.sweep) + (PetscReal)0.5), 1);
}

/* With one sweep on each side, the shortcut stands for a product. */
PetscReal JBUACycleCost(const JBUAAccelerated *method, PetscInt sweeps)
{
  const PetscReal products = sweeps == 1 && JBUAMayPack(method->system) ? 2 + shortcut : (PetscReal)(2 * sweeps + 1);

  return products + (generation + (method->strategy.route == JBUA_ROUTE_GCR ? ancestors : 0)) / method->strategy.costs.sweep;
}

PetscReal JBUATwoLevelCost(const JBUAAccelerated *method, PetscReal to_gain)
{
  const JBUACosts costs = method->strategy.costs;

  return costs.set_up / costs.sweep + to_gain / two_level_gain * JBUACycleCost(method, JBUABestSmoothing(method));
}

/* GCR runs a cycle of single sweeps in full precision before it has a schedule. */
PetscReal JBUAOneLevelCost(const JBUAAccelerated *method, PetscReal sweeps)
{
  const JBUAStrategy *strategy = &method->strategy;

  if (strategy->route != JBUA_ROUTE_GCR) return sweeps;
  return sweeps + (strategy->schedule.count ? 0
                                            : PetscClipInterval((PetscReal)(JBUA_MAX_SURVEY - method->gcr.count), 0, sweeps) *
                                                  strategy->costs.single_step / strategy->costs.sweep);
}
