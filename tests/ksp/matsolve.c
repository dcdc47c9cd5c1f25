/* KSPMatSolve() gives each column what KSPSolve() gives it, though it advances them together: with columns that are zero, repeated, easy
   or of wildly different sizes, from zero or from a guess. A failure of any is reported. Ranks: 1 3 */
#include "support/decisions.h"
#include "method/solve.h"

enum {
  COLUMNS = 12,
  ZERO    = 2,
  TWIN    = 4 /* of the column before it */
};

typedef struct {
  Case c;
  Mat  B, X;
} Block;

static PetscErrorCode Fill(Block *block, PetscInt j)
{
  Vec b;

  PetscCall(CaseDrawRhs(&block->c, (uint64_t)(j == TWIN ? j - 1 : j)));
  if (j == 1 || j == 9) PetscCall(VecSet(block->c.b, 1));
  PetscCall(MatDenseGetColumnVecWrite(block->B, j, &b));
  PetscCall(VecAXPBY(b, j == ZERO ? 0 : j == 5 ? 1e60 : j == 6 ? 1e-60 : 1, 0, block->c.b));
  return MatDenseRestoreColumnVecWrite(block->B, j, &b);
}

static PetscErrorCode Create(Block *block, Mat A, const char options[])
{
  PetscInt rows;

  PetscCall(CaseCreate(&block->c, A, ACCELERATE "%s", options));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rows, PETSC_DECIDE, PETSC_DETERMINE, COLUMNS, NULL, &block->B));
  PetscCall(TestAssemble(block->B));
  PetscCall(MatDuplicate(block->B, MAT_DO_NOT_COPY_VALUES, &block->X));
  for (PetscInt j = 0; j < COLUMNS; j++) PetscCall(Fill(block, j));
  PetscCall(KSPSetResidualHistory(block->c.ksp, NULL, 0, PETSC_TRUE));
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(Block *block)
{
  PetscCall(MatDestroy(&block->B));
  PetscCall(MatDestroy(&block->X));
  return CaseDestroy(&block->c);
}

/* *passes counts the recombinations, of one column or of a batch. */
static PetscErrorCode Solve(Block *block, int *passes)
{
  PetscEventPerfInfo before, after;

  PetscCall(PetscLogEventGetPerfInfo(0, JBUA_Recombine, &before));
  PetscCall(KSPMatSolve(block->c.ksp, block->B, block->X));
  PetscCall(PetscLogEventGetPerfInfo(0, JBUA_Recombine, &after));
  *passes = after.count - before.count;
  return KSPGetConvergedReason(block->c.ksp, &block->c.reason);
}

/* By PETSc's product, for every column but one. */
static PetscErrorCode ExpectSolved(Block *block, PetscInt but)
{
  Case *c = &block->c;

  for (PetscInt j = 0; j < COLUMNS; j++) {
    PetscReal distance;
    Vec       b;

    PetscCall(MatGetColumnVector(block->X, c->x, j));
    PetscCall(MatMult(c->A, c->x, c->b));
    PetscCall(MatDenseGetColumnVecRead(block->B, j, &b));
    PetscCall(TestDistance(c->b, b, &distance));
    PetscCall(MatDenseRestoreColumnVecRead(block->B, j, &b));
    CaseExpect(c, j == but || distance <= (j == ZERO ? 0 : 1.001e-8), "Column %d has a residual of %g", (int)j, (double)distance);
  }
  return PETSC_SUCCESS;
}

