/* Every eigenvalue of a small matrix, by SLEPc's dense solver on rank 0.

   The computed eigenvalues are exact for a matrix within δ = O(ε‖M‖). So to first order the error of each is δ / |yᴴx|, for its unit
   eigenvectors x and y. That is far too much for a multiple eigenvalue, whose vectors can be orthogonal. There a second solve, of M plus
   noise well above δ, shows how far it really moves. */
#include <slepcds.h>
#include "spectrum/solvers/krylov.h"
#include "base/random.h"
#include "base/shield.h"

#define NOISE 4 /* in each entry, times δ */

/* entries holds M by columns on rank 0, and is NULL elsewhere. */
static PetscErrorCode Gather(Mat M, PetscInt n, PetscScalar entries[])
{
  VecScatter scatter;
  Vec        unit, column, whole;
  PetscInt   start, end;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(M, &unit, &column));
  PetscCall(VecGetOwnershipRange(unit, &start, &end));
  JBUACallUnviewed(VecScatterCreateToZero(column, &scatter, &whole));
  for (PetscInt j = 0; j < n; j++) {
    const PetscScalar *values;
    PetscScalar       *own;

    PetscCall(VecGetArrayWrite(unit, &own));
    for (PetscInt i = start; i < end; i++) own[i - start] = i == j;
    PetscCall(VecRestoreArrayWrite(unit, &own));
    PetscCall(MatMult(M, unit, column));
    PetscCall(VecScatterBegin(scatter, column, whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(scatter, column, whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecGetArrayRead(whole, &values));
    if (entries) PetscCall(PetscArraycpy(entries + n * j, values, n));
    PetscCall(VecRestoreArrayRead(whole, &values));
  }
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecDestroy(&unit));
  PetscCall(VecDestroy(&column));
  PetscCall(VecDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Entry i of eigenvector k. With real scalars, a conjugate pair shares two columns: the real and the imaginary part. */
static PetscComplex VectorEntry(const PetscScalar vectors[], PetscInt n, const JBUAEigenvalue lambda[], PetscInt k, PetscInt i)
{
  const PetscReal im    = PetscDefined(USE_COMPLEX) ? 0 : PetscImaginaryPartComplex(lambda[k].value);
  const PetscInt  first = im < 0 ? k - 1 : k;

  return JBUAComplex(vectors[i + n * first], im != 0 ? vectors[i + n * (first + 1)] : 0);
}

static PetscErrorCode FindConditions(DS ds, PetscInt n, const JBUAEigenvalue lambda[], PetscReal condition[])
{
  PetscScalar *right, *left;

  PetscFunctionBegin;
  PetscCall(DSVectors(ds, DS_MAT_X, NULL, NULL));
  PetscCall(DSVectors(ds, DS_MAT_Y, NULL, NULL));
  PetscCall(DSGetArray(ds, DS_MAT_X, &right));
  PetscCall(DSGetArray(ds, DS_MAT_Y, &left));
  for (PetscInt k = 0; k < n; k++) {
    PetscComplex product    = 0;
    PetscReal    squares[2] = {0, 0};

    for (PetscInt i = 0; i < n; i++) {
      const PetscComplex x = VectorEntry(right, n, lambda, k, i), y = VectorEntry(left, n, lambda, k, i);

      product += PetscConjComplex(y) * x;
      squares[0] += PetscRealPartComplex(PetscConjComplex(x) * x);
      squares[1] += PetscRealPartComplex(PetscConjComplex(y) * y);
    }
    condition[k] = 1 / PetscMax(PETSC_MACHINE_EPSILON, PetscAbsComplex(product) / PetscSqrtReal(squares[0] * squares[1]));
  }
  PetscCall(DSRestoreArray(ds, DS_MAT_X, &right));
  PetscCall(DSRestoreArray(ds, DS_MAT_Y, &left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values of lambda, for the entries plus noise of that size. condition may be NULL. */
static PetscErrorCode Solve(PetscInt n, const PetscScalar entries[], PetscReal noise, JBUAEigenvalue lambda[], PetscReal condition[])
{
  PetscScalar *matrix, *re, *im;
  DS           ds;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(n, &re, n, &im));
  PetscCall(DSCreate(PETSC_COMM_SELF, &ds));
  PetscCall(DSSetType(ds, DSNHEP));
  PetscCall(DSAllocate(ds, n));
  PetscCall(DSSetDimensions(ds, n, 0, 0));
  PetscCall(DSGetArray(ds, DS_MAT_A, &matrix));
  for (PetscInt k = 0; k < n * n; k++) matrix[k] = entries[k] + (noise > 0 ? JBUAUniform(0, 0, (uint64_t)k, -noise, noise) : 0);
  PetscCall(DSRestoreArray(ds, DS_MAT_A, &matrix));
  PetscCall(DSSetState(ds, DS_STATE_RAW));
  PetscCall(DSSolve(ds, re, im));
  for (PetscInt k = 0; k < n; k++) lambda[k].value = JBUAComplex(re[k], im[k]);
  if (condition) PetscCall(FindConditions(ds, n, lambda, condition));
  PetscCall(DSDestroy(&ds));
  PetscCall(PetscFree2(re, im));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Nearest(PetscInt n, const JBUAEigenvalue set[], PetscComplex z)
{
  PetscInt  nearest = 0;
  PetscReal least   = PETSC_MAX_REAL;

  for (PetscInt k = 0; k < n; k++) {
    const PetscReal distance = PetscAbsComplex(set[k].value - z);

    if (distance < least) least = distance, nearest = k;
  }
  return nearest;
}

/* An eigenvalue has moved to the nearest one of the noisy matrix, and to each that has no nearer origin. */
static PetscErrorCode LimitErrors(PetscInt n, const PetscScalar entries[], PetscReal delta, JBUAEigenvalue lambda[])
{
  JBUAEigenvalue *moved;
  PetscReal      *reach;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(n, &moved, n, &reach));
  PetscCall(Solve(n, entries, NOISE * delta, moved, NULL));
  for (PetscInt k = 0; k < n; k++) {
    const PetscInt origin = Nearest(n, lambda, moved[k].value);

    reach[k]      = PetscMax(reach[k], PetscAbsComplex(moved[Nearest(n, moved, lambda[k].value)].value - lambda[k].value));
    reach[origin] = PetscMax(reach[origin], PetscAbsComplex(moved[k].value - lambda[origin].value));
  }
  for (PetscInt k = 0; k < n; k++) lambda[k].error = PetscMin(lambda[k].error, delta + reach[k]);
  PetscCall(PetscFree2(moved, reach));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* H is a difference I − BA, whose rounding errors are those of numbers of the size `unit`, however small H itself is. */
static PetscErrorCode SolveWithErrors(JBUASpectrum s, PetscInt n, const PetscScalar entries[], JBUAEigenvalue lambda[],
                                      PetscReal condition[])
{
  const PetscReal unit = PetscMin(s->scale, 1);
  PetscReal       size = unit, worst = 0;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < n * n; k++) size = PetscHypotReal(size, PetscAbsScalar(entries[k]));
  PetscCheck(!PetscIsInfOrNanReal(size), PETSC_COMM_SELF, PETSC_ERR_FP, "The matrix is not finite");

  const PetscReal delta = 8 * PETSC_MACHINE_EPSILON * size + s->slack;

  PetscCall(Solve(n, entries, 0, lambda, condition));
  for (PetscInt k = 0; k < n; k++) {
    lambda[k].error = delta * condition[k];
    worst           = PetscMax(worst, lambda[k].error);
  }
  if (worst > 1e-2 * JBUA_ACCURACY * unit) PetscCall(LimitErrors(n, entries, delta, lambda));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUADenseEigenvalues(JBUASpectrum s, Mat M, JBUAEigenvalue *lambda[], PetscReal *condition[])
{
  PetscScalar *entries = NULL;
  PetscMPIInt  rank;
  PetscInt     n;

  PetscFunctionBegin;
  s->eigensolves++;
  PetscCallMPI(MPI_Comm_rank(s->comm, &rank));
  PetscCall(MatGetSize(M, &n, NULL));
  PetscCall(PetscCalloc2(n, lambda, n, condition));
  if (!rank) PetscCall(PetscMalloc1(n * n, &entries));
  PetscCall(Gather(M, n, entries));
  if (!rank) {
    PetscErrorCode error;

    /* A failure on this rank alone must not leave the others waiting. */
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    error = SolveWithErrors(s, n, entries, *lambda, *condition);
    PetscCall(PetscPopErrorHandler());
    for (PetscInt k = 0; k < n && error; k++) (*lambda)[k] = (JBUAEigenvalue){0, INFINITY};
  }
  PetscCall(PetscFree(entries));
  PetscCallMPI(MPI_Bcast(*lambda, (PetscMPIInt)((size_t)n * sizeof(**lambda)), MPI_BYTE, 0, s->comm));
  PetscCallMPI(MPI_Bcast(*condition, (PetscMPIInt)n, MPIU_REAL, 0, s->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
