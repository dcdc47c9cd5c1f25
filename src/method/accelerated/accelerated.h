/* Accelerated mode: the generation of the paper, with each operator strengthened. */
#pragma once

#include "method/method.h"
#include "krylov/minres.h"
#include "schedule/mutation.h"
#include "schedule/survey.h"

/* What recombination makes least, in the order in which a solve tries them. */
typedef enum {
  JBUA_ROUTE_CG,     /* the energy of the error */
  JBUA_ROUTE_MINRES, /* the residual, where A is Hermitian but CG breaks down */
  JBUA_ROUTE_GCR     /* the residual, for any A */
} JBUARoute;

/* What has been learnt about the coarse space. It outlives new values. */
typedef struct {
  PetscBool     active, due; /* it is part of the mutation; it will be from the start of the next solve */
  const char   *closed;      /* why it is not tried again for these values, or NULL */
  PetscInt      failures;    /* each doubles what a solve must cost for it to be tried again */
  PetscInt64    enough;      /* the sweeps of the last solve that converged without it */
  PetscObjectId given;       /* the near-null space of the last solve */
  JBUAEllipse   spectrum;
  PetscBool     surveyed;   /* in earnest, and not roughly */
  JBUASchedule  schedule;   /* on each side of the correction */
  PetscReal     factor;     /* of the correction */
  PetscReal     fresh_gain; /* the least of a generation, with the values that the aggregates were grown for */
  PetscReal     to_beat;    /* the fitness of half the sweeps, while these are on trial */
  PetscBool     settled;    /* more sweeps have lost their trial, or a solve has done well without */
} JBUATwoLevel;

/* For each row; see cost.c. */
typedef struct {
  PetscReal sweep, single_step; /* a step of GCR in full precision */
  PetscReal set_up;             /* of the coarse space */
} JBUACosts;

/* What has been learnt about one matrix. The next solve starts from it. */
typedef struct {
  PetscInt64   revision; /* of the system */
  JBUARoute    route;
  PetscBool    decoupled, had_decoupled; /* rows without neighbours have been looked for; and found */
  JBUASchedule schedule;                 /* empty for a single sweep */
  PetscInt     longest;                  /* schedule that has not failed */
  PetscBool    full;                     /* precision is needed */
  PetscBool    proven;                   /* an adapted schedule has converged */

  /* A Hermitian system */
  PetscReal far;      /* beyond the spectrum; 0 until known */
  PetscReal bound;    /* Gershgorin's */
  PetscBool surveyed; /* far comes from noise */
  PetscInt  raises;   /* of far */

  /* Any other */
  JBUAFactors factors; /* of the schedule */
  PetscInt    stalls;  /* schedules that stopped paying */

  JBUACosts    costs; /* 0 until they are needed */
  JBUATwoLevel two_level;
} JBUAStrategy;

/* How fast the residual falls, measured over windows that grow. */
typedef struct {
  PetscInt   generations, next_reading; /* since the schedule changed */
  PetscReal  best, best_before;         /* fitness now, and at the last reading */
  PetscInt64 sweeps_before;
  PetscReal  per_sweep; /* the logarithm's fall */
} JBUARate;

/* Without the coarse space: what foretells the rest of the solve. */
typedef struct {
  PetscInt64 sweeps;       /* at the last look */
  PetscReal  best, before; /* fitness so far, and at the last look */
  PetscReal  by_ritz;      /* the gain of a sweep that the last Ritz values promised, or 0 */
} JBUAOutlook;

/* With it: the error, over windows of generations since its schedule changed. */
typedef struct {
  PetscInt  generations, idle; /* windows in a row without gain */
  PetscReal first, before, last, now;
} JBUAWatch;

typedef struct {
  JBUASystem  *system;
  JBUAStrategy strategy;
  JBUACoarse   coarse;
  JBUAOutlook  outlook;
  JBUAWatch    watch;
  PetscReal    way;         /* that x has come since the residual was replaced */
  PetscInt     refinements; /* residuals in full precision that fused generations have gone on from */
  PetscReal    fall;        /* of the error between replacements of the residual; 0 until one has been made */
  JBUARate     rate;
  JBUAFCG      fcg;
  JBUAMinres   minres;
  JBUAGCR      gcr;
  PetscReal    first_fitness, cycle_fitness; /* scaled, at the start of the solve and of GCR's cycle */
  PetscInt     idle_cycles;                  /* in a row, that have gained next to nothing */
  PetscInt     sweeps;                       /* of the last mutation */
  PetscBool    examined;                     /* whether the system has a solution */
  const char  *event;                        /* for the monitor, or NULL */
  JBUAFate     fate;                         /* of the last mutant */
} JBUAAccelerated;

