/* On each kind of elliptic system, under a smooth load, the coarse space gives the solution of PETSc's direct solver in few generations.
   Ranks: 1 3 */
#include "support/decisions.h"
#include "support/physics.h"

static const Decisions by_cg = {.recurrence = "CG"}, by_gcr = {.recurrence = "GCR"};

static const TestGrid plate = {.nx = 72, .ny = 63};

/* A singular matrix is shifted a little, and then its constants are removed from both solutions. */
static PetscErrorCode ExpectDirect(Case *c, PetscBool singular)
{
  MatNullSpace constants;
  Mat          A;
  KSP          direct;
  PC           pc;
  Vec          x;

  PetscCall(MatConvert(c->A, MATAIJ, MAT_INITIAL_MATRIX, &A));
  if (c->transpose) PetscCall(MatTranspose(A, MAT_INPLACE_MATRIX, &A));
  PetscCall(MatSetNullSpace(A, NULL));
  if (singular) PetscCall(MatShift(A, 1e-11));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &direct));
  PetscCall(KSPSetType(direct, KSPPREONLY));
  PetscCall(KSPGetPC(direct, &pc));
  PetscCall(PCSetType(pc, PCREDUNDANT));
  PetscCall(KSPSetOperators(direct, A, A));
  PetscCall(VecDuplicate(c->x, &x));
  PetscCall(KSPSolve(direct, c->b, x));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, singular, 0, NULL, &constants));
  PetscCall(MatNullSpaceRemove(constants, x));
  PetscCall(MatNullSpaceRemove(constants, c->x));
  PetscCall(CaseExpectSolution(c, x, 1e-6));
  PetscCall(MatNullSpaceDestroy(&constants));
  PetscCall(VecDestroy(&x));
  PetscCall(KSPDestroy(&direct));
  return MatDestroy(&A);
}

/* Twice, and then destroys the case. */
static PetscErrorCode Check(const char kind[], Case *c, PetscBool singular, int most, Decisions expected)
{
  for (int solve = 0; solve < 2; solve++) {
    PetscCall(CaseConverges(c));
    CaseExpect(c, c->its <= most, "%s takes %d generations, not %d", kind, c->its, most);
    PetscCall(CaseExpectDecisions(c, (Decisions){.coarse = PETSC_TRUE}));
    PetscCall(CaseExpectDecisions(c, expected));
  }
  PetscCall(ExpectDirect(c, singular));
  return CaseDestroy(c);
}

/* Under a uniform load. Destroys A. */
static PetscErrorCode CheckMatrix(const char kind[], Mat A, const char options[], int most, Decisions expected)
{
  Case c;

  PetscCall(CaseCreate(&c, A, COARSE "%s", options));
  PetscCall(MatDestroy(&A));
  PetscCall(VecSet(c.b, 1));
  return Check(kind, &c, PETSC_FALSE, most, expected);
}

static PetscErrorCode CheckGrid(const char kind[], TestGrid grid, const char options[], int most, Decisions expected)
{
  Mat A;

  PetscCall(TestGridMatrix(grid, &A));
  return CheckMatrix(kind, A, options, most, expected);
}

static PetscErrorCode Coefficients(void)
{
  PetscCall(CheckGrid("a plate", plate, "", 40, by_cg));
  PetscCall(CheckGrid("a phase", (TestGrid){.nx = 72, .ny = 63, .twist = 0.02, .hollow = PETSC_TRUE}, PLAIN, 40, by_cg));
  PetscCall(CheckGrid("anisotropy", (TestGrid){.nx = 40, .ny = 150, .stretch = 1e4}, "", 45, by_cg));
  PetscCall(CheckGrid("islands", (TestGrid){.nx = 72, .ny = 63, .contrast = 1e4}, "", 50, by_cg));
  PetscCall(CheckGrid("holes", (TestGrid){.nx = 72, .ny = 63, .contrast = 1e-6}, "", 45, by_cg));
  PetscCall(CheckGrid("wind", (TestGrid){.nx = 72, .ny = 63, .wind = 0.1}, "", 50, by_gcr));
  PetscCall(CheckGrid("a gale", (TestGrid){.nx = 72, .ny = 63, .wind = 1}, "", 50, by_gcr));
  PetscCall(CheckGrid("SOR", plate, "-pc_type sor", 30, by_cg));
  return CheckGrid("full precision", plate, "-ksp_jbua_precision full", 40, by_cg);
}

