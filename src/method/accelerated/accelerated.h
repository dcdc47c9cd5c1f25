/* Accelerated mode: the generation of the paper, with each operator strengthened. */
#pragma once

#include "method/method.h"
#include "krylov/minres.h"
#include "schedule/schedule.h"
#include "schedule/survey.h"

/* What recombination makes least, in the order in which a solve tries them. */
typedef enum {
  JBUA_ROUTE_CG,     /* the energy of the error */
  JBUA_ROUTE_MINRES, /* the residual, where A is Hermitian but CG breaks down */
  JBUA_ROUTE_GCR     /* the residual, for any A */
} JBUARoute;

/* What has been learnt about one matrix. The next solve starts from it. */
typedef struct {
  PetscInt64   revision; /* of the system */
  JBUARoute    route;
  PetscBool    decoupled; /* rows without neighbours have been looked for */
  JBUASchedule schedule;  /* empty for a single sweep */
  PetscInt     longest;   /* schedule that has not failed */
  PetscBool    full;      /* precision is needed */

  /* A Hermitian system */
  PetscReal far;      /* beyond the spectrum; 0 until known */
  PetscReal bound;    /* Gershgorin's */
  PetscBool surveyed; /* far comes from noise */
  PetscInt  raises;   /* of far */

  /* Any other */
  JBUAFactors factors; /* of the schedule */
  PetscInt    stalls;  /* schedules that stopped paying */
} JBUAStrategy;

/* How fast the residual falls, measured over windows that grow. */
typedef struct {
  PetscInt   generations, next_reading; /* since the schedule changed */
  PetscReal  best, best_before;         /* fitness now, and at the last reading */
  PetscInt64 sweeps_before;
  PetscReal  per_sweep; /* the logarithm's fall */
} JBUARate;

typedef struct {
  JBUASystem  *system;
  JBUAStrategy strategy;
  JBUARate     rate;
  JBUAFCG      fcg;
  JBUAMinres   minres;
  JBUAGCR      gcr;
  PetscReal    first_fitness, cycle_fitness; /* scaled, at the start of the solve and of GCR's cycle */
  PetscInt     idle_cycles;                  /* in a row, that have gained next to nothing */
  PetscInt     sweeps;                       /* of the last mutation */
  PetscBool    examined;                     /* whether the system has a solution */
  JBUAFate     fate;                         /* of the last mutant */
} JBUAAccelerated;

/* view.c */
PetscErrorCode JBUAAcceleratedView(const JBUAMethod *base, PetscViewer viewer);
JBUAStatus     JBUAAcceleratedStatus(const JBUAMethod *base);

/* restart.c. Commit brings the KSP's solution up to date and forgets the ancestors. Restart, for a new schedule or recombination, also
   forgets the rate and picks the kernel. */
PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method);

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

/* Solves the rows that have no neighbours, if any have been found, and starts the recurrence from there. */
PetscErrorCode JBUAHermitianDecouple(JBUAAccelerated *method);

/* Turns to least residual for good. */
PetscErrorCode JBUAGeneralTakeOver(JBUAAccelerated *method);

static inline PetscBool JBUASweepsArePinned(const JBUAAccelerated *method)
{
  return (PetscBool)(method->system->settings->sweeps > 0);
}
