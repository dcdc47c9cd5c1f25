/* The ladder and the ledger alone, on made-up histories: which plan follows from which progress and which traits. */
#include "method/accelerated/ladder/ladder.h"
#include "support/matrices.h"

#define PLAN(name, recurrence, count, precision) \
  { \
    .rung = JBUA_RUNG_##name, .route = JBUA_ROUTE_##recurrence, .sweeps = (count), .arithmetic = JBUA_ARITHMETIC_##precision \
  }
#define PLAIN_CG    PLAN(PLAIN, CG, 1, FULL)
#define PLAIN_GCR   PLAN(PLAIN, GCR, 1, FULL)
#define COARSE_CG   PLAN(COARSE, CG, 1, FUSED)
#define CAREFUL_CG  PLAN(CAREFUL, CG, 2, FULL)
#define RUNG(name)  (1U << JBUA_RUNG_##name)
#define ANY_RESCUE  (RUNG(MULTIGRID) | RUNG(DIRECT) | RUNG(INCOMPLETE))
#define ABOVE_LOCAL (RUNG(COARSE) | RUNG(CAREFUL) | ANY_RESCUE)

static const PetscReal eight_digits = 18.4;

typedef struct {
  const char *story;
  PetscReal   rows;
  PetscReal   pace; /* the gain of each generation */
  JBUAPlan    plan;
  uint64_t    closed;
  PetscReal   factors;    /* a row, of a direct solver; 0 for far too many */
  JBUARung    expected;   /* the first change, or the plan's own rung if there is none before the solve ends */
  int         from, upto; /* the generations between which it comes */
} Row;

/* A tetrahedral mesh. */
static JBUATraits TraitsOf(PetscReal rows, JBUAPlan plan, uint64_t closed, PetscReal factors)
{
  JBUATraits traits = {.census   = {.rows = rows, .ranks = 1, .entries = 15, .balanced = PETSC_TRUE, .factors = factors ? factors : 1e5},
                       .may_pack = PETSC_TRUE,
                       .diagonal = PETSC_TRUE,
                       .route    = JBUAIsGeneral(plan.route) ? JBUA_ROUTE_GCR : plan.route,
                       .longest  = 128,
                       .roughest = {JBUA_ARITHMETIC_FUSED, JBUA_ARITHMETIC_FUSED}};

  for (JBUARung rung = JBUA_RUNG_PLAIN; rung < JBUA_RUNGS; rung++) traits.closed[rung] = closed >> rung & 1 ? "by the test" : NULL;
  traits.closed[JBUA_RUNG_SPLIT] = "it is no saddle point";
  return traits;
}

static void Begin(JBUALedger *ledger, JBUATraits *traits, JBUAPlan plan, PetscReal residual)
{
  JBUALedgerBeginTurn(ledger, plan, JBUASetUpCost(traits, plan), residual);
  traits->ready[plan.rung] = PETSC_TRUE;
  if (plan.rung == JBUA_RUNG_COARSE || plan.rung == JBUA_RUNG_CAREFUL) traits->ready[JBUA_RUNG_PACKED] = PETSC_TRUE;
}

/* Runs the ledger's plan at that pace, until the ladder changes it or the solve ends. */
static JBUAPlan Run(JBUALedger *ledger, const JBUATraits *traits, PetscReal pace, int most, PetscReal *residual)
{
  while (ledger->turn.generations < most && (ledger->to_gain = eight_digits + PetscLogReal(*residual)) > 0) {
    *residual *= PetscExpReal(-pace);
    if (!JBUALedgerEnter(ledger, traits, JBUAGenerationCost(traits, ledger->plan, 10), *residual)) continue;
    JBUALedgerReview(ledger, traits, 0);

    const JBUAPlan next = JBUADecide(ledger, traits, PETSC_TRUE);

    if (next.rung != ledger->plan.rung || !JBUAHaveSameCycle(next, ledger->plan)) return next;
  }
  return ledger->plan;
}

