/* KSPSolve() for a solver of any type, and who finished it. */
#pragma once

#include <jbua.h>
#include <petsc/private/kspimpl.h>
#include "base/compat.h"

/* On a norm that is not finite, PETSc's Chebyshev returns with a work vector in the place of x, which KSPDestroy() would free twice. */
static inline PetscErrorCode SolveWithAnyType(KSP ksp, Vec b, Vec x)
{
  const PetscErrorCode code = KSPSolve(ksp, b, x);

  if (ksp->vec_sol) ksp->vec_sol = x;
  return code;
}

/* Of a KSP of type jbua: the type of PETSc's preconditioner that finished its last solve, or NULL. */
static inline PetscErrorCode SolveGetRescuer(KSP ksp, PCType *type)
{
  const char *strategy;
  PC          pc;

  PetscFunctionBegin;
  *type = NULL;
  PetscCall(KSPJBUAGetStrategy(ksp, &strategy));
  if (!strategy || strcmp(strategy, "rescue") != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAGetRescuePC(ksp, &pc));
  PetscCall(PCGetType(pc, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}
