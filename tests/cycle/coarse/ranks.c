/* The coarse levels move onto fewer ranks and along strong links, under the KSP and the PC. The iterations stay near those of one rank,
   and no rank holds more than its share and a small problem. Ranks: 2 5 32 */
#include "cycle/coarse/coarse.h"
#include "support/decisions.h"
#include "support/hard.h"
#include "support/levels.h"

#define BY_PC "-ksp_type cg -pc_type jbua -ksp_norm_type unpreconditioned "

/* The same case on the first rank alone. */
static PetscErrorCode CountAlone(const Case *c, int *its)
{
  MatNullSpace modes, own;
  const Vec   *vectors;
  PetscInt     rows, block, count = 0;
  VecScatter   gather;
  Vec          whole, copies[6];
  Mat         *A;
  IS           all;
  Case         alone;

  PetscCall(MatGetSize(c->A, &rows, NULL));
  PetscCall(MatGetBlockSize(c->A, &block));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, PetscGlobalRank ? 0 : rows, 0, 1, &all));
  PetscCall(ISSetBlockSize(all, block));
  PetscCall(MatCreateSubMatrices(c->A, 1, &all, &all, MAT_INITIAL_MATRIX, &A));
  PetscCall(MatGetNearNullSpace(c->A, &modes));
  if (modes) PetscCall(MatNullSpaceGetVecs(modes, NULL, &count, &vectors));
  PetscCall(VecScatterCreateToZero(c->b, &gather, &whole));
  for (PetscInt m = 0; m <= count; m++) {
    if (m < count) PetscCall(VecDuplicate(whole, copies + m));
    PetscCall(VecScatterBegin(gather, m < count ? vectors[m] : c->b, m < count ? copies[m] : whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(gather, m < count ? vectors[m] : c->b, m < count ? copies[m] : whole, INSERT_VALUES, SCATTER_FORWARD));
  }
  if (!PetscGlobalRank) {
    PetscCall(MatNullSpaceCreate(PETSC_COMM_SELF, PETSC_FALSE, count, copies, &own));
    if (modes) PetscCall(MatSetNearNullSpace(*A, own));
    PetscCall(CaseCreate(&alone, *A, "%s", c->label));
    PetscCall(VecCopy(whole, alone.b));
    PetscCall(CaseConverges(&alone));
    *its = alone.its;
    PetscCall(CaseDestroy(&alone));
    PetscCall(MatSetNearNullSpace(*A, NULL));
    PetscCall(MatNullSpaceDestroy(&own));
  }
  PetscCallMPI(MPI_Bcast(its, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  for (PetscInt m = 0; m < count; m++) PetscCall(VecDestroy(copies + m));
  PetscCall(VecScatterDestroy(&gather));
  PetscCall(VecDestroy(&whole));
  PetscCall(ISDestroy(&all));
  return MatDestroySubMatrices(1, &A);
}

/* The holders must fall so many times. */
static PetscErrorCode Check(Case *c, int steps)
{
  TestLevel levels[MOST_LEVELS];
  int       count, alone = 0;

  PetscCall(CaseConverges(c));
  PetscCall(TestGetLevels(c->ksp, levels, &count));
  for (int k = 1; k < count; k++) {
    CaseExpect(c, levels[k].most_rows <= PetscMax(levels[0].most_rows, JBUASmallProblem), "A rank has %d rows of level %d",
               (int)levels[k].most_rows, k);
    steps -= levels[k].holders < levels[k - 1].holders;
  }
  CaseExpect(c, count > 2 && steps <= 0, "It has %d levels, and %d steps too few", count, steps);
  CaseExpect(c, levels[count - 1].rows <= JBUASmallProblem && (PetscGlobalSize <= 8 || levels[count - 1].holders == 1),
             "It ends with %d rows on %d ranks", (int)levels[count - 1].rows, levels[count - 1].holders);
  PetscCall(CountAlone(c, &alone));
  CaseExpect(c, c->its <= 1.5 * alone, "%d iterations, and %d on one rank", c->its, alone);
  return PETSC_SUCCESS;
}

/* Every eighth rank has no rows of it. */
static PetscErrorCode CreateBeam(Mat *A)
{
  const PetscInt nodes = 120 * 6 * 6, own = PetscGlobalRank - PetscGlobalRank / 8, holders = PetscGlobalSize - PetscGlobalSize / 8;
  const PetscInt first = nodes * own / holders, count = PetscGlobalRank % 8 == 7 ? 0 : nodes * (own + 1) / holders - first;
  MatNullSpace   modes;
  const Vec     *vectors;
  Vec            lent, copies[6];
  Mat            truss;
  IS             rows;

  PetscCall(TestTrussMatrix(120, 6, 6, &truss));
  PetscCall(ISCreateStride(PETSC_COMM_WORLD, 3 * count, 3 * first, 1, &rows));
  PetscCall(ISSetBlockSize(rows, 3));
  PetscCall(MatCreateSubMatrix(truss, rows, rows, MAT_INITIAL_MATRIX, A));
  PetscCall(MatGetNearNullSpace(truss, &modes));
  PetscCall(MatNullSpaceGetVecs(modes, NULL, NULL, &vectors));
  for (int m = 0; m < 6; m++) {
    PetscCall(MatCreateVecs(*A, copies + m, NULL));
    PetscCall(VecGetSubVector(vectors[m], rows, &lent));
    PetscCall(VecCopy(lent, copies[m]));
    PetscCall(VecRestoreSubVector(vectors[m], rows, &lent));
  }
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 6, copies, &modes));
  PetscCall(MatSetNearNullSpace(*A, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  for (int m = 0; m < 6; m++) PetscCall(VecDestroy(copies + m));
  PetscCall(ISDestroy(&rows));
  return MatDestroy(&truss);
}

static PetscErrorCode Beam(const char options[])
{
  Case c;
  Mat  A;

  PetscCall(CreateBeam(&A));
  PetscCall(CaseCreate(&c, A, "%s -ksp_rtol 1e-6", options));
  PetscCall(MatDestroy(&A));
  PetscCall(VecSet(c.b, 1));
  PetscCall(Check(&c, PetscGlobalSize == 32 ? 2 : 0));
  return CaseDestroy(&c);
}

/* Its rows are dealt out at random, so few nodes have a neighbour on their rank. */
static PetscErrorCode Shuffled(const char options[], PetscBool singular)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 90, .ny = 90, .scatter = 90 * 90, .neumann = singular}, "%s", options));
  PetscCall(Check(&c, 0));
  PetscCall(MatScale(c.A, 50));
  PetscCall(CaseConverges(&c));
  return CaseDestroy(&c);
}

