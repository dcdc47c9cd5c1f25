/* Saddle points are recognised and split with no hint, whatever the order of the rows, the signs and the units, and the answer is that of a
   direct solve. Ranks: 1 2 3 */
#include "support/decisions.h"
#include "support/hard.h"
#include "support/physics.h"
#include "support/saddles.h"
#include "support/witness.h"

static const Decisions  split  = {.rung = "split"};
static const TestSaddle stokes = {.n = 100, .viscosity = 1};

/* On several ranks these systems are small, and so begin with plain generations, which are not counted. */
static PetscErrorCode Solve(Case *c, int most)
{
  TestWitness witness;
  Decisions   found;

  PetscCall(TestWitnessBegin(c->A, &witness));
  PetscCall(CaseConverges(c));
  PetscCall(TestWitnessEnd(&witness, c->label));
  PetscCall(CaseExpectDecisions(c, split));
  PetscCall(TestGetDecisions(c->ksp, &found));
  CaseExpect(c, found.turn <= most && c->its <= most + 50 * (PetscGlobalSize > 1), "%d generations, %d of them split", c->its, found.turn);
  return PETSC_SUCCESS;
}

/* The view names the terms of the Schur complement that each needs. */
static PetscErrorCode Kinds(void)
{
  const struct {
    TestSaddle  saddle;
    int         most;
    const char *view;
  } kinds[] = {{stokes, 30, "10000 constraints on 20000 unknowns"},
               {{.n = 100, .viscosity = 1e4, .interleaved = PETSC_TRUE, .negated = PETSC_TRUE}, 30, "of a cycle\n"},
               {{.n = 100, .inertia = 1}, 12, "of a cycle\n"},
               {{.n = 100, .viscosity = 1, .inertia = 0.1, .interleaved = PETSC_TRUE}, 30, "of a cycle\n"},
               {{.n = 100, .viscosity = 1, .wind = 1}, 45, "with convection"},
               {{.n = 150, .inertia = 1, .porous = PETSC_TRUE}, 60, "of a cycle\n"},
               {{.n = 100, .viscosity = 1, .stabilisation = 0.1}, 30, "10000 constraints"}};

  for (PetscInt k = 0; k < Length(kinds); k += PetscGlobalSize) {
    Case c;

    PetscCall(CaseCreateOnSaddle(&c, kinds[k].saddle, NO_RESCUE));
    PetscCall(Solve(&c, kinds[k].most));
    PetscCall(CaseExpectLU(&c, 1e-5));
    PetscCall(CaseExpectView(&c, kinds[k].view));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* The pressure is known up to a constant, whether or not the host says so. */
static PetscErrorCode Enclosed(PetscBool attached)
{
  const TestSaddle cavity = {.n = 100, .viscosity = 1, .enclosed = PETSC_TRUE, .interleaved = attached};
  MatNullSpace     null_space;
  PetscScalar      level;
  Case             c;
  IS               fields[2];
  Vec              constant;

  PetscCall(CaseCreateOnSaddle(&c, cavity, NO_RESCUE));
  PetscCall(TestSaddleFields(cavity, c.A, fields));
  PetscCall(MatCreateVecs(c.A, &constant, NULL));
  PetscCall(VecISSet(constant, fields[1], 1.0 / cavity.n));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &constant, &null_space));
  if (attached) PetscCall(MatSetNullSpace(c.A, null_space));
  PetscCall(Solve(&c, 30));
  PetscCall(VecDot(c.x, constant, &level));
  CaseExpect(&c, !attached || PetscAbsScalar(level) < 1e-6, "The pressure has a level of %g", (double)PetscAbsScalar(level));
  PetscCall(MatNullSpaceDestroy(&null_space));
  PetscCall(VecDestroy(&constant));
  for (int field = 0; field < 2; field++) PetscCall(ISDestroy(fields + field));
  return CaseDestroy(&c);
}

/* On this grid the pressure's mass matrix is the identity. */
static PetscErrorCode MassInPmat(PetscReal sign)
{
  Case c;
  IS   fields[2];
  Mat  P;

  PetscCall(CaseCreateOnSaddle(&c, stokes, NO_RESCUE));
  PetscCall(TestSaddleFields(stokes, c.A, fields));
  PetscCall(MatDuplicate(c.A, MAT_COPY_VALUES, &P));
  PetscCall(MatSetOption(P, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(VecISSet(c.x, fields[1], sign));
  PetscCall(MatDiagonalSet(P, c.x, ADD_VALUES));
  PetscCall(KSPSetOperators(c.ksp, c.A, P));
  PetscCall(Solve(&c, 30));
  PetscCall(CaseExpectLU(&c, 1e-5));
  PetscCall(MatDestroy(&P));
  for (int field = 0; field < 2; field++) PetscCall(ISDestroy(fields + field));
  return CaseDestroy(&c);
}

/* Its second diagonal block is missing. */
static PetscErrorCode Nest(void)
{
  const TestSaddle saddle    = {.n = 100, .viscosity = 1, .interleaved = PETSC_TRUE};
  Mat              blocks[4] = {NULL}, nest;
  Case             whole, c;
  IS               fields[2];

  PetscCall(CaseCreateOnSaddle(&whole, saddle, NO_RESCUE));
  PetscCall(TestSaddleFields(saddle, whole.A, fields));
  for (int k = 0; k < 3; k++) PetscCall(MatCreateSubMatrix(whole.A, fields[k / 2], fields[k % 2], MAT_INITIAL_MATRIX, blocks + k));
  PetscCall(MatCreateNest(PETSC_COMM_WORLD, 2, NULL, 2, NULL, blocks, &nest));
  PetscCall(CaseCreate(&c, nest, ACCELERATE NO_RESCUE "-pc_type jacobi"));
  for (int solve = 0; solve < 2; solve++) PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, split));
  CaseExpect(&c, c.its <= 30, "%d generations", c.its);
  for (int k = 0; k < 3; k++) PetscCall(MatDestroy(blocks + k));
  for (int field = 0; field < 2; field++) PetscCall(ISDestroy(fields + field));
  PetscCall(MatDestroy(&nest));
  PetscCall(CaseDestroy(&c));
  return CaseDestroy(&whole);
}

