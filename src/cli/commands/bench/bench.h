/* The parts of jbua bench. */
#pragma once

#include <jbua.h>
#include "cli/commands/bench/formats.h"
#include "cli/problems/nodes.h"

#define MAX_SOLVERS 32

typedef enum {
  SOLVER_PAPER,       /* jbua's two modes read PETSc's options without a prefix; */
  SOLVER_ACCELERATED, /* every other solver has its name for one */
  SOLVER_SIMPLE,
  SOLVER_BASELINE, /* see Rival */
  SOLVER_STRONG,   /* by default for a few inputs only */
  SOLVER_DIRECT,
  SOLVER_CUSTOM
} SolverRole;

/* Options whose best values depend on the problem. */
typedef struct {
  const char *name, *options;
} Tuning;

typedef struct {
  char          name[32];
  SolverRole    role;
  Symmetry      needs;     /* for its symmetric form, which is tried first */
  const char   *symmetric; /* the options of each form, NULL if it has none */
  const char   *general;
  const char   *common;  /* to both */
  const Tuning *tunings; /* to choose from, up to one without a name; or NULL */
  PetscBool     missing; /* from this PETSc */
} Solver;

/* Do its options bring in jbua, as a KSP or a PC? Then it is no peer. */
static inline PetscBool SolverNamesJbua(const Solver *solver)
{
  const char *options = solver->role == SOLVER_CUSTOM ? solver->general : solver->common;

  return options && strstr(options, KSPJBUA) ? PETSC_TRUE : PETSC_FALSE;
}

typedef enum {
  TRIAL_CONVERGED,
  TRIAL_INACCURATE, /* by its own test alone */
  TRIAL_DIVERGED,
  TRIAL_PRODUCT_LIMIT,
  TRIAL_TIME_LIMIT,
  TRIAL_MEMORY_LIMIT,
  TRIAL_ERROR,
  TRIAL_NOT_APPLICABLE
} TrialOutcome;

/* A run solves twice from x = 0. The repeat has the first solve's KSP, and so its set-up for nothing. */
typedef enum {
  PASS_FIRST,
  PASS_REPEAT,
  PASSES
} Pass;

/* What a speed-up is over: the fastest of the baseline solvers, or of all peers. */
typedef enum {
  RIVAL_BASELINE,
  RIVAL_BEST,
  RIVALS
} Rival;

typedef struct {
  TrialOutcome  outcome;
  double        residual, seconds, speedups[RIVALS]; /* NaN where unknown */
  PetscInt64    iterations, products, reductions;
  const Tuning *tuning;      /* or NULL; each pass has its own best */
  const char   *strategy;    /* the rung of accelerated mode, or NULL */
  char          rescuer[32]; /* the type of PETSc's preconditioner that finished it, or empty */
} Result;

/* One solver on one problem. */
typedef struct {
  PetscBool symmetric; /* the form that ran */
  Storage   storage;
  PetscBool peer;       /* there is no jbua in it */
  PetscBool factorises; /* so the time of a product does not tell its best format */
  char      detail[160];
  Result    results[PASSES];
  PetscInt  runs; /* that were timed */
} Trial;

static inline Result ResultNotRun(TrialOutcome outcome)
{
  return (Result){.outcome = outcome, .residual = NAN, .seconds = NAN, .speedups = {NAN, NAN}};
}

static inline Trial TrialNotRun(TrialOutcome outcome)
{
  return (Trial){.results = {ResultNotRun(outcome), ResultNotRun(TRIAL_NOT_APPLICABLE)}};
}

static inline TrialOutcome OutcomeOf(const Trial *trial)
{
  return trial->results[PASS_FIRST].outcome;
}

/* The right-hand side. */
typedef enum {
  LOAD_STORED,
  LOAD_UNIFORM, /* b = 1 */
  LOAD_RANDOM,  /* b = A x for a random x */
  LOAD_DEFAULT
} Load;

