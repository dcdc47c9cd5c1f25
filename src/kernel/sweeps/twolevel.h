/* The halves of a two-level cycle in full precision, for a diagonal D, on the arrays of a host's vectors or dense matrices. */
#pragma once

#include "kernel/packed.h"
#include "kernel/sweeps/transfer.h"
#include "kernel/vectors/single.h"

/* Up to JBUA_BATCH residuals, and where their z go. */
typedef struct {
  PetscInt           count;
  const PetscScalar *r;
  PetscScalar       *z;
  PetscInt           r_stride, z_stride; /* from one column to the next */
} JBUAColumns;

/* The entries of a row of the coarse array. That has the group which is left out too. */
static inline int32_t JBUALanes(JBUAColumns columns)
{
  return columns.count > 1 ? JBUA_BATCH : 1;
}

/* Down runs the sweeps from zero, and sets coarse to their restricted residual. Up adds P coarse to where they ended, runs them again, and
   sets z. */
PetscErrorCode JBUAFullDown(Mat packed, PetscInt count, const JBUASweep sweeps[], JBUAColumns columns, const JBUATransfer *P,
                            PetscScalar coarse[]);
PetscErrorCode JBUAFullUp(Mat packed, PetscInt count, const JBUASweep sweeps[], JBUAColumns columns, const JBUATransfer *P,
                          const PetscScalar coarse[]);
