/* The model of costs. Its weights are rounded from profiles of the benchmark's systems. */
#include "method/accelerated/ladder/cost.h"
#include "method/accelerated/ladder/constants.h"

/* Of an entry: in a dense tile, on a stencil's diagonal, and in MatMult(). Full precision doubles the bytes of anything. */
static const PetscReal tiled = 0.55, on_diagonals = 0.2, unpacked = 2.2, full_precision = 2;

/* Of a scalar tile; and the share of their packing that its other entries save, since they are only compared. */
static const PetscReal scalar_tile = 1.2, skipped = 0.75;

/* Of a sweep and of the calls, for each column of a batch. Ordered sweeps take their columns one by one. */
static const PetscReal in_batch = 0.35;

/* Of a row in single precision: a pass over one vector, and the passes of a recurrence and of a coarse correction. */
static const PetscReal vector = 1.2, recurrence = 9, correction = 9;

/* Of a rank: the calls of a generation. For each doubling of the ranks the messages of a sweep take that long, and a
   reduction three times as long. */
static const PetscReal calls = 3e3;

/* s sweeps gain less than s steps of a short recurrence, by this power of s, whereas GCR makes that up by fewer restarts. And IDR gains
   less than GMRES by this factor. */
static const PetscReal polynomial_loss = 0.1, idr_loss = 1.2;

/* An ordered sweep: its cost for an entry in a slice, with the padding; and the Jacobi sweeps that it is worth under diffusion. A flow
   raises that worth, and lowers the gain of a coarse space, in proportion to this share of it. */
static const PetscReal in_slice = 1.2, ordered_worth = 2.7, carried = 0.85;

/* Of a direct solver: an entry of its factors, as it is made, and a multiply-add in a dense front. */
static const PetscReal factor_entry = 30, elimination = 0.15;

/* Of the coarsest solve: a row of its factors, which each rank holds, and its calls beside those of a generation. */
static const PetscReal coarsest_row = 200, coarsest_calls = 3;

/* A set-up, for an entry, a row and a rank; and the gain that is expected of a generation. */
static const struct {
  PetscReal entry, row, rank, gain;
} rungs[JBUA_RUNGS] = {
    [JBUA_RUNG_PACKED] = {9, 30, 5e4, 0},      [JBUA_RUNG_ORDERED] = {11, 50, 1e5, 0},
    [JBUA_RUNG_COARSE] = {26, 370, 1e6, 0.55}, [JBUA_RUNG_CAREFUL] = {150, 900, 2e6, 0.7},
    [JBUA_RUNG_SPLIT] = {150, 1000, 2e7, 0.2}, [JBUA_RUNG_MULTIGRID] = {300, 1000, 5e6, 0.8},
    [JBUA_RUNG_DIRECT] = {150, 2000, 5e6, 10}, [JBUA_RUNG_INCOMPLETE] = {40, 100, 5e6, 0.05},
};

/* Of a coarse space for new values, if its aggregates are grown again and not kept. */
static const PetscReal regrowth = 1.5;

/* In products: a cycle of PETSc's multigrid, and any other of its preconditioners. With modes multigrid is GAMG, which is slower. */
static const PetscReal multigrid_cycle = 5, other_pc = 2, gamg = 3;

static PetscReal Latency(const JBUACensus *census)
{
  return calls * (1 + 3 * PetscLog2Real(census->ranks)) * census->ranks / census->rows;
}

static PetscReal Exchange(const JBUACensus *census)
{
  return calls * PetscLog2Real(census->ranks) * census->ranks / census->rows;
}

PetscReal JBUAProductCost(const JBUACensus *census)
{
  return unpacked * census->entries;
}

static PetscReal PackedSweep(const JBUACensus *census)
{
  return census->entries * (1 + (tiled - 1) * census->tiled + (on_diagonals - 1) * census->on_diagonals +
                            scalar_tile * census->scalar_tiles - census->in_scalar_tiles) +
         vector;
}

/* With M⁻¹. */
static PetscReal PlainProduct(const JBUATraits *traits)
{
  return JBUAProductCost(&traits->census) * (traits->diagonal ? 1 : 1 + other_pc);
}

