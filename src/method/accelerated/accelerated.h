/* Accelerated mode: a recurrence, a cycle, and the controller that plans both. */
#pragma once

#include "method/method.h"
#include "krylov/idr.h"
#include "krylov/minres.h"
#include "krylov/iteration.h"
#include "krylov/estimate.h"

/* The skew of a step of CG, in its cosine, that is let pass once a system is known to be nearly Hermitian. */
#define JBUA_TOLERATED_SKEW 0.1

/* Which recurrence runs. */
typedef enum {
  JBUA_ROUTE_CG,     /* for a Hermitian A */
  JBUA_ROUTE_MINRES, /* where CG breaks down on one */
  JBUA_ROUTE_GCR,    /* for any A */
  JBUA_ROUTE_IDR     /* the same, with few vectors */
} JBUARoute;

/* A way to run generations without the coarse space. */
typedef struct {
  JBUARoute route;
  PetscInt  sweeps;
  PetscBool packed, fused; /* if the system allows */
} JBUACandidate;

enum {
  JBUA_RIVALS = 3
};

/* What has been learnt about the coarse space. It outlives new values. */
typedef struct {
  PetscBool   active, due; /* it is part of the cycle; it will be from the start of the next solve */
  const char *closed;      /* why it is not tried again for these values, or NULL */
  PetscInt    failures;    /* each doubles what a solve must cost for it to be tried again */
  PetscInt64  enough;      /* the sweeps of the last solve that converged without it */
  JBUAEllipse spectrum;
  PetscBool   estimated;  /* in earnest, and not roughly */
  PetscInt    sweeps;     /* on each side of the correction; 0 until it has been built */
  PetscReal   fresh_gain; /* the least of a generation, with the values that the aggregates were grown for */
  PetscReal   to_beat;    /* the fitness of half the sweeps, while these are on trial */
  PetscBool   settled;    /* more sweeps have lost their trial, or a solve has done well without */
} JBUATwoLevel;

/* For each row; see cost.c. */
typedef struct {
  PetscReal rows;
  PetscReal entries, sweep; /* of the matrix; a packed sweep in single precision, or if there is none a plain one */
  PetscReal latency;        /* of a generation */
  PetscReal pack, set_up;   /* the second of the coarse space, packing included */
} JBUACosts;

/* What has been learnt about one matrix. The next solve starts from it. */
typedef struct {
  PetscInt64    revision;   /* of the system */
  PetscObjectId modes;      /* the system's, then; 0 for none */
  PetscBool     transposed; /* the direction of the solve that the route suits */
  JBUACandidate candidate;
  PetscInt      longest;                  /* schedule that has not failed */
  PetscBool     full, unfused;            /* precision is needed: in the sweeps; in the recurrence */
  PetscBool     low_modes;                /* or negative ones, which rule fused generations out until there is a coarse space */
  PetscBool     skewed;                   /* A is not Hermitian, but so nearly that CG goes on */
  PetscBool     decoupled, had_decoupled; /* rows without neighbours have been looked for; and found */
  PetscReal     fall;                     /* of the error between replacements of the residual, where that was least */

  /* The last solve, or 0 */
  PetscReal gain, fitness; /* of a sweep of the plain recurrence; the gain for the cost */
  PetscInt  sweeps;        /* of its candidate */

  /* A Hermitian system */
  JBUAEllipse ritz;       /* what single sweeps have shown of the spectrum */
  PetscReal   lambda_max; /* beyond the spectrum; 0 until known */
  PetscReal   bound;      /* Gershgorin's */
  PetscReal   gaps;       /* the factor by which plain CG beats its bound for the whole interval; 0 until known */
  PetscBool   estimated;  /* λmax comes from noise */
  PetscInt    raises;     /* of λmax */

  /* Any other */
  JBUAFactors factors;
  PetscInt    fitted; /* the sweeps that they were asked for */
  PetscInt    trials; /* of rivals, since the planned candidate stalled */

  JBUACosts    costs;
  PetscBool    diagonal; /* the operator's facts, then */
  PetscInt     node;
  JBUATwoLevel two_level;
} JBUAStrategy;

