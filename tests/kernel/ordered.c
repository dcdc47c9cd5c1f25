/* An ordered sweep is the literal dense one, in each layout, precision and instruction set, and the split system is A. Ranks: 1 3 */
#include "base/sor.h"
#include "base/vector.h"
#include "kernel/ordered/trianglesimpl.h"
#include "support/dense.h"
#include "support/flows.h"
#include <petscblaslapack.h>

static const PetscReal omega = 1.25;

typedef struct {
  const char *layout; /* words of the description */
  PetscBool   hermitian, downwind;
  PetscBool   tails; /* some slice has one, on a single rank */
} Expected;

typedef struct {
  PetscInt     n, first, size, nodes; /* the rows of all ranks; this rank's first; and its nodes */
  PetscScalar *A;
  PetscInt    *turn; /* of each node in the sweep */
} Dense;

/* v ← D⁻¹ v, for that node's diagonal block. */
static PetscErrorCode Divide(const Dense *d, PetscInt node, PetscScalar v[])
{
  const PetscInt at = d->first + node * d->size;
  PetscScalar    block[LARGEST_CELL * LARGEST_CELL];
  PetscBLASInt   size = (PetscBLASInt)d->size, one = 1, pivots[LARGEST_CELL], info;

  for (PetscInt r = 0; r < size; r++)
    for (PetscInt c = 0; c < size; c++) block[c * size + r] = d->A[(at + r) * d->n + at + c];
  LAPACKgesv_(&size, &one, block, &size, pivots, v, &size, &info);
  Expect(!info, "A singular block");
  return PETSC_SUCCESS;
}

/* v = −D⁻¹ (the node's entries in the nodes before it, or after it) x, where a NULL x is all ones. */
static PetscErrorCode Gather(const Dense *d, PetscInt node, PetscBool after, const PetscScalar x[], PetscScalar v[])
{
  for (PetscInt r = 0; r < d->size; r++) {
    v[r] = 0;
    for (PetscInt j = 0; j < d->nodes * d->size; j++)
      if (j / d->size != node && (d->turn[j / d->size] > d->turn[node]) == after)
        v[r] -= d->A[(d->first + node * d->size + r) * d->n + d->first + j] * (x ? x[j] : 1);
  }
  return Divide(d, node, v);
}

/* One step of SOR, with ω cut so that neither triangle amplifies a constant. */
static PetscErrorCode Relax(const Dense *d, PetscBool limited, PetscInt node, const PetscScalar r[], PetscScalar z[])
{
  PetscScalar v[LARGEST_CELL], target[LARGEST_CELL];
  PetscReal   w = omega;

  PetscCall(PetscArraycpy(target, r + node * d->size, d->size));
  PetscCall(Divide(d, node, target));
  for (int after = 0; after < 2; after++) {
    PetscReal weight = 0;

    PetscCall(Gather(d, node, (PetscBool)after, NULL, v));
    for (PetscInt k = 0; k < d->size; k++) weight += PetscRealPart(v[k]) / (PetscReal)d->size;
    if (limited && w * weight > 1) w = 1 / weight;
    PetscCall(Gather(d, node, (PetscBool)after, z, v));
    for (PetscInt k = 0; k < d->size; k++) target[k] += v[k];
  }
  for (PetscInt k = 0; k < d->size; k++) z[node * d->size + k] += w * (target[k] - z[node * d->size + k]);
  return PETSC_SUCCESS;
}

/* Only a downwind order is taken from the triangles. Any other must give what the host's does. */
static PetscErrorCode SweepLiterally(Mat A, const JBUATriangles *t, Vec r, Vec z)
{
  Dense              d = {.size = t->node, .nodes = t->nodes};
  PetscInt          *sequence, count = 0;
  const PetscScalar *rhs;
  PetscScalar       *x;

  PetscCall(TestGatherMatrix(A, PETSC_FALSE, &d.n, &d.A));
  PetscCall(MatGetOwnershipRange(A, &d.first, NULL));
  PetscCall(PetscMalloc2(d.nodes, &d.turn, d.nodes, &sequence));
  for (PetscInt k = 0; count < d.nodes; k++)
    if (!t->downwind || t->order[k] >= 0) sequence[count++] = t->downwind ? t->order[k] : k;
  for (PetscInt k = 0; k < d.nodes; k++) d.turn[sequence[k]] = k;
  PetscCall(VecZeroEntries(z));
  PetscCall(VecGetArrayRead(r, &rhs));
  PetscCall(VecGetArray(z, &x));
  for (PetscInt k = 0; k < 2 * d.nodes; k++)
    PetscCall(Relax(&d, (PetscBool)!t->format.hermitian, sequence[k < d.nodes ? k : 2 * d.nodes - 1 - k], rhs, x));
  PetscCall(VecRestoreArray(z, &x));
  PetscCall(VecRestoreArrayRead(r, &rhs));
  PetscCall(PetscFree2(d.turn, sequence));
  return PetscFree(d.A);
}

