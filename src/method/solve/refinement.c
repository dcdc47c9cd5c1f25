/* Iterative refinement: for a while the recurrence solves A d = r in single precision, and then d is added to the solution. */
#include "method/solve.h"
#include "kernel/sweeps/fused.h"

PetscErrorCode JBUABeginRefinement(JBUASolve *solve)
{
  JBUARefinement *single = &solve->single;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNarrowed(solve->op, solve->r, solve->norms.plain, &single->r));
  PetscCall(JBUABorrowSingle(solve->op, 1, &single->x));
  PetscCall(VecZeroEntries(single->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAReplaceResidual(JBUASolve *solve, PetscReal *gap)
{
  JBUARefinement *single  = &solve->single;
  PetscScalar     updated = 0, recomputed = 0;

  PetscFunctionBegin;
  if (gap) PetscCall(JBUAVecDots(solve->op, single->r, 1, &single->x, &updated));
  PetscCall(JBUAAddSingle(solve->op, single->x, 0, solve->ksp->vec_sol));
  PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  PetscCall(JBUAPackVector(solve->op->packing.mat, solve->r, solve->norms.plain, 0, single->r));
  if (gap) PetscCall(JBUAVecDots(solve->op, single->r, 1, &single->x, &recomputed));
  if (gap) *gap = PetscAbsScalar(recomputed - updated);
  PetscCall(VecZeroEntries(single->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEndRefinement(JBUASolve *solve)
{
  JBUARefinement *single = &solve->single;

  PetscFunctionBegin;
  if (single->x) PetscCall(JBUAAddSingle(solve->op, single->x, 0, solve->ksp->vec_sol));
  JBUAEndSingle(solve->op);
  JBUAReturn(solve->op, &single->r);
  JBUAReturn(solve->op, &single->x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShowResidual(JBUASolve *solve)
{
  PetscFunctionBegin;
  if (solve->single.r) PetscCall(JBUAUnpackVector(solve->op->packing.mat, solve->single.r, 0, INSERT_VALUES, solve->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