static PetscBool IsPacked(const JBUATraits *traits, JBUAPlan plan)
{
  return (PetscBool)(plan.rung != JBUA_RUNG_PLAIN && plan.rung != JBUA_RUNG_ORDERED && JBUAIsCycle(plan.rung) && traits->may_pack);
}

static PetscBool IsOrdered(const JBUATraits *traits, JBUAPlan plan)
{
  return (PetscBool)(plan.rung == JBUA_RUNG_ORDERED || (traits->ordered && JBUAIsTwoLevel(plan.rung)));
}

/* Both substitutions. */
static PetscReal OrderedSweep(const JBUATraits *traits, JBUAPlan plan)
{
  const JBUACensus *census = &traits->census;

  if (!traits->may_pack_triangles) return other_pc * JBUAProductCost(census);
  return (census->entries * (census->cell > 2 ? tiled : in_slice) + 4 * vector) *
             (plan.arithmetic == JBUA_ARITHMETIC_FULL ? full_precision : 1) +
         Exchange(census);
}

static PetscReal Sweep(const JBUATraits *traits, JBUAPlan plan)
{
  if (IsOrdered(traits, plan)) return OrderedSweep(traits, plan) + JBUAProductCost(&traits->census) + correction;
  if (!IsPacked(traits, plan)) return PlainProduct(traits) + correction + vector + Latency(&traits->census) / 2;
  return (PackedSweep(&traits->census) * (plan.arithmetic == JBUA_ARITHMETIC_FULL ? full_precision : 1) + Exchange(&traits->census)) *
         (traits->batched ? in_batch : 1);
}

static PetscReal Preconditioner(const JBUATraits *traits, JBUAPlan plan)
{
  const PetscReal product = JBUAProductCost(&traits->census), sweeps = (PetscReal)plan.sweeps;

  switch (plan.rung) {
  case JBUA_RUNG_ORDERED:
    return sweeps * Sweep(traits, plan) - product;
  case JBUA_RUNG_COARSE:
    return 2 * sweeps * Sweep(traits, plan) + correction * (plan.arithmetic == JBUA_ARITHMETIC_FUSED ? 1 : full_precision);
  case JBUA_RUNG_CAREFUL:
    return 2 * sweeps * Sweep(traits, plan) + correction * full_precision + other_pc * product;
  case JBUA_RUNG_MULTIGRID:
    return multigrid_cycle * product;
  case JBUA_RUNG_DIRECT:
    return product + unpacked * traits->census.factors;
  case JBUA_RUNG_SPLIT: /* the solver of its first block adds its own cost up, so its expected gain is set lower */
  case JBUA_RUNG_INCOMPLETE:
    return other_pc * product;
  default:
    return (sweeps - 1) * Sweep(traits, plan);
  }
}

PetscReal JBUAGenerationCost(const JBUATraits *traits, JBUAPlan plan, PetscReal directions)
{
  const PetscReal vectors = recurrence + vector * (plan.route == JBUA_ROUTE_GCR ? directions : plan.route == JBUA_ROUTE_CG ? 0 : 2);
  const PetscReal step =
      plan.arithmetic == JBUA_ARITHMETIC_FUSED ? Sweep(traits, plan) + vectors : PlainProduct(traits) + full_precision * (vectors + vector);

  if (plan.rung == JBUA_RUNG_ORDERED && traits->may_pack_triangles && JBUASplits(plan))
    return OrderedSweep(traits, plan) + vectors * (plan.arithmetic == JBUA_ARITHMETIC_FULL ? full_precision : 1) + Latency(&traits->census);
  return Preconditioner(traits, plan) + step + Latency(&traits->census) * (traits->batched ? in_batch : 1);
}

/* Eisenstat's system is left by one substitution, and entered again by the other. */
PetscReal JBUAPlainGenerationCost(const JBUATraits *traits, JBUAPlan plan)
{
  const JBUAPlan plain = {.rung = JBUA_RUNG_PLAIN, .route = plan.route, .sweeps = 1};

  return JBUAGenerationCost(traits, plain, (PetscReal)plan.sweeps / 2) + (plan.rung == JBUA_RUNG_ORDERED ? OrderedSweep(traits, plan) : 0);
}