static PetscErrorCode CreateSplit(const JBUATriangles *t, Vec *v)
{
  Vec like;

  PetscCall(JBUAVecCreateWithArray(PETSC_COMM_WORLD, 1, JBUASplitLength(t), PETSC_DETERMINE, NULL, &like));
  PetscCall(t->format.single ? JBUASingleCreate(like, 1, v) : VecDuplicate(like, v));
  return VecDestroy(&like);
}

/* If y stands for x, then Ã y stands for A x. Both are compared as what they add to a solution. */
static PetscErrorCode CheckSplit(Mat A, JBUATriangles *t, Vec r, PetscReal *distance)
{
  Vec y, product, x, Ax, found;

  PetscCall(CreateSplit(t, &y));
  PetscCall(CreateSplit(t, &product));
  PetscCall(MatCreateVecs(A, &x, &Ax));
  PetscCall(VecDuplicate(x, &found));
  PetscCall(JBUASplitResidual(t, omega, 3, r, y));
  PetscCall(JBUASplitMult(t, omega, y, NULL, product));
  PetscCall(VecZeroEntries(found));
  PetscCall(JBUAAddSplit(t, omega, product, found));

  PetscCall(VecZeroEntries(x));
  PetscCall(JBUAAddSplit(t, omega, y, x));
  PetscCall(MatMult(A, x, Ax));
  PetscCall(JBUASplitResidual(t, omega, 0.1, Ax, product));
  PetscCall(VecZeroEntries(x));
  PetscCall(JBUAAddSplit(t, omega, product, x));
  PetscCall(TestDistance(found, x, distance));
  for (Vec *v = (Vec[]){y, product, x, Ax, found, NULL}; *v; v++) PetscCall(VecDestroy(v));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckFormat(Mat A, JBUATriangleFormat format, Expected expected, Vec r, Vec literal, PetscBool *known)
{
  const PetscReal   tolerance = format.single ? 2e-5 : 1e-12;
  char              text[200];
  PetscReal         distance;
  JBUATriangles    *t;
  JBUATriangleFacts facts;
  Vec               z;

  PetscCall(JBUATrianglesCreate(A, format, NULL, &t));
  PetscCall(MatScale(A, 3));
  PetscCall(JBUATrianglesFill(t, A, NULL, &facts));
  PetscCall(MatScale(A, 1 / (PetscReal)3));
  PetscCall(JBUATrianglesFill(t, A, NULL, &facts));
  PetscCall(JBUATrianglesDescribe(t, sizeof(text), text));
  Expect(!facts.singular && !facts.stale && facts.downwind == expected.downwind, "%s: wrong facts of %s", expected.layout, text);
  Expect(!t->nodes || strstr(text, expected.layout), "%s, and not %s", text, expected.layout);

  Expect(!expected.tails || PetscGlobalSize > 1 || (t->terms && t->unused), "No tails in %s", text);
  if (!*known) PetscCall(SweepLiterally(A, t, r, literal));
  *known = PETSC_TRUE;
  PetscCall(VecDuplicate(r, &z));
  PetscCall(JBUAOrderedSweep(t, omega, 10, r, z));
  PetscCall(TestDistance(z, literal, &distance));
  Expect(distance < tolerance, "%s: the sweep is off by %g", text, (double)distance);
  PetscCall(CheckSplit(A, t, r, &distance));
  Expect(distance < 10 * tolerance, "%s: the split system is off by %g", text, (double)distance);
  PetscCall(VecDestroy(&z));
  return JBUATrianglesDestroy(&t);
}

/* It destroys the matrix. One that is too large to be dense is compared with MatSOR(). */
static PetscErrorCode Check(Mat *A, Expected expected)
{
  PetscInt  n;
  PetscBool known;
  Vec       r, literal;

  PetscCall(MatCreateVecs(*A, &r, &literal));
  PetscCall(TestNoise(r, 5));
  PetscCall(VecGetSize(r, &n));
  known = (PetscBool)(n > 10000);
  if (known) PetscCall(JBUALocalSOR(*A, SOR_LOCAL_SYMMETRIC_SWEEP, omega, r, literal));
  for (KSPJBUASimd simd = KSP_JBUA_SIMD_BASELINE; simd <= KSP_JBUA_SIMD_AVX512; simd++)
    for (int single = 0; single < 2 && JBUASimdAvailable(simd); single++)
      PetscCall(
          CheckFormat(*A, (JBUATriangleFormat){simd, (PetscBool)single, expected.hermitian, PETSC_FALSE}, expected, r, literal, &known));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&literal));
  return MatDestroy(A);
}

