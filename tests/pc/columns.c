/* PCMatApply() gives what PCApply() gives for each column, also where columns go in batches, and writes nothing else. Ranks: 1 3 */
#include "pc/pcjbuaimpl.h"
#include <petsc/private/kspimpl.h>
#include "support/cases.h"

static const PetscScalar untouched = 7;

/* With so many unused entries after each column. */
static PetscErrorCode CreateBlock(Mat A, PetscInt columns, PetscInt gap, PetscScalar *array[], Mat *block)
{
  PetscInt rows, size;

  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatGetSize(A, &size, NULL));
  PetscCall(PetscMalloc1((rows + gap) * columns, array));
  for (PetscInt k = 0; k < (rows + gap) * columns; k++) (*array)[k] = untouched;
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rows, PETSC_DECIDE, size, columns, *array, block));
  PetscCall(MatDenseSetLDA(*block, rows + gap));
  PetscCall(MatAssemblyBegin(*block, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*block, MAT_FINAL_ASSEMBLY);
}

/* Columns of very different sizes would show it if one leaked into another. */
static PetscErrorCode Compare(Case *c, PetscInt columns, PetscInt *passes)
{
  const PC_JBUA *jbua = c->ksp->pc->data;
  PetscScalar   *arrays[2];
  PetscInt64     before;
  PetscInt       rows;
  PetscReal      error, size;
  Mat            R, Z;
  Vec            v;

  PetscCall(CreateBlock(c->A, columns, 3, arrays, &R));
  PetscCall(CreateBlock(c->A, columns, 1, arrays + 1, &Z));
  for (PetscInt j = 0; j < columns; j++) {
    PetscCall(MatDenseGetColumnVecWrite(R, j, &v));
    PetscCall(TestNoise(v, (uint64_t)j + 1));
    PetscCall(VecScale(v, j == 2 ? 0 : PetscPowRealInt(1e5, j % 5)));
    PetscCall(MatDenseRestoreColumnVecWrite(R, j, &v));
  }
  before = jbua->counts.sweeps;
  PetscCall(PCMatApply(c->ksp->pc, R, Z));
  *passes = (PetscInt)(jbua->counts.sweeps - before) / JBUACycleSweeps(&jbua->cycle);
  PetscCall(MatGetLocalSize(c->A, &rows, NULL));
  for (PetscInt j = 0; j < columns; j++) {
    PetscCall(MatGetColumnVector(R, c->b, j));
    PetscCall(PCApply(c->ksp->pc, c->b, c->x));
    PetscCall(MatGetColumnVector(Z, c->b, j));
    PetscCall(VecNorm(c->x, NORM_2, &size));
    PetscCall(VecAXPY(c->b, -1, c->x));
    PetscCall(VecNorm(c->b, NORM_2, &error));
    CaseExpect(c, error <= 1e-10 * size, "Column %d of %d is off by %g of %g", (int)j, (int)columns, (double)error, (double)size);
    CaseExpect(c, arrays[1][j * (rows + 1) + rows] == untouched, "The gap after column %d was written", (int)j);
  }
  PetscCall(MatDestroy(&R));
  PetscCall(MatDestroy(&Z));
  PetscCall(PetscFree(arrays[0]));
  return PetscFree(arrays[1]);
}

/* Destroys A. */
static PetscErrorCode Check(Mat A, const char options[], PetscBool batched)
{
  const PetscInt columns[] = {1, 5, 10, 13}, batches[] = {1, 1, 3, 2};
  Case           c;

  PetscCall(CaseCreate(&c, A, "-ksp_type preonly -pc_type jbua %s", options));
  PetscCall(KSPSetUp(c.ksp));
  for (PetscInt k = 0, passes = 0; k < Length(columns); k++) {
    PetscCall(Compare(&c, columns[k], &passes));
    CaseExpect(&c, passes == (batched && CAN_PACK ? batches : columns)[k], "%d cycles for %d columns", (int)passes, (int)columns[k]);
  }
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

/* The PC has no option for that, so it is made to pack again. Destroys A. */
static PetscErrorCode CheckEachSimd(Mat A)
{
  PetscInt passes = 0;
  Case     c;

  PetscCall(CaseCreate(&c, A, "-ksp_type preonly -pc_type jbua"));
  PetscCall(KSPSetUp(c.ksp));
  for (KSPJBUASimd simd = KSP_JBUA_SIMD_BASELINE; CAN_PACK && simd <= KSP_JBUA_SIMD_AVX512 && JBUASimdAvailable(simd); simd++) {
    JBUAOperator *op = &((PC_JBUA *)c.ksp->pc->data)->op;

    op->settings.simd  = simd;
    op->packing.filled = PETSC_FALSE;
    PetscCall(MatDestroy(&op->packing.mat));
    PetscCall(PCJBUAChooseKernel(c.ksp->pc));
    PetscCall(Compare(&c, 7, &passes));
    CaseExpect(&c, passes == 1, "%d cycles with instruction set %d", (int)passes, (int)simd);
  }
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  Mat A;

  PetscCall(TestTrussMatrix(14, 7, 6, &A));
  PetscCall(CheckEachSimd(A));
  PetscCall(TestGridMatrix((TestGrid){.nx = 160, .ny = 120, .scatter = 5000}, &A));
  PetscCall(CheckEachSimd(A));
  PetscCall(TestTrussMatrix(14, 7, 6, &A));
  PetscCall(Check(A, "", PETSC_TRUE));
  PetscCall(TestTrussMatrix(14, 7, 6, &A));
  PetscCall(MatSetNearNullSpace(A, NULL));
  PetscCall(Check(A, "-pc_jbua_sweeps 2", PETSC_TRUE));
  PetscCall(TestGridMatrix((TestGrid){.nx = 160, .ny = 120, .wind = 0.1, .scatter = 5000, .hollow = PETSC_TRUE}, &A));
  PetscCall(TestScaleWildly(A, 2, 0));
  PetscCall(Check(A, "-pc_jbua_aggregate_size 4 -pc_jbua_sweeps 1", PETSC_TRUE));
  PetscCall(TestGridMatrix((TestGrid){.nx = 100, .ny = 40}, &A));
  PetscCall(Check(A, "", PETSC_FALSE));
  PetscCall(TestTrussMatrix(14, 7, 6, &A));
  PetscCall(Check(A, "-pc_jbua_coarse false", PETSC_FALSE));
  PetscCall(TestTrussMatrix(14, 7, 6, &A));
  return Check(A, "-pc_jbua_precision single", PETSC_FALSE);
}
