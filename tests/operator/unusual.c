/* Matrices and vectors that are not what they seem get the plain kernel or the right default, and right answers. Ranks: 1 3 */
#include <petsc/private/petscimpl.h>
#include "support/cases.h"

static const TestGrid plate = {.nx = 30, .ny = 20, .shift = 1};

/* A smoothing has no residual to put it right, so it shows every lost entry. */
static PetscErrorCode SmoothsLike(Mat A, Mat reference, KSPJBUAKernel kernel)
{
  Case c, plain;

  PetscCall(CaseCreate(&c, A, PACKED NO_NORM "-ksp_max_it 4"));
  PetscCall(KSPSetOperators(c.ksp, A, reference));
  PetscCall(CaseCreate(&plain, reference, PLAIN NO_NORM "-ksp_max_it 4"));
  PetscCall(CaseSolve(&c));
  PetscCall(CaseSolve(&plain));
  PetscCall(CaseExpectSolution(&c, plain.x, 1e-11));
  CaseExpect(&c, c.kernel == (CAN_PACK ? kernel : KSP_JBUA_KERNEL_PLAIN), "It ran on kernel %d", (int)c.kernel);
  PetscCall(CaseDestroy(&plain));
  return CaseDestroy(&c);
}

static PetscErrorCode DescendingColumns(void)
{
  enum {
    ROWS = 600
  };
  PetscInt    start[ROWS + 1] = {0}, column[5 * ROWS];
  PetscScalar value[5 * ROWS];
  TestGrid    grid = plate;
  Mat         A, B;

  grid.serial = PETSC_TRUE;
  PetscCall(TestGridMatrix(grid, &B));
  for (PetscInt i = 0; i < ROWS; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           count;

    PetscCall(MatGetRow(B, i, &count, &columns, &values));
    start[i + 1] = start[i] + count;
    for (PetscInt k = 0; k < count; k++) column[start[i] + k] = columns[k], value[start[i] + k] = values[k];
    PetscCall(MatRestoreRow(B, i, &count, &columns, &values));
  }
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, ROWS, ROWS, start, column, value, &A));

  /* Only now, since a debugging PETSc refuses them. */
  for (PetscInt i = 0; i < ROWS; i++) {
    for (PetscInt k = start[i], l = start[i + 1] - 1; k < l; k++, l--) {
      const PetscInt    j = column[k];
      const PetscScalar a = value[k];

      column[k] = column[l], value[k] = value[l];
      column[l] = j, value[l] = a;
    }
  }
  PetscCall(SmoothsLike(A, B, KSP_JBUA_KERNEL_PLAIN));
  PetscCall(MatDestroy(&A));
  return MatDestroy(&B);
}

/* From 3.23 on PETSc keeps the host's order of the ghost columns, which here descend across the ranks. */
static PetscErrorCode DescendingGhosts(void)
{
#if PETSC_VERSION_GE(3, 23, 0)
  const PetscInt *sorted;
  PetscInt        ghosts, rows, n, *columns;
  IS              same, reversed;
  Mat             A, B, own, other;

  if (PetscGlobalSize == 1) return PETSC_SUCCESS;
  PetscCall(TestGridMatrix(plate, &B));
  PetscCall(MatGetSize(B, &n, NULL));
  PetscCall(MatMPIAIJGetSeqAIJ(B, &own, &other, &sorted));
  PetscCall(MatGetSize(other, &rows, &ghosts));
  PetscCall(PetscMalloc1(ghosts, &columns));
  for (PetscInt j = 0; j < ghosts; j++) columns[j] = sorted[ghosts - 1 - j];
  PetscCall(ISCreateStride(PETSC_COMM_SELF, rows, 0, 1, &same));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, ghosts, ghosts - 1, -1, &reversed));
  PetscCall(ISSetPermutation(same));
  PetscCall(ISSetPermutation(reversed));
  PetscCall(MatPermute(other, same, reversed, &other));
  PetscCall(MatDuplicate(own, MAT_COPY_VALUES, &own));
  PetscCall(MatCreateMPIAIJWithSeqAIJ(PETSC_COMM_WORLD, n, n, own, other, columns, &A));
  PetscCall(SmoothsLike(A, B, KSP_JBUA_KERNEL_PACKED));
  PetscCall(ISDestroy(&same));
  PetscCall(ISDestroy(&reversed));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&B));
