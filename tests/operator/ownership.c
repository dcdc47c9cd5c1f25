/* What the host owns stays as it was: its arrays, options and vectors, its files, and its coarse solver. Ranks: 1 2 */
#include <unistd.h>
#include "support/decisions.h"
#include "support/witness.h"

static const TestGrid plate = {.nx = 24, .ny = 20};

/* Each format is read from a copy: AIJ because its nodes are ragged. The host's -matconvert_type is not meant for those. */
static PetscErrorCode Copies(void)
{
  const MatType types[] = {MATAIJ, MATSBAIJ, MATSELL};
  Mat           reference, A;

  PetscCall(TestGridMatrix(plate, &reference));
  for (PetscInt k = 0; k < Length(types); k++) {
    TestWitness witness;
    Case        c;

    PetscCall(TestConvert(reference, types[k], k ? 1 : 2, &A));
    PetscCall(CaseCreate(&c, A, COARSE PACKED "-matconvert_type dense -pc_type %s -format %s", k ? PCJACOBI : PCPBJACOBI, types[k]));
    PetscCall(TestWitnessBegin(A, &witness));
    PetscCall(CaseConverges(&c));
    PetscCall(TestWitnessEnd(&witness, c.label));
    CaseExpect(&c, c.kernel == KSP_JBUA_KERNEL_PACKED || !CAN_PACK, "It was not packed");
    PetscCall(CaseExpectDecisions(&c, (Decisions){.coarse = PETSC_TRUE}));
    PetscCall(CaseDestroy(&c));
    PetscCall(MatDestroy(&A));
  }
  return MatDestroy(&reference);
}

/* The options ask for a view of every object without a prefix, and the solve must make none. PETSc's ordering of a scattered matrix, its
   factorisations and the theorem checks make index sets and matrices of their own. */
static PetscErrorCode Files(TestGrid grid, MatType type, PetscBool transpose, const char options[])
{
  char path[PETSC_MAX_PATH_LEN] = "/tmp/jbua-view-XXXXXX", view[2 * PETSC_MAX_PATH_LEN];
  Mat  reference, A;
  Case c;

  if (PetscGlobalRank == 0) (void)close(mkstemp(path)), (void)unlink(path);
  PetscCallMPI(MPI_Bcast(path, sizeof(path), MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscCall(PetscSNPrintf(view, sizeof(view), "ascii:%s", path));
  PetscCall(TestGridMatrix(grid, &reference));
  PetscCall(TestConvert(reference, type, 1, &A));
  PetscCall(CaseCreate(&c, A, "%s -format %s", options, type));
  for (int k = 0; k < 5; k++)
    PetscCall(
        PetscOptionsSetValue(c.options, (const char *[]){"-mat_view", "-is_view", "-vec_view", "-sf_view", "-vecscatter_view"}[k], view));
  c.transpose = transpose;
  PetscCall(CaseSolve(&c));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  CaseExpect(&c, unlink(path) != 0, "An object of jbua's was viewed");
  PetscCall(MatDestroy(&reference));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

/* Once the host has changed the coarse solver in any way, neither a new matrix nor a reset changes it back. */
static PetscErrorCode CoarseSolver(int change)
{
  PetscReal rtol;
  PetscBool svd;
  KSP       solver;
  PC        pc;
  Case      c;

  PetscCall(CaseCreateOnGrid(&c, plate, COARSE "-change %d", change));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPJBUAGetCoarseKSP(c.ksp, &solver));
  PetscCall(KSPGetPC(solver, &pc));
  if (change) PetscCall(PCSetType(pc, PCSVD));
  else PetscCall(KSPSetType(solver, KSPGMRES));
  PetscCall(KSPSetTolerances(solver, 1e-9, 0, PETSC_DEFAULT, 50));
  for (int reset = 0; reset < 2; reset++) {
    KSPType type;

    PetscCall(reset ? KSPReset(c.ksp) : MatShift(c.A, 0.01));
    PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
    PetscCall(CaseConverges(&c));
    PetscCall(KSPGetType(solver, &type));
    PetscCall(KSPGetTolerances(solver, &rtol, NULL, NULL, NULL));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSVD, &svd));
    CaseExpect(&c, rtol == 1e-9 && (change ? svd : !strcmp(type, KSPGMRES)), "The host's coarse solver was overwritten");
  }
  return CaseDestroy(&c);
}

/* One that the host has only looked at is still chosen to suit each matrix. */
static PetscErrorCode UntouchedCoarseSolver(void)
{
  KSP  solver;
  Case c;

  PetscCall(CaseCreateOnGrid(&c, plate, COARSE "-ksp_jbua_aggregate_size 2"));
  PetscCall(KSPJBUAGetCoarseKSP(c.ksp, &solver));
  for (int turn = 0; turn < 3; turn++) {
    PetscBool nested;

    PetscCall(MatDestroy(&c.A));
    PetscCall(VecDestroy(&c.x));
    PetscCall(VecDestroy(&c.b));
    PetscCall(TestGridMatrix(turn == 1 ? (TestGrid){.nx = 110, .ny = 100} : plate, &c.A));
    PetscCall(MatCreateVecs(c.A, &c.x, &c.b));
    PetscCall(CaseDrawRhs(&c, 0));
    PetscCall(KSPReset(c.ksp));
    PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
    PetscCall(CaseConverges(&c));
    PetscCall(PetscObjectTypeCompare((PetscObject)solver, KSPJBUA, &nested));
    CaseExpect(&c, (int)nested == (turn == 1), "Turn %d has the wrong coarse solver", turn);
  }
  return CaseDestroy(&c);
}

