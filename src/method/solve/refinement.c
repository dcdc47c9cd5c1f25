/* Iterative refinement: for a while the recurrence solves A d = r, in single precision or in split form, and then d is added to the
   solution. */
#include "method/solve.h"
#include "kernel/sweeps/fused.h"

static PetscErrorCode Load(JBUASolve *solve)
{
  if (JBUAIsSplit(solve)) return JBUALoadSplit(solve);
  return JBUAPackVector(solve->op->packing.mat, solve->r, solve->norms.plain, 0, solve->refinement.r);
}

static PetscErrorCode AddSteps(JBUASolve *solve)
{
  if (JBUAIsSplit(solve)) return JBUAAddSplitSteps(solve, solve->ksp->vec_sol);
  return JBUAAddSingle(solve->op, solve->refinement.x, 0, solve->ksp->vec_sol);
}

PetscErrorCode JBUABeginRefinement(JBUASolve *solve)
{
  JBUARefinement *refinement = &solve->refinement;

  PetscFunctionBegin;
  *refinement = (JBUARefinement){.op = solve->op, .ratio = {1, 1}};
  if (JBUACanSplit(solve->op)) {
    PetscCall(JBUAGetSplit(solve->op, &refinement->op));
    PetscCall(JBUABorrowSplit(refinement->op, &refinement->r));
  } else {
    PetscCall(JBUANarrowScaling(solve->op));
    PetscCall(JBUABorrowSingle(solve->op, 1, &refinement->r));
  }
  PetscCall(Load(solve));
  PetscCall(JBUABorrowLike(refinement->op, refinement->r, &refinement->x));
  PetscCall(VecZeroEntries(refinement->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAReplaceResidual(JBUASolve *solve, PetscReal *gap)
{
  JBUARefinement *refinement = &solve->refinement;
  PetscScalar     updated = 0, recomputed = 0;

  PetscFunctionBegin;
  if (gap) PetscCall(JBUAVecDots(refinement->op, refinement->r, 1, &refinement->x, &updated));
  PetscCall(AddSteps(solve));
  if (!refinement->measured) PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  PetscCall(Load(solve));
  if (gap) PetscCall(JBUAVecDots(refinement->op, refinement->r, 1, &refinement->x, &recomputed));
  if (gap) *gap = PetscAbsScalar(recomputed - updated);
  PetscCall(VecZeroEntries(refinement->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAEndRefinement(JBUASolve *solve)
{
  JBUARefinement *refinement = &solve->refinement;

  PetscFunctionBegin;
  JBUAEndSingle(solve->op);
  if (!refinement->r) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddSteps(solve));
  JBUAReturn(refinement->op, &refinement->r);
  JBUAReturn(refinement->op, &refinement->x);
  *refinement = (JBUARefinement){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShowResidual(JBUASolve *solve)
{
  PetscFunctionBegin;
  if (JBUAIsSplit(solve)) PetscCall(JBUAShowSplitResidual(solve));
  else if (solve->refinement.r) PetscCall(JBUAUnpackVector(solve->op->packing.mat, solve->refinement.r, 0, INSERT_VALUES, solve->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
