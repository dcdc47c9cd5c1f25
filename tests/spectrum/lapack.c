/* ρ, the 2-norm and ω* of seeded random matrices against LAPACK on the dense iteration matrix, with the dense solver first and with
   Krylov-Schur first. Ranks: 1 2 */
#include "spectrum/reference.h"
#include "spectrum/systems.h"

#define LARGEST 120

typedef enum {
  HERMITIAN,
  GENERAL,
  MIXED_SIGNS, /* Hermitian, but its diagonal has both signs */
  WEAK,        /* so small a diagonal that no factor converges */
  REDUCIBLE,   /* row i reaches column j only if j % 3 ≥ i % 3 */
  KINDS
} Kind;

/* Which entries of A make up the matrix that the mutation inverts. */
typedef enum {
  DIAGONAL,
  BLOCKS,
  LOWER
} Splitting;

typedef struct {
  PetscBLASInt n;
  Splitting    splitting;
  PetscScalar  a[LARGEST * LARGEST], m[LARGEST * LARGEST], h[LARGEST * LARGEST];
  PetscInt     owner[LARGEST];
  PetscComplex lambda[LARGEST];
} Dense;

static void Draw(Dense *d, Kind kind, uint64_t *state)
{
  const PetscInt n = d->n;

  for (PetscInt j = 0; j < n; j++) {
    for (PetscInt i = 0; i < n; i++) {
      PetscScalar value = TestUniform(state, -1, 1);

#if defined(PETSC_USE_COMPLEX)
      value += PETSC_i * TestUniform(state, -1, 1);
#endif
      d->a[i + n * j] = TestUniform(state, 0, (PetscReal)n) < 6 ? value : 0;
      if (kind == REDUCIBLE && j % 3 < i % 3) d->a[i + n * j] = 0;
      if (i < j && (kind == HERMITIAN || kind == MIXED_SIGNS)) d->a[i + n * j] = PetscConj(d->a[j + n * i]);
    }
    d->a[j + n * j] = TestUniform(state, 3, 9) * (kind == WEAK ? 0.1 : kind == MIXED_SIGNS && j % 3 ? -1 : 1);
  }
}

