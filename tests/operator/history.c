/* Between solves on one KSP a host does random things to the matrix, Pmat, their null spaces, the PC, the options and the tolerances. Each
   solve agrees with a direct one, and each smoothing with a new KSP's. It leaves the host's matrices as they were, and its repeat sets
   nothing up. -trials and -first choose the seeds. Ranks: 1 2 3 */
#include <unistd.h>
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "support/cases.h"
#include "support/dense.h"
#include "support/witness.h"

enum {
  N = 36
};

typedef struct {
  Case         c;
  Mat          P; /* NULL while it is A */
  uint64_t     state;
  PCType       pc_type;
  PCJacobiType scaling;
  PetscBool    smoother;
} Host;

static PetscInt Below(Host *h, PetscInt limit)
{
  return (PetscInt)TestUniform(&h->state, 0, limit);
}

/* Dominant by rows and columns, with as many entries whatever the seed. */
static PetscErrorCode Draw(Host *h, Mat *A)
{
  const PetscInt width = 2 + Below(h, 8), symmetric = Below(h, 2);
  PetscReal      values[N * N] = {0};

  for (PetscInt i = 0; i < N; i++) values[i * N + i] = TestUniform(&h->state, 4, 8);
  for (PetscInt k = 0; k < 2 * N; k++) {
    const PetscInt i = k / 2, j = (i + (k % 2 ? width : 1)) % N;

    values[i * N + j] = TestUniform(&h->state, -0.9, -0.1);
    values[j * N + i] = symmetric ? values[i * N + j] : TestUniform(&h->state, -0.9, -0.1);
  }
  return TestDenseMatrix(N, values, A);
}

static PetscErrorCode ExpectLikeNewSmoother(const Host *h)
{
  PetscInt sweeps;
  Case     fresh;
  PC       pc;

  PetscCall(KSPGetTolerances(h->c.ksp, NULL, NULL, NULL, &sweeps));
  PetscCall(CaseCreate(&fresh, h->c.A, PLAIN NO_NORM "-ksp_max_it %d -pc_type %s", (int)sweeps, h->pc_type));
  PetscCall(KSPSetOperators(fresh.ksp, h->c.A, h->P ? h->P : h->c.A));
  PetscCall(KSPGetPC(fresh.ksp, &pc));
  PetscCall(PCJacobiSetType(pc, h->scaling));
  PetscCall(VecCopy(h->c.b, fresh.b));
  fresh.transpose = h->c.transpose;
  PetscCall(CaseSolve(&fresh));
  PetscCall(CaseExpectSolution(&h->c, fresh.x, 1e-10));
  return CaseDestroy(&fresh);
}

/* The matrices have been analysed so often, and the packed operator and the coarse matrix are these. */
typedef struct {
  PetscInt64    revision;
  PetscObjectId packed, coarse;
  PetscBool     filled, single, careful, inherited; /* the last: its aggregates were grown for other values */
  PetscBool     lagged;                             /* the coarse matrix itself is of other values */
} SetUps;

