/* Accelerated mode: a recurrence and a preconditioner, as the ladder plans them. */
#pragma once

#include "method/method.h"
#include "method/accelerated/ladder/factor.h"
#include "method/accelerated/ladder/ladder.h"
#include "method/accelerated/rescue/rescue.h"
#include "method/accelerated/saddle/saddle.h"
#include "krylov/idr.h"
#include "krylov/minres.h"
#include "krylov/iteration.h"
#include "krylov/estimate.h"
#include "cycle/relax/ordered.h"

/* What is known of the top of the spectrum of M⁻¹A. */
typedef struct {
  JBUAEllipse ellipse;   /* its λmax is 0 until it is known */
  PetscReal   bound;     /* Gershgorin's, or PETSC_MAX_REAL */
  PetscInt    revisions; /* after steps that have shown it to be too low. The first is an estimate in earnest */
} JBUATop;

/* What has been learnt about one matrix. The next solve starts from it. */
typedef struct {
  PetscInt64    revision;   /* of the system */
  PetscObjectId modes;      /* the system's, then; 0 for none */
  PetscObjectId null_space; /* likewise */
  PetscBool     diagonal;   /* the operator's facts, then */
  PetscInt      node;
  PetscBool     transposed; /* the direction of the solve that the route suits */
  PetscBool     lags;       /* the set-up for earlier values may serve these, and has not failed on them */

  JBUALedger  ledger;
  JBUATraits  traits;
  JBUASample  sample;
  const char *obstacle[JBUA_RUNGS];     /* that these values have put in the way of a rung, or NULL */
  PetscBool   decoupled, had_decoupled; /* rows without neighbours have been looked for; and found */
  PetscReal   fall;                     /* of the error between replacements of the residual, where that was least */

  JBUATop     top, surrogate_top; /* of the solve's operator, and of the surrogate */
  JBUAFactors factors;            /* of a schedule without symmetry */
  PetscInt    fitted;             /* the sweeps that they were asked for */

  JBUAOrderedChoice ordered; /* the factor and the order of ordered sweeps */
  JBUAFactorSearch  search;
} JBUAStrategy;

/* A copy of the matrix with an M of its own, for the careful cycle. */
typedef struct {
  JBUAOperator op;
  PC           pc;
  PetscInt64   revision; /* of the solve's operator, that it is a copy of */
} JBUASurrogate;

/* A solution for the values that the plan was set up for. It is smooth, so its energy shows how far new ones have drifted. */
typedef struct {
  Vec         x;
  PetscScalar energy;   /* (x, A x) */
  PetscInt64  revision; /* of the operator, then; 0 once another set-up has been made */
} JBUAWitness;

/* What lasts for one solve. */
typedef struct {
  JBUAFCG     fcg;
  JBUAMinres  minres;
  JBUAGCR     gcr;
  JBUAIDR     idr;
  JBUATrial   stretches;             /* of this turn that have ended; it counts as a stretch once one of them has been judged */
  JBUAFate    fate;                  /* of the last step */
  PetscReal   way;                   /* that x has come since the residual was replaced */
  PetscInt    unreplaced;            /* generations since then */
  PetscInt    refinements;           /* residuals in full precision that fused generations have gone on from */
  PetscReal   fall;                  /* of the error between replacements of the residual; 0 until one has been made */
  Vec         kept;                  /* the best iterate that was put aside, or NULL for zero */
  Vec         weights;               /* of the residual, on any rung but the split */
  PetscReal   first_norm, kept_norm; /* scaled, at the start of the solve and of that */
  PetscInt    sweeps;                /* of the last generation */
  PetscReal   seen_top;              /* λmax, as single sweeps of CG have shown it; or 0 */
  PetscBool   misled;                /* the recomputed residual has shown the last steps to be worthless */
  PetscBool   examined;              /* whether the system has a solution */
  uint32_t    tried;                 /* a bit for each rung */
  const char *event;                 /* for the monitor, or NULL */
} JBUAProgress;

typedef struct {
  JBUASolve        *solve;
  JBUAOperator     *op;
  JBUACoarseSolver *coarse_solver;
  JBUAStrategy      strategy;
  JBUACycle         cycle;
  JBUAOperator     *relaxed; /* the operator of the cycle: the solve's, or the surrogate */
  JBUASurrogate     surrogate;
  JBUASaddle        saddle;
  JBUARescue        rescue;
  JBUAWitness       witness;
  JBUAProgress      run;
} JBUAAccelerated;

