/* One rule moves a solve: take the plan with which setting up and finishing is foretold to cost least.

   A plan that has had a turn is foretold by its measured fitness, and any other by the model. On a plateau nothing can be foretold, so the
   solve is taken to last a few times what it has cost. That is the rent-or-buy rule, which wastes at most a constant factor. */
#include "method/accelerated/ladder/ladder.h"
#include "method/accelerated/ladder/constants.h"

/* Odd, for CG's cycle is then definite whatever the estimate of λmax. Without symmetry each gets one more, for pairs of complex factors. */
static const PetscInt lengths[] = {1, 3, 5, 7, 11, 15, 21, 29, 41, 57, 81, 115};

typedef struct {
  const JBUALedger *ledger;
  const JBUATraits *traits;
  PetscBool         bound;
  JBUAPlan          best;
  PetscReal         least; /* its price */
} Choice;

/* Is this a flow that ordered sweeps may follow? */
static PetscBool IsCarried(const JBUATraits *traits)
{
  return (PetscBool)(traits->census.convective && !traits->closed[JBUA_RUNG_ORDERED]);
}

static PetscBool IsLargeSaddlePoint(const JBUATraits *traits)
{
  return (PetscBool)(!traits->closed[JBUA_RUNG_SPLIT] && JBUAIsLarge(&traits->census));
}

/* Of a sweep of CG or GMRES. Until one has been seen, the system is taken to be so easy that nothing pays, unless it is a large flow or
   saddle point. A flow's residual rests until ordered sweeps have carried the error out, so their plateau says nothing of the mesh. */
static PetscReal SweepGain(const JBUALedger *ledger, const JBUATraits *traits)
{
  const JBUACensus *census  = &traits->census;
  const PetscBool   carried = IsCarried(traits);
  const PetscReal   rented  = ledger->to_gain / (JBUA_RENT * ledger->sweeps + 1);

  if (ledger->sweep_gain <= 0 && IsLargeSaddlePoint(traits)) return JBUAMeshGain(census) / JBUA_SADDLE_SLOWNESS;
  if (ledger->sweep_gain < 0) return carried && JBUAIsLarge(census) ? JBUA_EASY_GAIN : ledger->to_gain;
  return PetscMax(ledger->sweep_gain,
                  PetscMin(carried && ledger->plan.rung == JBUA_RUNG_ORDERED ? JBUA_EASY_GAIN : JBUAMeshGain(census), rented));
}

/* A new recurrence must first make up for about half of what the old one had in its search directions. */
static PetscReal ForetellLocal(const JBUALedger *ledger, const JBUATraits *traits, JBUAPlan plan)
{
  const PetscReal remaining = ledger->to_gain / SweepGain(ledger, traits), sweeps = (PetscReal)plan.sweeps;
  const PetscInt  steps     = PetscMin(ledger->turn.generations, JBUAIsGeneral(plan.route) ? JBUA_GMRES_STEPS : PETSC_MAX_INT);
  const PetscReal lost      = JBUAHaveSameCycle(plan, ledger->plan) ? 0 : (PetscReal)steps * (PetscReal)ledger->plan.sweeps / 2;
  const PetscReal inflation = JBUAInflation(&traits->census, plan);
  const PetscReal generations =
      (inflation * remaining + PetscMin(inflation, 1) * PetscMin(lost, remaining)) / sweeps + (sweeps > 1 ? JBUA_OVERSHOOT : 0);
  const PetscReal directions = PetscMin((lost > 0 ? 0 : (PetscReal)ledger->turn.generations) + generations / 2, JBUA_GMRES_STEPS / 2.0);
  PetscReal       more       = 0; /* plain generations */

  if (plan.arithmetic == JBUA_ARITHMETIC_FUSED) more = 1 + ledger->to_gain / 8; /* single precision lasts for a gain of 8 */
  if (JBUAIsGeneral(plan.route) && sweeps > 1 && !JBUAHaveSameCycle(plan, ledger->plan)) more += sweeps; /* GMRES finds the factors */
  return generations * JBUAGenerationCost(traits, plan, directions) + more * JBUAPlainGenerationCost(traits, plan);
}

PetscReal JBUAForetell(const JBUALedger *ledger, const JBUATraits *traits, JBUAPlan plan)
{
  const PetscReal fitness = JBUAFitnessOf(ledger, plan), measured = fitness > 0 ? ledger->to_gain / fitness : 0;

  if (JBUAIsLocal(plan.rung)) return PetscMax(ForetellLocal(ledger, traits, plan), measured);
  if (fitness > 0) return measured;
  return ledger->to_gain / JBUAExpectedGain(traits, plan) * JBUAGenerationCost(traits, plan, JBUA_FEWEST_GENERATIONS / 2.0);
}

