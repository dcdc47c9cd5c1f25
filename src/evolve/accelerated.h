/* Accelerated mode: the generation of the paper, with each operator strengthened. */
#pragma once

#include "evolve/schedule.h"
#include "evolve/survey.h"

/* What has been learnt about one matrix. The next solve starts from it. */
typedef struct {
  PetscInt64   revision; /* of the system */
  PetscBool    general;  /* recombine for least residual; else in the energy norm */
  JBUASchedule schedule; /* empty for a single sweep */
  PetscInt     longest;  /* schedule that has not failed */
  PetscBool    full;     /* precision is needed */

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
  PetscReal  rate; /* the logarithm's fall in a sweep */
} JBUAPace;

typedef struct {
  JBUASystem  *system;
  JBUAStrategy strategy;
  JBUAPace     pace;
  JBUAEnergy   energy;
  JBUALineage  lineage;
  PetscReal    first_fitness, cycle_fitness; /* at the start of the solve, and of the lineage */
  PetscInt     idle_cycles;                  /* in a row, that have gained next to nothing */
  PetscInt     sweeps;                       /* of the last mutation */
  JBUAFate     fate;                         /* of the last mutant */
} JBUAAccelerated;

PetscErrorCode JBUAAcceleratedBegin(JBUAAccelerated *method, JBUASystem *system);
PetscErrorCode JBUAAcceleratedEvolve(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedRefresh(JBUAAccelerated *method); /* recomputes the residual */
PetscErrorCode JBUAAcceleratedReset(JBUAAccelerated *method);

/* The KSP's solution may lag. Commit brings it up to date and restarts; AddPending adds what it lacks to another vector. */
PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedAddPending(JBUAAccelerated *method, Vec x);

/* Makes ready for a new schedule or recombination: forgets the ancestors and the pace, and picks the kernel. */
PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method);

/* pace.c. Read is true when the rate is new. Wanted is the best length of schedule at that rate, or 1 if little is left to do. */
void      JBUAPaceRestart(JBUAPace *pace, const JBUASystem *system);
PetscBool JBUAPaceRead(JBUAPace *pace, const JBUASystem *system);
PetscInt  JBUAPaceWanted(const JBUAPace *pace, const JBUASystem *system);

/* hermitian.c and general.c: the first schedule of so many sweeps, and adaptation and selection after each generation. */
PetscErrorCode JBUAHermitianFit(JBUAAccelerated *method, PetscInt sweeps);
PetscErrorCode JBUAHermitianAdapt(JBUAAccelerated *method);
PetscErrorCode JBUAGeneralFit(JBUAAccelerated *method, PetscInt sweeps);
PetscErrorCode JBUAGeneralAdapt(JBUAAccelerated *method);

/* Turns to least residual for good. */
PetscErrorCode JBUAGeneralTakeOver(JBUAAccelerated *method);

static inline PetscBool JBUASweepsArePinned(const JBUAAccelerated *method)
{
  return (PetscBool)(method->system->settings->sweeps > 0);
}
