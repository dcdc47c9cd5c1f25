/* The cycle: a fixed linear map from r to z ≈ A⁻¹ r. It is a relaxation from zero, or relaxation, coarse correction and relaxation.
   It is set up whole for a plan, and knows nothing of a solve's progress. */
#pragma once

#include "cycle/coarse/coarse.h"
#include "cycle/relax/relax.h"

/* The plan that is all zero gives z = M⁻¹r. If the operator is on its ordered kernel, the sweeps are ordered ones and have no schedule. */
typedef struct {
  PetscInt              sweeps;    /* on each side of the correction, if there is one */
  JBUAEllipse           spectrum;  /* of M⁻¹A, for Chebyshev's factors */
  PetscBool             hermitian; /* M⁻¹A is, in some inner product */
  const JBUAFactors    *factors;   /* in the place of Chebyshev's, or NULL. They are cut or repeated to the sweeps, unless those are 0 */
  const JBUACoarsePlan *coarse;    /* or NULL */
} JBUACyclePlan;

/* It is zero before its first set-up. */
typedef struct {
  JBUASchedule schedule;  /* empty for z = M⁻¹r */
  PetscReal    growth;    /* the most that given factors may amplify a rounding error */
  PetscBool    two_level; /* if not, the coarse space only waits for a later plan */
  PetscReal    factor;    /* of the correction */
  JBUACoarse   coarse;
} JBUACycle;

/* setup.c. SetUp does only what the plan and the operator's values need anew. It says why there can be no coarse space, or gives NULL;
   obstacle itself may be NULL if none is planned. Drop frees the coarse matrix, and with regrow the aggregates too. */
PetscErrorCode JBUACycleSetUp(JBUACycle *cycle, JBUAOperator *op, const JBUACyclePlan *plan, const char *obstacle[]);
PetscErrorCode JBUACycleDropCoarse(JBUACycle *cycle, PetscBool regrow);
PetscErrorCode JBUACycleReset(JBUACycle *cycle);

/* apply.c. Apply borrows z, and ApplyTo takes it in full precision. scale is about ||r||. If r is in single precision or of a split
   system, so is z, and it comes with its image. Relax runs a schedule on A x = b, from x or from zero. */
PetscErrorCode JBUACycleApply(JBUACycle *cycle, JBUAOperator *op, Vec r, PetscReal scale, JBUAPreconditioned *out);
PetscErrorCode JBUACycleApplyTo(JBUACycle *cycle, JBUAOperator *op, Vec r, PetscReal scale, Vec z);
PetscErrorCode JBUARelax(JBUAOperator *op, const JBUASchedule *schedule, PetscReal scale, Vec b, PetscBool zero_guess, Vec x);

/* columns.c: a two-level cycle in full precision on one or several columns, if it takes them. z keeps its part in the null space. */
PetscBool      JBUACycleTakesColumns(const JBUACycle *cycle, const JBUAOperator *op);
PetscErrorCode JBUACycleApplyToColumns(JBUACycle *cycle, JBUAOperator *op, JBUAColumns columns);

static inline PetscInt JBUACycleSweeps(const JBUACycle *cycle)
{
  return PetscMax(cycle->schedule.count, 1) * (cycle->two_level ? 2 : 1);
}
