/* Keeps the ledger. There is one meter of progress: the fall of the residual's mean logarithm over the second half of a turn. */
#include "method/accelerated/ladder/ledger.h"
#include "method/accelerated/ladder/constants.h"

static PetscReal Level(PetscReal residual)
{
  return PetscLogReal(PetscMax(residual, 1 / PETSC_MAX_REAL));
}

static PetscReal *Account(JBUALedger *ledger)
{
  return &ledger->fitness[JBUAAccountOf(ledger->plan)][ledger->plan.route];
}

static void Book(JBUALedger *ledger, PetscReal fitness)
{
  JBUALag *lag = &ledger->lag;

  if (ledger->plan.lagged) lag->fitness = lag->expected / (1 + JBUA_LAG_BLAME * PetscMax(lag->expected / fitness - 1, 0));
  else *Account(ledger) = fitness;
}

/* CG makes progress whatever its residual does. */
static void EnterFitness(JBUALedger *ledger, PetscReal fitness)
{
  const JBUAPlan plan = ledger->plan;

  ledger->idle          = ledger->turn.best > ledger->record - JBUA_NO_GAIN && plan.route != JBUA_ROUTE_CG ? ledger->idle + 1 : 0;
  ledger->record        = PetscMin(ledger->record, ledger->turn.best);
  ledger->turn.measured = PETSC_TRUE;
  Book(ledger, fitness);
  if (JBUAIsSchedule(plan.rung)) ledger->schedule[plan.route] = PetscMax(ledger->schedule[plan.route], plan.sweeps);
}

PetscReal JBUAMeshGain(const JBUACensus *census)
{
  return 2 / PetscSqrtReal(census->rows);
}

void JBUALedgerCharge(JBUALedger *ledger, PetscReal cost)
{
  ledger->cost += cost;
  ledger->lifetime += cost;
  ledger->spent += cost;
}

void JBUALedgerBeginTurn(JBUALedger *ledger, JBUAPlan plan, PetscReal set_up, PetscReal residual)
{
  const JBUATurn *last  = &ledger->turn;
  const PetscReal level = Level(residual);

  if (plan.regrow) ledger->fitness[plan.rung][plan.route] = ledger->grown_fitness; /* that of the old aggregates is void */
  plan.regrow = PETSC_FALSE;
  if (!(JBUAFitnessOf(ledger, plan) > 0)) ledger->idle = PetscMin(ledger->idle, JBUA_IDLE_REVIEWS - 1); /* it will be measured once */
  if (ledger->plan.lagged && !plan.lagged) ledger->idle = 0;
  if (last->measured && JBUAIsLocal(ledger->plan.rung)) ledger->stalls++;
  if (!JBUAIsLocal(plan.rung)) ledger->sweep_gain = PetscMax(ledger->sweep_gain, 0);
  ledger->plan = plan;
  JBUALedgerCharge(ledger, set_up);
  ledger->turn = (JBUATurn){.set_up = set_up, .first = level, .best = level, .now = {1, level}, .marks = {{1, level}}};
}

PetscBool JBUALedgerEnter(JBUALedger *ledger, const JBUATraits *traits, PetscReal cost, PetscReal residual)
{
  const JBUAPlan  plan  = ledger->plan;
  const PetscReal level = Level(residual);
  JBUATurn       *turn  = &ledger->turn;

  JBUALedgerCharge(ledger, cost);
  ledger->sweeps += (PetscReal)plan.sweeps / JBUAInflation(&traits->census, plan);
  turn->generations++;
  turn->cost += cost;
  turn->best = PetscMin(turn->best, level);
  turn->now  = (JBUAMark){turn->now.count + 1, turn->now.sum + level};
  return (PetscBool)(turn->now.count >= JBUA_REVIEW_GROWTH * turn->marks[0].count);
}

/* The gain of a generation, from the two windows that the marks enclose. Marks before the turn are zero. */
static PetscReal Pace(const JBUAMark marks[JBUA_MARKS])
{
  const JBUAMark  end = marks[0], middle = marks[marks[2].count > 0 ? 2 : 1], start = marks[JBUA_MARKS - 1];
  const PetscReal earlier = (middle.sum - start.sum) / (middle.count - start.count);
  const PetscReal later   = (end.sum - middle.sum) / (end.count - middle.count);

  return (earlier - later) / ((end.count - start.count) / 2);
}

/* CG is sure to converge, and to lose by a restart, so without a coarse space it is judged by its sweeps alone. */
static PetscBool HasLasted(const JBUALedger *ledger, const JBUATraits *traits)
{
  const JBUATurn *turn = &ledger->turn;

  if (turn->generations < JBUA_FEWEST_GENERATIONS || turn->cost < JBUA_TURN_SHARE * ledger->spent) return PETSC_FALSE;
  if (!JBUAIsLocal(ledger->plan.rung)) return (PetscBool)(turn->cost >= turn->set_up);
  return (PetscBool)(JBUAIsGeneral(ledger->plan.route) &&
                     (PetscReal)turn->generations * (PetscReal)ledger->plan.sweeps * JBUAMeshGain(&traits->census) >
                         JBUA_PATIENCE * PetscMin(JBUAInflation(&traits->census, ledger->plan), 1));
}

/* CG's residual may rise while its error falls, and then the Ritz values speak for it. Those of sweeps alone spread for long, so a
   promise that has fallen is expected to fall further. A plateau may end, so a turn is credited with a little more than its gain, and with
   less for each stall. */
