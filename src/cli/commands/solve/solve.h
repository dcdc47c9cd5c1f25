/* The parts of jbua solve. */
#pragma once

#include <jbua.h>
#include "cli/report/progress.h"
#include "cli/problems/nodes.h"

/* What a solve went through, generation by generation. */
typedef struct {
  PetscInt       length;
  PetscInt       population;                   /* how many factors are kept for each generation; 0 for none */
  PetscSegBuffer residuals, factors, products; /* each NULL unless it is drawn */
  PetscBool      complete;                     /* only the first solve is kept */
  PetscBool      searching;                    /* the search has been announced */
  PetscReal      first;
  double         start;
  Progress       progress;
} History;

typedef struct {
  const char *solver;    /* NULL if there is no direct solution, */
  const char *why_not;   /* for this reason */
  PetscReal   error;     /* ||x - direct|| / ||direct|| */
  PetscReal   residual;  /* the direct solution's own, relative */
  PetscBool   excessive; /* the error is far beyond what the tolerance explains */
} Verification;

/* Of several right-hand sides, it tells of the worst, and of the work of all. */
typedef struct {
  const System      *system;
  Nodes              nodes;
  const char        *guess; /* its file, or NULL for zero */
  Columns            b, x;
  PetscReal         *residuals; /* of each column */
  PetscInt           worst;
  KSPType            type;
  PCType             pc_type;
  PetscBool          is_jbua, accelerated, converged;
  PetscBool          norm_given; /* by the user */
  PetscBool          at_floor;   /* the residual is above the tolerance, but as small as rounding allows */
  KSPConvergedReason reason;
  PetscInt           iterations;
  PetscReal          tolerance, residual; /* both relative to ||b|| */
  PetscReal          scaled_residual;
  double             seconds;
  char               diagnosis[1024]; /* why it failed or crawled, or empty */
  const char        *advice;          /* what to try, or NULL */
  Verification       verification;

  /* jbua alone */
  PetscInt64       sweeps, products, reductions;
  PetscInt         population;
  const PetscReal *omega;
  const char      *kernel;
  const char      *strategy; /* the rung of accelerated mode, or NULL */
  PCType           rescuer;  /* the type of PETSc's preconditioner that finished the solve, or NULL */
} Outcome;

/* Begin shows the progress of a search for the cause of a failure, and WatchIterations that of the solves. The generations are kept only
   for a plot. */
PetscErrorCode HistoryBegin(KSP ksp, History *history);
PetscErrorCode HistoryWatchIterations(KSP ksp, const Outcome *outcome, PetscBool for_plot, History *history);
PetscErrorCode HistoryPlot(KSP ksp, const History *history, const Outcome *outcome, const char path[]);
PetscErrorCode HistoryDestroy(History *history);

/* Solves for each column of outcome->b from that of outcome->x, and judges the results. Without a history they go together. */
PetscErrorCode SolveColumns(KSP ksp, History *history, Outcome *outcome);

PetscErrorCode Verify(const Outcome *outcome, Verification *verification);

/* Fills diagnosis and advice from the rest. */
PetscErrorCode OutcomeExplain(KSP ksp, Outcome *outcome);
PetscErrorCode OutcomePrint(MPI_Comm comm, const Outcome *outcome);
PetscErrorCode OutcomeWriteJson(MPI_Comm comm, const Outcome *outcome);
