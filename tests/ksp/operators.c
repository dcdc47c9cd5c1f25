/* Any matrix format and any preconditioner serve in both modes, and the solver counts its products truly. Ranks: 1 2 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 8, .ny = 6, .shift = 0.7};

typedef struct {
  Mat        A;
  PetscInt64 products;
} Shell;

static PetscErrorCode Multiply(Mat mat, Vec x, Vec y)
{
  Shell *shell;

  PetscCall(MatShellGetContext(mat, &shell));
  shell->products++;
  return MatMult(shell->A, x, y);
}

static PetscErrorCode GetDiagonal(Mat mat, Vec diagonal)
{
  Shell *shell;

  PetscCall(MatShellGetContext(mat, &shell));
  return MatGetDiagonal(shell->A, diagonal);
}

/* A shell that has no diagonal to give gets no preconditioner. */
static PetscErrorCode Shells(const char options[])
{
  for (int diagonal = 0; diagonal <= 1; diagonal++) {
    Shell    shell = {0};
    PetscInt rows;
    Mat      mat;
    Case     c, assembled;

    PetscCall(CaseCreateOnGrid(&assembled, plate, "%s " PLAIN "-pc_type %s", options, diagonal ? "jacobi" : "none"));
    shell.A = assembled.A;
    PetscCall(MatGetLocalSize(shell.A, &rows, NULL));
    PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, &shell, &mat));
    PetscCall(MatShellSetOperation(mat, MATOP_MULT, (JBUAShellOperation)Multiply));
    if (diagonal) PetscCall(MatShellSetOperation(mat, MATOP_GET_DIAGONAL, (JBUAShellOperation)GetDiagonal));
    PetscCall(CaseCreate(&c, mat, "%s", options));
    shell.products = 0;
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason > 0 && c.products == shell.products - 1, "It counts %d products of %d", (int)c.products,
               (int)shell.products - 1);
    PetscCall(CaseConverges(&assembled));
    PetscCall(CaseExpectSolution(&c, assembled.x, 1e-6));
    if (!strstr(options, ACCELERATE)) PetscCall(CaseExpectHistory(&c, &assembled, 1e-12));
    PetscCall(CaseDestroy(&c));
    PetscCall(CaseDestroy(&assembled));
    PetscCall(MatDestroy(&mat));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Formats(const char options[])
{
  const char *const types[] = {MATBAIJ, MATSBAIJ, MATDENSE, MATAIJPERM, MATSELL}; /* conversion to SELL fails in parallel */

  for (PetscInt k = 0; k < Length(types) - (PetscGlobalSize > 1); k++) {
    Mat A;

    PetscCall(TestGridMatrix(plate, &A));
    PetscCall(MatSetOption(A, MAT_SYMMETRIC, PETSC_TRUE));
    PetscCall(MatConvert(A, types[k], MAT_INPLACE_MATRIX, &A));
    PetscCall(TestConverges(A, options, ""));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

/* Among them a one-sided one, an exact one, and one that varies from call to call. */
static PetscErrorCode Preconditioners(const char options[])
{
  const char *const choices[] = {"-pc_type none",
                                 "-pc_type sor",
                                 "-pc_type sor -pc_sor_local_forward",
                                 "-pc_type pbjacobi",
                                 "-pc_type bjacobi",
                                 "-pc_type asm",
                                 "-pc_type redundant",
                                 "-pc_type ksp -ksp_ksp_type gmres -ksp_pc_type jacobi -ksp_ksp_max_it 2"};

  for (int wind = 0; wind <= 1; wind++) {
    Mat A;

    PetscCall(TestGridMatrix((TestGrid){.nx = 12, .ny = 10, .shift = 0.5, .wind = wind}, &A));
    for (PetscInt k = 0; k < Length(choices); k++) PetscCall(TestConverges(A, options, choices[k]));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

/* N / 2 products and one reduction a generation, and a few to start and to confirm. */
static PetscErrorCode Cost(const char kernel[])
{
  for (int size = 2; size <= 6; size += 2) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_jbua_population %d -ksp_rtol 0 -ksp_max_it 50", kernel, size));
    PetscCall(CaseFails(&c));
    CaseExpect(&c, c.its == 50 && PetscAbsInt(c.products - 25 * size) <= size && PetscAbsInt(c.reductions - 50) <= 4,
               "%d products and %d reductions in %d generations", (int)c.products, (int)c.reductions, c.its);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(TestEachVariant(Shells));
  PetscCall(TestEachVariant(Formats));
  PetscCall(Preconditioners(""));
  PetscCall(Preconditioners(ACCELERATE));
  PetscCall(Preconditioners(ACCELERATE "-ksp_jbua_sweeps 4"));
  PetscCall(Cost(PLAIN));
  return Cost(PACKED);
}