/* Destroys A. */
static PetscErrorCode Check(Mat A, const char options[], PetscBool together)
{
  PetscInt its, rows;
  Block    block;
  Case    *c = &block.c;
  int      passes;

  PetscCall(Create(&block, A, options));
  for (int solve = 0; solve < 3; solve++) {
    if (solve == 2) PetscCall(MatShift(A, 1e-3));
    PetscCall(Solve(&block, &passes));
    PetscCall(KSPGetIterationNumber(c->ksp, &its));
    CaseExpect(c, c->reason > 0, "Solve %d gives %s", solve, KSPConvergedReasons[c->reason]);
    PetscCall(ExpectSolved(&block, -1));
    CaseExpect(c, solve != 1 || !together || !CAN_PACK || passes <= 3 * its, "%d passes for %d iterations", passes, (int)its);
  }

  PetscCall(MatGetLocalSize(A, &rows, NULL));
  if (CAN_PACK && rows > 8500) PetscCall(CaseExpectDecisions(c, (Decisions){.reordered = PETSC_TRUE}));

  PetscCall(KSPSetInitialGuessNonzero(c->ksp, PETSC_TRUE));
  PetscCall(Solve(&block, &passes));
  CaseExpect(c, c->reason > 0 && passes == 0, "A solution for a guess takes %d passes", passes);
  PetscCall(MatScale(block.X, 1.001));
  PetscCall(Solve(&block, &passes));
  PetscCall(ExpectSolved(&block, -1));
  PetscCall(KSPSetInitialGuessNonzero(c->ksp, PETSC_FALSE));

  PetscCall(TestSetEntry(block.B, 7, 3, NAN));
  PetscCall(Solve(&block, &passes));
  CaseExpect(c, c->reason < 0, "NaN in a column gives %s", KSPConvergedReasons[c->reason]);
  PetscCall(ExpectSolved(&block, 3));

  PetscCall(Fill(&block, 3));
  PetscCall(KSPSetTolerances(c->ksp, 1e-8, 0, PETSC_DEFAULT, 3));
  PetscCall(Solve(&block, &passes));
  PetscCall(KSPGetIterationNumber(c->ksp, &its));
  CaseExpect(c, c->reason == KSP_DIVERGED_ITS && its == 3, "%s after %d of 3 iterations", KSPConvergedReasons[c->reason], (int)its);
  PetscCall(Destroy(&block));
  return MatDestroy(&A);
}

/* As the preconditioner of a block eigensolver, no solve converges. They must still add up to a coarse space. */
static PetscErrorCode ShortBatchesClimb(void)
{
  Block block;
  Mat   A;

  PetscCall(TestGridMatrix((TestGrid){.nx = 200, .ny = 200}, &A));
  PetscCall(Create(&block, A, "-ksp_max_it 2 -ksp_converged_maxits"));
  for (int solve = 0; solve < 6; solve++) PetscCall(KSPMatSolve(block.c.ksp, block.B, block.X));
  PetscCall(CaseExpectDecisions(&block.c, (Decisions){.coarse = PETSC_TRUE}));
  PetscCall(MatDestroy(&A));
  return Destroy(&block);
}

PetscErrorCode Test(void)
{
  PetscCall(ShortBatchesClimb());
  const struct {
    TestGrid    grid;
    const char *options;
    PetscBool   together;
  } kinds[] = {{{.nx = 30, .ny = 25, .shift = 1}, "", PETSC_TRUE},
               {{.nx = 30, .ny = 25, .shift = 1, .wind = 1, .scatter = 200}, "-ksp_jbua_mutation jacobi", PETSC_TRUE},
               {{.nx = 30, .ny = 25, .shift = 1, .wind = 1, .scatter = 200}, "", PETSC_FALSE}, /* by ordered sweeps */
               {{.nx = 12, .ny = 11, .nz = 9, .shift = 0.3, .hollow = PETSC_TRUE}, "-ksp_jbua_sweeps 3", PETSC_TRUE},
               {{.nx = 50, .ny = 40, .scatter = 500}, "-ksp_jbua_coarse always", PETSC_TRUE},
               {{.nx = 50, .ny = 40, .wind = 0.1}, "-ksp_jbua_coarse always", PETSC_TRUE},
               {{.nx = 50, .ny = 40}, "-ksp_jbua_coarse always -ksp_jbua_aggregate_size 3 -ksp_jbua_sweeps 4", PETSC_TRUE},
               {{.nx = 97, .ny = 90 * PetscGlobalSize, .shift = 1, .scatter = 2000}, "", PETSC_TRUE}, /* gets reordered */
               {{.nx = 15, .ny = 12, .shift = -1}, "", PETSC_FALSE},
               {{.nx = 15, .ny = 12, .wind = 1}, "-pc_type sor", PETSC_FALSE}};
  Mat A;

  PetscCall(PetscLogDefaultBegin());
  for (PetscInt k = 0; k < Length(kinds); k++) {
    char options[128];

    PetscCall(PetscSNPrintf(options, sizeof(options), "%s -kind %d", kinds[k].options, (int)k));
    PetscCall(TestGridMatrix(kinds[k].grid, &A));
    PetscCall(Check(A, options, kinds[k].together));
  }
  for (int k = 0; k < 2; k++) {
    PetscCall(TestTrussMatrix(12, 5, 5, &A));
    PetscCall(Check(A, k ? "-ksp_jbua_coarse always -pc_type pbjacobi" : "-ksp_jbua_coarse always", PETSC_TRUE));
  }
  return PETSC_SUCCESS;
}
