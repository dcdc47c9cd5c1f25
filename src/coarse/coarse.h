/* The coarse space: two-level aggregation. It solves for the error that, on each aggregate of rows, is a combination of a few modes:

     correction = P (Pᴴ W A P)⁻¹ Pᴴ W r

   P is not smoothed, so the set-up costs a few dozen products. W is the identity unless the host has scaled the rows.

   References: Vaněk, Mandel and Brezina (1996) for aggregates and near-null vectors; Nicolaides (1987) for deflation. */
#pragma once

#include "kernel/sweeps/shortcut.h"
#include "system/system.h"

/* The vectors that A maps nearly to zero. */
typedef struct {
  PetscInt  block;     /* rows of a node */
  PetscBool given;     /* by the host, as the system's modes; else they are the constants of each component of a node */
  PetscBool plausible; /* they are given, or most rows bear the constants out */
} JBUAModes;

/* What the aggregates were grown for. */
typedef struct {
  uint64_t  pattern; /* its hash on this rank */
  PetscInt  block;
  PetscBool given;
} JBUAOrigin;

typedef struct {
  JBUAModes modes;

  JBUATransfer       P; /* its groups are NULL until there are aggregates */
  JBUAPackedTransfer packed;
  JBUAShortcut       shortcut;
  JBUAOrigin         origin;
  PetscInt           aggregates, size; /* on all ranks; the rows of the coarse matrix */
  PetscBool          inherited;        /* the aggregates were grown for earlier values */
  PetscInt64         revision;         /* of the system, then */

  Mat          matrix;
  Vec          mass;          /* the diagonal of Pᴴ W D P */
  Vec          rhs, solution; /* their arrays are the transfer's, with one group more */
  Vec          work;
  Mat          batch_rhs, batch_solution; /* dense; NULL until a batch needs them */
  PetscScalar *arrays;
  PetscBool    hermitian, weighed, singular; /* the second: W is not the identity */
  PetscReal    lowest;                       /* eigenvalue of mass⁻¹ matrix off its null space, estimated from above */
} JBUACoarse;

extern PetscLogEvent JBUA_CoarseSetUp, JBUA_CoarseSolve;

/* coarse.c. Prepare is cheap, and comes before SetUp. That is for the system's current values, and keeps the aggregates if their origin
   is the same. Each says why there can be no coarse space, or gives NULL. Unless Prepare insists, that includes constants that are not
   near-null. omega is the factor of a cycle's only sweep, for the shortcut, or 0. */
PetscErrorCode JBUACoarsePrepare(JBUACoarse *coarse, JBUASystem *system, PetscBool insist, const char *obstacle[]);
PetscErrorCode JBUACoarseSetUp(JBUACoarse *coarse, JBUASystem *system, PetscBool hermitian, PetscReal omega, const char *obstacle[]);
PetscErrorCode JBUACoarseForgetValues(JBUACoarse *coarse, JBUASystem *system);
PetscErrorCode JBUACoarseReset(JBUACoarse *coarse, JBUASystem *system);

/* view.c */
PetscErrorCode JBUACoarseView(const JBUACoarse *coarse, const JBUASystem *system, PetscViewer viewer);

/* basis.c. Pack brings the packed P up to date with the system's packed operator, for so many columns. After that, only GetBasis gives P
 * its basis again. */
PetscErrorCode JBUACoarsePack(JBUACoarse *coarse, const JBUASystem *system, int32_t columns);
PetscErrorCode JBUACoarseGetBasis(JBUACoarse *coarse, const JBUASystem *system);

/* solver.c: solution = factor matrix⁻¹ rhs, or with the transpose in a transposed solve. The second is for the batch. */
PetscErrorCode JBUACoarseSolve(JBUACoarse *coarse, JBUASystem *system, PetscReal factor);
PetscErrorCode JBUACoarseSolveBatch(JBUACoarse *coarse, JBUASystem *system, PetscReal factor);

/* The coarse solver, created on first use. */
PetscErrorCode JBUAGetCoarseSolver(JBUASystem *system, KSP *solver);

/* correct.c: z += factor times the correction for the residual r, on PETSc's vectors. */
PetscErrorCode JBUACoarseCorrect(JBUACoarse *coarse, JBUASystem *system, PetscReal factor, Vec r, Vec z);
