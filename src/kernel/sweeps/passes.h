/* A run of sweeps on the packed operator, with work of the caller's fused into its first and its last pass. */
#pragma once

#include "kernel/packedimpl.h"

/* Work on the rows from first to last, which are whole blocks. */
typedef void JBUARowWork(const JBUAPacked *p, int32_t first, int32_t last, JBUAIterates y, const void *context);

typedef struct {
  PetscInt         count;
  const JBUASweep *sweeps;
  PetscBool        probe;          /* one more sweep follows, with ω = 1: its change, current − previous, is the residual of previous */
  JBUARowWork     *before, *after; /* the first sweep, unless it is NULL, and the last */
  const void      *context;
  JBUAIterates     iterates; /* where they start; all NULL for the operator's own */
  int32_t          columns;  /* 1 or JBUA_BATCH */
} JBUARun;

/* Each sweep overwrites the iterate before the last, so the two arrays take turns. */
static inline JBUAIterates JBUAAfterSweeps(JBUAIterates y, PetscInt sweeps)
{
  return sweeps % 2 ? (JBUAIterates){y.rhs, y.previous, y.current} : y;
}

static inline JBUAIterates *JBUAOwnIterates(JBUAPacked *p, int32_t columns)
{
  return columns > 1 ? &p->batch_iterates : &p->iterates;
}

PetscErrorCode JBUARunSweeps(Mat packed, const JBUARun *run);
