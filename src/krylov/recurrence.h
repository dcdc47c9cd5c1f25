/* What the Krylov recurrences share: each improves x and r with one preconditioned residual at a time, and knows nothing of what made it.
 */
#pragma once

#include "cycle/relax/relax.h"

/* What a recurrence works on. The vectors may be in single precision, and for some recurrences a batch. */
typedef struct {
  Vec        x, r;  /* x is NULL if only the coefficients are wanted */
  JBUANorms *norms; /* of each column of r */
  PetscReal  limit; /* a step of CG that takes ||W r|| beyond this is useless */
  PetscBool  stale; /* set by a useless step that has changed r: the caller must recompute it from x */
} JBUAIterate;

/* What became of a step. Unless it was taken, x is as it was. */
typedef enum {
  JBUA_STEP_TAKEN,
  JBUA_STEP_USELESS,     /* not finite, or it brings nothing */
  JBUA_STEP_NONSYMMETRIC /* it shows that A is not Hermitian */
} JBUAFate;

/* state is the recurrence's own struct. */
typedef struct {
  const char *name;

  /* What to precondition next, and about its norm; both come in as those of r. NULL if the recurrence applies M⁻¹ by itself. */
  PetscErrorCode (*source)(void *state, JBUAOperator *op, const JBUAIterate *iterate, Vec *source, PetscReal *norm);

  /* Takes the preconditioned source, and updates x, r and its norms. */
  PetscErrorCode (*step)(void *state, JBUAOperator *op, JBUAIterate *iterate, JBUAPreconditioned next, JBUAFate *fate);

  /* Adds to x the steps that it has put off, and forgets its search directions. */
  PetscErrorCode (*restart)(void *state, JBUAOperator *op, const JBUAIterate *iterate);
} JBUARecurrenceOps;

typedef struct {
  const JBUARecurrenceOps *ops;
  void                    *state;
} JBUARecurrence;

extern const JBUARecurrenceOps JBUAFCGOps, JBUAMinresOps, JBUAGCROps, JBUAIDROps, JBUAOrthominOps;

/* The source of a recurrence that preconditions the residual itself. */
static inline PetscErrorCode JBUASourceIsResidual(void *state, JBUAOperator *op, const JBUAIterate *iterate, Vec *source, PetscReal *norm)
{
  (void)state, (void)op, (void)iterate, (void)source, (void)norm;
  return PETSC_SUCCESS;
}

static inline PetscErrorCode JBUAFindImage(JBUAOperator *op, JBUAPreconditioned *next)
{
  PetscFunctionBegin;
  if (next->image) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &next->image));
  PetscCall(JBUAMult(op, next->z, next->image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* a / b, or 0 for a column that is solved or has broken down. */
static inline PetscScalar JBUARatio(PetscScalar a, PetscScalar b)
{
  return PetscIsNormalReal(PetscAbsScalar(b)) && !PetscIsInfOrNanScalar(a) ? a / b : 0;
}
