/* Each use of a matrix's structure, against closed forms and against LAPACK on the iteration matrix itself: diagonal blocks, balancing,
   the Perron pair, Young's relation, and null spaces on either side. Ranks: 1 2 */
#include "spectrum/reference.h"
#include "spectrum/systems.h"
#include "support/dense.h"
#include "base/random.h"

#define JACOBI       KSP_JBUA_MUTATION_JACOBI
#define GAUSS_SEIDEL KSP_JBUA_MUTATION_GAUSS_SEIDEL

typedef enum {
  WALLS,        /* u = 0 around the grid */
  ZERO_ROWS,    /* no flux: the rows sum to zero */
  ZERO_COLUMNS, /* its transpose */
} Boundary;

/* Central differences on nx × ny points. A wind is half the cell Péclet number. */
typedef struct {
  PetscInt  nx, ny;
  PetscReal wind[2], swirl;
  Boundary  boundary;
  PetscBool one_way; /* no line of the grid depends on the next */
  PetscBool cut;     /* or on any other */
  PetscBool ring;    /* each line closes on itself, so no scaling undoes the wind along it */
} Flow;

static PetscErrorCode CreateFlow(Flow f, Mat *A)
{
  PetscInt start, end;

  PetscCall(CreateEmpty(f.nx * f.ny, 5, A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt at[2] = {i % f.nx, i / f.nx}, sizes[2] = {f.nx, f.ny};
    PetscReal      diagonal = 0;

    for (int face = 0; face < (f.cut ? 2 : 4); face++) {
      const int       axis = face / 2, side = face % 2 ? 1 : -1;
      const PetscReal turn     = f.swirl * (axis ? 1 : -1) * (2 * (at[1 - axis] + 0.5) / sizes[1 - axis] - 1);
      const PetscReal coupling = 1 - side * (f.wind[axis] + turn);
      const int       inside   = at[axis] + side >= 0 && at[axis] + side < sizes[axis];

      if (inside || f.boundary == WALLS) diagonal += coupling;
      if (!inside && !axis && f.ring) PetscCall(MatSetValue(*A, i, i - side * (f.nx - 1), -coupling, INSERT_VALUES));
      if (inside && !(f.one_way && face == 3)) PetscCall(MatSetValue(*A, i, i + side * (axis ? f.nx : 1), -coupling, INSERT_VALUES));
    }
    PetscCall(MatSetValue(*A, i, i, diagonal, INSERT_VALUES));
  }
  PetscCall(Assemble(*A));
  if (f.boundary == ZERO_COLUMNS) PetscCall(MatTranspose(*A, MAT_INPLACE_MATRIX, A));
  return PETSC_SUCCESS;
}

/* The constants, or with a cut the constants of each line. */
static PetscErrorCode Attach(Flow f, Mat A)
{
  const PetscInt count = f.cut ? f.ny : 0;
  MatNullSpace   space;
  PetscInt       start, end;
  Vec            lines[4];

  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt k = 0; k < count; k++) {
    PetscScalar *values;

    PetscCall(MatCreateVecs(A, &lines[k], NULL));
    PetscCall(VecGetArray(lines[k], &values));
    for (PetscInt i = start; i < end; i++) values[i - start] = (i / f.nx == k) / PetscSqrtReal(f.nx);
    PetscCall(VecRestoreArray(lines[k], &values));
  }
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, (PetscBool)!count, count, lines, &space));
  PetscCall(f.boundary == ZERO_COLUMNS ? MatSetTransposeNullSpace(A, space) : MatSetNullSpace(A, space));
  for (PetscInt k = 0; k < count; k++) PetscCall(VecDestroy(&lines[k]));
  return MatNullSpaceDestroy(&space);
}

static PetscErrorCode Study(Flow f, KSPJBUAMutation mutation, KSP *ksp, JBUASpectrum *s)
{
  Mat A;

  PetscCall(CreateFlow(f, &A));
  if (f.boundary != WALLS) PetscCall(Attach(f, A));
  PetscCall(CreateSolver(A, KSPJBUA, PCJACOBI, ksp));
  PetscCall(KSPJBUASetMutation(*ksp, mutation));
  return KSPJBUAGetSpectrum(*ksp, s);
}

