/* SLEPc as the spectrum code uses it. */
#pragma once

#include <slepceps.h>
#include "spectrum/spectrum.h"

/* Keeps a host's own -eps_ and -svd_ options away from our solvers. */
#define JBUA_SLEPC_PREFIX "jbua_"

/* Starts SLEPc unless the host has, and then stops it in PetscFinalize(). */
PetscErrorCode JBUAStartSlepc(void);

/* One Krylov-Schur run for the eigenvalue λ with the largest quadratic |λ − centre|² − 2 linear Re λ. */
typedef struct {
  PetscBool    hermitian, balance;
  PetscReal    quadratic, linear;
  PetscComplex centre;
  PetscInt     wanted, basis, restarts; /* wanted above 1 guards against stopping at an easy eigenvalue while a hard one dominates */
  PetscReal    tolerance, unit;         /* residual ≤ tolerance (|λ| + unit) */

  /* Results: the value that was maximised, and the highest that an unconverged Ritz value could reach within its residual. */
  PetscReal score, rival;
  PetscReal spread; /* the distance to the farthest converged Ritz value that agrees with the best to four digits */
  PetscInt  restart;
} JBUAKrylov;

/* Starts from re, and returns the best Ritz pair, converged or not: the vector is re + i im. im may be NULL if M is Hermitian. */
PetscErrorCode JBUAKrylovSolve(Mat M, JBUAKrylov *run, PetscComplex *lambda, Vec re, Vec im);

/* power.c: a matrix whose largest eigenvalue belongs to the one of M that is farthest from centre. scale is about the size of M.
   NULL if the power overflows or vanishes. */
PetscErrorCode JBUACreatePower(Mat M, PetscReal centre, PetscReal scale, Mat *T);

/* The same noise on any number of ranks. */
PetscErrorCode JBUASetNoise(Vec v, PetscInt stream);
PetscErrorCode JBUASetUnitNoise(Vec v, PetscInt stream);

/* SLEPc's two parts of a number: im is zero when scalars are complex. */
static inline PetscComplex JBUAComplex(PetscScalar re, PetscScalar im)
{
  return PetscCMPLX(PetscRealPart(re), PetscImaginaryPart(re) + PetscRealPart(im));
}