/* view.c */
PetscErrorCode JBUAAcceleratedView(const JBUAMethod *base, PetscViewer viewer);
JBUAStatus     JBUAAcceleratedStatus(const JBUAMethod *base);
PetscErrorCode JBUAListAttempts(JBUAAccelerated *method); /* adds them to the diagnosis */

/* memory.c. Clear forgets the last solve's progress, and chooses the weights of the residual. The others carry the strategy over to new
   values, and to a solve in the other direction. */
PetscErrorCode JBUAAcceleratedClear(JBUAMethod *base);
PetscErrorCode JBUATakeNewValues(JBUAAccelerated *method);
PetscErrorCode JBUATakeNewDirection(JBUAAccelerated *method);

/* lag.c. Witness comes after a solve, and Offer after new values that are like the last. The third tells whether the set-up is there. */
PetscErrorCode JBUAKeepWitness(JBUAAccelerated *method);
PetscErrorCode JBUAOfferLag(JBUAAccelerated *method);
PetscBool      JBUAMayLag(const JBUAAccelerated *method);

/* traits.c: the first counts the system, and the second brings what is closed and what is ready up to date. */
PetscErrorCode JBUATakeCensus(JBUASolve *solve, JBUASample sample, JBUACensus *census);
void           JBUAUpdateTraits(JBUAAccelerated *method);

/* climb.c: asks the ladder, and goes on with its plan. With bound false it starts a new turn in any case. */
PetscErrorCode JBUAClimb(JBUAAccelerated *method, PetscBool bound);

/* cycles.c: sets the cycle up for the plan, or says why it cannot be. */
PetscErrorCode JBUASetUpCycle(JBUAAccelerated *method, JBUAPlan plan, const char *obstacle[]);
PetscErrorCode JBUAChooseKernelFor(JBUAAccelerated *method, JBUAPlan plan);

/* ordered.c. Order sets the sweeps up, or says why it cannot. Continue comes after each generation, and End after a converged solve. */
PetscErrorCode JBUAOrderSweeps(JBUAAccelerated *method, JBUAPlan plan, const char *obstacle[]);
PetscErrorCode JBUAContinueTrial(JBUAAccelerated *method, PetscBool *sound); /* false if the sweeps had to be given up */
void           JBUAEndTrial(JBUAAccelerated *method);

/* top.c. Find leaves λmax 0 if it finds none. Raise tells whether there was room to. */
PetscErrorCode JBUAFindTop(JBUAAccelerated *method, JBUAPlan plan);
PetscErrorCode JBUARaiseTop(JBUAAccelerated *method, PetscBool *raised);

/* surrogate.c. Begin makes it the relaxed operator, if the system calls for one that works. That lasts until End, after the solve.
   A lagged one is not copied anew. */
PetscErrorCode JBUASurrogateBegin(JBUAAccelerated *method, PetscBool lagged);
PetscErrorCode JBUASurrogateEnd(JBUASurrogate *surrogate);
PetscErrorCode JBUASurrogateReset(JBUASurrogate *surrogate);

/* faults.c. Vet turns what the last step has shown into traits, and *sound is false if that was a fault. Promise gives the gain of a
   generation by CG's Ritz values, or 0. */
PetscErrorCode JBUAVetStep(JBUAAccelerated *method, PetscBool *sound);
PetscErrorCode JBUAReadPromise(JBUAAccelerated *method, PetscReal *promise);
void           JBUADistrustRounding(JBUAAccelerated *method);

/* restart.c. Settle brings the KSP's solution up to date and forgets the search directions. Commit also leaves the system's r fit to go on
   from, and goes back to the kept iterate if that is better. Keep puts the present one aside if it is well ahead of that. Restart begins
   a turn. Decouple solves the rows without neighbours. AvoidSkewPart leaves CG, unless the skew part comes from those rows. */
PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedKeep(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method, JBUAPlan plan, PetscReal set_up);
PetscErrorCode JBUADecouple(JBUAAccelerated *method);
PetscErrorCode JBUAAvoidSkewPart(JBUAAccelerated *method);