/* As many solves are expected as have been, and they share a set-up. But the rescue is for a solve in trouble, not for a better bargain.
   A lagged plan owes what it has wasted so far, so it is renewed once that would have paid for the set-up. */
static PetscReal Price(const JBUALedger *ledger, const JBUATraits *traits, JBUAPlan plan)
{
  const PetscReal solves = JBUAIsRescue(plan.rung) ? 1 : 1 + ledger->earlier / ledger->to_gain;

  return JBUASetUpCost(traits, plan) / solves + JBUAForetell(ledger, traits, plan) + (plan.lagged ? ledger->lag.arrears : 0);
}

/* The price of the careful rung while it is the next to be tried; else 0. */
static PetscReal AwaitedRung(const JBUALedger *ledger, const JBUATraits *traits)
{
  const JBUAPlan careful = {.rung = JBUA_RUNG_CAREFUL, .route = ledger->plan.route, .sweeps = ledger->plan.sweeps};

  if (ledger->plan.rung != JBUA_RUNG_COARSE || traits->closed[careful.rung] || JBUAHasHadTurn(ledger, careful.rung)) return 0;
  return Price(ledger, traits, careful);
}

/* The model is of systems that suit the rung. But for a flow, the first coarse space is foretold well enough by the sweeps. Any later try
   may fail as the others have, and is charged for that risk. Least is to be hoped of going down, or of another recurrence on the same
   rung. Before a solve has spent anything, a price stands in for what is spent. */
static PetscReal Doubt(const JBUALedger *ledger, const JBUATraits *traits, JBUAPlan plan)
{
  const JBUAPlan  present  = ledger->plan;
  const PetscBool down     = (PetscBool)(plan.rung < present.rung && !JBUAIsLocal(present.rung) && JBUAHasHadTurn(ledger, present.rung));
  const PetscBool sideways = (PetscBool)(!JBUAIsLocal(plan.rung) && JBUAHasHadTurn(ledger, plan.rung));

  if (JBUAFitnessOf(ledger, plan) > 0 || plan.regrow || JBUAHaveSameCycle(plan, present)) return 0;
  if ((down || sideways) && ledger->spent > 0) return JBUA_DOUBT * (ledger->spent + AwaitedRung(ledger, traits));
  if (down || sideways) return ledger->to_gain > JBUA_TELLING_GAIN ? Price(ledger, traits, present) : 0;
  if (JBUAIsLocal(plan.rung) || plan.rung == present.rung) return 0;
  if (plan.rung == JBUA_RUNG_COARSE && !IsCarried(traits)) return 0;
  return ledger->spent > 0 || JBUAIsLocal(present.rung) ? ledger->spent : Price(ledger, traits, plan);
}

/* The roughest that is safe. */
static JBUAArithmetic Arithmetic(const Choice *choice, JBUAPlan plan)
{
  const JBUATraits *traits = choice->traits;

  if (plan.rung == JBUA_RUNG_ORDERED && traits->may_pack_triangles)
    return PetscMin(traits->roughest[PETSC_TRUE], JBUASplits(plan) ? JBUA_ARITHMETIC_FUSED : JBUA_ARITHMETIC_SINGLE);
  if (!traits->may_pack || (plan.rung != JBUA_RUNG_PACKED && plan.rung != JBUA_RUNG_COARSE)) return JBUA_ARITHMETIC_FULL;
  if (plan.rung == JBUA_RUNG_COARSE) return traits->roughest[PETSC_FALSE];
  if (JBUAIsGeneral(plan.route) && traits->census.rows * traits->census.entries < JBUA_CACHED_ENTRIES && !traits->batched)
    return JBUA_ARITHMETIC_FULL;

  const PetscBool easy  = (PetscBool)(choice->ledger->sweep_gain > JBUA_EASY_GAIN && !traits->indefinite && !JBUAIsTiny(&traits->census));
  const PetscBool fuses = (PetscBool)((easy || traits->batched) && plan.sweeps <= JBUA_LONGEST_FUSED &&
                                      (plan.route == JBUA_ROUTE_CG || plan.route == JBUA_ROUTE_IDR));

  return PetscMin(traits->roughest[PETSC_TRUE], fuses ? JBUA_ARITHMETIC_FUSED : JBUA_ARITHMETIC_SINGLE);
}

