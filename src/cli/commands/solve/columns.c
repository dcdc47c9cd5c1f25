/* Solving for each right-hand side, and judging each solution by its true residual. */
#include "cli/commands/kspsolve.h"
#include "cli/commands/solve/solve.h"
#include "cli/problems/checks/residual.h"

/* What the plain and the scaled residual are relative to, besides ||b||. */
typedef struct {
  PetscReal plain, scaled;
} Units;

/* With b = 0 the tolerance is relative to the guess's residual, as PETSc's is. */
static PetscErrorCode FindUnits(const Outcome *outcome, PetscInt column, Units *units)
{
  const Vec b = outcome->b.vectors[column], x = outcome->x.vectors[column];
  PetscReal b_norm;

  PetscFunctionBegin;
  *units = (Units){0};
  PetscCall(VecNorm(b, NORM_INFINITY, &b_norm));
  if (outcome->guess && b_norm == 0) {
    PetscCall(ResidualRelative(outcome->system->A, b, x, &units->plain));
    PetscCall(ResidualScaled(outcome->system->A, b, x, &units->scaled));
  }
  if (units->plain == 0) units->plain = 1;
  if (units->scaled == 0) units->scaled = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the last solve's work. */
static PetscErrorCode RecordWork(KSP ksp, double start, Outcome *outcome)
{
  PetscInt64    sweeps, products, reductions;
  PetscInt      iterations;
  KSPJBUAKernel kernel;
  const char   *why;

  PetscFunctionBegin;
  outcome->seconds += MPI_Wtime() - start;
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  outcome->iterations = PetscMax(outcome->iterations, iterations);
  if (!outcome->is_jbua) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAGetSweepCount(ksp, &sweeps));
  PetscCall(KSPJBUAGetProductCount(ksp, &products));
  PetscCall(KSPJBUAGetReductionCount(ksp, &reductions));
  outcome->sweeps += sweeps, outcome->products += products, outcome->reductions += reductions;
  if (!outcome->accelerated) PetscCall(KSPJBUAGetEvolvedOmega(ksp, &outcome->population, &outcome->omega));
  PetscCall(KSPJBUAGetStrategy(ksp, &outcome->strategy));
  PetscCall(SolveGetRescuer(ksp, &outcome->rescuer));
  PetscCall(KSPJBUAGetKernelInUse(ksp, &kernel, &why));
  if (!outcome->kernel || kernel == KSP_JBUA_KERNEL_PACKED) outcome->kernel = kernel == KSP_JBUA_KERNEL_PACKED ? "packed" : "plain";
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver's word is not enough: the recomputed residual must meet the tolerance too. By default jbua may also stop at the rounding
   floor. Another solver has tested only ||r||, at our request, and may have left the small rows unsolved. */
static PetscErrorCode Judge(KSP ksp, PetscInt column, Units units, Outcome *outcome)
{
  const Mat A = outcome->system->A;
  const Vec b = outcome->b.vectors[column], x = outcome->x.vectors[column];
  PetscReal rtol, atol, b_norm;

  PetscFunctionBegin;
  PetscCall(KSPGetConvergedReason(ksp, &outcome->reason));
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, NULL, NULL));
  PetscCall(VecNorm(b, NORM_2, &b_norm));
  PetscCall(ResidualRelative(A, b, x, &outcome->residual));
  outcome->residual /= units.plain;
  outcome->tolerance = PetscMax(rtol, atol / (b_norm > 0 ? b_norm : units.plain));
  outcome->converged = outcome->reason > 0 && outcome->residual <= outcome->tolerance ? PETSC_TRUE : PETSC_FALSE;
  outcome->at_floor  = PETSC_FALSE;
  if (outcome->is_jbua && !outcome->norm_given && outcome->reason > 0 && !outcome->converged) {
    PetscCall(ResidualIsAtFloor(A, b, x, &outcome->at_floor));
    outcome->converged = outcome->at_floor;
  }
  PetscCall(ResidualScaled(A, b, x, &outcome->scaled_residual));
  outcome->scaled_residual /= units.scaled;
  if (!outcome->is_jbua && !outcome->norm_given && outcome->scaled_residual > PetscMax(1e4 * outcome->tolerance, 1e-3))
    outcome->converged = PETSC_FALSE;
  outcome->worst        = column;
  outcome->diagnosis[0] = '\0';
  outcome->advice       = NULL;
  PetscCall(OutcomeExplain(ksp, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The outcome stays that of an earlier column unless this one is worse. */
static PetscErrorCode JudgeAmongOthers(KSP ksp, PetscInt column, Units units, Outcome *outcome)
{
  Outcome next = *outcome;

  PetscFunctionBegin;
  PetscCall(Judge(ksp, column, units, &next));
  outcome->residuals[column] = next.residual;
  if (!column || (next.converged != outcome->converged ? !next.converged : !(next.residual <= outcome->residual))) *outcome = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveTogether(KSP ksp, Outcome *outcome)
{
  Mat    B, X;
  double start;

  PetscFunctionBegin;
  PetscCall(ColumnsToDense(&outcome->b, &B));
  PetscCall(ColumnsToDense(&outcome->x, &X));
  start = MPI_Wtime();
  PetscCall(KSPMatSolve(ksp, B, X));
  PetscCall(RecordWork(ksp, start, outcome));
  PetscCall(ColumnsSetFromDense(&outcome->x, X));
  PetscCall(MatDestroy(&B));
  PetscCall(MatDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveColumns(KSP ksp, History *history, Outcome *outcome)
{
  Units *units;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(outcome->b.count, &units));
  for (PetscInt j = 0; j < outcome->b.count; j++) PetscCall(FindUnits(outcome, j, &units[j]));
  PetscCallMPI(MPI_Barrier(PetscObjectComm((PetscObject)ksp)));
  if (!history) PetscCall(SolveTogether(ksp, outcome));
  for (PetscInt j = 0; j < outcome->b.count; j++) {
    if (history) {
      const double start = MPI_Wtime();

      PetscCall(SolveWithAnyType(ksp, outcome->b.vectors[j], outcome->x.vectors[j]));
      PetscCall(RecordWork(ksp, start, outcome));
      ProgressErase(&history->progress);
      history->complete = PETSC_TRUE;
    }
    PetscCall(JudgeAmongOthers(ksp, j, units[j], outcome));
  }
  PetscCall(PetscFree(units));
  PetscFunctionReturn(PETSC_SUCCESS);
}
