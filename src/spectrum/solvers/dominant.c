/* One outer eigenvalue of a matrix that is not Hermitian, with an estimate of its error.

   Method: Krylov-Schur with a basis that grows until the run converges. A small residual r = Mx − λx proves little when M is far from
   normal, so a second run on Mᵀ finds the left eigenvector y. To first order the error is yᵀr / yᵀx, which |y|ᵀ|r| / |yᵀx| bounds.
   On a large matrix both run first on a power of M, which has the same eigenvectors. */
#include "spectrum/solvers/krylov.h"

#define TOLERANCE  (64 * JBUA_ROUNDING)
#define BASIS      32
#define WIDE_BASIS 96
#define RESTARTS   60

#define VAIN_SWAPS 2 /* failures in both forms, after which one is tried */

#define POWER_BASIS 20
#define POWER_ROWS  2000 /* from which orthogonalisation outweighs the products that a power wastes */

/* The wide basis is used only if it holds fewer numbers than this on a rank, on average. */
#define MOST_ENTRIES 5e7

typedef struct {
  PetscComplex lambda, image; /* the second is that of the matrix that Krylov-Schur ran on */
  Vec          x[2], r[2];    /* real and imaginary parts */
  PetscReal    residual, spread;
  PetscBool    settled; /* it has converged, and is the one that was wanted */
} Eigenpair;