static PetscBool Suits(const JBUATraits *traits, JBUARung rung, JBUARoute route)
{
  if (route == JBUA_ROUTE_IDR && (traits->monotone || !JBUAIsCycle(rung))) return PETSC_FALSE;
  if (rung == JBUA_RUNG_SPLIT) return (PetscBool)(route == JBUA_ROUTE_GCR);
  if (rung == JBUA_RUNG_ORDERED && traits->route == JBUA_ROUTE_MINRES) return (PetscBool)(traits->ordered && JBUAIsGeneral(route));
  if (JBUAIsLocal(rung) && !JBUAIsGeneral(traits->route)) return (PetscBool)(route == traits->route);
  if (traits->route == JBUA_ROUTE_CG && !traits->indefinite && rung < JBUA_RUNG_DIRECT) return (PetscBool)(route == JBUA_ROUTE_CG);
  return JBUAIsGeneral(route);
}

/* Of all solves so far. */
static PetscReal Work(const JBUALedger *ledger, const JBUATraits *traits)
{
  return ledger->lifetime * traits->census.rows;
}

/* Diffusion that obeys a conservation law will need the coarse space, for which the triangles are of no use. */
static PetscBool AwaitsCoarseSpace(const JBUALedger *ledger, const JBUATraits *traits)
{
  return (PetscBool)((traits->census.balanced || traits->census.modes) && !traits->census.convective && !traits->closed[JBUA_RUNG_COARSE] &&
                     !JBUAHasHadTurn(ledger, JBUA_RUNG_COARSE));
}

/* The model foretells other sweeps from the pace of ordered ones, so only a measurement can speak against these. */
static PetscBool IsOnTrial(const JBUALedger *ledger, const JBUATraits *traits)
{
  return (PetscBool)(ledger->plan.rung == JBUA_RUNG_ORDERED && !ledger->turn.measured && !traits->closed[JBUA_RUNG_ORDERED]);
}

/* The calls of a set-up take as long on a small system as its whole solve, so a first rung of either kind waits for an opening. The rescue
   waits until its rent has been paid. A rung that has had a turn waits until the present one has had its share. */
static PetscBool IsWithinReach(const Choice *choice, JBUAPlan plan, PetscReal price)
{
  const JBUALedger *ledger = choice->ledger;
  const JBUATraits *traits = choice->traits;

  if (JBUAIsLocal(plan.rung) && choice->bound && IsOnTrial(ledger, traits)) return PETSC_FALSE;
  if (choice->least == PETSC_MAX_REAL) return PETSC_TRUE;
  if (plan.rung == JBUA_RUNG_ORDERED && AwaitsCoarseSpace(ledger, traits)) return PETSC_FALSE;
  if (JBUAIsLocal(plan.rung) ? ledger->stalls || JBUAFitnessOf(ledger, plan) > 0 : JBUAHasHadTurn(ledger, plan.rung))
    return (PetscBool)(!choice->bound || ledger->turn.cost >= JBUA_TURN_SHARE * ledger->spent);
  if (JBUAIsLocal(plan.rung) || plan.rung == ledger->plan.rung) return PETSC_TRUE;
  if (plan.rung == JBUA_RUNG_SPLIT && IsLargeSaddlePoint(traits)) return PETSC_TRUE;
  if (JBUAIsRescue(plan.rung)) return (PetscBool)(JBUA_RENT * ledger->spent >= price);
  if (plan.rung == JBUA_RUNG_CAREFUL && !traits->closed[JBUA_RUNG_COARSE] && !JBUAHasHadTurn(ledger, JBUA_RUNG_COARSE)) return PETSC_FALSE;
  return (PetscBool)(Work(ledger, traits) >= JBUA_COARSE_OPENING * (traits->census.balanced || traits->census.modes ? 1 : JBUA_UNBALANCED));
}

/* Then only a plan that has had no turn is left, at any price. */
static PetscBool IsStagnant(const JBUALedger *ledger)
{
  return (PetscBool)(ledger->idle >= JBUA_IDLE_REVIEWS);
}

static void Weigh(Choice *choice, JBUAPlan plan)
{
  const JBUAPlan  present = choice->ledger->plan;
  const PetscBool stays   = (PetscBool)(plan.rung == present.rung && JBUAHaveSameCycle(plan, present));

  plan.arithmetic = PetscMin(Arithmetic(choice, plan), choice->bound && stays ? present.arithmetic : JBUA_ARITHMETIC_FUSED);
  if (choice->traits->batched && plan.arithmetic != JBUA_ARITHMETIC_FUSED && plan.rung != JBUA_RUNG_ORDERED) return;
  if (IsStagnant(choice->ledger) && JBUAFitnessOf(choice->ledger, plan) > 0) return;

  const PetscReal price = Price(choice->ledger, choice->traits, plan);
  const PetscReal asked = (price + Doubt(choice->ledger, choice->traits, plan)) * (choice->bound && !stays ? JBUA_CAUTION : 1);

  if (asked < choice->least && (stays || IsWithinReach(choice, plan, price))) {
    choice->least = asked;
    choice->best  = plan;
  }
}