#endif
  return PETSC_SUCCESS;
}

static Mat behind;

static PetscErrorCode MultiplyBehind(Mat A, Vec x, Vec y)
{
  (void)A;
  return MatMult(behind, x, y);
}

/* The entries give the diagonal, but the product is another matrix's. */
static PetscErrorCode OwnProduct(void)
{
  TestGrid windy = plate;
  Mat      A;

  windy.wind = 0.5;
  PetscCall(TestGridMatrix(plate, &A));
  PetscCall(TestGridMatrix(windy, &behind));
  PetscCall(MatSetOperation(A, MATOP_MULT, (JBUAShellOperation)MultiplyBehind));
  PetscCall(SmoothsLike(A, behind, KSP_JBUA_KERNEL_PLAIN));
  PetscCall(MatDestroy(&behind));
  return MatDestroy(&A);
}

/* Without the probe a change to the array goes unseen. The paper's method then finds its packed copy out by the recomputed residual. */
static PetscErrorCode UnseenChange(void)
{
  PetscScalar *values;
  Mat          block;
  Case         c;

  PetscCall(CaseCreateOnGrid(&c, plate, PACKED "-ksp_jbua_probe 0"));
  PetscCall(CaseConverges(&c));
  PetscCall(MatGetDiagonalBlock(c.A, &block));
  PetscCall(MatSeqAIJGetArrayRead(block, (const PetscScalar **)&values));
  values[0] *= 2.5;
  PetscCall(MatSeqAIJRestoreArrayRead(block, (const PetscScalar **)&values));
  PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, 1000));
  PetscCall(CaseConverges(&c));
  return CaseDestroy(&c);
}

/* Only a sample of so many entries is read, and it must see a change to a tenth of them. Nothing else may make a KSP start again. */
static PetscErrorCode Sample(const char options[])
{
  PetscScalar *values;
  MatInfo      info;
  Mat          block;
  Case         c;

  PetscCall(CaseCreateOnGrid(&c, plate, NO_NORM "-ksp_max_it 3 %s", options));
  for (int solve = 0; solve < 3; solve++) {
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, !solve || c.products == 2, "Solve %d takes %d products", solve, (int)c.products);
  }
  if (strstr(options, PACKED)) {
    PetscCall(MatGetDiagonalBlock(c.A, &block));
    PetscCall(MatGetInfo(block, MAT_LOCAL, &info));
    PetscCall(MatSeqAIJGetArrayRead(block, (const PetscScalar **)&values));
    for (PetscInt k = (PetscInt)(0.9 * info.nz_used); k < info.nz_used && PetscGlobalRank == 0; k++) values[k] *= 1.5;
    PetscCall(MatSeqAIJRestoreArrayRead(block, (const PetscScalar **)&values));
    PetscCall(CaseSolve(&c));
    PetscCall(CaseExpectLikeNew(&c, 1e-12));
  }
  return CaseDestroy(&c);
}