/* Σ u_i v_i, with u conjugated if asked, and Σ |u_i v_i|, for vectors in two parts. */
static PetscErrorCode Overlap(const Vec u[2], const Vec v[2], PetscBool conjugate, PetscComplex *product, PetscReal *bound)
{
  const Vec          parts[4] = {u[0], u[1], v[0], v[1]};
  const PetscScalar *a[4];
  PetscReal          sums[3] = {0, 0, 0};
  PetscInt           n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(u[0], &n));
  for (PetscInt k = 0; k < 4; k++) PetscCall(VecGetArrayRead(parts[k], &a[k]));
  for (PetscInt i = 0; i < n; i++) {
    const PetscComplex first = JBUAComplex(a[0][i], a[1][i]);
    const PetscComplex term  = (conjugate ? PetscConjComplex(first) : first) * JBUAComplex(a[2][i], a[3][i]);

    sums[0] += PetscRealPartComplex(term);
    sums[1] += PetscImaginaryPartComplex(term);
    sums[2] += PetscAbsComplex(term);
  }
  for (PetscInt k = 0; k < 4; k++) PetscCall(VecRestoreArrayRead(parts[k], &a[k]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPIU_SUM, PetscObjectComm((PetscObject)u[0])));
  *product = PetscCMPLX(sums[0], sums[1]);
  *bound   = sums[2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector that came from a power of M gets its Rayleigh quotient for an eigenvalue. */
static PetscErrorCode ComputeResidual(Mat M, PetscBool from_power, Eigenpair *pair)
{
  PetscReal norms[2];

  PetscFunctionBegin;
  for (PetscInt part = 0; part < 2; part++) PetscCall(MatMult(M, pair->x[part], pair->r[part]));
  pair->lambda = pair->image;
  if (from_power) PetscCall(Overlap(pair->x, pair->r, PETSC_TRUE, &pair->lambda, norms));
  for (PetscInt part = 0; part < 2; part++) {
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
   unconverged Ritz value could still overtake the result, a run from other noise must reach the same score. The runs are on T,
   which is M or a power of it. */
static PetscErrorCode FindEigenpair(JBUASpectrum s, Mat M, Mat T, JBUAKrylov run, Eigenpair *pair)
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

    run.basis    = T != M ? POWER_BASIS : wide ? WIDE_BASIS : BASIS;
    run.restarts = T != M || (wide && s->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL) ? RESTARTS / 2 : RESTARTS;
    if (converged || run.basis >= n) PetscCall(JBUASetNoise(pair->x[0], stage));
    PetscCall(JBUAKrylovSolve(T, &run, &pair->image, pair->x[0], pair->x[1]));
    pair->spread = run.spread;
    PetscCall(ComputeResidual(M, T != M ? PETSC_TRUE : PETSC_FALSE, pair));

    const PetscReal size  = PetscAbsComplex(pair->image),
                    slack = 1e-2 * JBUA_ACCURACY * size * (PetscAbsReal(run.quadratic) * size + PetscAbsReal(run.linear));
    const int uncontested = run.wanted == 1 || run.basis >= n || (run.rival <= run.score && earlier <= run.score);

    converged     = pair->residual <= 100 * TOLERANCE * (PetscAbsComplex(pair->lambda) + s->scale) ? PETSC_TRUE : PETSC_FALSE;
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

static PetscErrorCode EstimateError(JBUASpectrum s, Mat M, Mat T, JBUAKrylov run, const Eigenpair *right, PetscReal *error)
{
  Eigenpair    left = {0};
  Mat          transposed, power = NULL;
  PetscComplex product, unused;
  PetscReal    bound, ignored;

  PetscFunctionBegin;
  run.quadratic = -1; /* the eigenvalue nearest to the right one */
  run.linear    = 0;
  run.centre    = right->image;
  run.wanted    = 1;
  PetscCall(MatCreateTranspose(M, &transposed));
  if (T != M) PetscCall(MatCreateTranspose(T, &power));
  PetscCall(CreateEigenpair(M, right->x[0], &left));
  PetscCall(FindEigenpair(s, transposed, power ? power : transposed, run, &left));
  PetscCall(Overlap(left.x, right->x, PETSC_FALSE, &product, &ignored));
  PetscCall(Overlap(left.x, right->r, PETSC_FALSE, &unused, &bound));

  const PetscReal cosine = PetscMax(PetscAbsComplex(product), PETSC_MACHINE_EPSILON);

  /* Rounding spreads an m-fold defective eigenvalue over a circle, whose diameter is 2m times the first-order error. */
  *error = PetscAbsComplex(left.lambda - right->lambda) + (cosine < JBUA_ACCURACY ? 16 : 1) * bound / cosine;
  if (cosine < 1e2 * JBUA_ACCURACY) *error += right->spread; /* and any of the circle may be the dominant one */
  /* The vectors of two different eigenvalues are orthogonal, whatever the condition. */
  if (PetscAbsComplex(left.lambda - right->lambda) <= JBUA_ACCURACY * s->scale) s->condition = PetscMax(s->condition, 1 / cosine);
  PetscCall(DestroyEigenpair(&left));
  PetscCall(MatDestroy(&transposed));
  PetscCall(MatDestroy(&power));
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

static PetscErrorCode Attempt(JBUASpectrum s, Mat M, Mat T, JBUAKrylov run, JBUAEigenvalue *eigenvalue, PetscBool *settled)
{
  Eigenpair right = {0};

  PetscFunctionBegin;
  PetscCall(CreateEigenpair(M, NULL, &right));
  PetscCall(FindEigenpair(s, M, T, run, &right));
  if (!PetscDefined(USE_COMPLEX) && PetscImaginaryPartComplex(right.lambda) < 0) eigenvalue->value = PetscConjComplex(right.lambda);
  else eigenvalue->value = right.lambda;
  *settled          = right.settled;
  eigenvalue->error = *settled ? KnownError(&s->hull, eigenvalue->value) : -1;
  if (eigenvalue->error < 0) {
    /* The residual of a run that did not settle says little: a part of the spectrum may not have shown yet. */
    if (!*settled) eigenvalue->error = PetscMax(right.residual * s->condition, 4 * JBUA_ACCURACY * s->scale);
    else if (JBUAIsTransposable(s)) PetscCall(EstimateError(s, M, T, run, &right, &eigenvalue->error));
    else eigenvalue->error = right.residual;
    eigenvalue->error += JBUA_ROUNDING * (PetscAbsComplex(right.lambda) + PetscMin(s->scale, 1)) + s->slack * s->condition;
  }
  PetscCall(DestroyEigenpair(&right));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The score grows with the distance from linear / quadratic. From far away a power parts the eigenvalues too little. */
static PetscErrorCode AttemptPower(JBUASpectrum s, Mat M, JBUAKrylov run, JBUAEigenvalue *eigenvalue, PetscBool *settled)
{
  PetscInt n;
  Mat      T = NULL;

  PetscFunctionBegin;
  *settled = PETSC_FALSE;
  PetscCall(MatGetSize(M, &n, NULL));
  if (n >= POWER_ROWS && PetscAbsReal(run.linear) < 8 * s->scale * run.quadratic)
    PetscCall(JBUACreatePower(M, run.linear / run.quadratic, s->scale, &T));
  if (T)
    PetscCall(
        Attempt(s, M, T, (JBUAKrylov){.quadratic = 1, .wanted = run.wanted, .tolerance = run.tolerance, .unit = 1}, eigenvalue, settled));
  PetscCall(MatDestroy(&T));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsAccurate(JBUASpectrum s, JBUAEigenvalue lambda)
{
  return lambda.error <= 1e-2 * JBUA_ACCURACY * (PetscAbsComplex(lambda.value) + PetscMin(s->scale, 1)) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode Find(JBUASpectrum s, Mat M, JBUAKrylov run, JBUAEigenvalue *eigenvalue)
{
  JBUAEigenvalue balanced;
  PetscBool      settled;

  PetscFunctionBegin;
  PetscCall(AttemptPower(s, M, run, eigenvalue, &settled));
  if (settled && IsAccurate(s, *eigenvalue)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Attempt(s, M, M, run, eigenvalue, &settled));
  /* A small residual with a large error often comes from bad scaling, which SLEPc's balancing mends. */
  if (settled && JBUAIsTransposable(s) && !IsAccurate(s, *eigenvalue)) {
    run.balance = PETSC_TRUE;
    PetscCall(Attempt(s, M, M, run, &balanced, &settled));
    if (balanced.error < eigenvalue->error) *eigenvalue = balanced;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindInForm(JBUASpectrum s, PetscReal sign, PetscReal t, JBUAEigenvalue *eigenvalue)
{
  const PetscBool  jacobi = s->mutation == KSP_JBUA_MUTATION_JACOBI ? PETSC_TRUE : PETSC_FALSE;
  const JBUAKrylov run    = {
         .quadratic = jacobi ? t : 1, .linear = jacobi ? sign : 0, .wanted = 3, .tolerance = TOLERANCE, .unit = PetscMin(s->scale, 1)};
  Mat M;

  PetscFunctionBegin;
  PetscCall(jacobi ? JBUACreatePreconditionedMatrix(s, JBUAHullCentre(&s->hull), &M) : JBUACreateIterationMatrix(s, s->form, sign * t, &M));
  PetscCall(Find(s, M, run, eigenvalue));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SwapForms(JBUASpectrum s)
{
  const JBUAForm form = s->form;

  s->form       = s->other_form;
  s->other_form = form;
}

/* The balanced form is nearer to normal as a whole, yet one eigenvalue can be far worse conditioned in it: a smooth one, where the rows
   nearly sum to zero. So each form stands in for the other, and the one that succeeds goes first from then on. */
PetscErrorCode JBUADominantEigenvalue(JBUASpectrum s, PetscReal sign, PetscReal t, JBUAEigenvalue *eigenvalue)
{
  const PetscReal before = s->condition;
  JBUAEigenvalue  other;

  PetscFunctionBegin;
  s->eigensolves++;
  PetscCall(FindInForm(s, sign, t, eigenvalue));
  if (IsAccurate(s, *eigenvalue) || !s->structure.balanced || s->failures >= VAIN_SWAPS) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscReal condition = s->condition;

  s->condition = before;
  SwapForms(s);
  PetscCall(FindInForm(s, sign, t, &other));
  if (JBUAEstimateOf(PetscAbsComplex(other.value), other.error).converged && other.error < eigenvalue->error) *eigenvalue = other;
  else {
    s->condition = condition;
    SwapForms(s);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
