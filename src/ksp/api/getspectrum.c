/* The way from a KSP of any type to its spectrum. */
#include <petsc/private/kspimpl.h>
#include "spectrum/spectrum.h"

/*@C
  KSPJBUAGetSpectrum - Gets the spectrum of the iteration matrix H of a solver's mutation, as a function of the relaxation factor

  Collective

  Input Parameter:
. ksp - the solver, with its operators set; it is set up if need be

  Output Parameter:
. spectrum - the spectrum, which belongs to `ksp`

  Level: intermediate

  Notes:
  With Jacobi mutation H = I - omega B A, where B is the preconditioner. With Gauss-Seidel mutation B is the inverse of D + omega L, from
  each rank's diagonal block. A `KSP` of another type than `KSPJBUA` counts as having Jacobi mutation.

  A null space from `MatSetNullSpace()` or `MatSetTransposeNullSpace()` is left out of H.

  Nothing is estimated until it is asked for, and what has been is kept, for the theorem checks too. After a change to the matrix, the
  preconditioner or the mutation, the spectrum is no longer valid: call this again. SLEPc is initialised if the caller has not done so.

.seealso: `KSPJBUA`, `JBUASpectrumComputeRadius()`, `JBUASpectrumComputeNorm()`, `JBUASpectrumComputeOptimum()`
@*/
PetscErrorCode KSPJBUAGetSpectrum(KSP ksp, JBUASpectrum *spectrum)
{
  KSPJBUAMutation    mutation = KSP_JBUA_MUTATION_JACOBI;
  KSPConvergedReason reason;
  PetscBool          is_jbua, has_matrix;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscAssertPointer(spectrum, 2);
  PetscCall(KSPGetOperatorsSet(ksp, &has_matrix, NULL));
  PetscCheck(has_matrix, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ORDER, "The spectrum needs a matrix: call KSPSetOperators() first");
  reason = ksp->reason; /* setting up forgets how the last solve ended */
  PetscCall(KSPSetUp(ksp));
  PetscCall(KSPSetUpOnBlocks(ksp));
  ksp->reason = reason;
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPJBUA, &is_jbua));
  if (is_jbua) PetscCall(KSPJBUAGetMutation(ksp, &mutation));
  PetscCall(JBUASpectrumOf(ksp, mutation, PETSC_FALSE, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
