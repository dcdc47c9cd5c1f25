/* Relaxation factors from a cycle of GCR.

   With Â the product of A and the cycle, and Â W = Q R, the harmonic Ritz values θ solve R y = θ QᴴW y. Their reciprocals are the
   eigenvalues of R⁻¹ QᴴW. */
#include "krylov/estimate.h"
#include <petscblaslapack.h>
#include "base/shield.h"

/* The sources have any lengths, which scale the columns of both R and QᴴW: a similarity, which LAPACK's balancing undoes. */
static void FormMatrix(const JBUAGCR *gcr, PetscInt n, PetscScalar H[])
{
  for (PetscInt k = 0; k < n; k++) {
    for (PetscInt i = 0; i < n; i++) H[k * n + i] = JBUAGCRSourceEntry(gcr, i, k);
    JBUAGCRBackSubstitute(gcr, n, H + k * n);
  }
}

/* *n becomes 0 if LAPACK fails. */
static PetscErrorCode Eigenvalues(PetscBLASInt *n, PetscScalar H[], PetscComplex values[])
{
  PetscBLASInt one = 1, size = 4 * JBUA_MAX_FACTORS, info;
  PetscScalar  work[4 * JBUA_MAX_FACTORS], unused;
  PetscReal    parts[2 * JBUA_MAX_FACTORS];

  PetscFunctionBegin;
#if defined(PETSC_USE_COMPLEX)
  PetscCallBLAS("LAPACKgeev", LAPACKgeev_("N", "N", n, H, n, values, &unused, &one, &unused, &one, work, &size, parts, &info));
#else
  PetscCallBLAS("LAPACKgeev", LAPACKgeev_("N", "N", n, H, n, parts, parts + *n, &unused, &one, &unused, &one, work, &size, &info));
  for (PetscBLASInt k = 0; k < *n && !info; k++) values[k] = PetscCMPLX(parts[k], parts[*n + k]);
#endif
  if (info) *n = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAGCRFactors(const JBUAGCR *gcr, PetscInt steps, JBUAFactors *factors)
{
  PetscBLASInt n = gcr->summed ? 0 : (PetscBLASInt)PetscMin(PetscMin(steps, gcr->count), JBUA_MAX_FACTORS);
  PetscScalar *H;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n * n, &H));
  FormMatrix(gcr, n, H);
  for (PetscInt k = 0; k < n * n; k++)
    if (PetscIsInfOrNanScalar(H[k])) n = 0;
  if (n) JBUACallUntrapped(Eigenvalues(&n, H, factors->omega));
  PetscCall(PetscFree(H));

  /* A step that stagnated gives the factor 0. */
  factors->count = 0;
  for (PetscBLASInt k = 0; k < n; k++)
    if (PetscIsNormalReal(PetscAbsComplex(factors->omega[k]))) factors->omega[factors->count++] = factors->omega[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}
