/* -verify: the error against a direct solve. */
#include "cli/commands/solve/solve.h"
#include "cli/problems/direct.h"
#include "cli/problems/residual.h"
#include "cli/problems/symmetry.h"

/* Sets verification->solver if y is a solution to trust. */
static PetscErrorCode Factorise(const System *system, PetscBool cholesky, Vec y, Verification *verification)
{
  PetscReal scaled;
  KSP       ksp;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)y), &ksp));
  PetscCall(KSPSetOperators(ksp, system->A, system->A));
  PetscCall(DirectConfigure(ksp, cholesky));
  PetscCall(KSPSolve(ksp, system->b, y));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(ResidualRelative(system->A, system->b, y, &verification->residual));
  PetscCall(ResidualScaled(system->A, system->b, y, &scaled));
  if (PetscMin(verification->residual, scaled) < 100 * PETSC_SQRT_MACHINE_EPSILON) verification->solver = DirectName(cholesky);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The condition number explains a large error, but only if every row has been solved, and only up to a point. */
static PetscBool IsExcessive(PetscReal error, const Outcome *outcome)
{
  const PetscReal tolerance = PetscMax(outcome->tolerance, 100 * PETSC_MACHINE_EPSILON);

  if (!(error <= PetscMax(0.1, 1e6 * tolerance))) return PETSC_TRUE;
  return error > 1e3 * tolerance && outcome->scaled_residual > 1e3 * tolerance ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode Verify(const Outcome *outcome, Vec x, Verification *verification)
{
  const System *system = outcome->system;
  Symmetry      symmetry;
  PetscBool     cholesky, fits;
  PetscReal     norm;
  Progress      progress;
  double        seconds;
  Vec           y;

  PetscFunctionBegin;
  PetscCall(SymmetryFind(system->A, &symmetry));
  cholesky = symmetry == SYMMETRY_POSITIVE ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(DirectForecast(system->A, cholesky, &seconds, &fits));
  verification->why_not = fits ? "the direct solve failed: the matrix is singular or nearly so" : "the factors would not fit in memory";
  if (!fits) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(ProgressBegin(PetscObjectComm((PetscObject)x), PETSC_TRUE, &progress));
  ProgressShow(&progress, "verifying by a direct solve, in roughly %.0f s", seconds);
  PetscCall(VecDuplicate(x, &y));
  if (cholesky) PetscCall(Factorise(system, PETSC_TRUE, y, verification));
  if (!verification->solver) PetscCall(Factorise(system, PETSC_FALSE, y, verification));
  if (verification->solver) {
    verification->why_not = NULL;
    PetscCall(VecNorm(y, NORM_2, &norm));
    PetscCall(VecAXPY(y, -1, x));
    PetscCall(VecNorm(y, NORM_2, &verification->error));
    if (norm > 0) verification->error /= norm;
    verification->excessive = IsExcessive(verification->error, outcome);
  }
  PetscCall(VecDestroy(&y));
  ProgressErase(&progress);
  PetscFunctionReturn(PETSC_SUCCESS);
}