/* The largest eigenvalue of I − ωM⁻¹A, without the `nullity` that are nearest to 1. */
static PetscErrorCode DenseRadius(Mat A, KSPJBUAMutation mutation, PetscReal omega, PetscInt nullity, PetscReal *rho)
{
  const PetscInt *ranges;
  PetscScalar    *a, *h;
  PetscComplex   *lambda;
  PetscInt        n;

  PetscCall(TestGatherMatrix(A, PETSC_FALSE, &n, &a));
  PetscCall(MatGetOwnershipRanges(A, &ranges));
  PetscCall(PetscCalloc2(n * n, &h, n, &lambda));
  for (PetscInt i = 0; i < n; i++) {
    while (i >= ranges[1]) ranges++;
    for (PetscInt j = 0; j < n; j++) h[i + n * j] = a[n * i + j];
    for (PetscInt k = ranges[0]; k < i && mutation == GAUSS_SEIDEL; k++)
      for (PetscInt j = 0; j < n && a[n * i + k] != 0; j++) h[i + n * j] -= a[n * i + k] * h[k + n * j];
    for (PetscInt j = 0; j < n; j++) h[i + n * j] *= omega / a[n * i + i];
  }
  PetscCall(LapackEigenvalues((PetscBLASInt)n, h, lambda));
  *rho = 0;
  for (PetscInt i = 0; i < n; i++) {
    if (PetscAbsComplex(lambda[i]) < 1e-9) nullity--;
    else *rho = PetscMax(*rho, PetscAbsComplex(1 - lambda[i]));
  }
  Expect(!nullity, "The null space is of another dimension");
  PetscCall(PetscFree2(h, lambda));
  return PetscFree(a);
}

static PetscErrorCode CompareWithLapack(Flow f, KSPJBUAMutation mutation, PetscBool krylov)
{
  JBUASpectrum s;
  KSP          ksp;

  PetscCall(Study(f, mutation, &ksp, &s));
  if (krylov) s->dense_first = 0, s->dense_tried = PETSC_TRUE;
  for (PetscInt i = 0; i < 3; i++) {
    const PetscReal omega = 0.4 + 0.45 * i;
    PetscReal       rho   = 0;

    PetscCall(DenseRadius(s->A, mutation, omega, f.boundary == WALLS ? 0 : f.cut ? f.ny : 1, &rho));
    PetscCall(ExpectRadius(s, omega, rho));
  }
  return KSPDestroy(&ksp);
}

/* The spectral radius of the Jacobi matrix between walls. With winds over 1 it is that of an imaginary pair. */
static PetscReal JacobiRadius(Flow f)
{
  const PetscReal along  = PetscSqrtReal(PetscAbsReal(1 - PetscSqr(f.wind[0]))) * PetscCosReal(PETSC_PI / (f.nx + 1));
  const PetscReal across = PetscSqrtReal(PetscAbsReal(1 - PetscSqr(f.wind[1]))) * PetscCosReal(PETSC_PI / (f.ny + 1));

  return (along + (f.one_way ? 0 : across)) / 2;
}

static PetscErrorCode ExpectBest(JBUASpectrum s, PetscReal omega, PetscReal rho)
{
  JBUAOptimum optimum;

  PetscCall(JBUASpectrumComputeOptimum(s, &optimum));
  Expect(optimum.converged && optimum.exists && PetscAbsReal(optimum.omega.value - omega) < 1e-6 &&
             PetscAbsReal(optimum.rho.value - rho) < 1e-6,
         "omega* %.10g with rho %.10g (converged %d), expected %.10g with %.10g", (double)optimum.omega.value, (double)optimum.rho.value,
         (int)optimum.converged, (double)omega, (double)rho);
  return PETSC_SUCCESS;
}

/* Too large for a dense solve, and too far from normal for Krylov-Schur on the matrix as it is. */
static PetscErrorCode TestScaled(Flow f)
{
  const PetscReal mu = JacobiRadius(f);
  JBUASpectrum    s;
  KSP             ksp;

  PetscCall(Study(f, JACOBI, &ksp, &s));
  if (f.wind[0] > 1) PetscCall(ExpectBest(s, 1 / (1 + mu * mu), mu / PetscSqrtReal(1 + mu * mu)));
  else PetscCall(ExpectBest(s, 1, mu));
  return KSPDestroy(&ksp);
}

