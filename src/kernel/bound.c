/* Gershgorin's bound on the eigenvalues of D⁻¹A. */
#include "kernel/csr.h"

static PetscReal AbsoluteSum(const JBUACsr *csr, PetscInt row)
{
  PetscReal sum = 0;

  if (csr->mat)
    for (PetscInt k = csr->start[row]; k < csr->start[row + 1]; k++) sum += PetscAbsScalar(csr->value[k]);
  return sum;
}

PetscErrorCode JBUAGershgorinBound(Mat A, Vec dinv, PetscReal enough, PetscReal *bound)
{
  const PetscScalar *scaling;
  const PetscInt    *ghost_columns;
  PetscReal          local = 0;
  JBUACsr            own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other, &ghost_columns));
  PetscCall(VecGetArrayRead(dinv, &scaling));
  for (PetscInt i = 0; i < own.rows && local <= enough; i++) {
    const PetscReal sum = (AbsoluteSum(&own, i) + AbsoluteSum(&other, i)) * PetscAbsScalar(scaling[i]);

    local = PetscMax(local, sum);
  }
  PetscCall(VecRestoreArrayRead(dinv, &scaling));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(&local, bound, 1, MPIU_REAL, MPIU_MAX, PetscObjectComm((PetscObject)A)));
  if (*bound > enough) *bound = PETSC_MAX_REAL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
