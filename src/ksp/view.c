/* -ksp_view: the settings, what the last solve arrived at, and the kernel in use. */
#include "ksp/jbuaimpl.h"

PetscErrorCode KSPView_JBUA(KSP ksp, PetscViewer viewer)
{
  const JBUASystem *system = &((KSP_JBUA *)ksp->data)->system;
  char              text[200];
  JBUAMethod       *method;
  PetscBool         ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAChooseMethod(ksp, &method));
  PetscCall(method->ops->view(method, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  kernel: %s (%s)\n", system->use_packed ? "packed" : "plain", system->why));
  if (system->use_packed) {
    PetscCall(JBUAPackedDescribe(system->packed, sizeof(text), text));
    PetscCall(PetscViewerASCIIPrintf(viewer, "    on the first rank: %s\n", text));
  }
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "  last solve: %" PetscInt64_FMT " sweeps, %" PetscInt64_FMT " products, %" PetscInt64_FMT " reductions\n", system->sweeps,
      system->products, system->reductions));
  if (system->remark && ksp->reason > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  it converged: %s\n", system->remark));
  if (*system->diagnosis) PetscCall(PetscViewerASCIIPrintf(viewer, "  it stopped: %s\n", system->diagnosis));
  PetscFunctionReturn(PETSC_SUCCESS);
}