/* h = I − ωM⁻¹A */
static PetscErrorCode FormIteration(Dense *d, PetscReal omega)
{
  const PetscInt n = d->n;
  PetscBLASInt   pivots[LARGEST], info;

  for (PetscInt j = 0; j < n; j++) {
    for (PetscInt i = 0; i < n; i++) {
      const PetscReal weight = d->owner[i] != d->owner[j]         ? 0
                               : i == j || d->splitting == BLOCKS ? 1
                               : d->splitting == LOWER && i > j   ? omega
                                                                  : 0;

      d->m[i + n * j] = weight * d->a[i + n * j];
      d->h[i + n * j] = -omega * d->a[i + n * j];
    }
  }
  LAPACKgesv_(&d->n, &d->n, d->m, &d->n, pivots, d->h, &d->n, &info);
  Expect(!info, "gesv failed");
  for (PetscInt i = 0; i < n; i++) d->h[i + n * i] += 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode FindEigenvalues(Dense *d, PetscReal omega)
{
  PetscCall(FormIteration(d, omega));
  return LapackEigenvalues(d->n, d->h, d->lambda);
}

static PetscErrorCode FindNorm(Dense *d, PetscReal omega, PetscReal *norm)
{
  PetscCall(FormIteration(d, omega));
  return LapackNorm(d->n, d->h, norm);
}

/* From the eigenvalues of some H, that of (1 − share) I + share H. */
static PetscReal Radius(const Dense *d, PetscReal share)
{
  PetscReal rho = 0;

  for (PetscInt i = 0; i < d->n; i++) rho = PetscMax(rho, PetscAbsComplex(1 - share + share * d->lambda[i]));
  return rho;
}

/* Against a fine scan of the factors. */
static PetscErrorCode CompareOptimum(Dense *d, JBUASpectrum spectrum)
{
  const PetscReal step = 1e-3;
  PetscReal       best = 0, upper = 0;
  JBUAOptimum     optimum;

  PetscFunctionBegin;
  PetscCall(FindEigenvalues(d, 1));
  for (PetscInt i = 1; i < 2500 && Radius(d, i * step) < 1; i++) {
    upper = i * step;
    if (Radius(d, upper) < Radius(d, best)) best = upper;
  }
  PetscCall(JBUASpectrumComputeOptimum(spectrum, &optimum));
  Expect(optimum.converged && PetscAbsReal(optimum.omega.value - best) <= step && PetscAbsReal(optimum.upper - upper) <= 1.01 * step,
         "omega* %g below %g (converged %d), expected %g below %g", (double)optimum.omega.value, (double)optimum.upper,
         (int)optimum.converged, (double)best, (double)upper);
  for (PetscInt i = -10; i <= 40; i++) PetscCall(ExpectRadius(spectrum, i / 20.0, Radius(d, i / 20.0)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(Dense *d, PetscBool krylov, uint64_t *state)
{
  const PetscInt *ranges;
  JBUASpectrum    spectrum;
  KSP             ksp;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(CreateFromArray(d->n, d->a, &A));
  PetscCall(MatGetOwnershipRanges(A, &ranges));
  for (PetscInt i = 0, rank = 0; i < d->n; d->owner[i++] = rank)
    while (i >= ranges[rank + 1]) rank++;
  PetscCall(CreateSolver(A, KSPRICHARDSON, d->splitting == BLOCKS ? PCBJACOBI : PCJACOBI, &ksp));
  PetscCall(JBUASpectrumOf(ksp, d->splitting == LOWER ? KSP_JBUA_MUTATION_GAUSS_SEIDEL : KSP_JBUA_MUTATION_JACOBI, PETSC_FALSE, &spectrum));
  if (krylov) spectrum->dense_first = 0;
  for (PetscInt i = 0; i < 2; i++) {
    const PetscReal omega = i ? 1 : TestUniform(state, 0.1, 1.9);
    JBUAEstimate    estimate;
    PetscReal       norm = 0;

    PetscCall(FindEigenvalues(d, omega));
    PetscCall(ExpectRadius(spectrum, omega, Radius(d, 1)));
    PetscCall(FindNorm(d, omega, &norm));
    PetscCall(JBUASpectrumComputeNorm(spectrum, omega, &estimate));
    PetscCall(ExpectEstimate("norm", omega, estimate, norm));
  }
  if (d->splitting != LOWER) PetscCall(CompareOptimum(d, spectrum));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a diagonal B, or a sweep, lets the spectrum see that a matrix is reducible. */
static PetscBool IsStudied(Kind kind, Splitting splitting)
{
  return (PetscBool)(splitting == DIAGONAL || (kind != WEAK && (kind != REDUCIBLE || splitting == LOWER)));
}

PetscErrorCode Test(void)
{
  static const PetscBLASInt sizes[] = {2, 3, 11, 50, LARGEST};
  static Dense              dense;
  PetscInt                  seed = 1;
  uint64_t                  state;
  PetscMPIInt               ranks;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  PetscCall(PetscOptionsSetValue(NULL, "-sub_pc_type", "lu"));
  state = (uint64_t)seed;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes) && (ranks == 1 || sizes[i] < 50); i++) {
    for (Kind kind = HERMITIAN; kind < KINDS; kind++) {
      dense.n = sizes[i];
      Draw(&dense, kind, &state);
      for (dense.splitting = DIAGONAL; dense.splitting <= LOWER; dense.splitting++)
        for (int krylov = 0; krylov < 2 && IsStudied(kind, dense.splitting); krylov++)
          PetscCall(Compare(&dense, (PetscBool)krylov, &state));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