static PetscErrorCode Points(void)
{
  Mat A;

  PetscCall(TestGridMatrix((TestGrid){.nx = 9, .ny = 10, .nz = 12, .scatter = 50, .hollow = PETSC_TRUE}, &A));
  PetscCall(MatScale(A, -1));
  PetscCall(Check(&A, (Expected){"slices", .hermitian = PETSC_TRUE}));
  PetscCall(TestGridMatrix((TestGrid){.nx = 300}, &A));
  PetscCall(Check(&A, (Expected){"single rows", .hermitian = PETSC_TRUE}));
  PetscCall(TestFlowMatrix((TestFlow){.n = 36, .drift = 1, .diffusion = 0.2, .central = PETSC_TRUE}, &A));
  PetscCall(Check(&A, (Expected){.layout = "slices"}));
  PetscCall(TestFlowMatrix((TestFlow){.n = 48, .swirl = 1, .decay = 0.01}, &A));
  PetscCall(Check(&A, (Expected){"slices", .downwind = PETSC_TRUE}));

  /* Patterns that are not symmetric, with some long rows */
  for (uint64_t seed = 1; seed <= 6; seed++) {
    PetscCall(TestRandomMatrix((TestPattern){.n = 700, .per_row = 6, .reach = 300, .long_every = 200, .dominance = 1, .seed = seed}, &A));
    PetscCall(Check(&A, (Expected){"", .hermitian = (PetscBool)(seed % 2), .tails = PETSC_TRUE}));
  }

  /* Columns beyond a 16-bit offset */
  if (PetscGlobalSize > 1) return PETSC_SUCCESS;
  PetscCall(TestRandomMatrix((TestPattern){.n = 80000, .per_row = 4, .reach = 80000, .dominance = 1, .symmetric = PETSC_TRUE}, &A));
  return Check(&A, (Expected){"slices", .hermitian = PETSC_TRUE});
}

static PetscErrorCode Nodes(void)
{
  char layout[32];
  Mat  A, blocked;

  for (PetscInt size = 2; size <= LARGEST_CELL; size++) {
    PetscCall(PetscSNPrintf(layout, sizeof(layout), "tiles of %d by", (int)size));
    PetscCall(TestFlowMatrix((TestFlow){.n = 12, .cell = size, .swirl = 1, .decay = 0.05, .sparse = (PetscBool)(size % 2)}, &A));
    if (size % 3 == 0) {
      PetscCall(TestConvert(A, MATBAIJ, size, &blocked));
      PetscCall(MatDestroy(&A));
      A = blocked;
    }
    PetscCall(Check(&A, (Expected){layout, .downwind = PETSC_TRUE}));
  }
  PetscCall(TestFlowMatrix((TestFlow){.n = 12, .cell = 4, .diffusion = 1, .hollow = PETSC_TRUE}, &A));
  PetscCall(Check(&A, (Expected){.layout = "tiles of 4 by"}));
  PetscCall(TestTrussMatrix(6, 5, 4, &A));
  PetscCall(TestConvert(A, MATBAIJ, 3, &blocked));
  PetscCall(Check(&blocked, (Expected){"tiles of 3 by", .hermitian = PETSC_TRUE}));
  PetscCall(MatDestroy(&A));

  /* Blocks too large for tiles */
  PetscCall(TestFlowMatrix((TestFlow){.n = 6, .cell = 11, .diffusion = 1}, &A));
  PetscCall(TestConvert(A, MATBAIJ, 11, &blocked));
  PetscCall(Check(&blocked, (Expected){.layout = "single rows"}));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  if (!CAN_PACK) return TestSkip("the packed kernel needs real double-precision scalars");
  PetscCall(Points());
  return Nodes();
}
