/* The rescue: one of PETSc's preconditioners, on a copy of the matrix, in the place of the cycle. */
#pragma once

#include <petsc/private/pcimpl.h>
#include "method/method.h"
#include "method/accelerated/ladder/plan.h"

/* The most that a rank may hold of factors, in bytes. */
#define JBUA_FACTOR_MEMORY (512.0 * (1 << 20))

typedef struct {
  JBUARescuePC *host;
  JBUARung      rung;                  /* that the PC is set up for */
  PetscInt64    revision;              /* of the operator, then; 0 if it is not set up */
  PetscBool     transposed;            /* its direction */
  PetscBool     ordered;               /* the factors in the census have been counted, and not only foretold */
  char          names[JBUA_RUNGS][32]; /* of the types that the rungs had */
} JBUARescue;

/* rescue.c. Inspect says why a rung cannot serve, or gives NULL; *confirmed is false if it has changed the census instead. SetUp says
   why it has failed, or gives NULL. */
PetscErrorCode JBUARescueInspect(JBUARescue *rescue, JBUAOperator *op, JBUARung rung, JBUACensus *census, PetscBool *confirmed,
                                 const char *obstacle[]);
PetscErrorCode JBUARescueSetUp(JBUARescue *rescue, JBUAOperator *op, JBUARung rung, const char *obstacle[]);
PetscErrorCode JBUARescueApply(JBUARescue *rescue, JBUAOperator *op, Vec r, Vec z);
PetscErrorCode JBUARescueView(const JBUARescue *rescue, PetscViewer viewer);
PetscErrorCode JBUARescueReset(JBUARescue *rescue);

/* choice.c. IsOurs is false once the host has given the PC a type. Choose gives it ours for the rung, if it may, and reads its options.
   Claim notes the choice, so that a change by the host will show. */
PetscErrorCode JBUARescueIsOurs(JBUARescuePC *host, PetscObject owner, PetscBool *ours);
PetscErrorCode JBUARescueChoose(JBUARescuePC *host, JBUAOperator *op, JBUARung rung);
PetscErrorCode JBUARescueTakesCholesky(JBUAOperator *op, PetscBool *cholesky);
PetscErrorCode JBUARescueClaim(JBUARescuePC *host);

/* Multigrid is GAMG if this is true, and else BoomerAMG. */
static inline PetscBool JBUARescueTakesGAMG(const JBUAOperator *op)
{
  return (PetscBool)(op->modes || !PetscDefined(HAVE_HYPRE) || PetscDefined(USE_COMPLEX));
}

/* copy.c: an AIJ matrix for the direction of this use, with a diagonal that is stored and keeps it from being singular. */
PetscErrorCode JBUARescueCopy(JBUAOperator *op, Mat *copy);

/* Is it set up for that rung and direction, with any values? */
static inline PetscBool JBUARescueHolds(const JBUARescue *rescue, JBUARung rung, PetscBool transposed)
{
  return (PetscBool)(rescue->revision && rescue->rung == rung && rescue->transposed == transposed && rescue->host->pc->setupcalled);
}

static inline PetscBool JBUARescueIsReady(const JBUARescue *rescue, const JBUAOperator *op, JBUARung rung)
{
  return (PetscBool)(rescue->revision == op->revision && JBUARescueHolds(rescue, rung, op->transposed));
}
