/* The coarse matrix is PETSc's Pᴴ W A P, P holds the modes, and a generation is the two-level cycle as MatMult() gives it: on the plain
   kernel, fused, and by the shortcut, with each instruction set. Ranks: 1 3 */
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "support/decisions.h"

static JBUAAccelerated *MethodOf(const Case *c)
{
  return ((KSP_JBUA *)c->ksp->data)->method->data;
}

/* P, or W P. */
static PetscErrorCode Prolongator(const Case *c, PetscBool weighted, Mat *P)
{
  const JBUATransfer *t = &MethodOf(c)->cycle.coarse.P;
  PetscInt            start, end, first;

  PetscCall(MatGetOwnershipRange(c->A, &start, &end));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, end - start, t->groups * t->width, PETSC_DECIDE, PETSC_DECIDE, t->width, NULL, 0, NULL, P));
  PetscCall(MatGetOwnershipRangeColumn(*P, &first, NULL));
  for (PetscInt i = 0; i < end - start; i++)
    for (PetscInt m = 0; m < t->width && t->group[i] < t->groups; m++)
      PetscCall(MatSetValue(*P, start + i, first + t->group[i] * t->width + m,
                            (t->basis ? t->basis[i * t->width + m] : 1) * (weighted && t->weight ? t->weight[i] : 1), INSERT_VALUES));
  return TestAssemble(*P);
}

static PetscErrorCode ExpectClose(const Case *c, const char what[], Vec found, Vec expected, PetscReal tolerance)
{
  PetscReal distance;

  PetscCall(TestDistance(found, expected, &distance));
  CaseExpect(c, distance <= tolerance, "%s is off by %g", what, (double)distance);
  return PETSC_SUCCESS;
}

/* P Pᴴ v = v, since P is orthonormal. */
static PetscErrorCode CheckModes(const Case *c, Mat P, Vec coarse, Vec fine)
{
  const Vec   *modes;
  MatNullSpace given;
  PetscInt     count = 0;

  PetscCall(MatGetNearNullSpace(c->A, &given));
  if (given) PetscCall(MatNullSpaceGetVecs(given, NULL, &count, &modes));
  for (PetscInt m = 0; m < count; m++) {
    PetscCall(MatMultHermitianTranspose(P, modes[m], coarse));
    PetscCall(MatMult(P, coarse, fine));
    PetscCall(ExpectClose(c, "a mode", fine, modes[m], 1e-10));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Sweep(const Case *c, Vec diagonal, Vec r, Vec step, Vec z)
{
  const JBUASchedule *schedule = &MethodOf(c)->cycle.schedule;

  for (PetscInt k = 0; k < schedule->count; k++) {
    PetscCall(MatResidual(c->A, c->b, z, r));
    PetscCall(VecPointwiseDivide(r, r, diagonal));
    PetscCall(VecAXPBY(step, schedule->sweep[k].omega, k ? schedule->sweep[k].momentum : 0, r));
    PetscCall(VecAXPY(z, 1, step));
  }
  return PETSC_SUCCESS;
}

/* After one generation, x is a multiple of the cycle's z. */
static PetscErrorCode Check(Case *c, PetscReal tolerance)
{
  Vec        *fine, *coarse, like;
  Mat         P, WP, matrix;
  PetscScalar dots[2];
  KSP         solver;

  PetscCall(CaseSolve(c));
  PetscCall(KSPJBUAGetCoarseKSP(c->ksp, &solver));
  PetscCall(KSPGetOperators(solver, &matrix, NULL));
  PetscCall(JBUASolveBegin(MethodOf(c)->solve));
  PetscCall(JBUACoarseGetBasis(&MethodOf(c)->cycle.coarse, MethodOf(c)->op));
  PetscCall(JBUAOperatorEnd(MethodOf(c)->op));
  PetscCall(Prolongator(c, PETSC_FALSE, &P));
  PetscCall(Prolongator(c, PETSC_TRUE, &WP));
  PetscCall(MatCreateVecs(P, &like, NULL));
  PetscCall(VecDuplicateVecs(like, 3, &coarse));
  PetscCall(VecDuplicateVecs(c->b, 4, &fine));
  PetscCall(CheckModes(c, P, coarse[0], fine[0]));

  PetscCall(TestNoise(fine[0], 3));
  PetscCall(MatMultHermitianTranspose(P, fine[0], coarse[0])); /* zero where a column of P is */
  PetscCall(MatMult(matrix, coarse[0], coarse[1]));
  PetscCall(MatMult(P, coarse[0], fine[0]));
  PetscCall(MatMult(c->A, fine[0], fine[1]));
  PetscCall(MatMultHermitianTranspose(WP, fine[1], coarse[2]));
  PetscCall(ExpectClose(c, "the coarse matrix", coarse[1], coarse[2], 1e-11));

  Vec diagonal = fine[0], r = fine[1], step = fine[2], z = fine[3];

  PetscCall(MatGetDiagonal(c->A, diagonal));
  PetscCall(VecZeroEntries(z));
  PetscCall(Sweep(c, diagonal, r, step, z));
  PetscCall(MatResidual(c->A, c->b, z, r));
  PetscCall(MatMultHermitianTranspose(WP, r, coarse[0]));
  PetscCall(KSPSolve(solver, coarse[0], coarse[1]));
  PetscCall(VecScale(coarse[1], MethodOf(c)->cycle.factor));
  PetscCall(MatMultAdd(P, coarse[1], z, z));
  PetscCall(Sweep(c, diagonal, r, step, z));
  PetscCall(VecDot(c->x, z, dots));
  PetscCall(VecDot(z, z, dots + 1));
  CaseExpect(c, PetscAbsScalar(dots[0] / dots[1]) > 0.05, "The mutant was hardly used");
  PetscCall(VecScale(z, dots[0] / dots[1]));
  PetscCall(ExpectClose(c, "the mutant", c->x, z, tolerance));

  PetscCall(VecDestroyVecs(4, &fine));
  PetscCall(VecDestroyVecs(3, &coarse));
  PetscCall(VecDestroy(&like));
  PetscCall(MatDestroy(&WP));
  return MatDestroy(&P);
}

/* Destroys A. Without ancestors the recombination is GCR, which takes any matrix from the start. */
static PetscErrorCode CheckMatrix(Mat A, const char options[], Decisions expected)
{
  const char *const simds[] = {NULL, "baseline", "avx2", "avx512"};

  for (int simd = 0; simd < Length(simds); simd++) {
    for (int sweeps = 2; sweeps <= 6 && JBUASimdAvailable((KSPJBUASimd)simd); sweeps += 4) {
      Case c;

      PetscCall(CaseCreate(&c, A, COARSE "%s -ksp_max_it 1 -ksp_jbua_sweeps %d %s %s", options, sweeps, simd ? "-ksp_jbua_simd" : PLAIN,
                           simd ? simds[simd] : ""));
      PetscCall(VecShift(c.b, 0.1));
      PetscCall(Check(&c, simd && CAN_PACK ? 2e-5 : 1e-10));
      PetscCall(CaseExpectDecisions(&c, expected));
      if (simd && CAN_PACK) PetscCall(CaseExpectDecisions(&c, (Decisions){.fused = PETSC_TRUE}));
      CaseExpect(&c, !MethodOf(&c)->cycle.coarse.shortcut.packed == !(simd && CAN_PACK && sweeps == 2),
                 "The shortcut is not where it belongs");
      PetscCall(CaseDestroy(&c));
    }
  }
  return MatDestroy(&A);
}

/* More modes than fit an octet. */
static PetscErrorCode AttachWaves(Mat A)
{
  MatNullSpace space;
  Vec         *waves, like;
  PetscInt     start, end, n;

  PetscCall(MatCreateVecs(A, &like, NULL));
  PetscCall(VecDuplicateVecs(like, 10, &waves));
  PetscCall(VecGetSize(like, &n));
  PetscCall(VecGetOwnershipRange(like, &start, &end));
  for (PetscInt m = 0; m < 10; m++) {
    for (PetscInt i = start; i < end; i++)
      PetscCall(VecSetValue(waves[m], i, PetscCosReal(PETSC_PI * 37 * m * (i + 0.5) / n), INSERT_VALUES));
    PetscCall(VecAssemblyBegin(waves[m]));
    PetscCall(VecAssemblyEnd(waves[m]));
    PetscCall(VecNormalize(waves[m], NULL));
  }
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 10, waves, &space));
  PetscCall(MatSetNearNullSpace(A, space));
  PetscCall(MatNullSpaceDestroy(&space));
  PetscCall(VecDestroyVecs(10, &waves));
  return VecDestroy(&like);
}