/* Progress is the fall of the logarithm of the error, which is averaged over windows of generations that grow. */
typedef struct {
  PetscInt  generations, count;  /* since the restart; of this window */
  PetscReal sum, before, centre; /* of this window; the mean of the last one, and its middle */
} JBUAProgress;

/* The turn of one candidate on a system that is not Hermitian. */
typedef struct {
  PetscInt64 sweeps;
  PetscReal  spent, first, best; /* at its start; the residual then, and its least since */
} JBUATrial;

/* Without the coarse space: what foretells the rest of the solve. */
typedef struct {
  PetscInt64 sweeps;       /* at the last look */
  PetscReal  best, before; /* fitness so far, and at the last look */
  PetscReal  gain;         /* of a plain sweep, at the last plan */
  PetscReal  by_ritz;      /* the gain of a sweep that the last Ritz values promised, or 0 */
} JBUAOutlook;

/* With it: the error, over windows of generations since its schedule changed. */
typedef struct {
  PetscInt  generations, idle; /* windows in a row without gain */
  PetscReal first, before, last, now;
} JBUAWatch;

typedef struct {
  JBUASolve        *solve;
  JBUAOperator     *op;
  JBUACoarseSolver *coarse_solver;
  JBUAStrategy      strategy;
  JBUACycle         cycle;
  JBUAOutlook       outlook;
  JBUAWatch         watch;
  PetscReal         way;         /* that x has come since the residual was replaced */
  PetscInt          unreplaced;  /* generations since then */
  PetscInt          refinements; /* residuals in full precision that fused generations have gone on from */
  PetscReal         fall;        /* of the error between replacements of the residual; 0 until one has been made */
  JBUAProgress      progress;
  JBUATrial         trial;
  PetscReal         promise[JBUA_RIVALS]; /* the fitness that each rival may have */
  PetscReal         skew;                 /* the sum of those of CG's steps */
  PetscInt          changes;              /* of candidate, that were planned */
  PetscInt          idle_trials;          /* in a row, that have gained next to nothing */
  PetscReal         spent, plain_sweeps;  /* the cost so far, and what the plain recurrence would have needed for as much */
  JBUAFCG           fcg;
  JBUAMinres        minres;
  JBUAGCR           gcr;
  JBUAIDR           idr;
  Vec               kept;                  /* the solution that IDR started from, or NULL */
  PetscReal         first_norm, kept_norm; /* scaled, at the start of the solve and of that */
  PetscInt          sweeps;                /* of the last cycle */
  PetscBool         batched;               /* the generations are of a batch, and so must be fused */
  PetscBool         examined;              /* whether the system has a solution */
  const char       *event;                 /* for the monitor, or NULL */
  JBUAFate          fate;                  /* of the last z */
} JBUAAccelerated;

/* view.c */
PetscErrorCode JBUAAcceleratedView(const JBUAMethod *base, PetscViewer viewer);
JBUAStatus     JBUAAcceleratedStatus(const JBUAMethod *base);

/* restart.c. Settle brings the KSP's solution up to date and forgets the search directions. Commit also leaves the system's r fit to go on
   from. Restart, for a new schedule or recurrence, also forgets the progress and picks the kernel. Keep comes before each generation:
   Commit goes back to what it kept if that is fitter. */
