/* The coarse space: two-level aggregation. It solves for the error that, on each aggregate of rows, is a combination of a few modes:

     correction = P (Pᴴ W A P)⁻¹ Pᴴ W r

   Unless P is smoothed, the set-up costs a few dozen products. W is the identity unless the host has scaled the rows.

   References: Vaněk, Mandel and Brezina (1996) for aggregates and near-null vectors; Nicolaides (1987) for deflation. */
#pragma once

#include "cycle/level.h"
#include "kernel/sweeps/shortcut.h"
#include "operator/operator.h"

/* The solver of the coarse system. A host may hold it, so whoever owns the cycle keeps it beyond a reset. */
typedef struct {
  KSP       ksp;
  uint64_t  ours; /* a hash of its configuration as jbua left it; 0 until then */
  PetscReal work; /* the modelled cost that a next level has added up, over all rows */
} JBUACoarseSolver;

/* May a coarse matrix for earlier values stay? Far from them its shortcut goes, under which the cycle would not be Hermitian. */
typedef enum {
  JBUA_LAG_NONE,
  JBUA_LAG_NEAR,
  JBUA_LAG_FAR
} JBUACoarseLag;

typedef struct {
  JBUACoarseSolver *solver;
  JBUACoarseLag     lag;
  PetscBool         linear;         /* the solver must be a fixed linear map, and not a few Krylov steps */
  PetscBool         insist;         /* on a coarse space, even if constants do not look near-null */
  PetscBool         hermitian;      /* A is, but for its decoupled rows */
  PetscBool         careful;        /* the next level is to be so too */
  PetscBool         smoothed;       /* P is, by a sweep of Jacobi */
  PetscReal         lambda_max;     /* of D⁻¹A, for that sweep; the cycle fills it in */
  PetscBool         rows_unscaled;  /* there is no need to look for a scaling of the rows */
  PetscInt          aggregate_size; /* in nodes, or PETSC_DECIDE */
  KSPJBUAPrecision  precision;      /* of the next level */
} JBUACoarsePlan;

/* The aggregates of the next level are smaller, since its rows are denser. */
#define JBUA_NEXT_LEVEL_NODES 16

/* The vectors that A maps nearly to zero. */
typedef struct {
  PetscInt  block;     /* rows of a node */
  PetscBool given;     /* by the host, as the operator's modes; else they are the constants of each component of a node */
  uint32_t  added;     /* a bit for each component whose constant is near-null, but not among the given modes */
  PetscBool plausible; /* they are given, or most rows bear the constants out */
} JBUAModes;

/* What the aggregates were grown for. */
typedef struct {
  uint64_t  pattern; /* its hash on this rank */
  PetscInt  block;
  PetscBool given;
  uint32_t  added;
} JBUAOrigin;

/* Where the coarse system is solved. */
typedef struct {
  PetscMPIInt holders;       /* the ranks that have rows of it; 0 until that is decided */
  Mat         permutation;   /* its rows are in the order of the aggregates, and its columns in the solver's; NULL if those agree */
  Vec         rhs, solution; /* the solver's */
} JBUAMove;

typedef struct {
  JBUACoarsePlan plan;

  JBUATransfer       P; /* its groups are NULL until there are aggregates */
  JBUAPackedTransfer packed;
  JBUAShortcut       shortcut;
  JBUAOrigin         origin;
  PetscInt           aggregates, size; /* on all ranks; the rows of the coarse matrix */
  PetscBool          inherited;        /* the aggregates were grown for earlier values */
  PetscInt64         revision;         /* of the operator, then */

  Mat          matrix; /* as the solver sees it */
  JBUAMove     move;
  PetscBool    direct;                   /* it is small enough to be factored */
  Mat          prolongator, restriction; /* if they are smoothed; else NULL, and P serves for both */
  PetscInt64   formed;                   /* the revision of the operator that it is for, if its solver works; else 0 */
  Vec          mass;                     /* the diagonal of Pᴴ W D P */
  Vec          rhs, solution;            /* their arrays are the transfer's, with one group more */
  Vec          work;
  Mat          batch_rhs, batch_solution; /* dense; NULL until a batch needs them */
  PetscScalar *arrays;
  PetscBool    weighed, singular; /* the first: W is not the identity */
  PetscReal    lowest;            /* eigenvalue of mass⁻¹ matrix off its null space, estimated from above */
} JBUACoarse;

/* The rows of a system that one rank may hold and factor, beside its share of a large one. Only tests change it. */
extern PetscInt JBUASmallProblem;

extern PetscLogEvent JBUA_CoarseSetUp, JBUA_CoarseSolve;

/* coarse.c. Each of the first two says why there can be no coarse space, or gives NULL. The first is cheap, and finds only some causes.
   SetUp is for the operator's current values, and keeps the aggregates if their origin is the same. omega is the factor of a cycle's only
   sweep, for the shortcut, or 0. */
PetscErrorCode JBUACoarseForesee(JBUAOperator *op, PetscBool insist, const char *obstacle[]);
PetscErrorCode JBUACoarseSetUp(JBUACoarse *coarse, JBUAOperator *op, const JBUACoarsePlan *plan, PetscReal omega, const char *obstacle[]);
PetscErrorCode JBUACoarseForgetValues(JBUACoarse *coarse);
PetscErrorCode JBUACoarseReset(JBUACoarse *coarse);

/* modes.c: raises an error unless the vectors have the rows of A. */
PetscErrorCode JBUACheckModes(MatNullSpace modes, Mat A);

/* basis.c: the null space that the vectors span. They are orthonormalised in place. */
PetscErrorCode JBUASpanModes(PetscInt count, Vec modes[], MatNullSpace *space);

/* move.c: the ranks that a level of so many rows is to have, if it has come about on so many. */
PetscMPIInt JBUAHoldersFor(PetscReal rows, PetscMPIInt holders);

/* view.c */
PetscErrorCode JBUACoarseView(const JBUACoarse *coarse, PetscViewer viewer);

/* basis.c. Pack brings the packed P up to date with the operator's packed operator, for so many columns. After that, only GetBasis gives P
   its basis again. */
PetscErrorCode JBUACoarsePack(JBUACoarse *coarse, const JBUAOperator *op, int32_t columns);
PetscErrorCode JBUACoarseGetBasis(JBUACoarse *coarse, const JBUAOperator *op);

/* solver.c: solution = factor matrix⁻¹ rhs, or with the transpose in a transposed solve. The second is for the batch, and the
   third for an array whose entries lie stride apart. */
PetscErrorCode JBUACoarseSolve(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor);
PetscErrorCode JBUACoarseSolveBatch(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor);
PetscErrorCode JBUACoarseSolveInPlace(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor, size_t stride, PetscScalar x[]);

/* Its KSP, created on first use with the options and the prefix of the owner. */
PetscErrorCode JBUAGetCoarseSolver(PetscObject owner, JBUACoarseSolver *solver, KSP *ksp);

/* correct.c: z += factor times the correction for the residual r, on PETSc's vectors. */
PetscErrorCode JBUACoarseCorrect(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor, Vec r, Vec z);