/* The transpose and a batch go through the same permutations. */
static PetscErrorCode OtherSolves(void)
{
  PetscInt  rows;
  PetscReal norms[2];
  Case      c;
  Mat       B, X, R;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 90, .ny = 90, .scatter = 90 * 90, .wind = 0.02}, COARSE));
  c.transpose = (PetscBool)!PetscDefined(USE_COMPLEX);
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.nested = PETSC_TRUE}));
  PetscCall(CaseExpectLU(&c, 1e-5));
  PetscCall(MatGetLocalSize(c.A, &rows, NULL));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rows, PETSC_DECIDE, PETSC_DETERMINE, 5, NULL, &B));
  PetscCall(MatSetRandom(B, NULL));
  PetscCall(MatDuplicate(B, MAT_DO_NOT_COPY_VALUES, &X));
  PetscCall(KSPMatSolve(c.ksp, B, X));
  PetscCall(MatMatMult(c.A, X, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &R));
  PetscCall(MatAXPY(R, -1, B, SAME_NONZERO_PATTERN));
  PetscCall(MatNorm(R, NORM_FROBENIUS, norms));
  PetscCall(MatNorm(B, NORM_FROBENIUS, norms + 1));
  CaseExpect(&c, norms[0] < 1e-8 * norms[1], "A batch leaves %g", (double)(norms[0] / norms[1]));
  PetscCall(MatDestroy(&B));
  PetscCall(MatDestroy(&X));
  PetscCall(MatDestroy(&R));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  JBUASmallProblem = 200;
  PetscCall(Beam(COARSE "-ksp_jbua_aggregate_size 6"));
  PetscCall(Beam(BY_PC "-pc_jbua_aggregate_size 6"));
  PetscCall(Shuffled(COARSE, PETSC_TRUE));
  if (PetscGlobalSize == 32) return PETSC_SUCCESS;
  PetscCall(Shuffled(BY_PC, PETSC_FALSE));
  return OtherSolves();
}
