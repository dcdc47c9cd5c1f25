/* GCR, for any A: the least residual, in the norm that the weights give, over the search directions since the last restart.

   The directions Z satisfy A Z = Q R with Q orthonormal, so each step takes one component out of r, and the update of x is put off.
   Direction k is the preconditioned source w_k: the residual while that falls well, else the last column of Q, which keeps the sources
   independent. That switch is Jiránek and Rozložník's adaptive simpler GMRES (2010).

   A preconditioner that is not linear adds an error of its own to each direction. If it amplifies some residuals greatly, those errors can
   keep GCR from ever getting started, though Richardson's iteration converges. So the source on a plateau may be the residual of that
   iteration instead, whose steps the directions then span. */
#pragma once

#include "krylov/recurrence.h"

typedef struct {
  PetscInt     capacity, count;
  PetscBool    implicit;           /* each direction is M⁻¹w_k for a fixed M, and is not stored */
  PetscBool    follows_richardson; /* on a plateau; only with directions that are stored */
  PetscBool    summed;             /* the first search direction is the sum of an earlier cycle */
  PetscBool    stalling;           /* the last step gained little */
  PetscReal    last_norm;          /* of the last column of Q, without weights */
  Vec         *Q, *Z;
  Vec          richardson;    /* w_k − A z_k, of the last step */
  PetscScalar *R;             /* by columns */
  PetscScalar *alpha;         /* r = (r at the restart) − Q alpha */
  PetscScalar *scratch;       /* two columns */
  PetscBool   *from_residual; /* w_k */
} JBUAGCR;

/* The struct is zero before its first Begin and after End. */
PetscErrorCode JBUAGCRBegin(JBUAGCR *gcr, PetscInt capacity, PetscBool implicit);
PetscErrorCode JBUAGCREnd(JBUAGCR *gcr, JBUAOperator *op);

/* x += the steps since the restart. r is the current residual. */
PetscErrorCode JBUAGCRAddSteps(JBUAGCR *gcr, JBUAOperator *op, Vec r, Vec x);

/* Adds the steps to x and forgets the search directions. If asked, and Z is stored, their sum stays as the first search direction. */
PetscErrorCode JBUAGCRRestart(JBUAGCR *gcr, JBUAOperator *op, PetscBool keep_sum, Vec r, Vec x);

/* y ← R⁻¹ y, with the leading n × n block of R. */
void JBUAGCRBackSubstitute(const JBUAGCR *gcr, PetscInt n, PetscScalar y[]);

/* Entry (i, k) of QᴴW. */
static inline PetscScalar JBUAGCRSourceEntry(const JBUAGCR *gcr, PetscInt i, PetscInt k)
{
  if (gcr->from_residual[k]) return i >= k ? gcr->alpha[i] : 0;
  return i == k - 1;
}

static inline PetscBool JBUAGCRIsFull(const JBUAGCR *gcr)
{
  return (PetscBool)(gcr->count && gcr->count == gcr->capacity);
}