/* Between solves jbua holds nothing that the host has let go of. */
static PetscErrorCode References(void)
{
  MatNullSpace constants;
  PetscInt     before, after;
  Case         c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 24, .ny = 20, .neumann = PETSC_TRUE}, COARSE));
  PetscCall(TestAttachConstants(c.A));
  PetscCall(MatGetNullSpace(c.A, &constants));
  PetscCall(PetscObjectGetReference((PetscObject)constants, &before));
  PetscCall(CaseConverges(&c));
  PetscCall(PetscObjectGetReference((PetscObject)constants, &after));
  CaseExpect(&c, after == before, "The null space has %d references, and had %d", (int)after, (int)before);
  return CaseDestroy(&c);
}

static Mat stored;

static PetscErrorCode MultiplyGhosted(Mat A, Vec x, Vec y)
{
  Vec local;

  (void)A;
  PetscCall(VecGhostGetLocalForm(x, &local));
  Expect(local && (local != x || PetscGlobalSize == 1), "A work vector has no ghosts");
  PetscCall(VecGhostRestoreLocalForm(x, &local));
  return MatMult(stored, x, y);
}

/* The host's own product needs vectors like the host's, however large they are. */
static PetscErrorCode Ghosts(void)
{
  PetscInt rows, size;
  Case     c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 400, .ny = 340}, ACCELERATE "-pc_type jacobi -ksp_max_it 3"));
  PetscCall(MatDuplicate(c.A, MAT_COPY_VALUES, &stored));
  PetscCall(MatSetOperation(c.A, MATOP_MULT, (JBUAShellOperation)MultiplyGhosted));
  PetscCall(MatGetLocalSize(c.A, &rows, NULL));
  PetscCall(MatGetSize(c.A, &size, NULL));
  PetscCall(VecDestroy(&c.x));
  PetscCall(VecCreateGhost(PETSC_COMM_WORLD, rows, size, 1, (PetscInt[]){0}, &c.x));
  PetscCall(CaseFails(&c));
  CaseExpect(&c, c.its == 3 && c.residual < 1, "%d generations left %g", c.its, (double)c.residual);
  PetscCall(MatDestroy(&stored));
  return CaseDestroy(&c);
}

/* The array of a nested vector is a copy, which is freed when it is handed back. */
static PetscErrorCode NestedVectors(void)
{
  Mat  reference, A;
  Vec  halves[2];
  Case c;

  PetscCall(TestGridMatrix(plate, &reference));
  PetscCall(TestConvert(reference, MATAIJ, 2, &A));
  PetscCall(CaseCreate(&c, A, ACCELERATE PACKED "-pc_type pbjacobi"));
  for (int k = 0; k < 2; k++) PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, plate.nx * plate.ny / 2, halves + k));
  PetscCall(VecDestroy(&c.x));
  PetscCall(VecDestroy(&c.b));
  PetscCall(VecCreateNest(PETSC_COMM_WORLD, 2, NULL, halves, &c.x));
  PetscCall(VecDuplicate(c.x, &c.b));
  PetscCall(VecSet(c.b, 1));
  for (int solve = 0; solve < 2; solve++) PetscCall(CaseConverges(&c));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(halves + k));
  PetscCall(MatDestroy(&reference));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  const TestGrid windy = {.nx = 24, .ny = 20, .wind = 0.5, .shift = 0.5}, floating = {.nx = 24, .ny = 20, .neumann = PETSC_TRUE};

  PetscCall(Copies());
  PetscCall(Files(plate, MATAIJ, PETSC_FALSE, COARSE PACKED));
  PetscCall(Files(floating, MATSBAIJ, PETSC_FALSE, COARSE PACKED "-jbua_coarse_pc_type bjacobi -jbua_coarse_ksp_type gmres"));
  PetscCall(Files(floating, MATSELL, PETSC_FALSE, COARSE PACKED));
  PetscCall(Files((TestGrid){.nx = 300, .ny = 200, .scatter = 60000}, MATAIJ, PETSC_FALSE, ACCELERATE "-ksp_jbua_sweeps 41 -ksp_max_it 1"));
  PetscCall(Files(windy, MATAIJ, PETSC_TRUE, "-ksp_jbua_mutation gauss_seidel -ksp_max_it 5 -ksp_jbua_check_theorems :/dev/null"));
  PetscCall(Files(windy, MATAIJ, PETSC_FALSE, "-ksp_max_it 5 -ksp_jbua_check_theorems :/dev/null"));
  for (int change = 0; change < 2; change++) PetscCall(CoarseSolver(change));
  PetscCall(UntouchedCoarseSolver());
  PetscCall(References());
  PetscCall(Ghosts());
  return NestedVectors();
}
