/* Iterative refinement: for a while the recombinations solve A d = r in single precision, and then d is added to the solution. */
#include "system/system.h"
#include "kernel/sweeps/fused.h"

PetscBool JBUACanRefine(const JBUASystem *system)
{
  return (PetscBool)(system->use_packed && system->format.single && !system->wide_range && system->projection != JBUA_PROJECT_PRODUCTS);
}

/* Borrows *single. unit is about the size of full. */
static PetscErrorCode CopyToSingle(JBUASystem *system, Vec full, PetscReal unit, Vec *single)
{
  PetscFunctionBegin;
  PetscCall(JBUABorrowSingle(system, 1, single));
  PetscCall(JBUAPackVector(system->packed, full, unit, 0, *single));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANarrowScaling(JBUASystem *system)
{
  PetscFunctionBegin;
  if (!system->single.dinv) PetscCall(CopyToSingle(system, system->dinv, system->usual_dinv, &system->single.dinv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANarrow(JBUASystem *system, Vec *v)
{
  Vec       full = *v;
  PetscReal norm;

  PetscFunctionBegin;
  if (!JBUACanRefine(system)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAVecNorm(system, full, &norm));
  PetscCall(JBUANarrowScaling(system));
  PetscCall(CopyToSingle(system, full, norm, v));
  JBUAReturn(system, &full);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAWiden(JBUASystem *system, Vec *v)
{
  Vec single = *v;

  PetscFunctionBegin;
  if (!single) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(system, v));
  PetscCall(JBUAUnpackVector(system->packed, single, 0, INSERT_VALUES, *v));
  JBUAReturn(system, &single);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABeginRefinement(JBUASystem *system)
{
  JBUARefinement *single = &system->single;

  PetscFunctionBegin;
  PetscCall(JBUANarrowScaling(system));
  PetscCall(CopyToSingle(system, system->r, system->fitness.plain, &single->r));
  PetscCall(JBUABorrowSingle(system, 1, &single->x));
  PetscCall(VecZeroEntries(single->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sweeps on the plain kernel keep the null space out of each step. It is the same to take it out of their sum. */
PetscErrorCode JBUAAddSingle(JBUASystem *system, Vec correction, int32_t column, Vec x)
{
  Vec full;

  PetscFunctionBegin;
  if (!system->null_space) {
    PetscCall(JBUAUnpackVector(system->packed, correction, column, ADD_VALUES, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(system, &full));
  PetscCall(JBUAUnpackVector(system->packed, correction, column, INSERT_VALUES, full));
  PetscCall(KSP_RemoveNullSpace(system->ksp, full));
  PetscCall(VecAXPY(x, 1, full));
  JBUAReturn(system, &full);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAReplaceResidual(JBUASystem *system, PetscReal *gap)
{
  JBUARefinement *single  = &system->single;
  PetscScalar     updated = 0, recomputed = 0;

  PetscFunctionBegin;
  if (gap) PetscCall(JBUAVecDots(system, single->r, 1, &single->x, &updated));
  PetscCall(JBUAAddSingle(system, single->x, 0, system->ksp->vec_sol));
  PetscCall(JBUAMeasure(system, PETSC_FALSE));
  PetscCall(JBUAPackVector(system->packed, system->r, system->fitness.plain, 0, single->r));
  if (gap) PetscCall(JBUAVecDots(system, single->r, 1, &single->x, &recomputed));
  if (gap) *gap = PetscAbsScalar(recomputed - updated);
  PetscCall(VecZeroEntries(single->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEndRefinement(JBUASystem *system)
{
  JBUARefinement *single = &system->single;

  PetscFunctionBegin;
  if (single->x) PetscCall(JBUAAddSingle(system, single->x, 0, system->ksp->vec_sol));
  JBUAReturn(system, &single->dinv);
  JBUAReturn(system, &single->r);
  JBUAReturn(system, &single->x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShowResidual(JBUASystem *system)
{
  PetscFunctionBegin;
  if (system->single.r) PetscCall(JBUAUnpackVector(system->packed, system->single.r, 0, INSERT_VALUES, system->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
