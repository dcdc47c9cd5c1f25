/* One outer eigenvalue of a matrix that is not Hermitian, with an estimate of its error.

   Method: Krylov-Schur with a basis that grows until the run converges. A small residual r = Mx − λx proves little when M is far from
   normal, so a second run on Mᵀ finds the left eigenvector y. To first order the error is yᵀr / yᵀx, which |y|ᵀ|r| / |yᵀx| bounds. */
#include "spectrum/krylov.h"

#define TOLERANCE (64 * JBUA_ROUNDING)

/* A matrix with at most this many rows ends with a basis of the whole space, which cannot fail to converge. */
#define SMALL 256

/* Bases beyond the first are used only while they hold fewer numbers than this on a rank, on average. */
#define MOST_ENTRIES 5e7

typedef struct {
  PetscComplex lambda;
  Vec          x[2], r[2]; /* real and imaginary parts */
  PetscReal    residual;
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

static PetscBool IsSettled(const Eigenpair *pair, PetscReal size)
{
  return pair->residual <= 100 * TOLERANCE * (PetscAbsComplex(pair->lambda) + size) ? PETSC_TRUE : PETSC_FALSE;
}

/* Starts from noise, or from near the conjugate of guess, and goes on from what each stage leaves. */
static PetscErrorCode FindEigenpair(JBUASpectrum s, Mat M, JBUAKrylov run, Vec guess, Eigenpair *pair)
{
  PetscInt    n;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCall(MatGetSize(M, &n, NULL));
  PetscCallMPI(MPI_Comm_size(s->comm, &ranks));
  PetscCall(MatCreateVecs(M, &pair->x[0], &pair->r[0]));
  PetscCall(MatCreateVecs(M, &pair->x[1], &pair->r[1]));
  PetscCall(JBUASetNoise(pair->x[0], 0));
  if (guess) {
    PetscCall(VecAYPX(pair->x[0], PETSC_SMALL, guess));
    PetscCall(VecConjugate(pair->x[0]));
  }
  const struct {
    PetscInt basis, restarts;
  } stages[] = {{32, n <= SMALL ? 8 : 60}, {n <= SMALL ? n : 96, s->mutation == KSP_JBUA_MUTATION_JACOBI ? 60 : 10}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stages); i++) {
    run.basis    = stages[i].basis;
    run.restarts = stages[i].restarts;
    if (i && (IsSettled(pair, s->scale) || (double)run.basis * (double)n > MOST_ENTRIES * ranks)) break;
    if (run.basis >= n) PetscCall(JBUASetNoise(pair->x[0], 0));
    PetscCall(JBUAKrylovSolve(M, &run, &pair->lambda, pair->x[0], pair->x[1]));
    PetscCall(ComputeResidual(M, pair));
    PetscCall(PetscInfo(M, "Basis %" PetscInt_FMT ": eigenvalue %.12g%+.12gi, residual %g\n", run.basis,
                        (double)PetscRealPartComplex(pair->lambda), (double)PetscImaginaryPartComplex(pair->lambda),
                        (double)pair->residual));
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
  PetscCall(FindEigenpair(s, transposed, run, right->x[0], &left));
  PetscCall(Overlap(left.x, right->x, &cosine, &ignored));
  PetscCall(Overlap(left.x, right->r, &ignored, &bound));
  cosine       = PetscMax(cosine, PETSC_MACHINE_EPSILON);
  *error       = PetscAbsComplex(left.lambda - right->lambda) + bound / cosine;
  s->condition = PetscMax(s->condition, 1 / cosine);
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
  PetscCall(FindEigenpair(s, M, run, NULL, &right));
  *settled          = IsSettled(&right, s->scale);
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