PetscReal JBUACoarsestCost(const JBUACensus *census, PetscReal rows)
{
  return coarsest_row * rows * census->ranks / census->rows + coarsest_calls * Latency(census);
}

static PetscReal SetUp(const JBUATraits *traits, JBUARung rung)
{
  const JBUACensus *census = &traits->census;
  const PetscReal   unread = rung == JBUA_RUNG_PACKED ? skipped * (census->in_scalar_tiles - census->scalar_tiles) : 0;
  const PetscReal   cost =
      rungs[rung].entry * census->entries * (1 - unread) + rungs[rung].row + rungs[rung].rank * census->ranks / census->rows;

  if (JBUAIsLocal(rung) && census->converted) return 2 * cost;
  if (rung == JBUA_RUNG_MULTIGRID && census->modes) return gamg * cost;
  return cost + (rung == JBUA_RUNG_DIRECT ? factor_entry * census->factors + elimination * census->eliminations : 0);
}

PetscReal JBUASetUpCost(const JBUATraits *traits, JBUAPlan plan)
{
  const JBUARung  copy    = IsOrdered(traits, plan) ? JBUA_RUNG_ORDERED : JBUA_RUNG_PACKED;
  const PetscReal packing = (IsOrdered(traits, plan) || IsPacked(traits, plan)) && !traits->ready[copy] ? SetUp(traits, copy) : 0;

  if (plan.regrow) return packing + SetUp(traits, plan.rung) * (traits->ready[plan.rung] ? 1 : regrowth);
  return packing + (JBUAIsLocal(plan.rung) || plan.lagged || traits->ready[plan.rung] ? 0 : SetUp(traits, plan.rung));
}

PetscReal JBUAExpectedGain(const JBUATraits *traits, JBUAPlan plan)
{
  const PetscReal slower = plan.rung == JBUA_RUNG_MULTIGRID && traits->census.modes ? gamg : 1;

  const PetscReal diffusive = JBUAIsTwoLevel(plan.rung) && !traits->closed[JBUA_RUNG_ORDERED] ? 1 - carried * traits->census.flow : 1;

  return rungs[plan.rung].gain * diffusive / slower / (plan.route == JBUA_ROUTE_IDR ? idr_loss : 1);
}

PetscReal JBUAInflation(const JBUACensus *census, JBUAPlan plan)
{
  return (plan.route == JBUA_ROUTE_IDR ? idr_loss : 1) *
         (plan.rung == JBUA_RUNG_ORDERED ? (1 - carried * census->flow) / ordered_worth : 1) *
         PetscPowReal((PetscReal)plan.sweeps, plan.route == JBUA_ROUTE_GCR ? 0 : polynomial_loss);
}

/* More sweeps save few generations, so they pay only while they are the smaller part of one. A next level is cheap beside the generations
   that it saves, and a generation in full precision is dear without its sweeps. */
PetscInt JBUABestSmoothing(const JBUATraits *traits, JBUARung rung)
{
  const PetscReal sweep = traits->may_pack ? PackedSweep(&traits->census) : Sweep(traits, (JBUAPlan){.rung = JBUA_RUNG_PLAIN});
  const PetscInt  best  = (PetscInt)PetscMax(PetscFloorReal((recurrence + correction) / (3 * sweep) + (PetscReal)0.5), 1);

  if (traits->ordered) return 1;
  if (traits->nested) return best + 1;
  return PetscMax(best, rung == JBUA_RUNG_CAREFUL || (traits->may_pack && traits->roughest[PETSC_FALSE] == JBUA_ARITHMETIC_FULL) ? 2 : 1);
}

PetscBool JBUAIsLarge(const JBUACensus *census)
{
  return (PetscBool)(JBUAProductCost(census) * census->rows > JBUA_PACKED_OPENING * census->ranks);
}

PetscBool JBUAIsTiny(const JBUACensus *census)
{
  return (PetscBool)(Latency(census) > PackedSweep(census));
}
