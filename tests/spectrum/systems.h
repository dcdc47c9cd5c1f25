/* Small systems for the spectrum's tests, each given by its entries on every rank. */
#pragma once

#include "spectrum/spectrum.h"
#include "support/test.h"

static inline PetscErrorCode CreateEmpty(PetscInt n, PetscInt width, Mat *A, PetscInt *start, PetscInt *end)
{
  PetscFunctionBegin;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, PetscMin(width, n), NULL, PetscMin(width, n), NULL, A));
  PetscCall(MatGetOwnershipRange(*A, start, end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode Assemble(Mat A)
{
  PetscFunctionBegin;
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode CreateTridiagonal(PetscInt n, PetscReal below, PetscReal diagonal, PetscReal above, Mat *A)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(CreateEmpty(n, 3, A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    if (i > 0) PetscCall(MatSetValue(*A, i, i - 1, below, INSERT_VALUES));
    PetscCall(MatSetValue(*A, i, i, diagonal, INSERT_VALUES));
    if (i < n - 1) PetscCall(MatSetValue(*A, i, i + 1, above, INSERT_VALUES));
  }
  PetscCall(Assemble(*A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* a is stored by columns. */
static inline PetscErrorCode CreateFromArray(PetscInt n, const PetscScalar a[], Mat *A)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(CreateEmpty(n, n, A, &start, &end));
  for (PetscInt i = start; i < end; i++)
    for (PetscInt j = 0; j < n; j++)
      if (a[i + n * j] != 0) PetscCall(MatSetValue(*A, i, j, a[i + n * j], INSERT_VALUES));
  PetscCall(Assemble(*A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver takes A over. */
static inline PetscErrorCode CreateSolver(Mat A, KSPType type, PCType pc_type, KSP *ksp)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetType(*ksp, type));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, pc_type));
  PetscCall(PCSetFromOptions(pc));
  PetscCall(KSPSetOperators(*ksp, A, A));
  PetscCall(MatDestroy(&A));
  PetscCall(KSPSetUp(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The estimate has converged, is right to a relative 1e-6, and does not understate its error by much. */
static inline PetscErrorCode ExpectEstimate(const char what[], PetscReal omega, JBUAEstimate estimate, PetscReal exact)
{
  const PetscReal miss = PetscAbsReal(estimate.value - exact);

  Expect(estimate.converged && miss <= 1e-6 * exact + 1e-12 && miss <= 10 * estimate.error + 1e-11 * (1 + exact),
         "%s at %g: %.15g with error %g (converged %d), expected %.15g", what, (double)omega, (double)estimate.value,
         (double)estimate.error, (int)estimate.converged, (double)exact);
  return PETSC_SUCCESS;
}

static inline PetscErrorCode ExpectRadius(JBUASpectrum spectrum, PetscReal omega, PetscReal exact)
{
  JBUAEstimate rho;

  PetscFunctionBegin;
  PetscCall(JBUASpectrumComputeRadius(spectrum, omega, &rho));
  PetscCall(ExpectEstimate("rho", omega, rho, exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}
