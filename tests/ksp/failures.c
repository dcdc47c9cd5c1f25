/* What cannot be solved ends with a negative reason on every rank, and leaves the KSP fit for the next solve. Ranks: 1 3 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 6, .ny = 5, .shift = 1};

enum {
  N = 6
};

/* Row 4 has no diagonal entry. */
static const PetscReal gapped[N * N] = {4, 1, 0, 0, 0, 0, 1, 4, 1, 0, 0, 0, 0, 1, 4, 1, 0, 0,
                                        0, 0, 1, 4, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 4};

/* Keeps what the solve writes to standard error, on the first rank. */
static PetscErrorCode SolveQuietly(Case *c, size_t size, char warning[])
{
  FILE *const    usual = PETSC_STDERR;
  PetscErrorCode code;

  PETSC_STDERR = fmemopen(warning, size, "w");
  code         = CaseSolve(c);
  (void)fclose(PETSC_STDERR);
  PETSC_STDERR = usual;
  return code;
}

/* The paper's method stops, the smoother warns, and accelerated mode solves the system if the preconditioner lets it. */
static PetscErrorCode ZeroDiagonal(const char options[])
{
  for (int kind = 0; kind < 6; kind++) {
    const int   stored = kind % 2, flagged = kind / 2 == 1, smoother = kind / 2 == 2;
    const char *diagnosis;
    char        warning[512] = "";
    Mat         A;
    Case        c;

    PetscCall(TestDenseMatrix(N, gapped, &A));
    if (stored) PetscCall(TestSetEntry(A, 4, 4, 0));
    if (flagged) PetscCall(MatSetOption(A, MAT_SPD, PETSC_TRUE)); /* PCJACOBI then takes 0 for the inverse, and not 1 */
    PetscCall(CaseCreate(&c, A, "%s %s", options, smoother ? NO_NORM "-ksp_max_it 2" : ""));
    PetscCall(SolveQuietly(&c, sizeof(warning), warning));
    PetscCall(KSPJBUAGetDiagnosis(c.ksp, &diagnosis));
    if (strstr(options, ACCELERATE) && !smoother) {
      CaseExpect(&c, !*warning && (c.reason > 0) == !flagged, "Kind %d gives %d, and warns \"%s\"", kind, (int)c.reason, warning);
      PetscCall(flagged ? CaseExpectDiagnosis(&c, "row 4", PETSC_TRUE) : CaseExpectDirect(&c, 1e-6));
    } else {
      CaseExpect(&c, PetscGlobalRank || strstr(warning, "row 4"), "Kind %d warns \"%s\"", kind, warning);
      CaseExpect(&c, smoother || (c.reason < 0 && strstr(diagnosis, "row 4")), "Kind %d gives %d, \"%s\"", kind, (int)c.reason, diagnosis);
    }
    PetscCall(CaseExpectFinite(&c));
    PetscCall(TestSetEntry(A, 4, 4, 4));
    PetscCall(smoother ? CaseSolve(&c) : CaseConverges(&c));
    PetscCall(CaseExpectLikeNew(&c, 1e-6));
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Poison(Vec v, PetscReal value)
{
  PetscCall(VecSetValue(v, 20, value, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(v));
  return VecAssemblyEnd(v);
}

/* The bad value lies on one rank only: in b, in the guess, off the diagonal or on it. */
static PetscErrorCode NotFinite(const char options[])
{
  for (int kind = 0; kind < 8; kind++) {
    const PetscReal bad   = kind % 2 ? INFINITY : NAN;
    const int       place = kind / 2;
    Case            c;
    Mat             clean;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_initial_guess_nonzero %d -kind %d", options, place == 1, kind));
    PetscCall(MatDuplicate(c.A, MAT_COPY_VALUES, &clean));
    PetscCall(place < 2 ? Poison(place ? c.x : c.b, bad) : TestSetEntry(c.A, 20, place == 2 ? 21 : 20, bad));
    PetscCall(CaseFails(&c));
    CaseExpect(&c, c.reason == KSP_DIVERGED_NANORINF || c.reason == KSP_DIVERGED_BREAKDOWN, "Reason %d", (int)c.reason);
    CaseExpect(&c, c.its < 20, "It took %d iterations to notice", c.its);
    if (place >= 2) PetscCall(MatCopy(clean, c.A, SAME_NONZERO_PATTERN));
    PetscCall(CaseDrawRhs(&c, 1));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectLikeNew(&c, 1e-6));
    PetscCall(MatDestroy(&clean));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* As PETSc's solvers leave it, so that an outer one notices. */
static PetscErrorCode ExpectInfinite(const Case *c)
{
  const PetscScalar *x;

  PetscCall(VecGetArrayRead(c->x, &x));
  CaseExpect(c, PetscIsInfOrNanScalar(x[0]), "x holds %g", (double)PetscRealPart(x[0]));
  return VecRestoreArrayRead(c->x, &x);
}

/* A zero pivot fails the last rank's block alone. */
static PetscErrorCode FailedPreconditioner(const char options[])
{
  for (int norm = 0; norm <= 1; norm++) {
    Mat  A;
    Case c;

    PetscCall(TestDiagonalMatrix(N, 2, &A));
    PetscCall(TestSetEntry(A, N - 1, N - 1, 0));
    PetscCall(CaseCreate(&c, A, "%s -pc_type bjacobi -sub_pc_type lu %s", options, norm ? "" : NO_NORM "-ksp_max_it 2"));
    PetscCall(CaseFails(&c));
    PetscCall(CaseFails(&c));
    PetscCall(ExpectInfinite(&c));
    PetscCall(TestSetEntry(A, N - 1, N - 1, 2));
    PetscCall(norm ? CaseConverges(&c) : CaseSolve(&c));
    CaseExpect(&c, c.reason > 0, "Reason %d after the matrix was mended", (int)c.reason);
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode NotFiniteWithoutNorm(const char options[])
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, plate, "%s " NO_NORM "-ksp_max_it 2", options));
  PetscCall(TestSetEntry(c.A, 20, 21, NAN));
  PetscCall(CaseFails(&c));
  PetscCall(ExpectInfinite(&c));
  PetscCall(TestSetEntry(c.A, 20, 21, -1));
  PetscCall(CaseSolve(&c));
  CaseExpect(&c, c.reason > 0, "Reason %d after the matrix was mended", (int)c.reason);
  PetscCall(CaseExpectLikeNew(&c, 1e-6));
  return CaseDestroy(&c);
}

/* With no norm nothing can notice a bad b, but it must not linger in the work vectors. */
static PetscErrorCode NotFiniteRhsWithoutNorm(const char options[])
{
  for (int guess = 0; guess <= 1; guess++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s " NO_NORM "-ksp_max_it 4 -ksp_initial_guess_nonzero %d", options, guess));
    PetscCall(VecSet(c.b, NAN));
    PetscCall(CaseSolve(&c));
    PetscCall(CaseDrawRhs(&c, 1));
    PetscCall(CaseSolve(&c));
    PetscCall(CaseExpectLikeNew(&c, 1e-12));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode BelowRounding(const char options[])
{
  for (int wind = 0; wind <= 1; wind++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 9, .ny = 8, .shift = 2, .wind = wind}, "%s -ksp_rtol 1e-25", options));
    PetscCall(TestNoise(c.b, 1));
    PetscCall(CaseFails(&c));
    CaseExpect(&c, c.residual < 1e-13 && c.its < 3000, "It stopped at %g after %d iterations", (double)c.residual, c.its);
    PetscCall(CaseExpectDiagnosis(&c, "rounding", PETSC_TRUE));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* A singular system with no solution, and for the paper's method one with eigenvalues of both signs. */
static PetscErrorCode Unsolvable(const char options[])
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 5, .ny = 4, .neumann = PETSC_TRUE}, "%s -ksp_max_it 500", options));
  PetscCall(VecShift(c.b, 1));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectFinite(&c));
  PetscCall(CaseDestroy(&c));
  if (strstr(options, ACCELERATE)) return PETSC_SUCCESS;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 6, .ny = 5, .shift = -3}, "%s", options));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectFinite(&c));
  CaseExpect(&c, c.reason != KSP_DIVERGED_ITS, "It did not stop early");
  PetscCall(KSPJBUASetSafeguard(c.ksp, PETSC_FALSE));
  PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, 500));
  PetscCall(CaseFails(&c));
  PetscCall(CaseExpectFinite(&c));
  return CaseDestroy(&c);
}

