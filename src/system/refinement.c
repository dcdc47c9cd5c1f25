/* Iterative refinement: for a while the recombinations solve A d = r in single precision, and then d is added to the solution. */
#include "system/system.h"
#include "kernel/fused.h"

PetscBool JBUACanRefine(const JBUASystem *system)
{
  return (PetscBool)(system->use_packed && system->format.single && !system->wide_range && system->projection != JBUA_PROJECT_PRODUCTS);
}

/* Borrows *single. unit is about the size of full. */
static PetscErrorCode CopyToSingle(JBUASystem *system, Vec full, PetscReal unit, Vec *single)
{
  PetscFunctionBegin;
  PetscCall(JBUABorrowSingle(system, single));
  PetscCall(JBUAPackVector(system->packed, full, unit, *single));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANarrow(JBUASystem *system, Vec *v)
{
  Vec       full = *v;
  PetscReal norm;

  PetscFunctionBegin;
  if (!JBUACanRefine(system)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAVecNorm(system, full, &norm));
  PetscCall(CopyToSingle(system, system->dinv, system->usual_dinv, &system->single.dinv));
  PetscCall(CopyToSingle(system, full, norm, v));
  JBUAReturn(system, &full);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABeginRefinement(JBUASystem *system)
{
  JBUARefinement *single = &system->single;

  PetscFunctionBegin;
  PetscCall(CopyToSingle(system, system->dinv, system->usual_dinv, &single->dinv));
  PetscCall(CopyToSingle(system, system->r, system->fitness.plain, &single->r));
  PetscCall(JBUABorrowSingle(system, &single->x));
  PetscCall(VecZeroEntries(single->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sweeps on the plain kernel keep the null space out of each step. It is the same to take it out of their sum. */
PetscErrorCode JBUAAddSingle(JBUASystem *system, Vec correction, Vec x)
{
  Vec full;

  PetscFunctionBegin;
  if (!system->null_space) {
    PetscCall(JBUAUnpackVector(system->packed, correction, ADD_VALUES, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUABorrow(system, &full));
  PetscCall(JBUAUnpackVector(system->packed, correction, INSERT_VALUES, full));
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
  PetscCall(JBUAAddSingle(system, single->x, system->ksp->vec_sol));
  PetscCall(JBUAMeasure(system, PETSC_FALSE));
  PetscCall(JBUAPackVector(system->packed, system->r, system->fitness.plain, single->r));
  if (gap) PetscCall(JBUAVecDots(system, single->r, 1, &single->x, &recomputed));
  if (gap) *gap = PetscAbsScalar(recomputed - updated);
  PetscCall(VecZeroEntries(single->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEndRefinement(JBUASystem *system)
{
  JBUARefinement *single = &system->single;

  PetscFunctionBegin;
  if (single->x) PetscCall(JBUAAddSingle(system, single->x, system->ksp->vec_sol));
  JBUAReturn(system, &single->dinv);
  JBUAReturn(system, &single->r);
  JBUAReturn(system, &single->x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShowResidual(JBUASystem *system)
{
  PetscFunctionBegin;
  if (system->single.r) PetscCall(JBUAUnpackVector(system->packed, system->single.r, INSERT_VALUES, system->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
