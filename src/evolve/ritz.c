/* Relaxation factors from a lineage of single sweeps.

   With Â = A M⁻¹ and Â W = Q R, the harmonic Ritz values θ solve R y = θ QᴴW y. Their reciprocals are the eigenvalues of R⁻¹ QᴴW. */
#include "evolve/lineage.h"
#include <petscblaslapack.h>

/* The sources have any lengths, which scale the columns of both R and QᴴW: a similarity, which LAPACK's balancing undoes. */
static void FormMatrix(const JBUALineage *lineage, PetscScalar H[])
{
  const PetscInt n = lineage->count, stride = lineage->capacity;

  for (PetscInt k = 0; k < n; k++) {
    PetscScalar *column = H + k * n;

    for (PetscInt i = n - 1; i >= 0; i--) {
      column[i] = JBUALineageSourceEntry(lineage, i, k);
      for (PetscInt j = i + 1; j < n; j++) column[i] -= lineage->R[j * stride + i] * column[j];
      column[i] /= lineage->R[i * stride + i];
    }
  }
}

static PetscErrorCode Eigenvalues(PetscBLASInt n, PetscScalar H[], PetscReal real[], PetscReal imaginary[], PetscBLASInt *info)
{
  PetscBLASInt one = 1, size = 8 * n;
  PetscScalar *work, *values, unused;
  PetscReal   *real_work;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(size, &work, n, &values, 2 * n, &real_work));
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
#if defined(PETSC_USE_COMPLEX)
  PetscCallBLAS("LAPACKgeev", LAPACKgeev_("N", "N", &n, H, &n, values, &unused, &one, &unused, &one, work, &size, real_work, info));
  for (PetscInt k = 0; k < n; k++) real[k] = PetscRealPart(values[k]), imaginary[k] = PetscImaginaryPart(values[k]);
#else
  PetscCallBLAS("LAPACKgeev", LAPACKgeev_("N", "N", &n, H, &n, real, imaginary, &unused, &one, &unused, &one, work, &size, info));
#endif
  PetscCall(PetscFPTrapPop());
  PetscCall(PetscFree3(work, values, real_work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUALineageFactors(const JBUALineage *lineage, PetscReal real[], PetscReal imaginary[], PetscBool *found)
{
  const PetscInt n    = lineage->count;
  PetscBLASInt   info = n == 0;
  PetscScalar   *H;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n * n, &H));
  FormMatrix(lineage, H);
  for (PetscInt k = 0; k < n * n; k++)
    if (PetscIsInfOrNanScalar(H[k])) info = 1;
  if (!info) PetscCall(Eigenvalues((PetscBLASInt)n, H, real, imaginary, &info));
  PetscCall(PetscFree(H));
  *found = (PetscBool)(info == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
