/* One outer eigenvalue of a matrix that is not Hermitian, with an estimate of its error.

   Method: Krylov-Schur with a basis that grows until the run converges. A small residual r = Mx − λx proves little when M is far from
   normal, so a second run on Mᵀ finds the left eigenvector y. To first order the error is yᵀr / yᵀx, which |y|ᵀ|r| / |yᵀx| bounds. */
#include "spectrum/krylov.h"

#define TOLERANCE  (64 * JBUA_ROUNDING)
#define BASIS      32
#define WIDE_BASIS 96
#define RESTARTS   60

/* A matrix with at most this many rows ends with a basis of the whole space, which cannot fail to converge. */
#define SMALL 256

/* The wide basis is used only if it holds fewer numbers than this on a rank, on average. */
#define MOST_ENTRIES 5e7

typedef struct {
  PetscComplex lambda;
  Vec          x[2], r[2]; /* real and imaginary parts */
  PetscReal    residual;
  PetscBool    settled; /* it has converged, and is the one that was wanted */
} Eigenpair;

static PetscErrorCode ComputeResidual(Mat M, Eigenpair *pair)
{
  PetscReal norms[2];

  PetscFunctionBegin;
  for (PetscInt part = 0; part < 2; part++) {
    PetscCall(MatMult(M, pair->x[part], pair->r[part]));
#if defined(PETSC_USE_COMPLEX)
    PetscCall(VecAXPY(pair->r[part], -pair->lambda, pair->x[part]));
#else
    PetscCall(VecAXPY(pair->r[part], -PetscRealPartComplex(pair->lambda), pair->x[part]));
    PetscCall(VecAXPY(pair->r[part], (part ? -1 : 1) * PetscImaginaryPartComplex(pair->lambda), pair->x[1 - part]));
#endif
    PetscCall(VecNorm(pair->r[part], NORM_2, &norms[part]));
  }
  pair->residual = PetscHypotReal(norms[0], norms[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Noise, which gives way to the conjugate of guess if there is one. */
static PetscErrorCode CreateEigenpair(Mat M, Vec guess, Eigenpair *pair)
{
  PetscFunctionBegin;
  for (PetscInt part = 0; part < 2; part++) PetscCall(MatCreateVecs(M, &pair->x[part], &pair->r[part]));
  PetscCall(JBUASetNoise(pair->x[0], 0));
  if (guess) PetscCall(VecAYPX(pair->x[0], PETSC_SMALL, guess));
  PetscCall(VecConjugate(pair->x[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where many eigenvalues compete, as on the circle that SOR has, a run can converge to one that is not the dominant one. So if an
   unconverged Ritz value could still overtake the result, a run from other noise must reach the same score. */
static PetscErrorCode FindEigenpair(JBUASpectrum s, Mat M, JBUAKrylov run, Eigenpair *pair)
{
  PetscReal   earlier   = PETSC_MIN_REAL;
  PetscBool   converged = PETSC_FALSE;
  PetscInt    n;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCall(MatGetSize(M, &n, NULL));
  PetscCallMPI(MPI_Comm_size(s->comm, &ranks));
  for (PetscInt stage = 0; stage < 3 && !pair->settled && (stage < 2 || converged); stage++) {
    const PetscBool wide = stage && (double)WIDE_BASIS * (double)n <= MOST_ENTRIES * ranks ? PETSC_TRUE : PETSC_FALSE;

    run.basis    = !wide ? BASIS : n <= SMALL ? n : WIDE_BASIS;
    run.restarts = n <= SMALL ? 8 : wide && s->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL ? RESTARTS / 2 : RESTARTS;
    if (converged || run.basis >= n) PetscCall(JBUASetNoise(pair->x[0], stage));
    PetscCall(JBUAKrylovSolve(M, &run, &pair->lambda, pair->x[0], pair->x[1]));
    PetscCall(ComputeResidual(M, pair));

    const PetscReal size  = PetscAbsComplex(pair->lambda),
                    slack = 1e-2 * JBUA_ACCURACY * size * (PetscAbsReal(run.quadratic) * size + PetscAbsReal(run.linear));
    const int uncontested = run.wanted == 1 || run.basis >= n || (run.rival <= run.score && earlier <= run.score);

    converged     = pair->residual <= 100 * TOLERANCE * (size + s->scale) ? PETSC_TRUE : PETSC_FALSE;
    pair->settled = converged && (uncontested || PetscAbsReal(run.score - earlier) <= slack) ? PETSC_TRUE : PETSC_FALSE;
    if (converged) earlier = PetscMax(earlier, run.score);
    PetscCall(PetscInfo(M, "Basis %" PetscInt_FMT ": eigenvalue %.12g%+.12gi, residual %g, settled %d\n", run.basis,
                        (double)PetscRealPartComplex(pair->lambda), (double)PetscImaginaryPartComplex(pair->lambda), (double)pair->residual,
                        (int)pair->settled));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyEigenpair(Eigenpair *pair)
{
  PetscFunctionBegin;
  for (PetscInt part = 0; part < 2; part++) {
    PetscCall(VecDestroy(&pair->x[part]));
    PetscCall(VecDestroy(&pair->r[part]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* |uᵀv| and |u|ᵀ|v| for vectors in two parts. */
static PetscErrorCode Overlap(const Vec u[2], const Vec v[2], PetscReal *product, PetscReal *bound)
{
  const Vec          parts[4] = {u[0], u[1], v[0], v[1]};
  const PetscScalar *a[4];
  PetscReal          sums[3] = {0, 0, 0};
  PetscInt           n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(u[0], &n));
  for (PetscInt k = 0; k < 4; k++) PetscCall(VecGetArrayRead(parts[k], &a[k]));
  for (PetscInt i = 0; i < n; i++) {
    const PetscComplex term = JBUAComplex(a[0][i], a[1][i]) * JBUAComplex(a[2][i], a[3][i]);

    sums[0] += PetscRealPartComplex(term);
    sums[1] += PetscImaginaryPartComplex(term);
    sums[2] += PetscAbsComplex(term);
  }
  for (PetscInt k = 0; k < 4; k++) PetscCall(VecRestoreArrayRead(parts[k], &a[k]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)u[0])));
  *product = PetscHypotReal(sums[0], sums[1]);
  *bound   = sums[2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EstimateError(JBUASpectrum s, Mat M, JBUAKrylov run, const Eigenpair *right, PetscReal *error)
{
  Eigenpair left = {0};
  Mat       transposed;
  PetscReal cosine, bound, ignored;

  PetscFunctionBegin;
  run.quadratic = -1; /* the eigenvalue nearest to the right one */
  run.linear    = 0;
  run.centre    = right->lambda;
  run.wanted    = 1;
  PetscCall(MatCreateTranspose(M, &transposed));
  PetscCall(CreateEigenpair(M, right->x[0], &left));
  PetscCall(FindEigenpair(s, transposed, run, &left));
  PetscCall(Overlap(left.x, right->x, &cosine, &ignored));
  PetscCall(Overlap(left.x, right->r, &ignored, &bound));
  cosine = PetscMax(cosine, PETSC_MACHINE_EPSILON);
  *error = PetscAbsComplex(left.lambda - right->lambda) + bound / cosine;
  /* The vectors of two different eigenvalues are orthogonal, whatever the condition. */
  if (PetscAbsComplex(left.lambda - right->lambda) <= JBUA_ACCURACY * s->scale) s->condition = PetscMax(s->condition, 1 / cosine);
  PetscCall(DestroyEigenpair(&left));
  PetscCall(MatDestroy(&transposed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error of an eigenvalue that an earlier run has found and judged, or else a negative number. */
static PetscReal KnownError(const JBUAHull *hull, PetscComplex lambda)
{
  for (PetscInt i = 0; i < hull->count; i++) {
    const PetscReal distance = PetscAbsComplex(lambda - PetscCMPLX(hull->re[i], hull->im[i]));

    if (distance + hull->error[i] <= 1e-2 * JBUA_ACCURACY * PetscAbsComplex(lambda)) return distance + hull->error[i];
  }
  return -1;
}

static PetscErrorCode Attempt(JBUASpectrum s, Mat M, JBUAKrylov run, JBUAEigenvalue *eigenvalue, PetscBool *settled)
{
  Eigenpair right = {0};

  PetscFunctionBegin;
  PetscCall(CreateEigenpair(M, NULL, &right));
  PetscCall(FindEigenpair(s, M, run, &right));
  *settled          = right.settled;
  eigenvalue->value = right.lambda;
  eigenvalue->error = *settled ? KnownError(&s->hull, right.lambda) : -1;
  if (eigenvalue->error < 0) {
    /* The residual of a run that did not settle says little: a part of the spectrum may not have shown yet. */
    if (!*settled) eigenvalue->error = PetscMax(right.residual * s->condition, 4 * JBUA_ACCURACY * s->scale);
    else if (s->transposable) PetscCall(EstimateError(s, M, run, &right, &eigenvalue->error));
    else eigenvalue->error = right.residual;
    eigenvalue->error += JBUA_ROUNDING * (PetscAbsComplex(right.lambda) + run.unit);
  }
  PetscCall(DestroyEigenpair(&right));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUADominantEigenvalue(JBUASpectrum s, Mat M, PetscReal quadratic, PetscReal linear, JBUAEigenvalue *eigenvalue)
{
  JBUAKrylov     run = {.quadratic = quadratic, .linear = linear, .wanted = 3, .tolerance = TOLERANCE, .unit = PetscMin(s->scale, 1)};
  JBUAEigenvalue balanced;
  PetscBool      settled;

  PetscFunctionBegin;
  s->eigensolves++;
  PetscCall(Attempt(s, M, run, eigenvalue, &settled));
  /* A small residual with a large error often comes from bad scaling, which balancing mends. */
  if (settled && s->transposable && eigenvalue->error > 1e-2 * JBUA_ACCURACY * (PetscAbsComplex(eigenvalue->value) + run.unit)) {
    run.balance = PETSC_TRUE;
    PetscCall(Attempt(s, M, run, &balanced, &settled));
    if (balanced.error < eigenvalue->error) *eigenvalue = balanced;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
