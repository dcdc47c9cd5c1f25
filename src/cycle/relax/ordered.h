/* The set-up of ordered sweeps, which finds a factor and an order with which they are stable. */
#pragma once

#include "operator/operator.h"

/* What has been learnt of them. It starts as zero. */
typedef struct {
  PetscReal omega;      /* 0 for the first guess */
  PetscReal steady;     /* the greatest that has passed the test of stability */
  PetscReal unstable;   /* the least that has failed, or 0 */
  PetscBool host_order; /* a downwind one has failed */
} JBUAOrderedChoice;

/* Moves the operator's sweeps to the ordered kernel, or says why there can be none. It lowers the choice until that is stable. */
PetscErrorCode JBUASetUpOrdered(JBUAOperator *op, PetscBool single, PetscBool hermitian, JBUAOrderedChoice *choice, const char *obstacle[]);

/* Gives up the factor, or else the order, of sweeps that are unstable. Returns false if nothing is left to give up. */
PetscBool JBUARetreat(const JBUAOperator *op, JBUAOrderedChoice *choice);
