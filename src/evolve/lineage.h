/* Recombination for least residual, for any A: the best combination of the parent, its mutant and the ancestors since the last restart.

   The mutants Z satisfy A Z = Q R with Q orthonormal, so each step takes one component out of r. This is flexible GMRES in its
   "simpler" form, which keeps r but puts off the update of x. Mutant k comes from the source w_k: the residual while that falls
   well, else the last column of Q, which keeps the sources independent. */
#pragma once

#include "evolve/energy.h"
#include "evolve/factors.h"

typedef struct {
  PetscInt     capacity, count;
  PetscBool    implicit; /* each mutant is M⁻¹w_k for a fixed M, and is not stored */
  PetscBool    summed;   /* the first ancestor is the sum of an earlier cycle */
  PetscBool    stalling; /* the last step gained little */
  Vec         *Q, *Z;
  PetscScalar *R;             /* by columns */
  PetscScalar *alpha;         /* r = (r at the restart) − Q alpha */
  PetscScalar *scratch;       /* two columns */
  PetscBool   *from_residual; /* w_k */
} JBUALineage;

/* A lineage is zero before its first Begin and after End. */
PetscErrorCode JBUALineageBegin(JBUALineage *lineage, PetscInt capacity, PetscBool implicit);
PetscErrorCode JBUALineageEnd(JBUALineage *lineage, JBUASystem *system);

/* What to mutate next, given r and its norm, and the norm of that. */
Vec JBUALineageSource(const JBUALineage *lineage, Vec r, PetscReal norm, PetscReal *source_norm);

/* Takes the borrowed mutant *z of that source, and updates r and *norm. */
PetscErrorCode JBUALineageStep(JBUALineage *lineage, JBUASystem *system, Vec *z, Vec r, PetscReal *norm, JBUAFate *fate);

/* x += the steps since the restart. r is the current residual. */
PetscErrorCode JBUALineageAddSteps(JBUALineage *lineage, JBUASystem *system, Vec r, Vec x);

/* Adds the steps to x and forgets the ancestors. If asked, and Z is stored, their sum stays as the first ancestor. */
PetscErrorCode JBUALineageRestart(JBUALineage *lineage, JBUASystem *system, PetscBool keep_sum, Vec r, Vec x);

/* ritz.c: the factors by which these mutations would repeat what the first steps did to the residual; none if they are not found. */
PetscErrorCode JBUALineageFactors(const JBUALineage *lineage, PetscInt steps, JBUAFactors *factors);

/* Entry (i, k) of QᴴW. */
static inline PetscScalar JBUALineageSourceEntry(const JBUALineage *lineage, PetscInt i, PetscInt k)
{
  if (lineage->from_residual[k]) return i >= k ? lineage->alpha[i] : 0;
  return i == k - 1;
}
