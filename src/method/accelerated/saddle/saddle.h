/* The split rung: a block preconditioner for a saddle point A = [F Bᵀ; B −C], in the place of the cycle.

   PCFIELDSPLIT applies the inverse of the upper factor [F Bᵀ; 0 S], where S = −C − B F⁻¹Bᵀ. A few generations of jbua stand for F⁻¹, and
   schur.c for S⁻¹. Neither is exact and the first is not linear, so the recurrence is GCR.

   Reference: Elman, Silvester and Wathen, Finite Elements and Fast Iterative Solvers (2014), chapters 4 and 9. */
#pragma once

#include "cycle/cycle.h"

/* S⁻¹ ≈ weights + L⁻¹ (inertia + B D⁻¹ N D⁻¹ Bᵀ L⁻¹). */
typedef struct {
  Mat       F, B, Bt; /* PCFIELDSPLIT's */
  KSP       solver;   /* for L */
  Vec       weights;
  PetscReal viscosity, inertia; /* the factor in the weights; and that of L⁻¹ */
  Vec       dinv;               /* NULL if F is Hermitian */
  Vec       flux[3], pressure[2];
} JBUASchur;

/* It is zero before its first set-up. */
typedef struct {
  PC         pc;
  Mat        matrix;  /* A without its zeros, for the direction of the solve */
  Vec        weights; /* of the residual, under which no scaling of a field matters */
  JBUASchur  schur;
  PetscInt64 revision;   /* of the operator that it is set up for, or 0 */
  PetscBool  transposed; /* its direction */
} JBUASaddle;

/* saddle.c. The solvers of the blocks inherit from the level. SetUp says why it has failed, or gives NULL. Multiply gives the image of z,
   or NULL if only A can. */
PetscErrorCode JBUASaddleSetUp(JBUASaddle *saddle, JBUAOperator *op, const JBUANextLevel *level, const char *obstacle[]);
PetscErrorCode JBUASaddleApply(JBUASaddle *saddle, Vec r, Vec z);
PetscErrorCode JBUASaddleMultiply(JBUASaddle *saddle, JBUAOperator *op, JBUAPreconditioned *next);
PetscErrorCode JBUASaddleView(const JBUASaddle *saddle, PetscViewer viewer);
PetscErrorCode JBUASaddleReset(JBUASaddle *saddle);

/* schur.c: makes the PC of PCFIELDSPLIT's solver for S. mass is the diagonal that the host's Pmat has for the constraints, or NULL. */
PetscErrorCode JBUASchurSetUp(JBUASchur *schur, KSP solver, Vec mass, const JBUANextLevel *level, const char *obstacle[]);
PetscErrorCode JBUASchurReset(JBUASchur *schur);

/* Is it set up for that direction, with any values? */
static inline PetscBool JBUASaddleHolds(const JBUASaddle *saddle, PetscBool transposed)
{
  return (PetscBool)(saddle->revision && saddle->transposed == transposed);
}

static inline PetscBool JBUASaddleIsReady(const JBUASaddle *saddle, const JBUAOperator *op)
{
  return (PetscBool)(saddle->revision == op->revision && JBUASaddleHolds(saddle, op->transposed));
}
