/* PCView(): the settings, and the cycle that the last set-up made. */
#include "pc/pcjbuaimpl.h"

static PetscErrorCode ViewCycle(const PC_JBUA *jbua, PetscViewer viewer)
{
  const JBUACycle *cycle = &jbua->cycle;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %s sweeps: %" PetscInt_FMT "%s, %s %g\n", jbua->ordered ? "ordered" : "Chebyshev-Jacobi",
                                   PetscMax(cycle->schedule.count, 1), cycle->two_level ? " on each side of the correction" : "",
                                   jbua->ordered ? "by SSOR with omega" : "for eigenvalues up to",
                                   (double)(jbua->ordered ? jbua->op.ordering.omega : jbua->spectrum.lambda_max)));
  PetscCall(JBUAViewKernel(&jbua->op, viewer));
  if (cycle->two_level) {
    PetscCall(PetscViewerASCIIPrintf(viewer, "  coarse space: aggregation, with %g times the correction\n", (double)cycle->factor));
    PetscCall(JBUACoarseView(&cycle->coarse, viewer));
  } else PetscCall(PetscViewerASCIIPrintf(viewer, "  coarse space: none (%s)\n", jbua->obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCView_JBUA(PC pc, PetscViewer viewer)
{
  const PC_JBUA *jbua = pc->data;
  PetscBool      ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  one cycle in %s precision\n",
                                   jbua->settings.precision == KSP_JBUA_PRECISION_SINGLE ? "single" : "full"));
  if (jbua->failure) PetscCall(PetscViewerASCIIPrintf(viewer, "  it has failed: %s\n", jbua->failure));
  else if (pc->setupcalled) PetscCall(ViewCycle(jbua, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
