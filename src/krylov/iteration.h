/* One iteration of any recurrence with any cycle. */
#pragma once

#include "cycle/cycle.h"
#include "krylov/recurrence.h"

/* *next is the cycle's z for what the recurrence wants preconditioned; both vectors are NULL if it wants nothing. norm is about ||r||. */
static inline PetscErrorCode JBUAPreconditionFor(JBUARecurrence recurrence, JBUACycle *cycle, JBUAOperator *op, const JBUAIterate *iterate,
                                                 PetscReal norm, JBUAPreconditioned *next)
{
  Vec source = iterate->r;

  PetscFunctionBegin;
  *next = (JBUAPreconditioned){NULL, NULL};
  if (!recurrence.ops->source) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(recurrence.ops->source(recurrence.state, op, iterate, &source, &norm));
  PetscCall(JBUACycleApply(cycle, op, source, norm, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}
