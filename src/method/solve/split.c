/* A refinement on the split system of ordered sweeps. Its residual is not b − A x, so the solve's norms are estimates: those that were last
   measured, times the fall of the split residual since then. */
#include "method/solve.h"

static void Calibrate(JBUASolve *solve)
{
  JBUARefinement *split = &solve->refinement;
  const PetscReal norm  = split->norms.plain;

  if (PetscIsNormalReal(norm) && PetscIsNormalReal(solve->norms.scaled / norm))
    split->ratio = (JBUANorms){solve->norms.plain / norm, solve->norms.scaled / norm};
}

PetscErrorCode JBUALoadSplit(JBUASolve *solve)
{
  JBUARefinement *split = &solve->refinement;
  JBUAOperator   *op    = solve->op;

  PetscFunctionBegin;
  PetscCall(JBUASplitResidual(JBUATrianglesOf(op), op->ordering.omega, JBUAOrderedUnit(op, solve->norms.plain), solve->r, split->r));
  op->counts->products++; /* with the substitution that will add its steps */
  PetscCall(JBUAVecMAXPYNorms(split->op, split->r, 0, NULL, NULL, &split->norms, NULL, NULL));
  Calibrate(solve);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAddSplitSteps(JBUASolve *solve, Vec x)
{
  JBUAOperator *op  = solve->op;
  Vec           sum = x;

  PetscFunctionBegin;
  if (solve->refinement.measured) PetscFunctionReturn(PETSC_SUCCESS);
  if (JBUANullSpace(op)) {
    PetscCall(JBUABorrow(op, &sum));
    PetscCall(VecZeroEntries(sum));
  }
  PetscCall(JBUAAddSplit(JBUATrianglesOf(op), op->ordering.omega, solve->refinement.x, sum));
  if (sum == x) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUARemoveNullSpace(op, sum));
  PetscCall(VecAXPY(x, 1, sum));
  JBUAReturn(op, &sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShowSplitResidual(JBUASolve *solve)
{
  JBUAOperator *op = solve->op;
  Vec           x;

  PetscFunctionBegin;
  if (solve->refinement.measured) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(op, &x));
  PetscCall(VecCopy(solve->ksp->vec_sol, x));
  PetscCall(JBUAAddSplitSteps(solve, x));
  PetscCall(JBUAResidual(op, solve->ksp->vec_rhs, x, solve->r));
  JBUAReturn(op, &x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A second measurement that is no better means that the true residual has parted from the updated one. The estimate then stands, for the
   test of convergence to find that out. */
PetscErrorCode JBUAFollowSplit(JBUASolve *solve, PetscReal goal)
{
  JBUARefinement *split    = &solve->refinement;
  const JBUANorms estimate = {split->ratio.plain * split->norms.plain, split->ratio.scaled * split->norms.plain};

  PetscFunctionBegin;
  split->measured = PETSC_FALSE;
  solve->norms    = estimate;
  if (!(estimate.plain <= goal)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAddSplitSteps(solve, solve->ksp->vec_sol));
  PetscCall(VecZeroEntries(split->x));
  PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  if (split->missed > 0 && solve->norms.plain > goal && solve->norms.plain > 0.9 * split->missed) solve->norms = estimate;
  else {
    split->measured = PETSC_TRUE;
    split->missed   = solve->norms.plain;
    Calibrate(solve);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