PetscErrorCode Test(void)
{
  Mat A;

  PetscCall(TestGridMatrix((TestGrid){.nx = 45, .ny = 41, .twist = 0.01}, &A));
  PetscCall(CheckMatrix(A, "", (Decisions){.node = 1}));
  PetscCall(TestGridMatrix((TestGrid){.nx = 13, .ny = 12, .nz = 11, .wind = 0.3, .scatter = 700, .hollow = PETSC_TRUE}, &A));
  PetscCall(CheckMatrix(A, "-ksp_jbua_ancestors 0", (Decisions){.constants = PETSC_TRUE}));
  PetscCall(TestGridMatrix((TestGrid){.nx = 35, .ny = 33, .scatter = 100}, &A));
  PetscCall(TestScaleWildly(A, 2, 0));
  PetscCall(CheckMatrix(A, "-ksp_jbua_ancestors 0", (Decisions){.weighed = PETSC_TRUE}));
  PetscCall(TestTrussMatrix(10, 7, 6, &A));
  PetscCall(CheckMatrix(A, "", (Decisions){.given_modes = 6}));
  PetscCall(TestTrussMatrix(25, 15, 1, &A));
  PetscCall(CheckMatrix(A, "-ksp_jbua_aggregate_size 16", (Decisions){.given_modes = 3}));
  PetscCall(TestTrussMatrix(25, 15, 1, &A));
  PetscCall(MatSetNearNullSpace(A, NULL));
  PetscCall(CheckMatrix(A, "", (Decisions){.node = 2}));
  PetscCall(TestGridMatrix((TestGrid){.nx = 30, .ny = 29}, &A));
  PetscCall(AttachWaves(A));
  return CheckMatrix(A, "-ksp_jbua_aggregate_size 150", (Decisions){.given_modes = 10});
}
