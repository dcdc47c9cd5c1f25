/* A system is told that it has no solution if, and only if, that is so. Finding out stays within the limit on iterations,
   unless a long search is asked for. Ranks: 1 2 */
#include <petsc/private/matimpl.h>
#include "support/physics.h"

/* Scaling the rows makes the matrix nonsymmetric, and its left null vector other than its right one. */
static PetscErrorCode Inconsistent(const char options[], PetscReal mean, PetscReal decades, PetscBool transpose)
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 12, .mean = mean}, options, "-ksp_max_it 1500"));
  PetscCall(TestScaleWildly(c.A, transpose ? 0 : decades, transpose ? decades : 0));
  c.transpose = transpose;
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "has no solution", PETSC_TRUE));
  return CaseDestroy(&c);
}

/* Barriers dominate ||M⁻¹b||, or a penalty ||b||, so one norm meets the tolerance while a growing x brings the other to its floor. */
static PetscErrorCode Hidden(PetscInt n, PetscReal mean, PetscBool penalty, const char limit[])
{
  const PetscInt last = n * n;
  Case           c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = n, .barrier = penalty ? 0 : 1e9, .mean = mean, .unused = penalty}, ACCELERATE, limit));
  if (penalty) {
    PetscCall(MatSetOption(c.A, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    PetscCall(TestSetEntry(c.A, last, last, 1e30));
    PetscCall(VecSetValue(c.b, last, 1e30, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(c.b));
    PetscCall(VecAssemblyEnd(c.b));
  }
  PetscCall(CaseFails(&c));
  if (strstr(limit, "long_search")) PetscCall(CaseExpectDiagnosis(&c, "has no solution", PETSC_TRUE));
  return CaseDestroy(&c);
}

/* A limit that leaves too little for the proof must not let such a solve converge. */
static PetscErrorCode HiddenUnderAnyLimit(PetscInt n, PetscReal mean, PetscBool penalty)
{
  const char *const limits[] = {"-ksp_max_it 3000 -ksp_jbua_long_search", "-ksp_max_it 3000", "-ksp_max_it 300", "-ksp_max_it 100"};

  for (PetscInt k = 0; k < Length(limits); k++) PetscCall(Hidden(n, mean, penalty, limits[k]));
  return PETSC_SUCCESS;
}

static PetscErrorCode EmptyRow(void)
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 6, .drained = PETSC_TRUE, .unused = 1}, ACCELERATE, ""));
  PetscCall(VecShift(c.b, 1));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "no solution: row 36", PETSC_TRUE));
  return CaseDestroy(&c);
}

static PetscErrorCode Solvable(TestSquare square, const char options[])
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, square, options, ""));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "no solution", PETSC_FALSE));
  return CaseDestroy(&c);
}

static PetscErrorCode CountSteps(KSP ksp, PetscInt64 products, void *ctx)
{
  PetscInt64 *last = ctx;

  (void)ksp;
  Expect(products >= *last, "The count of products has fallen");
  *last = products;
  return PETSC_SUCCESS;
}

static PetscErrorCode NoteProducts(KSP ksp, PetscInt its, PetscReal norm, void *ctx)
{
  (void)its, (void)norm;
  return KSPJBUAGetProductCount(ksp, ctx);
}

/* The system is too large for a short search. After the last iteration that takes an eighth of the products, each twice as dear. */
static PetscErrorCode Bounded(const char options[], PetscReal decades)
{
  for (int asked = 0; asked < 2; asked++) {
    PetscInt64 in_solve = 0, shown = 0;
    Case       c;

    PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 40, .mean = 1}, options, "-ksp_max_it 300"));
    PetscCall(TestScaleWildly(c.A, decades, 0));
    PetscCall(KSPJBUASetLongSearch(c.ksp, (PetscBool)asked));
    PetscCall(KSPJBUASetSearchMonitorFunction(c.ksp, CountSteps, &shown));
    PetscCall(KSPMonitorSet(c.ksp, NoteProducts, &in_solve, NULL));
    PetscCall(CaseFails(&c));
    PetscCall(CaseExpectDiagnosis(&c, "has no solution", (PetscBool)asked));
    CaseExpect(&c, asked ? shown > in_solve : c.products - in_solve <= in_solve / 8 + 1, "%d products after %d, of which %d were shown",
               (int)(c.products - in_solve), (int)in_solve, (int)shown);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* The search has a solver of its own on the host's matrix, which must not take the host's flag off. */
static PetscErrorCode KeepsFlag(void)
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 12, .mean = 1}, ACCELERATE, ""));
  PetscCall(KSPSetUp(c.ksp));
  PetscCall(MatSetErrorIfFailure(c.A, PETSC_TRUE));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectDiagnosis(&c, "has no solution", PETSC_TRUE));
  CaseExpect(&c, c.A->erroriffailure, "The matrix has lost its flag");
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  const TestSquare barriers = {.n = 16, .barrier = 1e9, .drained = PETSC_TRUE};

  for (int k = 0; k < 6; k++) PetscCall(Inconsistent(ACCELERATE, k % 2 ? 1 : 1e-5, k < 2 ? 0 : 0.3, (PetscBool)(k >= 4)));
  PetscCall(Inconsistent(ACCELERATE "-pc_type sor", 1e-3, 0, PETSC_FALSE));
  PetscCall(Inconsistent("", 1, 0, PETSC_FALSE));
  for (int k = 0; k < 4; k++) PetscCall(HiddenUnderAnyLimit(16, k % 2 ? 1 : 1e-3, (PetscBool)(k / 2)));
  for (int n = 17; n < 19; n++) PetscCall(HiddenUnderAnyLimit(n, 1e-3, PETSC_FALSE));
  PetscCall(EmptyRow());
  PetscCall(KeepsFlag());
  for (int k = 0; k < 4; k++) PetscCall(Bounded(k % 2 ? PLAIN : PACKED, k < 2 ? 0 : 0.3));
  PetscCall(Solvable(barriers, "-ksp_max_it 500"));
  PetscCall(Solvable(barriers, ACCELERATE "-ksp_jbua_sweeps 1 -ksp_jbua_ancestors 2 -ksp_max_it 500"));
  PetscCall(Solvable(barriers, ACCELERATE "-ksp_rtol 1e-30"));
  return Solvable((TestSquare){.n = 12}, ACCELERATE "-ksp_rtol 1e-30");
}
