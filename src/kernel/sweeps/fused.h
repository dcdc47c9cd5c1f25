/* A preconditioned residual z ≈ A⁻¹ r and its product A z, from and to single-precision vectors, on an operator packed in single precision.
   The vectors may be batches. */
#pragma once

#include "kernel/packed.h"
#include "kernel/sweeps/shortcut.h"

typedef struct {
  Mat              packed;
  Vec              dinv;  /* in single precision, like the other vectors */
  PetscInt         count; /* 0 for z = D⁻¹r */
  const JBUASweep *sweeps;
  Vec              r;
  Vec              z, image;
} JBUAFused;

/* z = the sweeps on A z = r from zero, and image = A z. */
PetscErrorCode JBUAFusedSweeps(const JBUAFused *fused);

/* The halves of a two-level cycle. Down runs the sweeps from zero, and sets coarse to their restricted residual. Up adds P coarse to
   where they ended, runs them again, and sets z and image. Both take the shortcut, unless it is NULL. The columns of coarse follow
   each other. */
PetscErrorCode JBUAFusedDown(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut, PetscScalar coarse[]);
PetscErrorCode JBUAFusedUp(const JBUAFused *fused, const JBUAPackedTransfer *P, const JBUAShortcut *shortcut, const PetscScalar coarse[]);

/* That column of single = full, with the given unit, in the packed order. */
PetscErrorCode JBUAPackVector(Mat packed, Vec full, PetscReal unit, int32_t column, Vec single);

/* full = that column of single, or full += it. */
PetscErrorCode JBUAUnpackVector(Mat packed, Vec single, int32_t column, InsertMode mode, Vec full);