/* A cyclic shift gives restarted least-residual steps nothing to gain. That must be seen long before the limit on iterations. */
static PetscErrorCode Stagnation(void)
{
  enum {
    N = 12
  };
  PetscReal values[N * N] = {0};
  Mat       A;
  Case      c;

  for (int i = 0; i < N; i++) values[(i + 1) % N * N + i] = 1;
  PetscCall(TestDenseMatrix(N, values, &A));
  PetscCall(CaseCreate(&c, A, ACCELERATE "-pc_type none -ksp_jbua_sweeps 1 -ksp_jbua_ancestors 3"));
  PetscCall(VecZeroEntries(c.b));
  PetscCall(VecSetValue(c.b, 0, 1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(c.b));
  PetscCall(VecAssemblyEnd(c.b));
  PetscCall(CaseFails(&c));
  CaseExpect(&c, c.reason == KSP_DIVERGED_BREAKDOWN && c.its < 100, "Reason %d after %d generations", (int)c.reason, c.its);
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

/* Its norm of any residual is zero. */
static PetscErrorCode ZeroPreconditioner(const char options[])
{
  Case c;
  Mat  zero;

  PetscCall(CaseCreateOnGrid(&c, plate, "%s -pc_type mat -ksp_norm_type preconditioned", options));
  PetscCall(TestDiagonalMatrix(30, 0, &zero));
  PetscCall(KSPSetOperators(c.ksp, c.A, zero));
  PetscCall(CaseFails(&c));
  PetscCall(MatDestroy(&zero));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(TestEachVariant(ZeroPreconditioner));
  PetscCall(Stagnation());
  PetscCall(TestEachVariant(ZeroDiagonal));
  PetscCall(TestEachVariant(FailedPreconditioner));
  PetscCall(TestEachVariant(BelowRounding));
  PetscCall(TestEachVariant(Unsolvable));
  PetscCall(TestEachVariant(NotFiniteWithoutNorm));
  PetscCall(TestEachVariant(NotFiniteRhsWithoutNorm));
  PetscCall(TestEachVariant(NotFinite));
  return PETSC_SUCCESS;
}
