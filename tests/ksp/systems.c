/* Trivial, singular and badly scaled systems solve in each mode and on each kernel. Ranks: 1 3 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 7, .ny = 5, .shift = 0.5, .hollow = PETSC_TRUE};

/* One sweep solves these exactly, which leaves 0 / 0 for the next. */
static PetscErrorCode Diagonal(const char options[])
{
  const PetscInt    sizes[]  = {1, 1, 40, 40, 0};
  const PetscScalar values[] = {1, -3, 1, 0.25, 1};

  for (PetscInt k = 0; k < Length(sizes); k++) {
    Mat  A;
    Case c;

    PetscCall(TestDiagonalMatrix(sizes[k], values[k], &A));
    PetscCall(TestConverges(A, options, ""));
    PetscCall(TestConverges(A, options, "-ksp_jbua_omega 1 -ksp_norm_type preconditioned"));
    PetscCall(CaseCreate(&c, A, "%s " NO_NORM "-ksp_max_it 4", options));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason == KSP_CONVERGED_ITS && c.residual < 0.5, "Reason %d at %g", (int)c.reason, (double)c.residual);
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode NothingToDo(const char options[])
{
  const char *const norms[] = {"unpreconditioned", "preconditioned", "none"};

  for (PetscInt k = 0; k < Length(norms); k++) {
    Case c;
    Vec  exact;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_norm_type %s -ksp_max_it 3", options, norms[k]));
    PetscCall(VecDuplicate(c.x, &exact));
    for (int zero = 1; zero >= 0; zero--) {
      PetscCall(zero ? VecZeroEntries(exact) : TestNoise(exact, 1));
      PetscCall(MatMult(c.A, exact, c.b));
      PetscCall(VecCopy(exact, c.x));
      PetscCall(KSPSetInitialGuessNonzero(c.ksp, (PetscBool)!zero));
      PetscCall(CaseSolve(&c));
      CaseExpect(&c, c.reason > 0 && c.its == (k == 2 ? 3 : 0), "Reason %d after %d iterations", (int)c.reason, c.its);
      PetscCall(CaseExpectSolution(&c, exact, zero ? 0 : 1e-14));
    }
    PetscCall(VecDestroy(&exact));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ExpectSameFactorsOnAllRanks(const Case *c)
{
  const PetscReal *omega;
  PetscInt         count;

  PetscCall(KSPJBUAGetEvolvedOmega(c->ksp, &count, &omega));
  for (PetscInt i = 0; i < count; i++) {
    PetscReal first = omega[i];

    PetscCallMPI(MPI_Bcast(&first, 1, MPIU_REAL, 0, PETSC_COMM_WORLD));
    CaseExpect(c, first == omega[i], "A factor is %.17g here and %.17g on the empty rank", (double)omega[i], (double)first);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Negated(const char options[])
{
  for (int wind = 0; wind <= 1; wind++) {
    TestGrid grid = plate;
    Case     c[2];

    grid.wind = wind;
    for (int k = 0; k < 2; k++) {
      PetscCall(CaseCreateOnGrid(&c[k], grid, "%s", options));
      if (k) PetscCall(MatScale(c[k].A, -1));
      if (k) PetscCall(VecScale(c[k].b, -1));
      PetscCall(CaseConverges(&c[k]));
      PetscCall(ExpectSameFactorsOnAllRanks(&c[k]));
    }
    PetscCall(CaseExpectHistory(&c[1], &c[0], 1e-13));
    for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(&c[k]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Neumann(const char options[])
{
  for (int attached = 0; attached <= 1; attached++) {
    PetscScalar sum;
    Case        c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 6, .ny = 5, .neumann = PETSC_TRUE}, "%s", options));
    if (attached) PetscCall(TestAttachConstants(c.A));
    PetscCall(CaseConverges(&c));
    PetscCall(VecSum(c.x, &sum));
    CaseExpect(&c, PetscAbsScalar(sum) < (attached ? 1e-10 : 100), "x has %g of the null space", (double)PetscAbsScalar(sum));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* Scaling rows hides most of the residual from its norm, which may then grow by as much on the way. */
static PetscErrorCode ScaledRowsAndColumns(const char options[])
{
  const PetscReal decades[][2] = {{0, 12}, {6, 6}, {6, 0}, {8, 3}};

  for (PetscInt k = 0; k < Length(decades); k++) {
    char more[64];
    Mat  A;

    PetscCall(PetscSNPrintf(more, sizeof(more), "-decades %g,%g", (double)decades[k][0], (double)decades[k][1]));
    PetscCall(TestGridMatrix(plate, &A));
    PetscCall(TestScaleWildly(A, decades[k][0], decades[k][1]));
    PetscCall(TestConverges(A, options, more));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ScaledRhs(const char options[])
{
  const PetscReal scales[] = {1e100, 1e-100};

  for (PetscInt k = 0; k < Length(scales); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s", options));
    PetscCall(VecScale(c.b, scales[k]));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* The squares of this right-hand side underflow. The solve may fail, but must not take it for zero. */
static PetscErrorCode TinyRhs(const char options[])
{
  const PetscReal scale = 1e-200;
  Case            c;

  PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_max_it 200", options));
  PetscCall(VecScale(c.b, scale));
  PetscCall(KSPSolve(c.ksp, c.b, c.x));
  PetscCall(KSPGetConvergedReason(c.ksp, &c.reason));
  if (c.reason > 0) {
    PetscReal norm, left;
    Vec       r;

    PetscCall(VecDuplicate(c.b, &r));
    PetscCall(MatResidual(c.A, c.b, c.x, r));
    PetscCall(VecNorm(r, NORM_INFINITY, &left));
    PetscCall(VecNorm(c.b, NORM_1, &norm));
    CaseExpect(&c, left <= 1e-8 * norm, "Converged with %g of the residual left", (double)(left / norm));
    PetscCall(VecDestroy(&r));
  }
  return CaseDestroy(&c);
}

/* The lowest mode of the 1-D Laplacian rewards factors, and suggests a spectrum, that suit no other right-hand side. */
static PetscErrorCode SmoothThenRough(const char options[])
{
  enum {
    N = 16
  };
  PetscReal values[N * N] = {0};
  Mat       A;
  Case      c, fresh;

  for (int i = 0; i < N; i++) values[i * N + i] = 2;
  for (int i = 1; i < N; i++) values[i * N + i - 1] = values[(i - 1) * N + i] = -1;
  PetscCall(TestDenseMatrix(N, values, &A));
  PetscCall(CaseCreate(&c, A, "%s -ksp_rtol 1e-2", options));
  for (PetscInt i = 0; i < N; i++) PetscCall(VecSetValue(c.b, i, PetscSinReal(PETSC_PI * (i + 1) / (N + 1)), INSERT_VALUES));
  PetscCall(VecAssemblyBegin(c.b));
  PetscCall(VecAssemblyEnd(c.b));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(CaseDrawRhs(&c, 0));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseCreate(&fresh, A, "%s", options));
  PetscCall(CaseConverges(&fresh));
  CaseExpect(&c, c.sweeps <= 1.5 * fresh.sweeps + 10, "%d sweeps, but %d on a new KSP", (int)c.sweeps, (int)fresh.sweeps);
  PetscCall(CaseDestroy(&fresh));
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  TestAllowUnusedSettings();
  PetscCall(TestEachVariant(Diagonal));
  PetscCall(TestEachVariant(NothingToDo));
  PetscCall(TestEachVariant(Negated));
  PetscCall(TestEachVariant(Neumann));
  PetscCall(TestEachVariant(ScaledRowsAndColumns));
  PetscCall(TestEachVariant(ScaledRhs));
  PetscCall(TestEachVariant(TinyRhs));
  PetscCall(TestEachVariant(SmoothThenRough));
  return PETSC_SUCCESS;
}
