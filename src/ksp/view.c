/* -ksp_view: the settings, what the last solve arrived at, and the kernel in use. */
#include "ksp/jbuaimpl.h"

PetscErrorCode KSPView_JBUA(KSP ksp, PetscViewer viewer)
{
  const JBUASolve *solve = &((KSP_JBUA *)ksp->data)->solve;
  JBUAMethod      *method;
  PetscBool        ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAChooseMethod(ksp, &method));
  PetscCall(method->ops->view(method, viewer));
  PetscCall(JBUAViewKernel(solve->op, viewer));
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "  last solve: %" PetscInt64_FMT " sweeps, %" PetscInt64_FMT " products, %" PetscInt64_FMT " reductions\n",
      solve->counts.sweeps, solve->counts.products, solve->counts.reductions));
  if (solve->remark && ksp->reason > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  it converged: %s\n", solve->remark));
  if (*solve->diagnosis) PetscCall(PetscViewerASCIIPrintf(viewer, "  it stopped: %s\n", solve->diagnosis));
  PetscFunctionReturn(PETSC_SUCCESS);
}