/* Along a ring the Jacobi matrix has the eigenvalues (cos θ − i wind sin θ) / 2. An even one is 2-cyclic. Both are large enough for powers.
 */
static PetscErrorCode TestRing(PetscInt nx)
{
  const Flow      f      = {nx, 140, .wind = {0.5, 0.6}, .ring = PETSC_TRUE};
  const PetscReal across = PetscSqrtReal(1 - PetscSqr(f.wind[1])) * PetscCosReal(PETSC_PI / (f.ny + 1)) / 2;
  JBUASpectrum    s;
  KSP             ksp;

  PetscCall(Study(f, JACOBI, &ksp, &s));
  for (PetscInt i = 1; i <= 3; i++) {
    const PetscReal omega = 0.5 * i;
    PetscReal       rho   = 0;

    for (PetscInt k = 0; k < 2 * nx; k++) {
      const PetscReal theta = 2 * PETSC_PI * k / nx, re = PetscCosReal(theta) / 2 + (k < nx ? across : -across);

      rho = PetscMax(rho, PetscHypotReal(1 - omega + omega * re, omega * f.wind[0] * PetscSinReal(theta) / 2));
    }
    PetscCall(ExpectRadius(s, omega, rho));
  }
  Expect((s->eigensolves == 1) == (nx % 2 == 0), "%d eigensolves on a ring of %d", (int)s->eigensolves, (int)nx);
  return KSPDestroy(&ksp);
}

static PetscErrorCode TestYoung(Flow f)
{
  const PetscReal square = (f.wind[0] > 1 ? -1 : 1) * PetscSqr(JacobiRadius(f)), best = 2 / (1 + PetscSqrtReal(1 - square));
  JBUASpectrum    s;
  KSP             ksp;

  PetscCall(Study(f, GAUSS_SEIDEL, &ksp, &s));
  PetscCall(ExpectBest(s, best, PetscAbsReal(best - 1)));
  PetscCall(ExpectRadius(s, 1, PetscAbsReal(square)));
  Expect(s->eigensolves <= 2, "%d eigensolves under Young's relation", (int)s->eigensolves);
  return KSPDestroy(&ksp);
}

/* On a path with free ends, D⁻¹A has the eigenvalues 1 − cos(kπ / (n − 1)), from 0 to 2. */
static PetscErrorCode TestPath(PetscInt n)
{
  const PetscReal least = 1 - PetscCosReal(PETSC_PI / (n - 1));
  JBUASpectrum    s;
  KSP             ksp;

  PetscCall(Study((Flow){n, 1, .boundary = ZERO_ROWS, .cut = PETSC_TRUE}, JACOBI, &ksp, &s));
  PetscCall(ExpectBest(s, 2 / (2 + least), (2 - least) / (2 + least)));
  return KSPDestroy(&ksp);
}

/* The constants are an eigenvector of the shifted matrix, but no null vector. Attaching a true null space later is noticed. */
static PetscErrorCode TestFalseNullSpace(void)
{
  const Flow   f = {8, 8, .boundary = ZERO_ROWS};
  JBUASpectrum s;
  JBUAOptimum  optimum;
  const char  *caution;
  PetscReal    rho = 0;
  KSP          ksp;
  Mat          A;

  PetscCall(CreateFlow(f, &A));
  PetscCall(CreateSolver(A, KSPJBUA, PCJACOBI, &ksp));
  for (int attached = 0; attached < 2; attached++) {
    if (attached) PetscCall(Attach(f, A));
    PetscCall(KSPJBUAGetSpectrum(ksp, &s));
    PetscCall(JBUASpectrumComputeOptimum(s, &optimum));
    Expect(optimum.converged && (int)optimum.exists == attached, "exists is %d with attached %d", (int)optimum.exists, attached);
  }
  PetscCall(MatShift(A, 1e-4));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPJBUAGetSpectrum(ksp, &s));
  PetscCall(DenseRadius(A, JACOBI, 0.5, 0, &rho));
  PetscCall(ExpectRadius(s, 0.5, rho));
  PetscCall(JBUASpectrumGetCaution(s, &caution));
  Expect(caution && strstr(caution, "not left out"), "No caution about the null space");
  return KSPDestroy(&ksp);
}

