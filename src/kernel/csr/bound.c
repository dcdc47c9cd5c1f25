/* Gershgorin's bound on the eigenvalues of D⁻¹A. */
#include "kernel/csr/csr.h"

static PetscReal AbsoluteSum(JBUARow row)
{
  PetscReal sum = 0;

  for (PetscInt k = 0; k < row.length; k++) sum += PetscAbsScalar(row.value[k]);
  return sum;
}

PetscErrorCode JBUAGershgorinBound(Mat A, Vec dinv, PetscReal enough, PetscReal *bound)
{
  const PetscScalar *scaling;
  PetscReal          local = 0;
  JBUACsr            own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  PetscCall(VecGetArrayRead(dinv, &scaling));
  for (PetscInt i = 0; i < own.rows && local <= enough; i++) {
    const PetscReal sum = (AbsoluteSum(JBUACsrRow(&own, i)) + AbsoluteSum(JBUACsrRow(&other, i))) * PetscAbsScalar(scaling[i]);

    local = PetscMax(local, sum);
  }
  PetscCall(VecRestoreArrayRead(dinv, &scaling));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(&local, bound, 1, MPIU_REAL, MPIU_MAX, PetscObjectComm((PetscObject)A)));
  if (*bound > enough) *bound = PETSC_MAX_REAL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