static PetscErrorCode FindSetUps(const Host *h, SetUps *set_ups)
{
  const JBUAMethod   *method = ((KSP_JBUA *)h->c.ksp->data)->method;
  const JBUAOperator *op     = method->op;
  PetscBool           has    = PETSC_FALSE;
  Mat                 coarse;

  *set_ups = (SetUps){.revision = op->revision, .filled = op->packing.filled, .single = op->packing.format.single};
  if (method->ops == &JBUAAcceleratedOps) {
    const JBUACoarse *space = &((const JBUAAccelerated *)method->data)->cycle.coarse;

    set_ups->careful   = space->plan.careful;
    set_ups->inherited = space->inherited;
    set_ups->lagged    = JBUAPlanOf(method->data).lagged;
  }
  if (op->packing.mat) PetscCall(PetscObjectGetId((PetscObject)op->packing.mat, &set_ups->packed));
  if (method->coarse_solver->ksp) PetscCall(KSPGetOperatorsSet(method->coarse_solver->ksp, &has, NULL));
  if (has) PetscCall(KSPGetOperators(method->coarse_solver->ksp, &coarse, NULL));
  if (has) PetscCall(PetscObjectGetId((PetscObject)coarse, &set_ups->coarse));
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveUnderWitness(Host *h, PetscErrorCode (*solve)(Case *))
{
  TestWitness A, P;

  PetscCall(TestWitnessBegin(h->c.A, &A));
  PetscCall(TestWitnessBegin(h->P ? h->P : h->c.A, &P));
  PetscCall(solve(&h->c));
  PetscCall(TestWitnessEnd(&A, h->c.label));
  return TestWitnessEnd(&P, h->c.label);
}

static PetscErrorCode ReadOptions(Host *h)
{
  PetscErrorCode error;

  PetscCall(PetscOptionsPush(h->c.options));
  error = KSPSetFromOptions(h->c.ksp);
  PetscCall(PetscOptionsPop());
  return error;
}

/* A repeat may pack or coarsen what has not paid so far, turn to the other precision, climb to the careful rung, grow old aggregates
   anew or renew a lagged coarse matrix. It makes nothing a second time. */
static PetscErrorCode ExpectNoSetUpInRepeat(Host *h)
{
  SetUps before, after;

  PetscCall(FindSetUps(h, &before));
  if (Below(h, 2)) PetscCall(ReadOptions(h));
  PetscCall(SolveUnderWitness(h, h->smoother ? CaseSolve : CaseConverges));
  PetscCall(FindSetUps(h, &after));
  CaseExpect(&h->c, after.revision == before.revision, "A repeat took the matrix for a new one");
  CaseExpect(&h->c, !before.filled || after.single != before.single || after.packed == before.packed, "A repeat packed again");
  CaseExpect(&h->c,
             !before.coarse || !after.coarse || after.inherited != before.inherited || after.careful > before.careful ||
                 after.lagged < before.lagged || after.coarse == before.coarse,
             "A repeat formed the coarse matrix again");
  return PETSC_SUCCESS;
}

static PetscErrorCode Check(Host *h)
{
  PetscCall(SolveUnderWitness(h, h->smoother ? CaseSolve : CaseConverges));
  PetscCall(h->smoother ? ExpectLikeNewSmoother(h) : CaseExpectDirect(&h->c, 1e-6));
  return ExpectNoSetUpInRepeat(h);
}

/* PETSc's own factorisations do not survive a pattern or a type that changes in place. */
static PetscErrorCode TurnToJacobi(Host *h)
{
  PC pc;

  PetscCall(KSPGetPC(h->c.ksp, &pc));
  PetscCall(PCSetType(pc, h->pc_type = PCJACOBI));
  PetscCall(PCJacobiSetType(pc, h->scaling));
  return Check(h);
}

static PetscErrorCode OwnBlock(Host *h, Mat *block, PetscInt *entries)
{
  MatInfo info;

  PetscCall(MatGetDiagonalBlock(h->c.A, block));
  PetscCall(MatGetInfo(*block, MAT_LOCAL, &info));
  *entries = (PetscInt)info.nz_used;
  return PETSC_SUCCESS;
}

static PetscErrorCode Scale(Host *h)
{
  return MatScale(h->c.A, Below(h, 2) ? 2 : 0.5);
}

static PetscErrorCode SetEntry(Host *h)
{
  const PetscInt row = Below(h, N);

  PetscCall(MatSetOption(h->c.A, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(MatSetOption(h->c.A, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_FALSE));
  return TestSetEntry(h->c.A, row, (row + 1 + Below(h, N - 1)) % N, -1e-2);
}

static PetscErrorCode ZeroRow(Host *h)
{
  const PetscInt row = Below(h, N);

  PetscCall(MatSetOption(h->c.A, MAT_KEEP_NONZERO_PATTERN, (PetscBool)Below(h, 2)));
  return MatZeroRows(h->c.A, 1, &row, 9, NULL, NULL);
}

/* On one rank only, through the inner block's array, or through a pointer to it that PETSc knows nothing of. */
static PetscErrorCode EditArray(Host *h)
{
  const PetscInt rank = Below(h, PetscGlobalSize), secretly = Below(h, 2);
  PetscScalar   *values;
  PetscInt       entries = 0;
  Mat            block;

  PetscCall(OwnBlock(h, &block, &entries));
  if (rank != PetscGlobalRank) return PETSC_SUCCESS;
  PetscCall(secretly ? MatSeqAIJGetArrayRead(block, (const PetscScalar **)&values) : MatSeqAIJGetArray(block, &values));
  for (PetscInt k = 0; k < entries; k++) values[k] *= PetscRealPart(values[k]) > 0 ? 1.5 : 0.5;
  return secretly ? MatSeqAIJRestoreArrayRead(block, (const PetscScalar **)&values) : MatSeqAIJRestoreArray(block, &values);
}

static PetscErrorCode EditGhostBlock(Host *h)
{
  const PetscInt rank = Below(h, PetscGlobalSize);
  Mat            other;

  if (PetscGlobalSize == 1 || rank != PetscGlobalRank) return PETSC_SUCCESS;
  PetscCall(MatMPIAIJGetSeqAIJ(h->c.A, NULL, &other, NULL));
  return MatScale(other, 0.3);
}

static PetscErrorCode Renew(Host *h, Mat A)
{
  PetscCall(MatDestroy(&h->c.A));
  h->c.A = A;
  return KSPSetOperators(h->c.ksp, A, h->P ? h->P : A);
}

static PetscErrorCode Replace(Host *h)
{
  Mat A;

  PetscCall(Draw(h, &A));
  return Renew(h, A);
}

/* A matrix can store its values only while its pattern stays, so this is a new one. */
static PetscErrorCode RetrieveValues(Host *h)
{
  PetscCall(Replace(h));
  PetscCall(MatSetOption(h->c.A, MAT_NEW_NONZERO_LOCATIONS, PETSC_FALSE));
  PetscCall(MatStoreValues(h->c.A));
  PetscCall(MatShift(h->c.A, 5));
  PetscCall(CaseSolve(&h->c));
  PetscCall(MatRetrieveValues(h->c.A));
  return MatSetOption(h->c.A, MAT_NEW_NONZERO_LOCATIONS, PETSC_TRUE);
}

static PetscErrorCode SetByCoordinates(Host *h, Mat A)
{
  PetscInt    rows[5 * N], columns[5 * N], count = 0, n, start, end;
  PetscScalar values[5 * N], *dense;
  Mat         B;

  PetscCall(Draw(h, &B));
  PetscCall(TestGatherMatrix(B, PETSC_FALSE, &n, &dense));
  PetscCall(MatGetOwnershipRange(B, &start, &end));
  for (PetscInt k = start * N; k < end * N; k++)
    if (dense[k] != (PetscScalar)0) rows[count] = k / N, columns[count] = k % N, values[count++] = dense[k];
  PetscCall(MatSetPreallocationCOO(A, count, rows, columns));
  PetscCall(MatSetValuesCOO(A, values, INSERT_VALUES));
  PetscCall(PetscFree(dense));
  return MatDestroy(&B);
}

/* PETSc 3.18 cannot insert into such a matrix, so another follows it. */
static PetscErrorCode NewPatternInPlace(Host *h)
{
  Mat A;

  PetscCall(MatCreate(PETSC_COMM_WORLD, &A));
  PetscCall(MatSetSizes(A, PETSC_DECIDE, PETSC_DECIDE, N, N));
  PetscCall(MatSetType(A, MATAIJ));
  PetscCall(SetByCoordinates(h, A));
  PetscCall(Renew(h, A));
  PetscCall(TurnToJacobi(h));
  PetscCall(SetByCoordinates(h, A));
  PetscCall(Check(h));
  return Replace(h);
}

/* The same handle, with a new preallocation or loaded from a file. */
static PetscErrorCode Refill(Host *h)
{
  char         path[PETSC_MAX_PATH_LEN] = "/tmp/jbua-history-XXXXXX";
  PetscViewer  viewer;
  PetscScalar *dense;
  PetscInt     n, start, end;
  Mat          B;

  PetscCall(Replace(h));
  PetscCall(TurnToJacobi(h));
  PetscCall(Draw(h, &B));
  if (Below(h, 2)) {
    PetscCall(MatSeqAIJSetPreallocation(h->c.A, 5, NULL));
    PetscCall(MatMPIAIJSetPreallocation(h->c.A, 5, NULL, 5, NULL));
    PetscCall(TestGatherMatrix(B, PETSC_FALSE, &n, &dense));
    PetscCall(MatGetOwnershipRange(B, &start, &end));
    for (PetscInt k = start * N; k < end * N; k++)
      if (dense[k] != (PetscScalar)0) PetscCall(MatSetValue(h->c.A, k / N, k % N, dense[k], INSERT_VALUES));
    PetscCall(TestAssemble(h->c.A));
    PetscCall(PetscFree(dense));
    return MatDestroy(&B);
  }
  if (PetscGlobalRank == 0) (void)close(mkstemp(path));
  PetscCallMPI(MPI_Bcast(path, sizeof(path), MPI_CHAR, 0, PETSC_COMM_WORLD));
  for (int reading = 0; reading <= 1; reading++) {
    PetscCall(PetscViewerCreate(PETSC_COMM_WORLD, &viewer));
    PetscCall(PetscViewerSetType(viewer, PETSCVIEWERBINARY));
    PetscCall(PetscViewerBinarySetSkipInfo(viewer, PETSC_TRUE));
    PetscCall(PetscViewerFileSetMode(viewer, reading ? FILE_MODE_READ : FILE_MODE_WRITE));
    PetscCall(PetscViewerFileSetName(viewer, path));
    PetscCall(reading ? MatLoad(h->c.A, viewer) : MatView(B, viewer));
    PetscCall(PetscViewerDestroy(&viewer));
  }
  if (PetscGlobalRank == 0) (void)unlink(path);
  return MatDestroy(&B);
}

static PetscErrorCode TransposeInPlace(Host *h)
{
  PetscCall(TurnToJacobi(h));
  PetscCall(MatSetNearNullSpace(h->c.A, NULL)); /* PETSc 3.26 would leak it */
  return MatTranspose(h->c.A, MAT_INPLACE_MATRIX, &h->c.A);
}

/* The other actions need plain AIJ, so another matrix follows it. */
static PetscErrorCode Convert(Host *h)
{
  const char *const types[] = {MATBAIJ, MATDENSE, PetscGlobalSize > 1 ? MATMPIAIJPERM : MATSEQAIJPERM};

  PetscCall(Replace(h));
  PetscCall(TurnToJacobi(h));
  PetscCall(MatConvert(h->c.A, types[Below(h, Length(types))], MAT_INPLACE_MATRIX, &h->c.A));
  PetscCall(MatShift(h->c.A, 1));
  PetscCall(Check(h));
  return Replace(h);
}

/* Under pbjacobi its nodes are ragged, and SELL is read from a copy. */
static PetscErrorCode VisitFormat(Host *h)
{
  const PetscBool sliced = (PetscBool)Below(h, 2);
  Mat             A;
  PC              pc;

  PetscCall(MatDestroy(&h->P));
  PetscCall(Replace(h));
  PetscCall(TestConvert(h->c.A, sliced ? MATSELL : MATAIJ, sliced ? 1 : 2, &A));
  PetscCall(Renew(h, A));
  PetscCall(KSPGetPC(h->c.ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));
  PetscCall(PCSetType(pc, h->pc_type = sliced ? PCJACOBI : PCPBJACOBI));
  h->scaling = PC_JACOBI_DIAGONAL;
  for (int values = 0; values < 2; values++) {
    PetscCall(CaseDrawRhs(&h->c, values));
    PetscCall(Check(h));
    PetscCall(MatScale(A, 2));
  }
  return Replace(h);
}

/* None, one or two vectors. Only the matrix holds them, so they go when the next come. */
static PetscErrorCode ChangeModes(Host *h)
{
  const PetscInt count = Below(h, 3);
  MatNullSpace   modes = NULL;
  PetscScalar    dot;
  Vec           *vectors;

  PetscCall(VecDuplicateVecs(h->c.b, 2, &vectors));
  PetscCall(VecSet(vectors[0], 1 / PetscSqrtReal(N)));
  PetscCall(TestNoise(vectors[1], (uint64_t)Below(h, 100)));
  PetscCall(VecDot(vectors[1], vectors[0], &dot));
  PetscCall(VecAXPY(vectors[1], -dot, vectors[0]));
  PetscCall(VecNormalize(vectors[1], NULL));
  if (count) PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count, vectors, &modes));
  PetscCall(MatSetNearNullSpace(h->P && Below(h, 2) ? h->P : h->c.A, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  return VecDestroyVecs(2, &vectors);
}

/* The rows of a new matrix are made to sum to zero. Its null space comes, is replaced, and goes; b stays in the range. */
static PetscErrorCode VisitSingular(Host *h)
{
  MatNullSpace constants = NULL;
  PetscReal    skew;
  Mat          transpose;

  PetscCall(MatDestroy(&h->P));
  PetscCall(Replace(h));
  PetscCall(TurnToJacobi(h));
  PetscCall(VecSet(h->c.x, -1));
  PetscCall(MatMult(h->c.A, h->c.x, h->c.b));
  PetscCall(MatDiagonalSet(h->c.A, h->c.b, ADD_VALUES));
  PetscCall(MatTranspose(h->c.A, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(MatAXPY(transpose, -1, h->c.A, DIFFERENT_NONZERO_PATTERN));
  PetscCall(MatNorm(transpose, NORM_FROBENIUS, &skew));
  PetscCall(MatDestroy(&transpose));
  for (int turn = 0; turn < 3 && !h->smoother && h->scaling == PC_JACOBI_DIAGONAL && h->c.ksp->normtype != KSP_NORM_PRECONDITIONED;
       turn++) {
    if (turn < 2) PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
    PetscCall(MatSetNullSpace(h->c.A, constants));
    PetscCall(MatSetTransposeNullSpace(h->c.A, skew == 0 && Below(h, 2) ? constants : NULL));
    PetscCall(MatNullSpaceDestroy(&constants));
    PetscCall(CaseDrawRhs(&h->c, turn));
    PetscCall(SolveUnderWitness(h, CaseConverges));
    PetscCall(ExpectNoSetUpInRepeat(h));
  }
  return Replace(h);
}

/* Column j of B is j + 1 times b. A history of residuals would keep the columns apart. */
static PetscErrorCode SolveFour(Case *c)
{
  PetscReal *const history = c->ksp->res_hist;
  PetscErrorCode   error;
  PetscInt         rows;
  Mat              B, X;
  Vec              column;

  PetscCall(MatGetLocalSize(c->A, &rows, NULL));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rows, PETSC_DECIDE, N, 4, NULL, &B));
  PetscCall(TestAssemble(B));
  PetscCall(MatDuplicate(B, MAT_DO_NOT_COPY_VALUES, &X));
  for (PetscInt j = 0; j < 4; j++) {
    PetscCall(MatDenseGetColumnVecWrite(B, j, &column));
    PetscCall(VecAXPBY(column, j + 1, 0, c->b));
    PetscCall(MatDenseRestoreColumnVecWrite(B, j, &column));
  }
  c->ksp->res_hist = NULL;
  PetscCall(PetscOptionsPush(c->options));
  error = KSPMatSolve(c->ksp, B, X);
  PetscCall(PetscOptionsPop());
  c->ksp->res_hist = history;
  PetscCall(error);
  for (PetscInt j = 0; j < 4; j++) {
    PetscCall(MatGetColumnVector(X, c->x, j));
    PetscCall(VecScale(c->x, 1.0 / (PetscReal)(j + 1)));
    PetscCall(CaseExpectDirect(c, 1e-6));
  }
  PetscCall(MatDestroy(&B));
  return MatDestroy(&X);
}

static PetscErrorCode SolveBatch(Host *h)
{
  PetscCall(CaseDrawRhs(&h->c, 0));
  return h->smoother ? PETSC_SUCCESS : SolveUnderWitness(h, SolveFour);
}

/* A batch must notice what a solve would. */
static PetscErrorCode ChangeModesBeforeBatch(Host *h)
{
  PetscCall(ChangeModes(h));
  PetscCall(CaseDrawRhs(&h->c, 0));
  PetscCall(Check(h));
  PetscCall(ChangeModes(h));
  return SolveBatch(h);
}

static PetscErrorCode ChangePmat(Host *h)
{
  if (h->P && Below(h, 2)) return MatShift(h->P, 1);
  if (h->P) PetscCall(MatDestroy(&h->P));
  else PetscCall(MatDuplicate(h->c.A, MAT_COPY_VALUES, &h->P));
  return KSPSetOperators(h->c.ksp, h->c.A, h->P ? h->P : h->c.A);
}

static PetscErrorCode ChangePC(Host *h)
{
  const PCType types[] = {PCJACOBI, PCJACOBI, PCPBJACOBI, PCBJACOBI, PCSOR};
  PC           pc;

  PetscCall(KSPGetPC(h->c.ksp, &pc));
  if (Below(h, 2)) PetscCall(PCSetType(pc, PCNONE));
  PetscCall(PCSetType(pc, h->pc_type = types[Below(h, Length(types))]));
  return PCJacobiSetType(pc, h->scaling = Below(h, 2) ? PC_JACOBI_DIAGONAL : PC_JACOBI_ROWSUM);
}

static PetscErrorCode ChangeNorm(Host *h)
{
  const KSPNormType norms[] = {KSP_NORM_NONE, KSP_NORM_NONE, KSP_NORM_DEFAULT, KSP_NORM_UNPRECONDITIONED, KSP_NORM_PRECONDITIONED};
  const KSPNormType norm    = norms[Below(h, Length(norms))];

  h->smoother = (PetscBool)(norm == KSP_NORM_NONE);
  PetscCall(KSPSetNormType(h->c.ksp, norm));
  return KSPSetTolerances(h->c.ksp, Below(h, 2) ? 1e-8 : 1e-11, 0, PETSC_DEFAULT, h->smoother ? 2 + Below(h, 4) : 5000);
}

static PetscErrorCode Fail(Host *h)
{
  if (Below(h, 2)) {
    PetscCall(VecSet(h->c.b, NAN));
    return CaseSolve(&h->c);
  }
  PetscCall(MatScale(h->c.A, INFINITY));
  PetscCall(CaseFails(&h->c));
  return Replace(h);
}

static PetscErrorCode Trial(int number)
{
  PetscErrorCode (*const actions[])(Host *) = {Scale,       SetEntry,       ZeroRow,           EditArray,  EditGhostBlock,
                                               Replace,     RetrieveValues, NewPatternInPlace, Refill,     TransposeInPlace,
                                               Convert,     ChangePmat,     ChangePC,          ChangeNorm, Fail,
                                               VisitFormat, ChangeModes,    VisitSingular,     SolveBatch, ChangeModesBeforeBatch,
                                               ReadOptions};
  const char *const ways[]                  = {PACKED,
                                               ACCELERATE PACKED "-ksp_jbua_sweeps 3",
                                               "",
                                               ACCELERATE,
                                               PACKED "-ksp_jbua_population 4",
                                               COARSE "-ksp_jbua_aggregate_size 4",
                                               COARSE PACKED "-ksp_jbua_aggregate_size 9 -ksp_jbua_precision single"};
  Host              h = {.state = 0x9e3779b97f4a7c15ULL * (uint64_t)(number + 1), .pc_type = PCJACOBI, .scaling = PC_JACOBI_DIAGONAL};
  Mat               A;

  PetscCall(Draw(&h, &A));
  PetscCall(CaseCreate(&h.c, A, "%s -pc_type jacobi -trial %d, actions", ways[number % Length(ways)], number));
  PetscCall(MatDestroy(&A));
  for (int k = 0; k < 3; k++) /* the actions set these, and reading the options again must not undo that */
    PetscCall(PetscOptionsClearValue(h.c.options, (const char *[]){"-pc_type", "-ksp_rtol", "-ksp_atol"}[k]));
  PetscCall(ChangeNorm(&h));
  for (int step = 0; step < 12; step++) {
    for (PetscInt count = step ? Below(&h, 3) : 0; count > 0; count--) {
      const PetscInt action = Below(&h, Length(actions));

      PetscCall(PetscSNPrintf(h.c.label + strlen(h.c.label), 8, " %d", (int)action));
      PetscCall(actions[action](&h));
      PetscCall(CaseDrawRhs(&h.c, step));
    }
    h.c.transpose = (PetscBool)(Below(&h, 5) == 0 && strcmp(h.pc_type, PCSOR) != 0);
    PetscCall(Check(&h));
    h.c.transpose = PETSC_FALSE;
  }
  PetscCall(MatDestroy(&h.P));
  return CaseDestroy(&h.c);
}

PetscErrorCode Test(void)
{
  PetscInt trials = PetscGlobalSize == 1 ? 150 : PetscGlobalSize == 2 ? 60 : 20, first = 10000 * PetscGlobalSize;

  TestAllowUnusedSettings();
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &first, NULL));
  for (PetscInt number = first; number < first + trials; number++) PetscCall(Trial((int)number));
  return PETSC_SUCCESS;
}