/* Large work vectors are made by hand, and a field split needs their block size. So does the spectrum. */
static PetscErrorCode BlockSize(void)
{
  JBUASpectrum spectrum;
  JBUAEstimate rho;
  Case         c;
  PC           pc;

  for (int large = 0; large <= 1; large++) {
    Mat A;

    PetscCall(TestGridMatrix((TestGrid){.nx = large ? 402 : 6, .ny = large ? 402 : 6, .shift = 20}, &A));
    PetscCall(MatSetBlockSize(A, 2));
    PetscCall(CaseCreate(&c, A, ACCELERATE "-ksp_rtol 1e-3"));
    PetscCall(CaseConverges(&c));
    PetscCall(KSPGetPC(c.ksp, &pc));
    PetscCall(PCSetType(pc, PCFIELDSPLIT));
    PetscCall(PCFieldSplitSetType(pc, PC_COMPOSITE_ADDITIVE));
    PetscCall(CaseConverges(&c));
    if (!large) {
      PetscCall(KSPJBUAGetSpectrum(c.ksp, &spectrum));
      PetscCall(JBUASpectrumComputeRadius(spectrum, 1, &rho));
      Expect(rho.converged && rho.value > 0 && rho.value < 0.3, "The radius is %g", (double)rho.value);
    }
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ExpectTrueNorm(KSP ksp, PetscInt its, PetscReal reported, void *ctx)
{
  PetscReal norm;
  Vec       r;

  (void)ctx;
  PetscCall(KSPBuildResidual(ksp, NULL, NULL, &r));
  PetscCall(VecNorm(r, NORM_2, &norm));
  Expect(PetscAbsReal(reported - norm) < 1e-3 * norm, "Norm %d is %g, not %g", (int)its, (double)reported, (double)norm);
  return VecDestroy(&r);
}

/* Takes A, and expects that default preconditioner. */
static PetscErrorCode SolvesByDefault(Mat A, const char options[], PCType expected)
{
  PCType type;
  Case   c;
  PC     pc;

  PetscCall(MatCreateVecs(A, &c.x, &c.b));
  PetscCall(VecSet(c.b, 1));
  PetscCall(PetscOptionsCreate(&c.options));
  PetscCall(PetscOptionsInsertString(c.options, options));
  PetscCall(PetscOptionsInsertString(c.options, "-ksp_type jbua -ksp_error_if_not_converged"));
  PetscCall(PetscOptionsPush(c.options));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &c.ksp));
  PetscCall(KSPSetOperators(c.ksp, c.A = A, A));
  PetscCall(KSPSetFromOptions(c.ksp));
  PetscCall(KSPMonitorSet(c.ksp, ExpectTrueNorm, NULL, NULL));
  PetscCall(KSPSolve(c.ksp, c.b, c.x));
  PetscCall(PetscOptionsPop());
  PetscCall(KSPGetPC(c.ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  Expect(!strcmp(type, expected), "A %s gets %s", ((PetscObject)A)->type_name, type);
  return CaseDestroy(&c);
}

static PetscErrorCode MultiplyTransposeBehind(Mat A, Vec x, Vec y)
{
  (void)A;
  return MatMultTranspose(behind, x, y);
}

static PetscErrorCode Composed(const char options[])
{
  PetscInt n;
  Mat      A, shell;

  PetscCall(TestGridMatrix((TestGrid){.nx = 6, .ny = 5, .shift = 3}, &behind));
  PetscCall(MatScale(behind, 0.1));
  PetscCall(MatGetLocalSize(behind, &n, NULL));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, n, n, PETSC_DECIDE, PETSC_DECIDE, NULL, &shell));
  PetscCall(MatShellSetOperation(shell, MATOP_MULT, (JBUAShellOperation)MultiplyBehind));
  PetscCall(MatShellSetOperation(shell, MATOP_MULT_TRANSPOSE, (JBUAShellOperation)MultiplyTransposeBehind));
  for (int hidden = 0; hidden <= 1; hidden++) {
    const PCType expected = hidden ? PCNONE : PCJACOBI;
    Mat          part     = hidden ? shell : behind;

    PetscCall(MatCreateNest(PETSC_COMM_WORLD, 2, NULL, 2, NULL, (Mat[]){behind, NULL, NULL, part}, &A));
    PetscCall(MatNestSetVecType(A, VECNEST));
    PetscCall(SolvesByDefault(A, options, expected));
    PetscCall(MatCreateTranspose(part, &A));
    PetscCall(SolvesByDefault(A, options, expected));
    PetscCall(MatCreateComposite(PETSC_COMM_WORLD, 2, (Mat[]){behind, behind}, &A));
    if (hidden) PetscCall(MatCompositeSetType(A, MAT_COMPOSITE_MULTIPLICATIVE));
    PetscCall(SolvesByDefault(A, options, expected));
  }
  PetscCall(MatDestroy(&shell));
  return MatDestroy(&behind);
}

PetscErrorCode Test(void)
{
  const char *const preconditioners[] = {PACKED, "-pc_type sor", "-pc_type bjacobi", "-pc_type asm", "-pc_type gamg", "-pc_type redundant"};

  PetscCall(DescendingColumns());
  PetscCall(DescendingGhosts());
  PetscCall(OwnProduct());
  PetscCall(UnseenChange());
  for (PetscInt k = 0; k < Length(preconditioners); k++) PetscCall(Sample(preconditioners[k]));
  PetscCall(BlockSize());
  PetscCall(Composed(""));
  PetscCall(Composed("-ksp_jbua_population 4"));
  return Composed(ACCELERATE "-ksp_jbua_ancestors 3");
}
