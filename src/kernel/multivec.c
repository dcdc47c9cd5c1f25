/* The work goes piece by piece, so that y is read from memory once. */
#include "kernel/multivec.h"
#include "kernel/floats.h"
#include "kernel/packedimpl.h"
#include "kernel/single.h"

enum {
  PIECE = 1024,
  MOST  = 32 /* vectors on either side in one pass */
};

/* This rank's part, with at most MOST terms and dots. With weights, *square = (y, y). */
typedef PetscErrorCode LocalUpdate(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                   PetscScalar dots[], PetscScalar *square);

static PetscErrorCode GetArrays(PetscInt count, const Vec vecs[], Vec y, const PetscScalar y_values[], const PetscScalar *arrays[])
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < count; j++) {
    if (vecs[j] == y) arrays[j] = y_values;
    else PetscCall(VecGetArrayRead(vecs[j], arrays + j));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreArrays(PetscInt count, const Vec vecs[], Vec y, const PetscScalar *arrays[])
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < count; j++)
    if (vecs[j] != y) PetscCall(VecRestoreArrayRead(vecs[j], arrays + j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateFull(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                 PetscScalar dots[], PetscScalar *square)
{
  const JBUAVecKernels *kernels = JBUAVecKernelsFor(KSP_JBUA_SIMD_AUTO);
  const PetscScalar    *xs[MOST], *ws[MOST], *scaling = NULL;
  PetscScalar          *values;
  PetscInt              size;
  double                scaled[PIECE];

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(y, &size));
  PetscCall(terms ? VecGetArray(y, &values) : VecGetArrayRead(y, (const PetscScalar **)&values));
  PetscCall(GetArrays(terms, x, y, values, xs));
  PetscCall(GetArrays(count, w, y, values, ws));
  if (weights) PetscCall(VecGetArrayRead(weights, &scaling));
  if (weights) *square = 0;
  for (PetscInt j = 0; j < count; j++) dots[j] = 0;
  for (PetscInt i = 0; i < size; i += PIECE) {
    const PetscInt length = PetscMin(PIECE, size - i);
    double        *piece  = (double *)values + i;

    for (PetscInt j = 0; j < terms; j++) kernels->axpy(length, PetscRealPart(alpha[j]), (const double *)xs[j] + i, piece);
    if (weights) *square += kernels->weigh(length, (const double *)scaling + i, piece, scaled);
    for (PetscInt j = 0; j < count; j++) dots[j] += kernels->dot(length, weights ? scaled : piece, (const double *)ws[j] + i);
  }
  if (weights) PetscCall(VecRestoreArrayRead(weights, &scaling));
  PetscCall(RestoreArrays(count, w, y, ws));
  PetscCall(RestoreArrays(terms, x, y, xs));
  PetscCall(terms ? VecRestoreArray(y, &values) : VecRestoreArrayRead(y, (const PetscScalar **)&values));
  PetscCall(PetscLogFlops(2.0 * size * (terms + count + (weights ? 2 : 0))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives a zero y the unit of its largest term, and each term its factor in y's unit. */
static PetscErrorCode MatchUnits(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], double factor[])
{
  JBUASingle *target;
  double      largest = 0;
  PetscInt    size;

  PetscFunctionBegin;
  PetscCall(JBUAEditSingle(y, &target));
  for (PetscInt j = 0; j < terms; j++) {
    factor[j] = (double)PetscRealPart(alpha[j]) * JBUAGetSingle(x[j])->unit;
    largest   = PetscMax(largest, fabs(factor[j]));
  }
  if (target->unit == 0) {
    PetscCall(VecGetLocalSize(y, &size));
    PetscCall(PetscArrayzero(target->values, size));
    target->unit = largest;
  }
  for (PetscInt j = 0; j < terms && largest != 0; j++) factor[j] /= target->unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateSingle(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                   PetscScalar dots[], PetscScalar *square)
{
  const JBUASingleKernels *kernels = JBUASingleKernelsFor(KSP_JBUA_SIMD_AUTO);
  const JBUASingle        *scaling = JBUAGetSingle(weights), *target = JBUAGetSingle(y);
  double                   factor[MOST], sums[MOST] = {0}, own = 0;
  float                    scaled[PIECE];
  PetscInt                 size;
  unsigned                 mode;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(y, &size));
  if (terms) PetscCall(MatchUnits(y, terms, alpha, x, factor));
  mode = JBUARelaxFloats(PETSC_TRUE);
  for (PetscInt i = 0; i < size && target->unit != 0; i += PIECE) {
    const int32_t length = (int32_t)PetscMin(PIECE, size - i);
    float        *piece  = target->values + i;

    for (PetscInt j = 0; j < terms; j++)
      if (factor[j] != 0) kernels->axpy(length, (float)factor[j], JBUAGetSingle(x[j])->values + i, piece);
    if (weights) {
      own += kernels->dot(length, piece, piece);
      kernels->multiply(length, scaling->values + i, piece, scaled);
      kernels->multiply(length, scaling->values + i, scaled, scaled);
    }
    for (PetscInt j = 0; j < count; j++)
      if (JBUAGetSingle(w[j])->unit != 0) sums[j] += kernels->dot(length, weights ? scaled : piece, JBUAGetSingle(w[j])->values + i);
  }
  JBUARestoreFloats(mode);

  const double weight = weights ? scaling->unit : 1;

  for (PetscInt j = 0; j < count; j++) dots[j] = (PetscReal)(weight * target->unit * sums[j] * (weight * JBUAGetSingle(w[j])->unit));
  if (weights) *square = (PetscReal)(target->unit * own * target->unit);
  PetscCall(PetscLogFlops(2.0 * size * (terms + count + (weights ? 2 : 0))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In PETSc's own operations, for any vector. The dot products share a reduction where PETSc can split them. */
static PetscErrorCode ScaledDots(Vec y, Vec weights, PetscInt count, const Vec w[], PetscScalar dots[])
{
  PetscBool nested;
  Vec       scaled;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(y, &scaled));
  PetscCall(VecCopy(weights, scaled));
  PetscCall(VecConjugate(scaled));
  PetscCall(VecPointwiseMult(scaled, scaled, y));
  PetscCall(VecPointwiseMult(scaled, scaled, weights));
  PetscCall(PetscObjectTypeCompare((PetscObject)y, VECNEST, &nested));
  if (nested) {
    PetscCall(VecMDot(scaled, count, w, dots));
    PetscCall(VecDot(y, y, dots + count));
  } else {
    PetscCall(VecMDotBegin(scaled, count, w, dots));
    PetscCall(VecDotBegin(y, y, dots + count));
    PetscCall(VecMDotEnd(scaled, count, w, dots));
    PetscCall(VecDotEnd(y, y, dots + count));
  }
  PetscCall(VecDestroy(&scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecUpdateScaled(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], Vec weights, PetscInt count, const Vec w[],
                                   PetscScalar dots[])
{
  const PetscMPIInt results = (PetscMPIInt)count + (weights ? 1 : 0);
  PetscScalar      *square  = weights ? dots + count : NULL;
  PetscBool         fused   = (PetscBool)(JBUAGetSingle(y) != NULL);
  LocalUpdate      *update  = fused ? UpdateSingle : UpdateFull;

  PetscFunctionBegin;
  if (JBUA_REAL_DOUBLE && !fused) PetscCall(PetscObjectTypeCompareAny((PetscObject)y, &fused, VECSEQ, VECMPI, ""));
  if (fused) {
    for (; terms > MOST; terms -= MOST, alpha += MOST, x += MOST) PetscCall(update(y, MOST, alpha, x, NULL, 0, NULL, NULL, NULL));
    PetscCall(update(y, terms, alpha, x, weights, PetscMin(count, MOST), w, dots, square));
    for (PetscInt j = MOST; j < count; j += MOST)
      PetscCall(update(y, 0, NULL, NULL, weights, PetscMin(count - j, MOST), w + j, dots + j, square));
    if (results) PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, dots, results, MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)y)));
  } else {
    if (terms) PetscCall(VecMAXPY(y, terms, alpha, x));
    if (weights) PetscCall(ScaledDots(y, weights, count, w, dots));
    else if (count) PetscCall(VecMDot(y, count, w, dots));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
