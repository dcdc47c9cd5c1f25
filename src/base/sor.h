/* Gauss-Seidel sweeps by PETSc, for the mutation, the spectrum of its iteration matrix, and ordered sweeps without the packed kernel. */
#pragma once

#include "base/compat.h"

/* One sweep of that type from zero on P z = r, by points. */
static inline PetscErrorCode JBUALocalSOR(Mat P, MatSORType type, PetscReal omega, Vec r, Vec z)
{
  PetscFunctionBegin;
  /* At exactly 1, AIJ matrices switch to a block sweep over their inodes, which is another method. */
  if (omega == 1) omega += PETSC_MACHINE_EPSILON;
  PetscCall(MatSOR(P, r, omega, (MatSORType)(type | SOR_ZERO_INITIAL_GUESS), 0, 1, 1, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = (D/ω + L)⁻¹ r, where L is the strict lower triangle of each rank's diagonal block of P. */
static inline PetscErrorCode JBUAGaussSeidelSweep(Mat P, PetscReal omega, Vec r, Vec z)
{
  return JBUALocalSOR(P, SOR_LOCAL_FORWARD_SWEEP, omega, r, z);
}
