/* ‖H_ω‖₂, the largest singular value, by SLEPc's SVD solver on HᴴH. */
#include <slepcsvd.h>
#include "spectrum/solvers/krylov.h"
#include "base/shield.h"

#define BASIS    16
#define RESTARTS 400

/* SLEPc hands out converged triplets only; the monitor keeps the leading one in any case. Its error is relative to σ². */
static PetscErrorCode KeepLargest(SVD svd, PetscInt restart, PetscInt converged, PetscReal sigma[], PetscReal error[], PetscInt n,
                                  void *ctx)
{
  (void)svd, (void)restart, (void)converged;
  if (n > 0) *(JBUAEstimate *)ctx = JBUAEstimateOf(sigma[0], sigma[0] > 0 ? (error[0] / 2 + JBUA_ROUNDING) * sigma[0] : 0);
  return PETSC_SUCCESS;
}

static PetscErrorCode LargestSingularValue(Mat H, JBUAEstimate *norm)
{
  SVD      svd;
  Vec      start;
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(MatGetSize(H, &n, NULL));
  PetscCall(MatCreateVecs(H, &start, NULL));
  PetscCall(JBUASetNoise(start, 0));
  PetscCall(SVDCreate(PetscObjectComm((PetscObject)H), &svd));
  PetscCall(SVDSetOptionsPrefix(svd, JBUA_SLEPC_PREFIX));
  PetscCall(SVDSetOperators(svd, H, NULL));
  PetscCall(SVDSetType(svd, SVDCROSS));
  PetscCall(SVDSetImplicitTranspose(svd, PETSC_TRUE));
  PetscCall(SVDSetDimensions(svd, 1, PetscMin(BASIS, n), PETSC_DEFAULT));
  PetscCall(SVDSetTolerances(svd, JBUA_ACCURACY, RESTARTS));
  PetscCall(SVDSetInitialSpaces(svd, 1, &start, 0, NULL));
  PetscCall(SVDMonitorSet(svd, KeepLargest, norm, NULL));
  PetscCall(SVDSolve(svd));
  PetscCall(SVDDestroy(&svd));
  PetscCall(VecDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAIterationNorm(JBUASpectrum s, JBUAForm form, PetscReal omega, JBUAEstimate *norm)
{
  Mat      H, entries = NULL;
  PetscInt n;

  PetscFunctionBegin;
  *norm = omega == 0 ? JBUAEstimateOf(1, 0) : JBUAEstimateUnknown();
  if (omega == 0 || s->obstacle || JBUASamplesFind(&s->norms[form], omega, norm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetSize(s->A, &n, NULL));
  if (s->hermitian && s->skew == 1) PetscCall(JBUAJacobiRadius(s, omega, norm)); /* H itself is Hermitian */
  else if (s->of_A != JBUA_TRANSPOSE_NONE || n <= JBUA_MAX_EIGENVALUES) {
    PetscCall(JBUACreateIterationMatrix(s, form, omega, &H));
    if (s->of_A == JBUA_TRANSPOSE_NONE) JBUACallUnviewed(MatComputeOperator(H, MATDENSE, &entries));
    PetscCall(LargestSingularValue(entries ? entries : H, norm));
    PetscCall(MatDestroy(&entries));
    PetscCall(MatDestroy(&H));
    /* Where H is nearly zero, the rounding of I − ωBA is all that is left of it. */
    *norm = JBUAEstimateOf(norm->value, norm->error + JBUA_ROUNDING + PetscAbsReal(omega) * s->slack);
    JBUASamplesInsert(&s->norms[form], omega, *norm);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
