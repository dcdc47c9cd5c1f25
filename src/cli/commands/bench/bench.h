/* The parts of jbua bench. */
#pragma once

#include <jbua.h>
#include "cli/problems/symmetry.h"
#include "cli/problems/system.h"

#define MAX_SOLVERS 32

typedef enum {
  SOLVER_PAPER,       /* jbua's two modes read PETSc's options without a prefix; */
  SOLVER_ACCELERATED, /* every other solver has its name for one */
  SOLVER_SIMPLE,
  SOLVER_BASELINE, /* speed-ups are over the fastest of these */
  SOLVER_STRONG,   /* by default for a few inputs only */
  SOLVER_DIRECT,
  SOLVER_CUSTOM
} SolverRole;

typedef struct {
  char        name[32];
  SolverRole  role;
  Symmetry    needs;     /* for its symmetric form, which is tried first */
  const char *symmetric; /* the options of each form, NULL if it has none */
  const char *general;
  const char *common;  /* to both */
  PetscBool   missing; /* from this PETSc */
} Solver;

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

/* One solver on one problem. */
typedef struct {
  TrialOutcome outcome;
  PetscBool    symmetric; /* the form that ran */
  char         detail[160];
  double       residual, seconds, speedup; /* NaN where unknown */
  PetscInt64   iterations, products, reductions;
  PetscInt     runs; /* that were timed */
} Trial;

static inline Trial TrialNotRun(TrialOutcome outcome)
{
  return (Trial){.outcome = outcome, .residual = NAN, .seconds = NAN, .speedup = NAN};
}

typedef struct {
  const char *name;
  char       *error; /* why it could not be read, or NULL */
  PetscInt    rows, moved_rows;
  PetscInt64  nonzeros;
  Symmetry    symmetry;
  const char *baseline; /* the name of the solver that speed-ups are over, or NULL */
  Trial       trials[MAX_SOLVERS];
} Problem;

typedef struct {
  MPI_Comm    comm, errors; /* the second is for MessageShareError() */
  PetscReal   rtol, time_limit;
  PetscInt    max_products;
  PetscInt    repeats;     /* 0 leaves it to the benchmark */
  Interchange interchange; /* all solvers get the same system */
  PetscInt    nsolvers, nproblems;
  Solver      solvers[MAX_SOLVERS];
  Problem    *problems;
  char       *names;  /* the storage of the problems' names */
  char       *custom; /* and of the custom solvers' options */
} Bench;

/* inputs.c: a problem for each argument, or for each matrix file below it. */
PetscErrorCode BenchListProblems(Bench *bench, PetscInt count, const char *const arguments[]);

/* solvers.c: from -solvers and -custom. */
PetscErrorCode BenchChooseSolvers(Bench *bench);

/* count.c: the products with A and the global reductions that PETSc's own solvers make. */
PetscErrorCode CountBegin(Mat A);
PetscInt64     CountProducts(void);
PetscErrorCode CountEnd(Mat A, PetscInt64 *reductions);

/* run.c: one run from x = 0, in the form trial->symmetric. Only a first run counts a PETSc solver's work.
   An error is an outcome like any other. */
PetscErrorCode BenchRun(const Bench *bench, const Solver *solver, Mat A, Vec b, PetscBool first, Trial *trial);

/* measure.c: every solver on one problem. */
PetscErrorCode BenchMeasure(const Bench *bench, Problem *problem);

/* score.c: how a solver did over all problems. */
typedef struct {
  PetscInt tried, solved;
  PetscInt compared; /* problems that a baseline solved too */
  double   speedup;  /* the geometric mean over those, or NaN */
} Score;

Score BenchScore(const Bench *bench, PetscInt solver);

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