/* The velocities' modes reach the first block. A third one, the constant pressure, is zero there. */
static PetscErrorCode Modes(void)
{
  const TestSaddle saddle = {.n = 102, .viscosity = 1, .interleaved = PETSC_TRUE};
  MatNullSpace     modes;
  Case             c;
  Vec              vectors[3];

  PetscCall(CaseCreateOnSaddle(&c, saddle, NO_RESCUE));
  for (PetscInt m = 0; m < 3; m++) {
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 3 * saddle.n * saddle.n, vectors + m));
    PetscCall(VecSetBlockSize(vectors[m], 3));
    PetscCall(VecStrideSet(vectors[m], m, 1.0 / saddle.n));
  }
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 3, vectors, &modes));
  PetscCall(MatSetNearNullSpace(c.A, modes));
  PetscCall(Solve(&c, 30));
  PetscCall(CaseExpectView(&c, "modes: 2 from the near-null space"));
  PetscCall(MatNullSpaceDestroy(&modes));
  for (PetscInt m = 0; m < 3; m++) PetscCall(VecDestroy(vectors + m));
  return CaseDestroy(&c);
}

/* A repeat, the transpose, values of another kind, and a reset. */
static PetscErrorCode Life(void)
{
  Case c;

  PetscCall(CaseCreateOnSaddle(&c, (TestSaddle){.n = 100, .viscosity = 1, .wind = 0.5}, NO_RESCUE));
  for (int solve = 0; solve < 3; solve++) {
    c.transpose = (PetscBool)(solve == 1);
    PetscCall(Solve(&c, 45));
  }
  PetscCall(CaseSetSaddle(&c, (TestSaddle){.n = 100, .viscosity = 0.01, .inertia = 100}));
  PetscCall(Solve(&c, 45));
  PetscCall(CaseExpectLU(&c, 1e-5));
  PetscCall(KSPReset(c.ksp));
  PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
  PetscCall(Solve(&c, 15));
  return CaseDestroy(&c);
}

static PetscErrorCode ExpectNoSplit(Case *c)
{
  Decisions found;

  PetscCall(KSPSetTolerances(c->ksp, 1e-8, 0, PETSC_DEFAULT, 100));
  PetscCall(CaseSolve(c));
  PetscCall(CaseExpectHonest(c));
  PetscCall(TestGetDecisions(c->ksp, &found));
  CaseExpect(c, strcmp(found.rung, "split") != 0, "It is split");
  return CaseDestroy(c);
}

/* A few multipliers, rows that are only negated, and what the host has pinned. */
static PetscErrorCode Others(void)
{
  const char *const pins[] = {"-ksp_jbua_coarse never", "-ksp_jbua_sweeps 1", "-pc_type none"};
  Case              c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 180, .drained = PETSC_TRUE, .constraints = 40}, ACCELERATE, NO_RESCUE));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.rung = "careful"}));
  PetscCall(CaseDestroy(&c));

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 180, .ny = 180}, ACCELERATE NO_RESCUE));
  PetscCall(TestNoise(c.x, 1));
  PetscCall(VecShift(c.x, 0.5));
  PetscCall(MatDiagonalScale(c.A, c.x, NULL));
  PetscCall(ExpectNoSplit(&c));
  for (PetscInt k = 0; k < Length(pins); k++) {
    PetscCall(CaseCreateOnSaddle(&c, stokes, pins[k]));
    PetscCall(ExpectNoSplit(&c));
  }
  return PETSC_SUCCESS;
}

/* Any mix of viscosity, inertia, wind and stabilisation, in any layout and size. */
static PetscErrorCode Property(void)
{
  uint64_t state = 11 + (uint64_t)PetscGlobalSize;

  for (int trial = 0; trial < 12 / PetscGlobalSize; trial++) {
    TestSaddle saddle = {.n = (PetscInt)TestUniform(&state, 2, 50)};
    Case       c;

    saddle.viscosity     = PetscPowReal(10, TestUniform(&state, -3, 3));
    saddle.inertia       = saddle.viscosity * PetscPowReal(10, TestUniform(&state, -5, 3));
    saddle.wind          = trial % 4 < 2 ? saddle.viscosity * TestUniform(&state, 0, 2) : 0;
    saddle.stabilisation = trial % 5 < 2 ? TestUniform(&state, 0, 0.2) / (saddle.viscosity + saddle.inertia) : 0;
    saddle.interleaved   = (PetscBool)(trial % 2);
    saddle.negated       = (PetscBool)(trial % 3 == 1);
    PetscCall(CaseCreateOnSaddle(&c, saddle, NO_RESCUE));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectLU(&c, 1e-4));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(Kinds());
  PetscCall(Enclosed(PETSC_TRUE));
  PetscCall(MassInPmat(PetscGlobalSize == 1 ? 1 : -1));
  PetscCall(Property());
  if (PetscGlobalSize == 3) return PETSC_SUCCESS;
  PetscCall(Enclosed(PETSC_FALSE));
  PetscCall(Nest());
  PetscCall(Modes());
  PetscCall(Life());
  return Others();
}
