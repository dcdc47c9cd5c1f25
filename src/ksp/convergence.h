/* What "converged" means.

   The first norm is the KSP's, which is reported and which the host's test sees. Unless the user chose it, there is a second, ||M⁻¹r||:
   hosts write rows of very different sizes, and ||r|| sees only the largest. Either may rest at the rounding floor if the other has
   met the tolerance. */
#pragma once

#include "method/method.h"

typedef struct {
  PetscReal value;     /* of the present residual; negative until it is needed */
  PetscReal reference; /* what rtol is relative to; likewise */
  PetscReal believed;  /* an updated value below this has probably drifted */
  PetscReal floor;     /* what rounding allows, as last measured; else 0 */
  PetscReal best;      /* of the recomputed values */
} JBUATestedNorm;

typedef struct {
  JBUAMethod    *method;
  PetscBool      twofold; /* there is a second norm */
  JBUATestedNorm first, second;
  PetscReal      initial, halfway; /* the first norm at the start, and its least in the first half of the iterations allowed */
  PetscReal      scaled_believed;  /* for the system's scaled fitness */
  PetscReal      demanded;         /* of the first norm, since the estimate of the error was too large at the tolerance; else infinite */
  PetscReal      error;            /* that estimate, then */
  PetscReal      energy_floor;     /* the rounding in (x, A x) */
  PetscReal      unprojected;      /* ||b − A x|| over ||r||, if an oblique projection hides a part that can be removed; else 1 */
  PetscBool      recomputed;       /* r is b − A x, not an update */
  PetscBool      floors_current;   /* they were measured at this x */
  PetscBool      inexact;          /* the products are far noisier than rounding, as finite differences are */
  PetscBool      claimed;          /* an updated residual has met the tolerance */
  PetscInt       stalls;           /* recomputed residuals at the floor that were no better */
} JBUAConvergence;

/* norms.c. FindSecondNorm does nothing if it is known. Recompute refreshes r and, where a norm has drifted, measures the floors. */
PetscErrorCode JBUAUpdateFirstNorm(JBUAConvergence *c);
PetscErrorCode JBUAFindSecondNorm(JBUAConvergence *c);
PetscErrorCode JBUARecomputeIfDue(JBUAConvergence *c);
PetscErrorCode JBUARecompute(JBUAConvergence *c);
PetscErrorCode JBUACountProjectedPart(JBUAConvergence *c);                     /* into the first norm, of a recomputed residual */
PetscErrorCode JBUARowScaledMeets(const JBUAConvergence *c, PetscBool *meets); /* rtol, with each row divided by its size */

/* convergence.c: logs and monitors the present generation, and sets the KSP's reason. */
PetscErrorCode JBUATestConvergence(JBUAConvergence *c);

/* Has PETSc's default test, perhaps inside the host's, worked out a tolerance? */
static inline PetscBool JBUAHasTolerance(KSP ksp)
{
  return (PetscBool)(ksp->ttol > 0 || ksp->converged == KSPConvergedDefault);
}

static inline PetscReal JBUASecondTolerance(const JBUAConvergence *c)
{
  return JBUATolerance(c->method->solve->ksp, c->second.reference);
}

static inline PetscBool JBUAIsAtFloor(const JBUAConvergence *c, const JBUATestedNorm *norm)
{
  return (PetscBool)(c->floors_current && norm->value <= norm->floor);
}

/* Has the method, in weighing the residual, found ||M⁻¹r|| already? */
static inline PetscBool JBUAHasSecondNorm(const JBUASolve *solve)
{
  const JBUAOperator *op = solve->op;

  return (PetscBool)(op->facts.jacobi && op->weights && op->weights == op->dinv && !JBUANullSpace(op) && !JBUAIsSplit(solve));
}
