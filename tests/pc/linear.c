/* As a dense matrix the PC is linear, Hermitian and definite to rounding, with three levels and on three ranks. Its transpose is that
   matrix's, and LAPACK finds the eigenvalues of its product with A. Ranks: 1 3 */
#include "support/cases.h"
#include "support/dense.h"
#include <petscblaslapack.h>

/* The level above takes the type that jbua gives a large coarse system, which a dense matrix could not hold. */
#define THREE_LEVELS \
  "-pc_jbua_aggregate_size 4 -jbua_coarse_ksp_type chebyshev -jbua_coarse_ksp_chebyshev_eigenvalues 0.1,2 -jbua_coarse_ksp_max_it 3 " \
  "-jbua_coarse_ksp_norm_type none -jbua_coarse_pc_type jbua -jbua_coarse_pc_jbua_aggregate_size 4 "

static PetscErrorCode SetUp(Case *c, Mat A, const char options[], PC *pc)
{
  PetscCall(CaseCreate(c, A, "-ksp_type preonly -pc_type jbua %s", options));
  PetscCall(CaseSolve(c));
  CaseExpect(c, c->reason > 0, "The set-up has failed");
  return KSPGetPC(c->ksp, pc);
}

/* B(2u − 3v) = 2Bu − 3Bv, again and again, and (Bu, v) = (u, Bᵀv). */
static PetscErrorCode CheckByNoise(const Case *c, PC pc, PetscBool hermitian)
{
  PetscScalar forth, back;
  PetscReal   distance, size;
  Vec        *v;

  PetscCall(VecDuplicateVecs(c->b, 6, &v));
  for (int k = 0; k < 2; k++) {
    PetscCall(TestNoise(v[k], k + 1));
    PetscCall(PCApply(pc, v[k], v[2 + k]));
  }
  PetscCall(VecNorm(v[2], NORM_2, &size));
  PetscCall(PCApplyTranspose(pc, v[1], v[4]));
  PetscCall(VecTDot(v[2], v[1], &forth));
  PetscCall(VecTDot(v[0], v[4], &back));
  CaseExpect(c, PetscAbsScalar(forth - back) < 1e-10 * size, "The transpose is off by %g", (double)(PetscAbsScalar(forth - back) / size));
  PetscCall(VecDot(v[2], v[1], &forth));
  PetscCall(VecDot(v[0], v[3], &back));
  CaseExpect(c, (PetscAbsScalar(forth - back) < 1e-10 * size) == hermitian, "Its skew part is %g",
             (double)(PetscAbsScalar(forth - back) / size));
  PetscCall(VecAXPBY(v[0], -3, 2, v[1]));
  PetscCall(VecAXPBY(v[2], -3, 2, v[3]));
  PetscCall(PCApply(pc, v[0], v[5]));
  PetscCall(TestDistance(v[5], v[2], &distance));
  CaseExpect(c, distance < 1e-11, "It is %g from linear", (double)distance);
  return VecDestroyVecs(6, &v);
}

/* B has a Cholesky factor L, and the eigenvalues of LᴴAL are those of BA. */
static PetscErrorCode CheckDense(const Case *c, PC pc, PetscReal condition)
{
  PetscScalar *B, *A, *work;
  PetscReal   *values, *real_work, skew = 0, size = 0;
  PetscInt     rows;
  Mat          dense;

  PetscCall(PCComputeOperator(pc, MATDENSE, &dense));
  PetscCall(TestGatherMatrix(dense, PETSC_TRUE, &rows, &B));
  PetscCall(TestGatherMatrix(c->A, PETSC_TRUE, &rows, &A));
  PetscCall(MatDestroy(&dense));
  for (PetscInt k = 0; k < rows * rows; k++) {
    skew = PetscMax(skew, PetscAbsScalar(B[k] - PetscConj(B[k % rows * rows + k / rows])));
    size = PetscMax(size, PetscAbsScalar(B[k]));
  }
  CaseExpect(c, skew < 1e-12 * size, "Its skew part is %g", (double)(skew / size));

  PetscBLASInt n = (PetscBLASInt)rows, product = 2, room = 4 * n, info;

  PetscCall(PetscMalloc3(n, &values, room, &work, room, &real_work));
#if defined(PETSC_USE_COMPLEX)
  LAPACKsygv_(&product, "N", "L", &n, A, &n, B, &n, values, work, &room, real_work, &info);
#else
  LAPACKsygv_(&product, "N", "L", &n, A, &n, B, &n, values, work, &room, &info);
#endif
  CaseExpect(c, info == 0, "It is not definite");
  CaseExpect(c, values[0] > 0 && values[n - 1] < condition * values[0], "BA has eigenvalues from %g to %g", (double)values[0],
             (double)values[n - 1]);
  PetscCall(PetscFree3(values, work, real_work));
  PetscCall(PetscFree(A));
  return PetscFree(B);
}

static PetscErrorCode Check(Mat *A, const char options[], PetscBool hermitian, PetscReal condition)
{
  Case c;
  PC   pc;

  PetscCall(SetUp(&c, *A, options, &pc));
  PetscCall(CheckByNoise(&c, pc, hermitian));
  if (condition > 0) PetscCall(CheckDense(&c, pc, condition));
  PetscCall(MatDestroy(A));
  return CaseDestroy(&c);
}

/* These have three levels by jbua's own choice. */
static PetscErrorCode Large(PetscReal wind)
{
  PetscBool nested;
  KSP       coarse;
  PC        pc;
  Mat       A;
  Case      c;

  PetscCall(TestGridMatrix((TestGrid){.nx = 200, .ny = 180, .wind = wind, .twist = 0.01}, &A));
  PetscCall(SetUp(&c, A, "-pc_jbua_aggregate_size 7", &pc));
  PetscCall(CheckByNoise(&c, pc, (PetscBool)(wind == 0)));
  PetscCall(PCJBUAGetCoarseKSP(pc, &coarse));
  PetscCall(KSPGetPC(coarse, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJBUA, &nested));
  CaseExpect(&c, nested, "It has only two levels");
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  const char *const ways[] = {"", THREE_LEVELS, "-pc_jbua_sweeps 1", THREE_LEVELS "-pc_jbua_sweeps 5", "-pc_jbua_coarse false"};
  Mat               A;

  for (PetscInt k = 0; k < Length(ways); k++) {
    const PetscReal condition = k == 4 ? 1e6 : 30;

    PetscCall(TestGridMatrix((TestGrid){.nx = 20, .ny = 15, .twist = 0.01, .hollow = (PetscBool)(k % 2)}, &A));
    PetscCall(Check(&A, ways[k], PETSC_TRUE, condition));
    PetscCall(TestTrussMatrix(16, 8, 1, &A));
    PetscCall(Check(&A, ways[k], PETSC_TRUE, condition));
    PetscCall(TestGridMatrix((TestGrid){.nx = 20, .ny = 15, .wind = 0.4}, &A));
    PetscCall(Check(&A, ways[k], PETSC_FALSE, 0));
    PetscCall(TestGridMatrix((TestGrid){.nx = 20, .ny = 15}, &A));
    PetscCall(TestScaleWildly(A, 1, 0));
    PetscCall(Check(&A, ways[k], PETSC_FALSE, 0));
  }
  PetscCall(Large(0));
  return Large(0.3);
}