/* view.c */
PetscErrorCode JBUAAcceleratedView(const JBUAMethod *base, PetscViewer viewer);
JBUAStatus     JBUAAcceleratedStatus(const JBUAMethod *base);

/* restart.c. Settle brings the KSP's solution up to date and forgets the ancestors. Commit also leaves the system's r fit to go on from.
   Restart, for a new schedule or recombination, also forgets the rate and picks the kernel. */
PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method);

/* replacement.c. Choose comes before each generation. Stop returns to recombination in full precision for the rest of the solve. */
PetscErrorCode JBUAChoosePrecision(JBUAAccelerated *method);
PetscErrorCode JBUAStopFusing(JBUAAccelerated *method);

/* twolevel.c. Begin builds the coarse space if it is due. Outdate keeps of it what new values may use, and Forget nothing. */
PetscErrorCode JBUATwoLevelBegin(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelBuild(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelSmooth(JBUAAccelerated *method, PetscInt sweeps);
PetscErrorCode JBUATwoLevelRetreat(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelDrop(JBUAAccelerated *method, const char why[]);
void           JBUATwoLevelOutdate(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelForget(JBUAAccelerated *method);
const char    *JBUATwoLevelObstacle(const JBUAAccelerated *method);

/* payoff.c. After a generation, Consider may add the coarse space, and Adapt takes the place of the others' while it is active.
   After a solve, Review draws the lessons for the next. */
PetscErrorCode JBUATwoLevelConsider(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelAdapt(JBUAAccelerated *method);
void           JBUATwoLevelReview(JBUAAccelerated *method);

/* cost.c. Once the costs are found: the best sweeps on each side of the coarse correction; and, counted in sweeps, a generation with so
   many, a solve that sets the coarse space up and lowers the logarithm of the residual by so much, and one of so many sweeps without. */
PetscErrorCode JBUAFindCosts(JBUAAccelerated *method);
PetscInt       JBUABestSmoothing(const JBUAAccelerated *method);
PetscReal      JBUACycleCost(const JBUAAccelerated *method, PetscInt sweeps);
PetscReal      JBUATwoLevelCost(const JBUAAccelerated *method, PetscReal to_gain);
PetscReal      JBUAOneLevelCost(const JBUAAccelerated *method, PetscReal sweeps);

/* rate.c. Read is true when the rate is new. Wanted is the best length of schedule at that rate, or 1 if little is left to do. */
void      JBUARateRestart(JBUARate *rate, const JBUASystem *system);
PetscBool JBUARateRead(JBUARate *rate, const JBUASystem *system);
PetscInt  JBUARateWanted(const JBUARate *rate, const JBUASystem *system);

/* hermitian.c and general.c: the first schedule of so many sweeps, and adaptation and selection after each generation. */
PetscErrorCode JBUAHermitianFit(JBUAAccelerated *method, PetscInt sweeps);
PetscErrorCode JBUAHermitianAdapt(JBUAAccelerated *method);
PetscErrorCode JBUAMinresAdapt(JBUAAccelerated *method);
PetscErrorCode JBUAGeneralFit(JBUAAccelerated *method, PetscInt sweeps);
PetscErrorCode JBUAGeneralAdapt(JBUAAccelerated *method);

/* Sets the strategy's far from noise, or turns to least residual if the system is not Hermitian after all. */
PetscErrorCode JBUAHermitianSurvey(JBUAAccelerated *method);

/* Solves the rows that have no neighbours, if any have been found, and starts the recurrence from there. */
PetscErrorCode JBUAHermitianDecouple(JBUAAccelerated *method);

/* Turns to least residual for good. */
PetscErrorCode JBUAGeneralTakeOver(JBUAAccelerated *method);

static inline PetscBool JBUASweepsArePinned(const JBUAAccelerated *method)
{
  return (PetscBool)(method->system->settings->sweeps > 0);
}

static inline PetscBool JBUACoarseIsForced(const JBUAAccelerated *method)
{
  return (PetscBool)(method->system->settings->coarse == KSP_JBUA_COARSE_ALWAYS);
}

static inline JBUAMutation JBUAAcceleratedMutation(JBUAAccelerated *method)
{
  const JBUATwoLevel *two_level = &method->strategy.two_level;

  if (two_level->active) return (JBUAMutation){&two_level->schedule, &method->coarse, two_level->factor};
  return (JBUAMutation){&method->strategy.schedule, NULL, 0};
}
