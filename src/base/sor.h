/* The Gauss-Seidel-SR sweep, shared by the mutation and by the spectrum of its iteration matrix. */
#pragma once

#include "base/compat.h"

/* z = (D/ω + L)⁻¹ r, where L is the strict lower triangle of each rank's diagonal block of P. */
static inline PetscErrorCode JBUAGaussSeidelSweep(Mat P, PetscReal omega, Vec r, Vec z)
{
  PetscFunctionBegin;
  /* At exactly 1, AIJ matrices switch to a block sweep over their inodes, which is another method. */
  if (omega == 1) omega += PETSC_MACHINE_EPSILON;
  PetscCall(MatSOR(P, r, omega, (MatSORType)(SOR_LOCAL_FORWARD_SWEEP | SOR_ZERO_INITIAL_GUESS), 0, 1, 1, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