/* replacement.c. Choose comes before each generation. */
PetscErrorCode JBUAChoosePrecision(JBUAAccelerated *method);

/* Is a replacement due, with so much of the error left after so long a way, and the residual so many times its tolerance? */
PetscBool JBUAReplacementIsDue(const JBUAAccelerated *method, PetscReal error, PetscReal way, PetscReal shortfall);

/* batch.c */
PetscErrorCode JBUAAcceleratedBatch(JBUAMethod *base, JBUABatch *batch);

/* Was the strategy made for this system, and for this direction of the solve? */
static inline PetscBool JBUAIsCurrent(const JBUAStrategy *strategy, const JBUASolve *solve)
{
  return (PetscBool)(strategy->revision == solve->op->revision && strategy->transposed == solve->ksp->transpose_solve);
}

static inline JBUAPlan JBUAPlanOf(const JBUAAccelerated *method)
{
  return method->strategy.ledger.plan;
}

static inline JBUARoute JBUARouteOf(const JBUAAccelerated *method)
{
  return JBUAPlanOf(method).route;
}

static inline const char *JBUANameOf(const JBUAAccelerated *method, JBUARung rung)
{
  return JBUARungName(rung == JBUA_RUNG_ORDERED && !method->strategy.traits.may_pack_triangles ? JBUA_RUNG_PLAIN : rung);
}

static inline JBUATop *JBUATopOf(JBUAAccelerated *method)
{
  return method->relaxed == method->op ? &method->strategy.top : &method->strategy.surrogate_top;
}

/* CG on a definite system lowers the error in each step, whatever its residual does. */
static inline PetscBool JBUADescends(const JBUAAccelerated *method)
{
  return (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_CG && !method->strategy.traits.indefinite && method->run.fate == JBUA_STEP_TAKEN);
}

/* Is there a better iterate than the present one? */
static inline PetscBool JBUAHasStrayed(const JBUAAccelerated *method)
{
  return (PetscBool)(!JBUADescends(method) && !(method->solve->norms.scaled <= method->run.kept_norm));
}

/* A residual may rise until PETSc would soon declare divergence. On a long thin domain that of CG rises far beyond PETSc's default, so
   while it descends only a stricter limit of the host's holds. */
static inline PetscReal JBUAHighestResidual(const JBUAAccelerated *method, PetscReal first)
{
  const PetscReal divtol = method->solve->ksp->divtol, usual = 1e4, utmost = 1 / PETSC_SQRT_MACHINE_EPSILON;

  return first * (divtol <= 1 || (divtol >= usual && JBUADescends(method)) ? utmost : PetscMin(divtol / 2, utmost));
}

static inline JBUARecurrence JBUARecurrenceOf(JBUAAccelerated *method, JBUARoute route)
{
  const JBUARecurrence all[] = {[JBUA_ROUTE_CG]     = {&JBUAFCGOps, &method->run.fcg},
                                [JBUA_ROUTE_MINRES] = {&JBUAMinresOps, &method->run.minres},
                                [JBUA_ROUTE_GCR]    = {&JBUAGCROps, &method->run.gcr},
                                [JBUA_ROUTE_IDR]    = {&JBUAIDROps, &method->run.idr}};

  return all[route];
}

static inline JBUAIterate JBUAIterateOf(const JBUAAccelerated *method)
{
  JBUASolve      *solve = method->solve;
  const PetscReal ratio = JBUAIsSplit(solve) ? solve->refinement.ratio.scaled : 1;

  return (JBUAIterate){.x     = JBUAWorkingSolution(solve),
                       .r     = JBUAWorkingResidual(solve),
                       .norms = JBUAWorkingNorms(solve),
                       .limit = JBUAHighestResidual(method, method->run.first_norm) / ratio};
}

static inline const char *JBUAWhyNoCoarseSpace(const JBUAStrategy *strategy)
{
  if (strategy->traits.closed[JBUA_RUNG_COARSE]) return strategy->traits.closed[JBUA_RUNG_COARSE];
  return JBUAHasHadTurn(&strategy->ledger, JBUA_RUNG_COARSE) ? "the sweeps alone are faster" : "the solve was too short for it to pay";
}