/* Schedules run on the plain kernel only where there is no other. One that is pinned gives way to single sweeps after a stall. */
static void WeighSchedules(Choice *choice, JBUARung rung, JBUARoute route)
{
  const JBUATraits *traits  = choice->traits;
  const PetscBool   general = JBUAIsGeneral(route);
  const PetscBool   single  = (PetscBool)(route == JBUA_ROUTE_MINRES || (rung == JBUA_RUNG_PLAIN && traits->may_pack));
  const PetscInt    longest = route == JBUA_ROUTE_MINRES ? 1 : traits->longest;

  if (traits->pinned_sweeps) {
    if (!single || longest == 1) Weigh(choice, (JBUAPlan){.rung = rung, .route = route, .sweeps = longest});
    if ((choice->ledger->stalls || choice->ledger->turn.measured) && longest > 1)
      Weigh(choice, (JBUAPlan){.rung = rung, .route = route, .sweeps = 1});
    return;
  }
  for (size_t k = 0; k < (single || choice->ledger->sweep_gain < 0 ? 1 : PETSC_STATIC_ARRAY_LENGTH(lengths)); k++) {
    const PetscInt sweeps = lengths[k] + (general && k ? 1 : 0);

    if (sweeps <= longest && (!general || sweeps <= JBUA_GMRES_STEPS))
      Weigh(choice, (JBUAPlan){.rung = rung, .route = route, .sweeps = sweeps});
  }
}

/* Of a rung that has no schedules. */
static PetscInt SweepsOf(const JBUATraits *traits, JBUARung rung)
{
  if (!JBUAIsCycle(rung)) return 1;
  if (rung == JBUA_RUNG_ORDERED) return PetscMax(traits->pinned_sweeps, 1);
  return traits->pinned_sweeps ? (traits->pinned_sweeps + 1) / 2 : JBUABestSmoothing(traits, rung);
}

static void WeighLag(Choice *choice)
{
  const JBUATraits *traits = choice->traits;
  const JBUALag     lag    = choice->ledger->lag;

  if (traits->may_lag && !traits->closed[lag.rung] && Suits(traits, lag.rung, lag.route))
    Weigh(choice, (JBUAPlan){.rung = lag.rung, .route = lag.route, .sweeps = SweepsOf(traits, lag.rung), .lagged = PETSC_TRUE});
}

static void WeighRung(Choice *choice, JBUARung rung)
{
  const JBUATraits *traits = choice->traits;
  const JBUALedger *ledger = choice->ledger;
  const PetscInt    sweeps = SweepsOf(traits, rung);

  for (JBUARoute route = JBUA_ROUTE_CG; route < JBUA_ROUTES; route++) {
    if (!Suits(traits, rung, route)) continue;
    if (JBUAIsSchedule(rung)) WeighSchedules(choice, rung, route);
    else Weigh(choice, (JBUAPlan){.rung = rung, .route = route, .sweeps = sweeps});
    if (rung == JBUA_RUNG_COARSE && traits->inherited && route == ledger->plan.route && (choice->bound || ledger->grown_fitness > 0))
      Weigh(choice, (JBUAPlan){.rung = rung, .route = route, .sweeps = sweeps, .regrow = PETSC_TRUE});
  }
}

static PetscBool IsTooEarly(const JBUALedger *ledger, const JBUATraits *traits)
{
  if (ledger->turn.generations < 2 || ledger->spent < ledger->foreseen) return PETSC_TRUE;
  return (PetscBool)(JBUAIsLocal(ledger->plan.rung) ? Work(ledger, traits) < JBUA_PACKED_OPENING * traits->census.ranks
                                                    : !ledger->turn.measured);
}

JBUAPlan JBUADecide(const JBUALedger *ledger, const JBUATraits *traits, PetscBool bound)
{
  Choice choice = {.ledger = ledger, .traits = traits, .bound = bound, .best.rung = JBUA_RUNGS, .least = PETSC_MAX_REAL};

  if (!IsStagnant(ledger) && bound && !traits->closed[ledger->plan.rung] && IsTooEarly(ledger, traits)) return ledger->plan;
  if (IsStagnant(ledger) && ledger->plan.lagged) {
    choice.best        = ledger->plan;
    choice.best.lagged = PETSC_FALSE;
    return choice.best;
  }
  if (traits->must_lag) WeighLag(&choice);
  if (choice.best.lagged) return choice.best;
  for (JBUARung rung = JBUA_RUNG_PLAIN; rung < JBUA_RUNGS; rung++)
    if (!traits->closed[rung]) WeighRung(&choice, rung);
  WeighLag(&choice);
  return choice.best;
}