static PetscErrorCode FirstChanges(void)
{
  // clang-format off
  const Row rows[] = {
    {"an easy system packs nothing",                3e5, 1.5,  PLAIN_CG,   0,                           0,  JBUA_RUNG_PLAIN,      13, 13},
    {"a middling one gets a schedule",              3e5, 0.15, PLAIN_CG,   0,                           0,  JBUA_RUNG_PACKED,     2,  2},
    {"a plateau gets the coarse space at once",     3e5, 0,    PLAIN_CG,   0,                           0,  JBUA_RUNG_COARSE,     2,  2},
    {"so it does without symmetry",                 3e5, 0,    PLAIN_GCR,  0,                           0,  JBUA_RUNG_COARSE,     2,  2},
    {"or a schedule, if that is closed",            3e5, 0,    PLAIN_CG,   ABOVE_LOCAL,                 0,  JBUA_RUNG_PACKED,     2,  2},
    {"or node blocks, if those are open",           3e5, 0,    PLAIN_GCR,  RUNG(COARSE),                0,  JBUA_RUNG_CAREFUL,    2,  2},
    {"a small system waits",                        500, 0,    PLAIN_CG,   ABOVE_LOCAL,                 0,  JBUA_RUNG_PACKED,     8,  20},
    {"a coarse space that works is kept",           3e5, 0.3,  COARSE_CG,  0,                           20, JBUA_RUNG_COARSE,     62, 62},
    {"one that stalls pays its rent",               3e5, 0,    COARSE_CG,  RUNG(PLAIN) | RUNG(PACKED),  0,  JBUA_RUNG_CAREFUL,    10, 60},
    {"a careful one that stalls is rescued",        3e5, 0,    CAREFUL_CG, ~(RUNG(CAREFUL) | ANY_RESCUE), 0,  JBUA_RUNG_MULTIGRID,  8,  20},
    {"by factors, if they are cheap",               3e5, 0,    CAREFUL_CG, ~(RUNG(CAREFUL) | ANY_RESCUE), 20, JBUA_RUNG_DIRECT,     8,  20},
    {"by ILU, as a last resort",                    3e5, 0,    CAREFUL_CG, ~(RUNG(CAREFUL) | RUNG(INCOMPLETE)), 0, JBUA_RUNG_INCOMPLETE, 30, 120},
    {"and not at all with the rescue off",          3e5, 0,    CAREFUL_CG, ~RUNG(CAREFUL),              0,  JBUA_RUNG_CAREFUL,    500, 500},
  };
  // clang-format on

  for (const Row *row = rows; row < rows + Length(rows); row++) {
    JBUATraits traits   = TraitsOf(row->rows, row->plan, row->closed, row->factors);
    JBUALedger ledger   = JBUALedgerCreate();
    PetscReal  residual = 1;

    JBUALedgerBeginSolve(&ledger, residual);
    Begin(&ledger, &traits, row->plan, residual);

    const JBUAPlan next = Run(&ledger, &traits, row->pace, 500, &residual);
    const int      when = (int)ledger.turn.generations;

    Expect(next.rung == row->expected && when >= row->from && when <= row->upto, "%s: rung %d after %d generations", row->story,
           (int)next.rung, when);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Traits(void)
{
  JBUATraits traits = TraitsOf(3e5, (JBUAPlan)PLAIN_CG, ABOVE_LOCAL, 0);
  JBUALedger ledger = JBUALedgerCreate();
  JBUAPlan   plan;

  ledger.to_gain = eight_digits;
  plan           = JBUADecide(&ledger, &traits, PETSC_FALSE);
  Expect(plan.rung == JBUA_RUNG_PLAIN && plan.sweeps == 1, "A solve does not start plainly");

  ledger.sweep_gain = 0.01;
  traits.longest    = 6;
  plan              = JBUADecide(&ledger, &traits, PETSC_FALSE);
  Expect(plan.sweeps == 5 && plan.arithmetic == JBUA_ARITHMETIC_SINGLE, "Low modes get %d sweeps", (int)plan.sweeps);

  traits.pinned_sweeps = traits.longest = 40;
  traits.roughest[PETSC_TRUE]           = JBUA_ARITHMETIC_FULL;
  plan                                  = JBUADecide(&ledger, &traits, PETSC_FALSE);
  Expect(plan.sweeps == 40 && plan.arithmetic == JBUA_ARITHMETIC_FULL, "Pinned sweeps or precision are overruled");

  traits.route = JBUA_ROUTE_MINRES;
  Expect(JBUADecide(&ledger, &traits, PETSC_FALSE).sweeps == 1, "MINRES gets a schedule");

  traits            = TraitsOf(3e5, (JBUAPlan)PLAIN_CG, 0, 0);
  ledger.lifetime   = 1e3;
  traits.indefinite = traits.monotone = PETSC_TRUE;
  plan                                = JBUADecide(&ledger, &traits, PETSC_FALSE);
  Expect(plan.rung == JBUA_RUNG_COARSE && plan.route == JBUA_ROUTE_GCR, "An indefinite cycle gets recurrence %d", (int)plan.route);
  return PETSC_SUCCESS;
}

/* A mesh that is packed for ordered sweeps, with so much of each row one-way. */
static JBUARung FirstRung(PetscReal flow, PetscBool balanced, PetscReal on_diagonals, PetscReal sweep_gain)
{
  JBUATraits traits = TraitsOf(3e5, flow > 0 ? (JBUAPlan)PLAIN_GCR : (JBUAPlan)PLAIN_CG, 0, 0);
  JBUALedger ledger = JBUALedgerCreate();

  traits.may_pack_triangles  = PETSC_TRUE;
  traits.census.flow         = flow;
  traits.census.convective   = (PetscBool)(flow > 0.3);
  traits.census.balanced     = balanced;
  traits.census.on_diagonals = on_diagonals;
  ledger.to_gain             = eight_digits;
  ledger.sweep_gain          = sweep_gain;
  return JBUADecide(&ledger, &traits, PETSC_FALSE).rung;
}

static PetscErrorCode Sweeps(void)
{
  Expect(FirstRung(0.6, PETSC_TRUE, 0, -1) == JBUA_RUNG_ORDERED, "A flow does not start on ordered sweeps");
  Expect(FirstRung(0, PETSC_FALSE, 0, 0.3) == JBUA_RUNG_ORDERED, "A time step on a mesh does not get them");
  Expect(FirstRung(0, PETSC_FALSE, 1, 0.3) == JBUA_RUNG_PACKED, "One on a stencil leaves Jacobi");
  Expect(FirstRung(0, PETSC_TRUE, 0, 0.3) == JBUA_RUNG_PACKED, "Steady diffusion packs triangles before it has tried the coarse space");
  return PETSC_SUCCESS;
}

/* Solves of one generation, each of which gains much, add up to one that needs the coarse space. */
static PetscErrorCode ShortButMany(void)
{
  JBUATraits traits = TraitsOf(3e5, (JBUAPlan)PLAIN_CG, 0, 20);
  JBUALedger ledger = JBUALedgerCreate();
  int        built  = 0;

  for (int solve = 1; solve <= 1000; solve++) {
    PetscReal residual = 1;

    JBUALedgerBeginSolve(&ledger, residual);
    ledger.to_gain = eight_digits;
    Begin(&ledger, &traits, JBUADecide(&ledger, &traits, PETSC_FALSE), residual);
    if (!built && ledger.plan.rung == JBUA_RUNG_COARSE) built = solve;
    (void)Run(&ledger, &traits, 0.7, 1, &residual);
    JBUALedgerEndSolve(&ledger, &traits, residual, PETSC_FALSE);
  }
  Expect(built > 1 && built < 25 && ledger.plan.rung == JBUA_RUNG_COARSE, "It is built at solve %d, and ends on %d", built,
         (int)ledger.plan.rung);
  return PETSC_SUCCESS;
}

/* Each rung has a seeded pace, which may be none. The solve costs a bounded factor more than the best rung alone would, or than the
   dearest set-up that has to be tried. If the tries of the other rungs cost S, doubt and caution allow S + 1.25 (best + S), and here S is
   at most about 1.6 times the best. */
static PetscErrorCode RentOrBuy(void)
{
  uint64_t state = 3;

  for (int trial = 0; trial < 300; trial++) {
    JBUATraits traits = TraitsOf(3e5, (JBUAPlan)PLAIN_CG, 0, 50);
    JBUALedger ledger = JBUALedgerCreate();
    JBUAPlan   plan   = PLAIN_CG;
    PetscReal  paces[JBUA_RUNGS], residual = 1, best = PETSC_MAX_REAL;

    for (JBUARung rung = JBUA_RUNG_PACKED; rung < JBUA_RUNGS; rung++) {
      const JBUAPlan alone = {.rung = rung, .route = JBUA_ROUTE_CG, .sweeps = 1, .arithmetic = JBUA_ARITHMETIC_SINGLE};

      if (traits.closed[rung]) continue;
      paces[rung] = (rung == JBUA_RUNG_PACKED ? 0.3 : JBUAExpectedGain(&traits, alone)) * PetscPowReal(10, TestUniform(&state, -3, 0));
      if (rung == JBUA_RUNG_DIRECT) paces[rung] = JBUAExpectedGain(&traits, alone);
      best = PetscMin(best, JBUASetUpCost(&traits, alone) + eight_digits / paces[rung] * JBUAGenerationCost(&traits, alone, 10));
    }
    JBUALedgerBeginSolve(&ledger, residual);
    while (eight_digits + PetscLogReal(residual) > 0) {
      Begin(&ledger, &traits, plan, residual);
      plan = Run(&ledger, &traits,
                 JBUAIsLocal(plan.rung) ? paces[JBUA_RUNG_PACKED] * (PetscReal)plan.sweeps / JBUAInflation(&traits.census, plan)
                                        : paces[plan.rung],
                 1 << 30, &residual);
      Expect(plan.rung < JBUA_RUNGS, "Trial %d is given up", trial);
    }
    Expect(ledger.cost < 5 * best, "Trial %d costs %g times its best rung", trial, (double)(ledger.cost / best));
  }
  return PETSC_SUCCESS;
}

/* A solve at that pace, with the plan that the ladder picks. */
static JBUAPlan Step(JBUALedger *ledger, JBUATraits *traits, PetscReal pace)
{
  PetscReal residual = 1;

  JBUALedgerBeginSolve(ledger, residual);
  ledger->to_gain = eight_digits;
  Begin(ledger, traits, JBUADecide(ledger, traits, PETSC_FALSE), residual);
  for (; eight_digits + PetscLogReal(residual) > 0; residual *= PetscExpReal(-pace))
    (void)JBUALedgerEnter(ledger, traits, JBUAGenerationCost(traits, ledger->plan, 0), residual);
  JBUALedgerEndSolve(ledger, traits, residual, PETSC_TRUE);
  return ledger->plan;
}

/* Each set of values has one solve, and drifts from the last by that factor. The solves go as the ledger expects. */
static int Renewals(PetscReal drift, PetscBool insist)
{
  JBUATraits traits = TraitsOf(3e5, (JBUAPlan)COARSE_CG, ~RUNG(COARSE), 0);
  JBUALedger ledger = JBUALedgerCreate();
  int        count = 0, age = 0;

  (void)Step(&ledger, &traits, 1);
  traits.may_lag  = PETSC_TRUE;
  traits.must_lag = insist;
  for (int step = 0; step < 60; step++) {
    traits.ready[JBUA_RUNG_COARSE] = traits.ready[JBUA_RUNG_PACKED] = PETSC_FALSE;
    JBUALedgerTakeNewValues(&ledger);
    if (ledger.earlier > 0) return -1; /* no other solve shares the set-up */
    JBUALedgerLag(&ledger, &traits, PetscPowRealInt(drift, ++age));
    ledger.to_gain = eight_digits;

    const PetscReal pace = JBUADecide(&ledger, &traits, PETSC_FALSE).lagged ? ledger.lag.expected / ledger.lag.fresh : 1;

    if (!Step(&ledger, &traits, pace).lagged) count++, age = 0;
  }
  return count;
}

static PetscErrorCode Lags(void)
{
  const int still = Renewals(1, PETSC_FALSE), slow = Renewals(1.05, PETSC_FALSE), fast = Renewals(100, PETSC_FALSE);

  Expect(still == 0 && slow > 3 && slow < 15 && fast == 60, "Of 60 steps %d, %d and %d renew the set-up", still, slow, fast);
  Expect(Renewals(1.05, PETSC_TRUE) == 0, "The host is overruled");
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(FirstChanges());
  PetscCall(Traits());
  PetscCall(Sweeps());
  PetscCall(ShortButMany());
  PetscCall(Lags());
  return RentOrBuy();
}
