/* A relaxation: the sweeps x ← x + ω M⁻¹(b − A x) + momentum (x − the x before it) of a schedule. None needs a reduction. */
#pragma once

#include "cycle/relax/schedule.h"
#include "kernel/sweeps/shortcut.h"
#include "kernel/sweeps/twolevel.h"
#include "operator/operator.h"

/* A preconditioned residual z ≈ A⁻¹ r. Both vectors are borrowed. */
typedef struct {
  Vec z, image; /* A z, or NULL if nobody has multiplied yet */
} JBUAPreconditioned;

/* The transfer of a two-level cycle, for a relaxation that does it within its own passes over the matrix. */
typedef struct {
  const JBUAPackedTransfer *P;
  const JBUAShortcut       *shortcut; /* or NULL */
} JBUAFusedTransfer;

typedef struct {
  /* Runs the schedule on A x = b, from x or from zero. scale is about ||b||; single precision needs it. */
  PetscErrorCode (*sweep)(JBUAOperator *op, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x);

  /* NULL if it cannot be fused. The first runs the schedule from zero on vectors in single precision, which may be batches, and sets z and
     its image. Down runs it too, and sets coarse to the restricted residual. Up adds P coarse, runs it again, and sets z. */
  PetscErrorCode (*fused)(JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out);
  PetscErrorCode (*down)(JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out, JBUAFusedTransfer transfer,
                         PetscScalar coarse[]);
  PetscErrorCode (*up)(JBUAOperator *op, const JBUASchedule *schedule, Vec r, JBUAPreconditioned out, JBUAFusedTransfer transfer,
                       const PetscScalar coarse[]);

  /* The same two halves in full precision, which give no image. */
  PetscErrorCode (*full_down)(JBUAOperator *op, const JBUASchedule *schedule, JBUAColumns columns, const JBUATransfer *P,
                              PetscScalar coarse[]);
  PetscErrorCode (*full_up)(JBUAOperator *op, const JBUASchedule *schedule, JBUAColumns columns, const JBUATransfer *P,
                            const PetscScalar coarse[]);
} JBUARelaxationOps;

extern const JBUARelaxationOps JBUAPackedJacobiOps, JBUAOrderedOps, JBUAHostPCOps; /* jacobi.c, ordered.c and pc.c */

/* The relaxation that goes with the operator's kernel. */
static inline const JBUARelaxationOps *JBUARelaxationOf(const JBUAOperator *op)
{
  if (op->ordering.in_use || op->original) return &JBUAOrderedOps;
  return op->packing.in_use ? &JBUAPackedJacobiOps : &JBUAHostPCOps;
}

/* pc.c: one sweep. step holds the change that the last sweep made to x, and then the one that this made. */
PetscErrorCode JBUAPlainSweep(JBUAOperator *op, JBUASweep sweep, Vec b, PetscBool zero_guess, Vec step, Vec x);
