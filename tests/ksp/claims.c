/* A matrix is not read in a state that PETSc would refuse, nor asked for an operation that it only claims. Ranks: 1 2 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 24, .ny = 20};

static PetscErrorCode Multiply(Mat shell, Vec x, Vec y)
{
  Mat A;

  PetscCall(MatShellGetContext(shell, &A));
  return MatMult(A, x, y);
}

/* It can multiply, and nothing else. */
static PetscErrorCode CreateShell(Mat A, Mat *shell)
{
  PetscInt rows;

  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, A, shell));
  return MatShellSetOperation(*shell, MATOP_MULT, (JBUAShellOperation)Multiply);
}

static PetscErrorCode ExpectPreconditioner(const Case *c, PCType expected)
{
  PCType type;
  PC     pc;

  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  CaseExpect(c, !strcmp(type, expected), "The preconditioner is %s, not %s", type, expected);
  return PETSC_SUCCESS;
}

/* Pmat is factored in place, or never assembled. With a shell for A, it would be the source of the coarse space. */
static PetscErrorCode UnreadablePmat(const char options[])
{
  Mat A, shell, P;

  PetscCall(TestGridMatrix(plate, &A));
  PetscCall(CreateShell(A, &shell));
  for (int k = 0; k < 4; k++) {
    Case c;

    PetscCall(CaseCreate(&c, k % 2 ? shell : A, "%s %s -case %d", options,
                         k < 2 ? "-pc_type bjacobi -sub_pc_factor_in_place" : "-pc_type none", k));
    PetscCall(k < 2 ? MatDuplicate(A, MAT_COPY_VALUES, &P)
                    : MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, 480, 480, 5, NULL, 5, NULL, &P));
    PetscCall(KSPSetOperators(c.ksp, c.A, P));
    for (int solve = 0; solve < 2; solve++) PetscCall(CaseConverges(&c));
    PetscCall(MatDestroy(&P));
    PetscCall(CaseDestroy(&c));
  }
  PetscCall(MatDestroy(&shell));
  return MatDestroy(&A);
}

/* The search for a left null vector would need the transpose of the shell inside. */
static PetscErrorCode NoTranspose(void)
{
  Mat A, shell, wrapped[2];

  PetscCall(TestGridMatrix((TestGrid){.nx = 12, .ny = 10, .neumann = PETSC_TRUE}, &A));
  PetscCall(TestScaleWildly(A, 0.3, 0));
  PetscCall(CreateShell(A, &shell));
  PetscCall(MatCreateComposite(PETSC_COMM_WORLD, 1, &shell, wrapped));
  PetscCall(MatCreateNest(PETSC_COMM_WORLD, 1, NULL, 1, NULL, &shell, wrapped + 1));
  for (int k = 0; k < 2; k++) {
    Case c;

    PetscCall(CaseCreate(&c, wrapped[k], ACCELERATE "-pc_type jacobi -ksp_max_it 600 -ksp_jbua_long_search -wrapper %d", k));
    PetscCall(KSPSetOperators(c.ksp, c.A, A));
    PetscCall(VecSet(c.b, 1));
    PetscCall(CaseFails(&c));
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(wrapped + k));
  }
  PetscCall(MatDestroy(&shell));
  return MatDestroy(&A);
}

/* Jacobi is the default wherever there is a diagonal, whatever PETSc's own default is. */
static PetscErrorCode Defaults(void)
{
  Mat A, shell, matrices[3];

  PetscCall(TestGridMatrix((TestGrid){.nx = 8, .ny = 6, .shift = 1}, &A));
  PetscCall(CreateShell(A, &shell));
  PetscCall(MatShellSetOperation(shell, MATOP_MULT_TRANSPOSE, (JBUAShellOperation)Multiply));
  PetscCall(TestConvert(A, MATSELL, 1, matrices));
  PetscCall(MatCreateNormal(A, matrices + 1));
  PetscCall(MatCreateNormal(shell, matrices + 2));
  for (int k = 0; k < 3; k++) {
    Case c;

    PetscCall(CaseCreate(&c, matrices[k], ACCELERATE "-matrix %d", k));
    PetscCall(CaseConverges(&c));
    PetscCall(ExpectPreconditioner(&c, k < 2 ? PCJACOBI : PCNONE));
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(matrices + k));
  }
  PetscCall(MatDestroy(&shell));
  return MatDestroy(&A);
}

/* On one rank only, the mode has a row too few. */
static PetscErrorCode ShortMode(void)
{
  MatNullSpace modes;
  PetscInt     rows;
  Vec          mode;
  Case         c;

  PetscCall(CaseCreateOnGrid(&c, plate, COARSE));
  PetscCall(MatGetLocalSize(c.A, &rows, NULL));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, rows - (PetscGlobalRank == 0), PETSC_DETERMINE, &mode));
  PetscCall(VecSet(mode, 1));
  PetscCall(VecNormalize(mode, NULL));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &mode, &modes));
  PetscCall(MatSetNearNullSpace(c.A, modes));
  ExpectError(CaseSolve(&c), "as many rows as the matrix");
  PetscCall(MatNullSpaceDestroy(&modes));
  PetscCall(VecDestroy(&mode));
  return CaseDestroy(&c);
}

/* PETSc's own LU serves a coarse matrix of any scale. */
static PetscErrorCode TinyPivots(void)
{
  const char *const choices[] = {"-jbua_coarse_pc_factor_mat_solver_type petsc -jbua_coarse_redundant_pc_factor_mat_solver_type petsc",
                                 "-jbua_coarse_pc_type cholesky"};

  for (int k = 0; k < (PetscGlobalSize == 1 ? 2 : 1); k++) {
    Case c[2];

    for (int tiny = 0; tiny < 2; tiny++) {
      PetscCall(CaseCreateOnGrid(c + tiny, plate, COARSE "%s", choices[k]));
      PetscCall(MatScale(c[tiny].A, tiny ? 0x1p-60 : 1));
      PetscCall(CaseConverges(c + tiny));
    }
    CaseExpect(c, c[1].its == c->its, "%d generations, but %d at the usual scale", c[1].its, c->its);
    for (int tiny = 0; tiny < 2; tiny++) PetscCall(CaseDestroy(c + tiny));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(UnreadablePmat(ACCELERATE));
  PetscCall(UnreadablePmat(COARSE));
  PetscCall(NoTranspose());
  PetscCall(Defaults());
  PetscCall(TinyPivots());
  return ShortMode();
}