static PetscErrorCode Boundaries(void)
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 64, .identity = PETSC_TRUE, .coefficient = 1e-9}, COARSE, ""));
  PetscCall(Check("Dirichlet rows", &c, PETSC_FALSE, 30, by_cg));
  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 64, .penalty = 1e30}, COARSE, ""));
  PetscCall(Check("a penalty", &c, PETSC_FALSE, 45, by_cg));
  for (int decades = 10; decades <= 30; decades += 10) {
    PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 64, .penalty = PetscPowRealInt(10, decades)}, COARSE, "-ksp_jbua_sweeps 2"));
    PetscCall(Check("a penalty and one sweep", &c, PETSC_FALSE, 45, by_cg));
  }
  for (int attached = 0; attached < 2; attached++) {
    for (int nested = 0; nested < 2; nested++) {
      PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = nested ? 130 : 64}, COARSE, nested ? "-ksp_jbua_aggregate_size 4" : ""));
      if (attached) PetscCall(TestAttachConstants(c.A));
      PetscCall(Check("an insulated square", &c, PETSC_TRUE, 45, (Decisions){.singular = PETSC_TRUE}));
    }
  }
  return PETSC_SUCCESS;
}

/* b is scaled with the rows. In the transpose they are columns. */
static PetscErrorCode Scalings(void)
{
  Case c;
  Mat  A;

  PetscCall(TestGridMatrix(plate, &A));
  PetscCall(MatScale(A, -1e-9));
  PetscCall(CheckMatrix("a negative matrix", A, "", 40, by_cg));
  for (int transpose = 0; transpose < (PetscDefined(USE_COMPLEX) ? 1 : 2); transpose++) {
    PetscCall(CaseCreateOnGrid(&c, plate, COARSE));
    PetscCall(TestScaleWildly(c.A, 4, 0));
    PetscCall(transpose ? VecSet(c.b, 1) : MatGetDiagonal(c.A, c.b));
    c.transpose = (PetscBool)transpose;
    PetscCall(Check("scaled rows", &c, PETSC_FALSE, transpose ? 100 : 45, (Decisions){.weighed = PETSC_TRUE}));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Trusses(void)
{
  const MatType types[] = {MATBAIJ, MATSBAIJ, MATSELL};
  MatNullSpace  modes;
  Mat           A, B;

  PetscCall(TestTrussMatrix(24, 6, 6, &A));
  PetscCall(CheckMatrix("a beam", A, "", 50, (Decisions){.given_modes = 6}));
  PetscCall(TestTrussMatrix(60, 20, 1, &A));
  PetscCall(MatSetNearNullSpace(A, NULL));
  PetscCall(CheckMatrix("a truss without its modes", A, "", 160, (Decisions){.node = 2}));
  for (PetscInt k = 0; k < Length(types) - (PetscGlobalSize > 1); k++) { /* PETSc cannot convert to a parallel SELL with blocks */
    PetscCall(TestTrussMatrix(60, 20, 1, &A));
    PetscCall(MatSetOption(A, MAT_SYMMETRIC, PETSC_TRUE));
    PetscCall(MatConvert(A, types[k], MAT_INITIAL_MATRIX, &B));
    PetscCall(MatGetNearNullSpace(A, &modes));
    PetscCall(MatSetNearNullSpace(B, modes));
    PetscCall(MatDestroy(&A));
    PetscCall(CheckMatrix(types[k], B, "", 75, (Decisions){.given_modes = 3}));
  }
  return PETSC_SUCCESS;
}

/* Each rank has one line of the grid, and the strong links run between them. */
static PetscErrorCode TiedAcrossRanks(void)
{
  return CheckGrid("ties across ranks", (TestGrid){.nx = 3000, .ny = 3, .stretch = 10, .neumann = PETSC_TRUE, .shift = 1e-4}, "", 160,
                   (Decisions){.grown = PETSC_TRUE, .node = 1});
}

PetscErrorCode Test(void)
{
  PetscCall(Coefficients());
  PetscCall(Boundaries());
  PetscCall(Scalings());
  PetscCall(Trusses());
  PetscCall(TiedAcrossRanks());
  PetscCall(
      CheckGrid("three levels", (TestGrid){.nx = 140, .ny = 130}, "-ksp_jbua_aggregate_size 4", 35, (Decisions){.nested = PETSC_TRUE}));
  /* A pinned precision closes the careful rung, which would factor the second level. */
  return CheckGrid("three levels in a wind", (TestGrid){.nx = 140, .ny = 130, .wind = 0.1},
                   "-ksp_jbua_aggregate_size 4 -ksp_jbua_precision single", 60, (Decisions){.nested = PETSC_TRUE});
}