/* Theorem 1 is confirmed off the null space if b is in the range, and says nothing if it is not. */
static PetscErrorCode TestChecks(PetscBool solvable)
{
  FILE        *file = tmpfile();
  JBUASpectrum s;
  PetscViewer  viewer;
  PetscInt     confirmed, violated;
  KSP          ksp;
  Vec          x, b;

  Expect(file, "No temporary file");
  PetscCall(Study((Flow){7, 5, .boundary = ZERO_ROWS}, JACOBI, &ksp, &s));
  PetscCall(MatCreateVecs(s->A, &x, &b));
  PetscCall(JBUAVecSetUniform(x, 1, 0, -1, 1));
  PetscCall(MatMult(s->A, x, b));
  if (!solvable) PetscCall(VecShift(b, 0.1));
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCall(KSPJBUASetCheckTheorems(ksp, viewer, PETSC_VIEWER_ASCII_INFO));
  PetscCall(KSPSetTolerances(ksp, 1e-8, 0, PETSC_DEFAULT, 200));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPJBUAGetVerdictCount(ksp, JBUA_CLAIM_CONTRACTION, JBUA_VERDICT_CONFIRMED, &confirmed));
  PetscCall(KSPJBUAGetVerdictCount(ksp, JBUA_CLAIM_CONTRACTION, JBUA_VERDICT_VIOLATED, &violated));
  Expect(!violated && (confirmed > 0) == (int)solvable, "%d confirmed and %d violated", (int)confirmed, (int)violated);
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&x));
  (void)fclose(file);
  return VecDestroy(&b);
}

PetscErrorCode Test(void)
{
  static const Flow small[] = {
      {9, 7, .wind = {0.3, 0.1}, .swirl = 0.5},
      {9, 7, .wind = {0.3, 0.1}, .swirl = 1.5},
      {9, 7, .wind = {0.3, 0.1}, .swirl = 0.5, .boundary = ZERO_ROWS},
      {9, 7, .wind = {0.3, 0.1}, .swirl = 0.5, .boundary = ZERO_COLUMNS},
      {9, 7, .wind = {0.3, 0.1}, .boundary = ZERO_ROWS},
      {9, 7, .wind = {0.3, 0.1}, .boundary = ZERO_COLUMNS},
      {9, 7, .boundary = ZERO_ROWS},
      {15, 3, .wind = {0.2}, .swirl = 0.3, .boundary = ZERO_ROWS, .cut = PETSC_TRUE},
      {2, 1, .boundary = ZERO_ROWS},
  };
  PetscMPIInt ranks;

  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(small); i++)
    for (int variant = 0; variant < 4; variant++)
      PetscCall(CompareWithLapack(small[i], (KSPJBUAMutation)(variant / 2), (PetscBool)(variant % 2)));
  PetscCall(TestScaled((Flow){40, 30, .wind = {0.9, 0.6}}));
  PetscCall(TestScaled((Flow){40, 30, .wind = {1.5, 1.2}}));
  PetscCall(TestScaled((Flow){40, 30, .wind = {0.5, 0.5}, .one_way = PETSC_TRUE}));
  PetscCall(TestRing(16));
  PetscCall(TestRing(15));
  PetscCall(TestPath(3));
  PetscCall(TestPath(200));
  PetscCall(TestFalseNullSpace());
  PetscCall(TestChecks(PETSC_TRUE));
  PetscCall(TestChecks(PETSC_FALSE));
  /* Two ranks sweep as one does only if no entry joins their diagonal blocks both ways. */
  PetscCall(TestYoung((Flow){40, 30, .wind = {0.5, 0.5}, .one_way = PETSC_TRUE}));
  if (ranks > 1) return PETSC_SUCCESS;
  PetscCall(TestYoung((Flow){.nx = 50, .ny = 40}));
  PetscCall(TestYoung((Flow){40, 30, .wind = {0.9, 0.6}}));
  return TestYoung((Flow){12, 10, .wind = {1.5, 1.2}});
}
