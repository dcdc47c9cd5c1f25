/* The work goes piece by piece, so that y is read from memory once. */
#include "kernel/multivec.h"
#include "kernel/packedimpl.h"

enum {
  PIECE = 1024,
  MOST  = 32 /* vectors on either side in one pass */
};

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

static PetscErrorCode UpdateLocally(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], PetscInt count, const Vec w[],
                                    PetscScalar dots[])
{
  const JBUAVecKernels *kernels = JBUAVecKernelsFor(KSP_JBUA_SIMD_AUTO);
  const PetscScalar    *xs[MOST], *ws[MOST];
  PetscScalar          *values;
  PetscInt              size;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(y, &size));
  PetscCall(terms ? VecGetArray(y, &values) : VecGetArrayRead(y, (const PetscScalar **)&values));
  PetscCall(GetArrays(terms, x, y, values, xs));
  PetscCall(GetArrays(count, w, y, values, ws));
  for (PetscInt j = 0; j < count; j++) dots[j] = 0;
  for (PetscInt i = 0; i < size; i += PIECE) {
    const PetscInt length = PetscMin(PIECE, size - i);
    double        *piece  = (double *)values + i;

    for (PetscInt j = 0; j < terms; j++) kernels->axpy(length, PetscRealPart(alpha[j]), (const double *)xs[j] + i, piece);
    for (PetscInt j = 0; j < count; j++) dots[j] += kernels->dot(length, piece, (const double *)ws[j] + i);
  }
  PetscCall(RestoreArrays(count, w, y, ws));
  PetscCall(RestoreArrays(terms, x, y, xs));
  PetscCall(terms ? VecRestoreArray(y, &values) : VecRestoreArrayRead(y, (const PetscScalar **)&values));
  PetscCall(PetscLogFlops(2.0 * size * (terms + count)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecUpdate(Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], PetscInt count, const Vec w[], PetscScalar dots[])
{
  PetscBool fused = PETSC_FALSE;

  PetscFunctionBegin;
  if (JBUA_REAL_DOUBLE) PetscCall(PetscObjectTypeCompareAny((PetscObject)y, &fused, VECSEQ, VECMPI, ""));
  if (fused) {
    for (; terms > MOST; terms -= MOST, alpha += MOST, x += MOST) PetscCall(UpdateLocally(y, MOST, alpha, x, 0, NULL, NULL));
    PetscCall(UpdateLocally(y, terms, alpha, x, PetscMin(count, MOST), w, dots));
    for (PetscInt j = MOST; j < count; j += MOST) PetscCall(UpdateLocally(y, 0, NULL, NULL, PetscMin(count - j, MOST), w + j, dots + j));
    if (count) PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, dots, (PetscMPIInt)count, MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)y)));
  } else {
    if (terms) PetscCall(VecMAXPY(y, terms, alpha, x));
    if (count) PetscCall(VecMDot(y, count, w, dots));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