void JBUALedgerReview(JBUALedger *ledger, const JBUATraits *traits, PetscReal promise)
{
  JBUATurn       *turn  = &ledger->turn;
  const PetscReal trend = promise < turn->promise && JBUAIsLocal(ledger->plan.rung) ? PetscPowReal(promise / turn->promise, JBUA_TREND) : 1;

  for (int k = JBUA_MARKS - 1; k > 0; k--) turn->marks[k] = turn->marks[k - 1];
  turn->marks[0] = turn->now;
  turn->promise  = promise;
  if (turn->generations < 2 || ledger->spent < ledger->foreseen) return;

  const PetscReal pace = PetscMax(Pace(turn->marks), promise * trend), generations = (PetscReal)turn->generations;

  if (JBUAIsLocal(ledger->plan.rung))
    ledger->sweep_gain = pace * JBUAInflation(&traits->census, ledger->plan) / (PetscReal)ledger->plan.sweeps;
  if (!HasLasted(ledger, traits)) return;
  EnterFitness(ledger, (PetscMax(pace, 0) * generations +
                        (JBUAIsLocal(ledger->plan.rung) ? 1 / PetscSqrtReal(1 + (PetscReal)ledger->stalls) : JBUA_LEAST_GAIN)) /
                           turn->cost);
}

void JBUALedgerBreak(JBUALedger *ledger)
{
  ledger->foreseen = 0;
  EnterFitness(ledger, (ledger->turn.first - ledger->turn.best + 1) / (JBUA_RENT * ledger->spent));
}

void JBUALedgerBeginSolve(JBUALedger *ledger, PetscReal residual)
{
  ledger->turn  = (JBUATurn){0};
  ledger->start = ledger->record = Level(residual);
  ledger->cost                   = 0;
  ledger->foreseen               = 0;
  ledger->idle                   = 0;
}

void JBUALedgerRescale(JBUALedger *ledger, PetscReal factor)
{
  ledger->start += PetscLogReal(factor);
  ledger->record += PetscLogReal(factor);
}

void JBUALedgerForesee(JBUALedger *ledger, PetscReal cost)
{
  ledger->foreseen = ledger->spent + JBUA_OVERRUN * cost;
}

/* A turn of a few generations says little: the first steps remove the rough part of any residual. So if such solves keep missing their
   tolerance, sweeps alone are taken to need several times what all of them have had. */
void JBUALedgerEndSolve(JBUALedger *ledger, const JBUATraits *traits, PetscReal residual, PetscBool converged)
{
  const JBUATurn *turn  = &ledger->turn;
  JBUALag        *lag   = &ledger->lag;
  const PetscBool local = JBUAIsLocal(ledger->plan.rung);
  const PetscReal gain = ledger->start - Level(residual), own_gain = turn->first - Level(residual);

  if (!turn->generations) return;
  if (converged && !local && own_gain > JBUA_TELLING_GAIN) Book(ledger, own_gain / turn->cost);
  if (ledger->plan.lagged) lag->arrears += turn->cost * (1 - lag->fitness / lag->fresh);
  if (!converged) {
    if (local && turn->generations < JBUA_FEWEST_GENERATIONS) {
      const PetscReal most = ledger->to_gain / (JBUA_RENT * ledger->sweeps);

      ledger->sweep_gain = ledger->sweep_gain < 0 ? most : PetscMin(ledger->sweep_gain, most);
    }
    return;
  }
  if (local && (gain > JBUA_TELLING_GAIN || (ledger->sweep_gain < 0 && gain > 0))) {
    const PetscReal wasted = ledger->plan.sweeps > 1 ? JBUA_OVERSHOOT * (PetscReal)ledger->plan.sweeps : 0;

    ledger->sweep_gain = gain / PetscMax(ledger->sweeps - wasted, ledger->sweeps / 2);
    *Account(ledger)   = 0;
  }
  if (ledger->plan.rung == JBUA_RUNG_COARSE && !traits->inherited) ledger->grown_fitness = *Account(ledger);
  ledger->last_gain = PetscMax(gain, 0);
  ledger->served += ledger->last_gain;
  ledger->earlier = PetscMax(ledger->earlier, ledger->served);
  ledger->spent = ledger->sweeps = 0;
}

/* The new values are expected to serve as much as the last did. What has been measured of the other rungs fades. */
void JBUALedgerTakeNewValues(JBUALedger *ledger)
{
  const PetscReal present = *Account(ledger);

  for (int rung = 0; rung < JBUA_RUNGS; rung++)
    for (int route = 0; route < JBUA_ROUTES; route++) ledger->fitness[rung][route] *= JBUA_FADING;
  *Account(ledger)  = present;
  ledger->earlier   = PetscMax(ledger->served - ledger->last_gain, 0);
  ledger->served    = 0;
  ledger->inherited = PETSC_TRUE;
}

/* A Krylov method gains g a step, where tanh(g / 2) = 1 / √κ. The drift is taken to multiply κ. */
void JBUALedgerLag(JBUALedger *ledger, const JBUATraits *traits, PetscReal drift)
{
  const JBUAPlan  plan = ledger->plan;
  const PetscReal cost = JBUAGenerationCost(traits, plan, 0), measured = *Account(ledger);
  const PetscReal fresh = measured > 0 ? measured : JBUAExpectedGain(traits, plan) / cost;
  JBUALag        *lag   = &ledger->lag;

  if (!plan.lagged) *lag = (JBUALag){.rung = plan.rung, .route = plan.route, .fresh = fresh};

  const PetscReal gain = 2 * PetscAtanhReal(PetscTanhReal(lag->fresh * cost / 2) / PetscSqrtReal(drift));

  lag->fitness = lag->expected = PetscMin(PetscMax(gain, JBUA_NO_GAIN) / cost, lag->fresh);
}
