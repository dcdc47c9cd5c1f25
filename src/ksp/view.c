/* -ksp_view: the settings, what the last solve arrived at, and the kernel in use. */
#include "ksp/jbuaimpl.h"

PetscErrorCode KSPView_JBUA(KSP ksp, PetscViewer viewer)
{
  const JBUASolve *solve = &((KSP_JBUA *)ksp->data)->solve;
  char             text[200];
  JBUAMethod      *method;
  PetscBool        ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAChooseMethod(ksp, &method));
  PetscCall(method->ops->view(method, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  kernel: %s (%s)\n", solve->op->packing.in_use ? "packed" : "plain", solve->op->packing.why));
  if (solve->op->packing.in_use) {
    PetscCall(JBUAPackedDescribe(solve->op->packing.mat, sizeof(text), text));
    PetscCall(PetscViewerASCIIPrintf(viewer, "    on the first rank: %s\n", text));
  }
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "  last solve: %" PetscInt64_FMT " sweeps, %" PetscInt64_FMT " products, %" PetscInt64_FMT " reductions\n",
      solve->counts.sweeps, solve->counts.products, solve->counts.reductions));
  if (solve->remark && ksp->reason > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  it converged: %s\n", solve->remark));
  if (*solve->diagnosis) PetscCall(PetscViewerASCIIPrintf(viewer, "  it stopped: %s\n", solve->diagnosis));
  PetscFunctionReturn(PETSC_SUCCESS);
}
