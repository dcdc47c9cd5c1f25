/* Several dot products or updates in one pass: BLAS works on a piece of the shared vector that stays in the first cache. */
#include "kernel/multivec.h"
#include <petscblaslapack.h>

enum {
  PIECE = 2048,
  GROUP = 32 /* vectors in a pass */
};

static PetscErrorCode IsOnHost(Vec x, PetscBool *host)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)x, host, VECSEQ, VECMPI, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With alpha, shared += Σ alpha[j] others[j]; else dots[j] = this rank's part of (shared, others[j]). */
static PetscErrorCode Pass(PetscInt size, PetscScalar shared[], PetscInt count, const Vec others[], const PetscScalar alpha[],
                           PetscScalar dots[])
{
  const PetscBLASInt one = 1;
  const PetscScalar *arrays[GROUP];

  PetscFunctionBegin;
  for (PetscInt first = 0; first < count; first += GROUP) {
    const PetscInt group = PetscMin(GROUP, count - first);

    for (PetscInt j = 0; j < group; j++) PetscCall(VecGetArrayRead(others[first + j], arrays + j));
    for (PetscInt i = 0; i < size; i += PIECE) {
      const PetscBLASInt length = (PetscBLASInt)PetscMin(PIECE, size - i);

      for (PetscInt j = 0; j < group; j++) {
        if (alpha) BLASaxpy_(&length, alpha + first + j, arrays[j] + i, &one, shared + i, &one);
        else dots[first + j] += BLASdot_(&length, arrays[j] + i, &one, shared + i, &one);
      }
    }
    for (PetscInt j = 0; j < group; j++) PetscCall(VecRestoreArrayRead(others[first + j], arrays + j));
  }
  PetscCall(PetscLogFlops(2.0 * size * count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecMDot(Vec x, PetscInt count, const Vec y[], PetscScalar dots[])
{
  const PetscScalar *values;
  PetscMPIInt        length;
  PetscInt           size;
  PetscBool          host;

  PetscFunctionBegin;
  PetscCall(IsOnHost(x, &host));
  if (!host) {
    PetscCall(VecMDot(x, count, y, dots));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscArrayzero(dots, count));
  PetscCall(VecGetLocalSize(x, &size));
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(Pass(size, (PetscScalar *)values, count, y, NULL, dots));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(PetscMPIIntCast(count, &length));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, dots, length, MPIU_SCALAR, MPIU_SUM, PetscObjectComm((PetscObject)x)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecMAXPY(Vec y, PetscInt count, const PetscScalar alpha[], Vec x[])
{
  PetscScalar *values;
  PetscInt     size;
  PetscBool    host;

  PetscFunctionBegin;
  PetscCall(IsOnHost(y, &host));
  if (!host) {
    PetscCall(VecMAXPY(y, count, alpha, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetLocalSize(y, &size));
  PetscCall(VecGetArray(y, &values));
  PetscCall(Pass(size, values, count, x, alpha, NULL));
  PetscCall(VecRestoreArray(y, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
