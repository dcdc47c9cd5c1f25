/* What the work of a solve costs, from counts and never from the clock, so that a run repeats. The unit is the time of one gathered entry
   of the packed kernel, for each row. The weights are rounded from profiles of the benchmark's systems. */
#include "method/accelerated/accelerated.h"

/* Of an entry in a sweep. Full precision doubles the bytes, and another preconditioner is taken for two more products. */
static const PetscReal gathered = 1, tiled = 0.55, on_diagonals = 0.2, unpacked = 2.2, full_precision = 2, other_pc = 3;

/* Of a row: a sweep's vectors, packed or not; those of the recurrence in single precision, and each of GCR's search directions */
static const PetscReal packed_vectors = 1.3, unpacked_vectors = 12, direction = 1.2;
static const PetscReal recurrence[] = {[JBUA_ROUTE_CG] = 9, [JBUA_ROUTE_MINRES] = 12, [JBUA_ROUTE_GCR] = 9, [JBUA_ROUTE_IDR] = 11};

/* Of a row: the rest of a two-level generation with CG, and what GCR adds */
static const PetscReal cycle = 18, cycle_directions = 18;

/* Of a rank: the calls of a generation, and its reductions for each doubling of the ranks */
static const PetscReal calls = 3e3, reductions = 1e4;

/* For an entry, a row and a rank: packing, twice that from a copy; and setting up the coarse space */
static const PetscReal pack_entry = 9, pack_row = 30, pack_rank = 5e4, set_up_entry = 35, set_up_row = 400, set_up_rank = 1e6;

static const PetscReal shortcut = 0.4, in_batch = 0.35; /* of a sweep; the second for each column */
static const PetscReal two_level_gain = 0.55;           /* of a generation, as the logarithm of the residual's fall */

/* An SBAIJ matrix counts one triangle. */
static PetscErrorCode CountEntries(JBUASolve *solve, PetscBool readable, PetscReal *entries, PetscReal *weighted)
{
  PetscBool counted, triangle;
  PetscInt  block;
  MatInfo   info = {0};
  JBUACsr   own, other;
  Mat       A = JBUASourceOfEntries(solve->op);

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &triangle, MATSEQSBAIJ, MATMPISBAIJ, ""));
  PetscCall(
      PetscObjectBaseTypeCompareAny((PetscObject)A, &counted, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, MATSEQSELL, MATMPISELL, ""));
  if (counted || triangle) PetscCall(MatGetInfo(A, MAT_LOCAL, &info));
  PetscCall(MatGetBlockSize(solve->op->A, &block));
  *entries  = (PetscReal)info.nz_used * (triangle ? 2 : 1);
  *weighted = *entries * (!JBUAMayPack(solve->op) ? unpacked : block > 2 ? tiled : gathered);
  if (!JBUAMayPack(solve->op) || !readable) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACsrGet(A, &own, &other));
  *weighted = *entries * (JBUAFindNodeSize(&own) > 2 ? tiled : JBUAIsStencil(&own) ? on_diagonals : gathered);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindCosts(JBUASolve *solve, JBUACosts *costs)
{
  PetscReal   sums[2];
  PetscInt    size;
  PetscMPIInt ranks;
  PetscBool   readable;

  PetscFunctionBegin;
  PetscCall(JBUAIsReadable(solve->op, &readable));
  PetscCall(CountEntries(solve, readable, sums, sums + 1));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)solve->ksp)));
  solve->counts.reductions++;
  PetscCall(VecGetSize(solve->ksp->vec_sol, &size));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)solve->ksp), &ranks));

  const PetscReal rows = (PetscReal)PetscMax(size, 1), entries = sums[0] / rows, of_rank = (PetscReal)ranks / rows;

  *costs = (JBUACosts){.rows    = rows,
                       .entries = entries,
                       .sweep   = sums[1] / rows + (JBUAMayPack(solve->op) ? packed_vectors : unpacked_vectors),
                       .latency = (calls + reductions * PetscLog2Real((PetscReal)ranks)) * of_rank,
                       .pack    = (readable ? 1 : 2) * (pack_entry * entries + pack_row) + pack_rank * of_rank,
                       .set_up  = set_up_entry * entries + set_up_row + set_up_rank * of_rank};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal JBUAGenerationCost(const JBUAAccelerated *method, JBUACandidate candidate, PetscReal directions)
{
  const JBUACosts costs  = method->strategy.costs;
  const PetscReal sweeps = (PetscReal)candidate.sweeps, product = unpacked * costs.entries * (method->op->facts.diagonal ? 1 : other_pc);
  const PetscReal vectors = recurrence[candidate.route] + (candidate.route == JBUA_ROUTE_GCR ? direction * directions : 0);
  const PetscBool packed  = (PetscBool)(candidate.packed && JBUAMayPack(method->op));
  const PetscReal sweep =
      packed ? costs.sweep * (method->strategy.full ? full_precision : 1) : product + unpacked_vectors + costs.latency / 2;

  if (packed && JBUAMayFuse(method, candidate)) return sweeps * sweep * (method->batched ? in_batch : 1) + vectors + costs.latency;
  return (sweeps - 1) * sweep + product + full_precision * (vectors + packed_vectors) + costs.latency;
}

/* More sweeps save few generations, so they pay only while they are the smaller part of one. */
PetscInt JBUABestSmoothing(const JBUAAccelerated *method)
{
  return (PetscInt)PetscMax(PetscFloorReal(cycle / (3 * method->strategy.costs.sweep) + (PetscReal)0.5), 1);
}

/* With one sweep on each side, the shortcut stands for a product. */
PetscReal JBUACycleCost(const JBUAAccelerated *method, PetscInt sweeps)
{
  const PetscBool shortened = (PetscBool)(sweeps == 1 && JBUAMayPack(method->op) && method->op->facts.pointwise);
  const PetscReal products  = shortened ? 2 + shortcut : (PetscReal)(2 * sweeps + 1);

  return products + (cycle + (JBUAIsGeneral(JBUARouteOf(method)) ? cycle_directions : 0)) / method->strategy.costs.sweep;
}

PetscReal JBUATwoLevelCost(const JBUAAccelerated *method, PetscReal to_gain)
{
  const JBUACosts costs = method->strategy.costs;

  return (costs.set_up - (method->op->packing.filled ? costs.pack : 0)) / costs.sweep +
         to_gain / two_level_gain * JBUACycleCost(method, JBUABestSmoothing(method));
}
