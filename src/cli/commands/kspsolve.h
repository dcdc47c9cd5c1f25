/* KSPSolve() for a solver of any type. */
#pragma once

#include <petsc/private/kspimpl.h>

/* On a norm that is not finite, PETSc's Chebyshev returns with a work vector in the place of x, which KSPDestroy() would free twice. */
static inline PetscErrorCode SolveWithAnyType(KSP ksp, Vec b, Vec x)
{
  const PetscErrorCode code = KSPSolve(ksp, b, x);

  if (ksp->vec_sol) ksp->vec_sol = x;
  return code;
}
