/* -verify: the error against a direct solve. */
#include "cli/commands/solve/solve.h"
#include "cli/problems/checks/direct.h"
#include "cli/problems/checks/residual.h"
#include "cli/problems/structure/symmetry.h"

/* The largest error and residual of any column. Sets verification->solver if every direct solution is one to trust. */
static PetscErrorCode Compare(const Outcome *outcome, PetscBool cholesky, Verification *verification)
{
  const Mat A       = outcome->system->A;
  bool      trusted = true;
  KSP       ksp;
  Vec       y;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)A), &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(DirectConfigure(ksp, cholesky));
  PetscCall(MatCreateVecs(A, &y, NULL));
  for (PetscInt j = 0; j < outcome->b.count && trusted; j++) {
    PetscReal residual, scaled, norm, error;

    PetscCall(KSPSolve(ksp, outcome->b.vectors[j], y));
    PetscCall(ResidualRelative(A, outcome->b.vectors[j], y, &residual));
    PetscCall(ResidualScaled(A, outcome->b.vectors[j], y, &scaled));
    trusted = PetscMin(residual, scaled) < 100 * PETSC_SQRT_MACHINE_EPSILON;
    PetscCall(VecNorm(y, NORM_2, &norm));
    PetscCall(VecAXPY(y, -1, outcome->x.vectors[j]));
    PetscCall(VecNorm(y, NORM_2, &error));
    if (norm > 0) error /= norm;
    if (!j || error > verification->error || PetscIsNanReal(error)) verification->error = error;
    if (!j || residual > verification->residual) verification->residual = residual;
  }
  if (trusted) verification->solver = DirectName(cholesky);
  PetscCall(VecDestroy(&y));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The condition number explains a large error, but only if every row has been solved, and only up to a point. */
static PetscBool IsExcessive(PetscReal error, const Outcome *outcome)
{
  const PetscReal tolerance = PetscMax(outcome->tolerance, 100 * PETSC_MACHINE_EPSILON);

  if (!(error <= PetscMax(0.1, 1e6 * tolerance))) return PETSC_TRUE;
  return error > 1e3 * tolerance && outcome->scaled_residual > 1e3 * tolerance ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode Verify(const Outcome *outcome, Verification *verification)
{
  const System *system = outcome->system;
  Symmetry      symmetry;
  PetscBool     cholesky, fits;
  Progress      progress;
  double        seconds;

  PetscFunctionBegin;
  PetscCall(SymmetryFind(system->A, &symmetry));
  cholesky = symmetry == SYMMETRY_POSITIVE ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(DirectForecast(system->A, cholesky, &seconds, &fits));
  verification->why_not = fits ? "the direct solve failed: the matrix is singular or nearly so" : "the factors would not fit in memory";
  if (!fits) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(ProgressBegin(PetscObjectComm((PetscObject)system->A), PETSC_TRUE, &progress));
  ProgressShow(&progress, "verifying by a direct solve, in roughly %.0f s", seconds);
  if (cholesky) PetscCall(Compare(outcome, PETSC_TRUE, verification));
  if (!verification->solver) PetscCall(Compare(outcome, PETSC_FALSE, verification));
  if (verification->solver) {
    verification->why_not   = NULL;
    verification->excessive = IsExcessive(verification->error, outcome);
  }
  ProgressErase(&progress);
  PetscFunctionReturn(PETSC_SUCCESS);
}
