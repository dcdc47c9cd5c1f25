/* Solves the coarse system, which may be singular. */
#include "cycle/coarse/coarseimpl.h"
#include "base/random.h"
#include "base/shield.h"

PetscLogEvent JBUA_CoarseSolve;

/* Relative to the mass: an eigenvalue that is rounding, and the shift under which the filter keeps such a mode harmless. */
#define NULL_VALUE   (200 * PETSC_MACHINE_EPSILON)
#define FILTER_SHIFT (PETSC_SQRT_MACHINE_EPSILON / 16)

static PetscErrorCode SetUpSolver(KSP solver)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetUp(solver));
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetUp(pc));
  PetscCall(KSPSetUpOnBlocks(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Invert(const JBUACoarse *coarse, const JBUAOperator *op, Vec b, Vec x)
{
  const JBUAMove *move = &coarse->move;

  PetscFunctionBegin;
  PetscCall(JBUAMoveToSolver(move, b, &b));
  PetscCall((op->transposed ? KSPSolveTranspose : KSPSolve)(coarse->plan.solver->ksp, b, move->permutation ? move->solution : x));
  if (move->permutation) PetscCall(MatMult(move->permutation, move->solution, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With C the matrix and S = C + shift mass, a singular one is solved by (S⁻¹ C)² S⁻¹, which is C⁻¹ but for the null space. Without
   symmetry b is not in the range of C. One factor S⁻¹ C would then amplify that part 10⁴ times, and x would drift along the null vector. */
static PetscErrorCode Solve(const JBUACoarse *coarse, const JBUAOperator *op)
{
  PetscFunctionBegin;
  PetscCall(Invert(coarse, op, coarse->rhs, coarse->solution));
  if (!coarse->singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(coarse->rhs, coarse->work));
  for (int pass = 0; pass < 2; pass++) {
    PetscCall(VecPointwiseMult(coarse->solution, coarse->mass, coarse->solution));
    PetscCall(VecAXPY(coarse->work, -FILTER_SHIFT, coarse->solution)); /* times C S⁻¹ */
    PetscCall(Invert(coarse, op, coarse->work, coarse->solution));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two steps of inverse iteration from positive noise. */
static PetscErrorCode EstimateLowest(JBUACoarse *coarse, JBUAOperator *op)
{
  PetscReal norms[2];

  PetscFunctionBegin;
  JBUACallUnviewed(SetUpSolver(coarse->plan.solver->ksp));
  PetscCall(JBUAVecSetUniform(coarse->solution, op->settings.seed, JBUA_STREAM_NOISE, 0, 1));
  for (int step = 0; step < 2; step++) {
    PetscCall(VecPointwiseMult(coarse->rhs, coarse->mass, coarse->solution));
    PetscCall(Solve(coarse, op));
    PetscCall(VecNorm(coarse->solution, NORM_2, norms + step));
    op->counts->reductions++;
  }
  coarse->lowest = PetscIsNormalReal(norms[1]) ? norms[0] / norms[1] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Factor(JBUACoarse *coarse, JBUAOperator *op)
{
  Vec shift;

  PetscFunctionBegin;
  coarse->singular = PETSC_FALSE;
  PetscCall(EstimateLowest(coarse, op));
  if (coarse->lowest >= NULL_VALUE) PetscFunctionReturn(PETSC_SUCCESS);
  coarse->singular = PETSC_TRUE;
  PetscCall(VecAXPBY(coarse->work, FILTER_SHIFT, 0, coarse->mass));
  PetscCall(JBUAMoveToSolver(&coarse->move, coarse->work, &shift));
  PetscCall(MatDiagonalSet(coarse->matrix, shift, ADD_VALUES));
  PetscCall(EstimateLowest(coarse, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolverSetUp(JBUACoarse *coarse, JBUAOperator *op, PetscBool *usable)
{
  PetscBool ours = PETSC_FALSE;
  KSP       solver;

  PetscFunctionBegin;
  PetscCall(JBUAGetCoarseSolver(op->owner, coarse->plan.solver, &solver));
  PetscCall(KSPSetOperators(solver, coarse->matrix, coarse->matrix));
  PetscCall(JBUAConfigureCoarseSolver(coarse, op, &ours));
  JBUACallUntrapped(Factor(coarse, op));
  if (ours) PetscCall(JBUAClaimCoarseSolver(coarse->plan.solver)); /* only now, since a set-up fills in defaults of its own */
  *usable = (PetscBool)(coarse->lowest > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolve(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor)
{
  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_CoarseSolve, op->owner, 0, 0, 0));
  PetscCall(Solve(coarse, op));
  PetscCall(VecScale(coarse->solution, factor));
  PetscCall(PetscLogEventEnd(JBUA_CoarseSolve, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolveInPlace(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor, size_t stride, PetscScalar x[])
{
  const PetscInt     rows = coarse->P.groups * coarse->P.width;
  const PetscScalar *solution;
  PetscScalar       *rhs;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(coarse->rhs, &rhs));
  for (PetscInt i = 0; i < rows; i++) rhs[i] = x[i * stride];
  PetscCall(VecRestoreArrayWrite(coarse->rhs, &rhs));
  PetscCall(JBUACoarseSolve(coarse, op, factor));
  PetscCall(VecGetArrayRead(coarse->solution, &solution));
  for (PetscInt i = 0; i < rows; i++) x[i * stride] = solution[i];
  PetscCall(VecRestoreArrayRead(coarse->solution, &solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveColumn(JBUACoarse *coarse, const JBUAOperator *op, PetscInt column)
{
  Vec v;

  PetscFunctionBegin;
  PetscCall(MatGetColumnVector(coarse->batch_rhs, coarse->rhs, column));
  PetscCall(Solve(coarse, op));
  PetscCall(MatDenseGetColumnVecWrite(coarse->batch_solution, column, &v));
  PetscCall(VecCopy(coarse->solution, v));
  PetscCall(MatDenseRestoreColumnVecWrite(coarse->batch_solution, column, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSolveBatch(JBUACoarse *coarse, JBUAOperator *op, PetscReal factor)
{
  PetscBool nested;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(JBUA_CoarseSolve, op->owner, 0, 0, 0));
  PetscCall(PetscObjectTypeCompare((PetscObject)coarse->plan.solver->ksp, KSPJBUA, &nested));
  if (nested && !coarse->singular && !coarse->move.permutation)
    PetscCall(KSPMatSolve(coarse->plan.solver->ksp, coarse->batch_rhs, coarse->batch_solution));
  else
    for (PetscInt column = 0; column < JBUA_BATCH; column++) PetscCall(SolveColumn(coarse, op, column));
  PetscCall(MatScale(coarse->batch_solution, factor));
  PetscCall(PetscLogEventEnd(JBUA_CoarseSolve, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
