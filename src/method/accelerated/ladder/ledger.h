/* The ledger: what the solves have gained and what they have cost, in the units of cost.h. Fitness is gain over cost.

   A turn is the run of one plan. Solves that end at their limit on iterations add up to one long solve, until one converges. */
#pragma once

#include "method/accelerated/ladder/cost.h"

enum {
  JBUA_MARKS = 5
};

/* The residuals of a turn so far: how many, and the sum of their logarithms. */
typedef struct {
  PetscReal count, sum;
} JBUAMark;

typedef struct {
  PetscInt  generations;
  PetscReal cost, set_up;           /* of its generations; and what came before them */
  PetscReal first, best;            /* logarithms of the residual */
  PetscReal promise;                /* the gain of a generation that CG's Ritz values gave at the last review, or 0 */
  JBUAMark  now, marks[JBUA_MARKS]; /* at the last reviews, the latest first */
  PetscBool measured;               /* it has lasted long enough for its fitness to be entered */
} JBUATurn;

/* The account of a set-up that is kept from earlier values. */
typedef struct {
  JBUARung  rung;
  JBUARoute route;
  PetscReal fresh, fitness; /* with the values that it was made for, and with these */
  PetscReal expected;       /* of these, from their drift alone */
  PetscReal arrears;        /* what the solves since then have cost more than with a fresh one */
} JBUALag;

typedef struct {
  JBUAPlan plan;
  JBUATurn turn;
  JBUALag  lag;

  PetscReal to_gain;           /* in this solve */
  PetscReal start, record;     /* the logarithms of its first residual, and of the least when a turn was last measured */
  PetscReal cost;              /* of this solve, with its set-ups */
  PetscReal spent, sweeps;     /* the same of the long solve; and its sweeps, as CG or GMRES would count them */
  PetscReal lifetime;          /* the cost of all solves */
  PetscReal foreseen;          /* so much may be spent without a review, since the last solve took nearly as much */
  PetscReal earlier;           /* the gain of the solves before this one with these values, or else with the last ones */
  PetscReal served, last_gain; /* the same, of these values alone; and of the last solve */
  PetscBool inherited;         /* there were solves with other values */

  PetscReal sweep_gain;                       /* of CG or GMRES without a coarse space; negative until it has been seen */
  PetscReal fitness[JBUA_RUNGS][JBUA_ROUTES]; /* see JBUAAccountOf(); 0 until it has been measured */
  PetscInt  schedule[JBUA_ROUTES];            /* the longest that has been measured without a coarse space */
  PetscReal grown_fitness;                    /* with aggregates that were grown for their values */
  PetscInt  stalls, idle; /* turns that were measured without a coarse space; measurements in a row without a new record */
} JBUALedger;

/* Without a coarse space the kernel does not matter to the progress, but a schedule does. */
static inline JBUARung JBUAAccountOf(JBUAPlan plan)
{
  return !JBUAIsSchedule(plan.rung) ? plan.rung : plan.sweeps > 1 ? JBUA_RUNG_PACKED : JBUA_RUNG_PLAIN;
}

/* A schedule says nothing of one that is twice as long. */
static inline PetscReal JBUAFitnessOf(const JBUALedger *ledger, JBUAPlan plan)
{
  if (JBUAIsSchedule(plan.rung) && plan.sweeps > 1 && plan.sweeps >= 2 * ledger->schedule[plan.route]) return 0;
  if (plan.lagged) return ledger->lag.fitness;
  return plan.regrow ? ledger->grown_fitness : ledger->fitness[JBUAAccountOf(plan)][plan.route];
}

static inline PetscBool JBUAHasHadTurn(const JBUALedger *ledger, JBUARung rung)
{
  for (JBUARoute route = JBUA_ROUTE_CG; route < JBUA_ROUTES; route++)
    if (ledger->fitness[rung][route] > 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

static inline JBUALedger JBUALedgerCreate(void)
{
  return (JBUALedger){.plan.sweeps = 1, .sweep_gain = -1};
}

/* The gain of a sweep on a square mesh of that size, which few plateaus end below. */
PetscReal JBUAMeshGain(const JBUACensus *census);

/* Each residual is the scaled norm. Foresee takes the cost that has been foretold for a solve. */
void JBUALedgerBeginSolve(JBUALedger *ledger, PetscReal residual);
void JBUALedgerForesee(JBUALedger *ledger, PetscReal cost);
void JBUALedgerEndSolve(JBUALedger *ledger, const JBUATraits *traits, PetscReal residual, PetscBool converged);
void JBUALedgerTakeNewValues(JBUALedger *ledger);

/* Opens or carries on the account of the plan's set-up. Since that was made, the energy of a smooth vector has changed by a factor of
   drift, which is at least 1. */
void JBUALedgerLag(JBUALedger *ledger, const JBUATraits *traits, PetscReal drift);

/* The norm has changed by that factor. */
void JBUALedgerRescale(JBUALedger *ledger, PetscReal factor);

void JBUALedgerCharge(JBUALedger *ledger, PetscReal cost);
void JBUALedgerBeginTurn(JBUALedger *ledger, JBUAPlan plan, PetscReal set_up, PetscReal residual);

/* Enters a generation, and tells whether a review is due. That takes the promise of the Ritz values, or 0. */
PetscBool JBUALedgerEnter(JBUALedger *ledger, const JBUATraits *traits, PetscReal cost, PetscReal residual);
void      JBUALedgerReview(JBUALedger *ledger, const JBUATraits *traits, PetscReal promise);

/* The recurrence has broken down. */
void JBUALedgerBreak(JBUALedger *ledger);
