/* LAPACK on a dense matrix that is stored by columns. Both calls overwrite it. */
#pragma once

#include "support/test.h"
#include <petscblaslapack.h>

static inline PetscErrorCode LapackEigenvalues(PetscBLASInt n, PetscScalar a[], PetscComplex lambda[])
{
  PetscBLASInt one = 1, length = 8 * n, info;
  PetscScalar *work;
  PetscReal   *reals;

  PetscCall(PetscMalloc2(length, &work, 2 * n, &reals));
#if defined(PETSC_USE_COMPLEX)
  LAPACKgeev_("N", "N", &n, a, &n, lambda, NULL, &one, NULL, &one, work, &length, reals, &info);
#else
  LAPACKgeev_("N", "N", &n, a, &n, reals, reals + n, NULL, &one, NULL, &one, work, &length, &info);
  for (PetscInt i = 0; i < n; i++) lambda[i] = PetscCMPLX(reals[i], reals[n + i]);
#endif
  PetscCall(PetscFree2(work, reals));
  Expect(!info, "geev failed");
  return PETSC_SUCCESS;
}

static inline PetscErrorCode LapackNorm(PetscBLASInt n, PetscScalar a[], PetscReal *norm)
{
  PetscBLASInt one = 1, length = 8 * n, info;
  PetscScalar *work;
  PetscReal   *sigma;

  PetscCall(PetscMalloc2(length, &work, 6 * n, &sigma));
#if defined(PETSC_USE_COMPLEX)
  LAPACKgesvd_("N", "N", &n, &n, a, &n, sigma, NULL, &one, NULL, &one, work, &length, sigma + n, &info);
#else
  LAPACKgesvd_("N", "N", &n, &n, a, &n, sigma, NULL, &one, NULL, &one, work, &length, &info);
#endif
  *norm = sigma[0];
  PetscCall(PetscFree2(work, sigma));
  Expect(!info, "gesvd failed");
  return PETSC_SUCCESS;
}
