/* With a null space attached to a matrix that is not symmetric, a b in the range is solved to the tolerance in the true residual, and
   any other b converges with its part outside the range left out. Ranks: 1 2 */
#include "support/cases.h"

/* Rows (−west, west + 1, −1) with Neumann ends. The left null vector lies almost wholly at one end. */
static PetscErrorCode CreateLine(PetscInt n, PetscReal west, PetscReal decades, Mat *A)
{
  MatNullSpace constants;
  PetscInt     start, end;

  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 3, NULL, 2, NULL, A));
  PetscCall(MatGetOwnershipRange(*A, &start, &end));
  for (PetscInt i = start; i < end; i++)
    PetscCall(MatSetValues(*A, 1, &i, 3, (PetscInt[]){i - 1, i, i + 1 < n ? i + 1 : -1},
                           (PetscScalar[]){-west, (i ? west : 0) + (i + 1 < n), -1}, INSERT_VALUES));
  PetscCall(TestAssemble(*A));
  PetscCall(TestScaleWildly(*A, decades, 0));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
  PetscCall(MatSetNullSpace(*A, constants));
  return MatNullSpaceDestroy(&constants);
}

static PetscErrorCode SetWave(Case *c, PetscInt n)
{
  PetscScalar *values;
  PetscInt     start, end;

  PetscCall(VecGetOwnershipRange(c->x, &start, &end));
  PetscCall(VecGetArray(c->x, &values));
  for (PetscInt i = start; i < end; i++) values[i - start] = PetscSinReal(9 * (PetscReal)i / (PetscReal)n);
  PetscCall(VecRestoreArray(c->x, &values));
  return MatMult(c->A, c->x, c->b);
}

static PetscErrorCode Check(PetscInt n, PetscReal west, PetscReal decades, PetscReal rtol, const char options[])
{
  Mat  A;
  Case c;

  PetscCall(CreateLine(n, west, decades, &A));
  PetscCall(CaseCreate(&c, A, "%s -ksp_rtol %g -n %d -west %g -decades %g", options, (double)rtol, (int)n, (double)west, (double)decades));
  PetscCall(SetWave(&c, n));
  PetscCall(CaseConverges(&c));

  /* A guess that meets the tolerance only once it is projected */
  PetscCall(KSPSetTolerances(c.ksp, PetscMax(c.residual / 1.5, 1e-11), 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetInitialGuessNonzero(c.ksp, PETSC_TRUE));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPSetInitialGuessNonzero(c.ksp, PETSC_FALSE));

  PetscCall(KSPSetTolerances(c.ksp, rtol, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  for (int size = 0; size < 2; size++) {
    PetscCall(SetWave(&c, n));
    PetscCall(VecShift(c.b, size ? 1 : rtol));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason > 0, "%s with b outside the range", KSPConvergedReasons[c.reason]);
  }
  PetscCall(CaseExpectView(&c, "was left out"));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  uint64_t state  = 18;
  PetscInt trials = 12;

  PetscCall(Check(1000, 11, 0, 1e-5, ACCELERATE));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  for (int trial = 0; trial < trials; trial++) {
    const PetscInt  n    = (PetscInt)TestUniform(&state, 30, 400);
    const PetscReal west = TestUniform(&state, 1.2, 20), rtol = PetscPowReal(10, TestUniform(&state, -9, -3));

    PetscCall(Check(n, west, trial % 3, rtol, trial % 2 ? ACCELERATE : COARSE));
  }
  return PETSC_SUCCESS;
}