extern const char *const load_names[];

typedef struct {
  const char *name;
  char       *error; /* why it could not be read, or NULL */
  PetscInt    rows, moved_rows;
  PetscInt64  nonzeros;
  Symmetry    symmetry;
  Load        load;
  Nodes       nodes;
  const char *rivals[PASSES][RIVALS]; /* the names of the solvers that speed-ups are over, or NULL */
  Trial       trials[MAX_SOLVERS];
} Problem;

typedef struct {
  MPI_Comm    comm, errors; /* the second is for MessageShareError() */
  PetscReal   rtol, time_limit;
  PetscInt    max_products;
  PetscInt    repeats;     /* 0 leaves it to the benchmark */
  Interchange interchange; /* all solvers get the same system */
  Load        load;
  Nodes       nodes;
  Storage     storage; /* for the peers */
  PetscInt    nsolvers, nproblems;
  Solver      solvers[MAX_SOLVERS];
  Problem    *problems;
  char       *names;  /* the storage of the problems' names */
  char       *custom; /* and of the custom solvers' options */
} Bench;

/* inputs.c: a problem for each argument, or for each matrix file below it. */
PetscErrorCode BenchListProblems(Bench *bench, PetscInt count, const char *const arguments[]);

/* load.c: bad input sets problem->error, and leaves no system. */
PetscErrorCode BenchLoad(const Bench *bench, Problem *problem, System *system);

/* solvers.c: from -solvers and -custom. */
PetscErrorCode BenchChooseSolvers(Bench *bench);

/* count.c: the products with A and the global reductions that PETSc's own solvers make. */
PetscErrorCode CountBegin(Mat A);
PetscInt64     CountProducts(void);
PetscErrorCode CountEnd(Mat A, PetscInt64 *reductions);

typedef enum {
  RUN_CHOOSING, /* picks trial->storage, and counts */
  RUN_COUNTING, /* counts a PETSc solver's work too, which takes time */
  RUN_TIMING    /* leaves out a repeat that has failed before */
} RunKind;

/* run.c: one run, in the form trial->symmetric and the format trial->storage. tuning may be NULL. An error is an outcome like any other. */
PetscErrorCode BenchRun(const Bench *bench, const Solver *solver, const Tuning *tuning, Formats *formats, Vec b, RunKind kind,
                        Trial *trial);

/* measure.c: every solver on one problem. */
PetscErrorCode BenchMeasure(const Bench *bench, Problem *problem);

/* score.c: the speed-ups on one problem, and how a solver did over all. */
typedef struct {
  PetscInt tried, solved;
  PetscInt rescued;  /* of those solved, by one of PETSc's preconditioners */
  PetscInt compared; /* problems that a rival solved too */
  double   speedup;  /* the geometric mean over those, or NaN */
} Score;

void  BenchCompare(const Bench *bench, Problem *problem);
Score BenchScore(const Bench *bench, PetscInt solver, Pass pass, Rival rival);

/* table.c and export.c: the reports, for people and for programs. */
PetscErrorCode BenchPrintProblem(const Bench *bench, const Problem *problem);
PetscErrorCode BenchPrintSummary(const Bench *bench);
PetscErrorCode BenchWriteCsv(const Bench *bench, const Problem *problem);
PetscErrorCode BenchWriteJson(const Bench *bench);

/* defaults.c: options that hold for a while, unless the user has set them. */
typedef struct {
  PetscInt count;
  char   **names; /* of those that were set, with dash and prefix */
} Defaults;

/* options is a string such as "-ksp_type cg -pc_type jacobi"; each name gets the prefix. */
PetscErrorCode DefaultsSet(const char prefix[], const char options[], Defaults *defaults);

/* Warns of each that nothing has read. */
PetscErrorCode DefaultsWarnUnused(MPI_Comm comm, const char prefix[], const Defaults *defaults);
PetscErrorCode DefaultsClear(Defaults *defaults);