PetscErrorCode JBUAAcceleratedSettle(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedCommit(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedRestart(JBUAAccelerated *method);
PetscErrorCode JBUAAcceleratedKeep(JBUAAccelerated *method);

/* For a new solve: forgets all but the strategy and the coarse space, and chooses the weights of the residual. */
PetscErrorCode JBUAAcceleratedClear(JBUAMethod *base);

/* replacement.c. Choose comes before each generation. */
PetscErrorCode JBUAChoosePrecision(JBUAAccelerated *method);
PetscBool      JBUAMayFuse(const JBUAAccelerated *method, JBUACandidate candidate);

/* Is a replacement due, with so much of the error left after so long a way, and the residual so many times its tolerance? */
PetscBool JBUAReplacementIsDue(const JBUAAccelerated *method, PetscReal error, PetscReal way, PetscReal shortfall);

/* batch.c */
PetscErrorCode JBUAAcceleratedBatch(JBUAMethod *base, JBUABatch *batch);

/* twolevel.c. Begin builds the coarse space if it is due. Outdate keeps of it what new values may use, and Forget nothing. */
PetscErrorCode JBUATwoLevelBegin(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelBuild(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelSmooth(JBUAAccelerated *method, PetscInt sweeps);
PetscErrorCode JBUATwoLevelRetreat(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelDrop(JBUAAccelerated *method, const char why[]);
void           JBUATwoLevelOutdate(JBUAAccelerated *method);
void           JBUATwoLevelForget(JBUAAccelerated *method);
const char    *JBUATwoLevelObstacle(const JBUAAccelerated *method);

/* payoff.c. After a generation, Consider may add the coarse space, and Adapt takes the place of the others' while it is active.
   After a solve, Review draws the lessons for the next. */
PetscErrorCode JBUATwoLevelConsider(JBUAAccelerated *method);
PetscErrorCode JBUATwoLevelAdapt(JBUAAccelerated *method);
void           JBUATwoLevelReview(JBUAAccelerated *method);

/* cost.c. Once the costs are found: a generation without the coarse space; the best sweeps on each side of the coarse correction; and,
   counted in sweeps, a generation with so many, and a solve that sets the coarse space up and has so much to gain. */
PetscErrorCode JBUAFindCosts(JBUASolve *solve, JBUACosts *costs);
PetscReal      JBUAGenerationCost(const JBUAAccelerated *method, JBUACandidate candidate, PetscReal directions);
PetscInt       JBUABestSmoothing(const JBUAAccelerated *method);
PetscReal      JBUACycleCost(const JBUAAccelerated *method, PetscInt sweeps);
PetscReal      JBUATwoLevelCost(const JBUAAccelerated *method, PetscReal to_gain);

/* controller.c: adaptation, before a solve's first generation, after each, and after the last. */
PetscErrorCode JBUAPlanSolve(JBUAAccelerated *method);
PetscErrorCode JBUAControl(JBUAAccelerated *method);
void           JBUAReview(JBUAAccelerated *method);

/* trials.c: after each generation of GCR or IDR. A step that was dropped ends the turn. */
PetscErrorCode JBUAJudgeTrial(JBUAAccelerated *method);

/* selection.c: *sound is false if the last step has shown a fault, for which it has then taken a remedy. */
PetscErrorCode JBUAVetStep(JBUAAccelerated *method, PetscBool *sound);

/* fit.c. Adopt gives the candidate its schedule and goes on with it. Estimate sets the strategy's λmax from noise. Both turn to GCR if the
   system is not Hermitian after all, as AvoidSkewPart does unless it finds rows without neighbours, which Decouple solves. */
PetscErrorCode JBUAAdopt(JBUAAccelerated *method, JBUACandidate candidate);
PetscErrorCode JBUAEstimateLambdaMax(JBUAAccelerated *method);
PetscErrorCode JBUAAvoidSkewPart(JBUAAccelerated *method);
PetscErrorCode JBUADecouple(JBUAAccelerated *method);

/* Was the strategy made for this system, and for this direction of the solve? */
static inline PetscBool JBUAIsCurrent(const JBUAStrategy *strategy, const JBUASolve *solve)
{
  return (PetscBool)(strategy->revision == solve->op->revision && strategy->transposed == solve->ksp->transpose_solve);
}

static inline JBUARoute JBUARouteOf(const JBUAAccelerated *method)
{
  return method->strategy.candidate.route;
}

static inline PetscBool JBUAIsGeneral(JBUARoute route)
{
  return (PetscBool)(route >= JBUA_ROUTE_GCR);
}

/* The calls take longer than the arithmetic, so there is nothing to gain from single precision or from an earlier solve. */
static inline PetscBool JBUAIsTiny(JBUACosts costs)
{
  return (PetscBool)(costs.latency > costs.sweep);
}

/* The logarithm of the factor by which the residual has yet to fall. */
static inline PetscReal JBUAToGain(const JBUAAccelerated *method)
{
  return PetscLogReal(PetscMax(method->solve->shortfall, 1));
}

/* The least that a sweep is expected to gain: few solves outlast many crossings of the mesh, and many times what they have taken. */
static inline PetscReal JBUALeastGain(const JBUAAccelerated *method)
{
  return JBUAToGain(method) / PetscMax(10 * PetscSqrtReal(method->strategy.costs.rows), 3 * (PetscReal)method->solve->counts.sweeps);
}

/* The sweeps that a plateau is sure to last, while they cross a mesh of so many rows. It is negative for a small system, where the bound
   on products leaves no room for a wrong guess. */
static inline PetscReal JBUACrossing(const JBUAAccelerated *method)
{
  return PetscCbrtReal(method->strategy.costs.rows) - 25;
}

/* Of a single sweep, unless the user has pinned more that have not failed. */
static inline JBUACandidate JBUAPlainest(const JBUAAccelerated *method, JBUARoute route)
{
  const PetscInt  sweeps = method->solve->settings->sweeps > 0 ? PetscMax(method->strategy.longest, 1) : 1;
  const PetscBool packed = (PetscBool)(sweeps > 1 || method->solve->settings->kernel == KSP_JBUA_KERNEL_PACKED);

  return (JBUACandidate){route, sweeps, (PetscBool)(packed && JBUAMayPack(method->op)), PETSC_FALSE};
}

/* So far that PETSc would soon declare divergence. The residuals of CG and IDR may rise on the way, but not beyond. */
static inline PetscReal JBUAHighestResidual(KSP ksp, PetscReal first)
{
  return first * (ksp->divtol > 1 ? PetscMin(ksp->divtol / 2, 1 / PETSC_SQRT_MACHINE_EPSILON) : 1 / PETSC_SQRT_MACHINE_EPSILON);
}

static inline PetscBool JBUASweepsArePinned(const JBUAAccelerated *method)
{
  return (PetscBool)(method->solve->settings->sweeps > 0);
}

static inline PetscBool JBUACoarseIsForced(const JBUAAccelerated *method)
{
  return (PetscBool)(method->solve->settings->coarse == KSP_JBUA_COARSE_ALWAYS);
}

static inline PetscReal JBUAToleratedSkew(const JBUAAccelerated *method)
{
  return method->strategy.skewed ? JBUA_TOLERATED_SKEW : 0;
}

static inline JBUARecurrence JBUARecurrenceOf(JBUAAccelerated *method, JBUARoute route)
{
  const JBUARecurrence all[] = {[JBUA_ROUTE_CG]     = {&JBUAFCGOps, &method->fcg},
                                [JBUA_ROUTE_MINRES] = {&JBUAMinresOps, &method->minres},
                                [JBUA_ROUTE_GCR]    = {&JBUAGCROps, &method->gcr},
                                [JBUA_ROUTE_IDR]    = {&JBUAIDROps, &method->idr}};

  return all[route];
}

static inline JBUAIterate JBUAIterateOf(const JBUAAccelerated *method)
{
  JBUASolve *solve = method->solve;

  return (JBUAIterate){.x              = JBUAWorkingSolution(solve),
                       .r              = JBUAWorkingResidual(solve),
                       .norms          = &solve->norms,
                       .limit          = JBUAHighestResidual(solve->ksp, method->first_norm),
                       .tolerated_skew = JBUAToleratedSkew(method)};
}
