/* What the coarse space shows of itself. */
#include "cycle/coarse/coarse.h"

PetscErrorCode JBUACoarseView(const JBUACoarse *coarse, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscCall(
      PetscViewerASCIIPrintf(viewer, "    %" PetscInt_FMT " aggregates%s, node size %" PetscInt_FMT ", %" PetscInt_FMT " coarse rows\n",
                             coarse->aggregates, coarse->inherited ? " kept from earlier values" : "", coarse->origin.block, coarse->size));
  if (coarse->origin.given)
    PetscCall(PetscViewerASCIIPrintf(viewer, "    modes: %" PetscInt_FMT " from the near-null space%s\n", coarse->P.width,
                                     coarse->origin.added ? " and the constants that it lacks" : ""));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "    modes: the constants of each component\n"));
  if (coarse->move.permutation)
    PetscCall(PetscViewerASCIIPrintf(viewer, "    the coarse system is moved onto %d of the ranks\n", coarse->move.holders));
  if (coarse->prolongator) PetscCall(PetscViewerASCIIPrintf(viewer, "    the prolongator is smoothed\n"));
  if (coarse->P.weight) PetscCall(PetscViewerASCIIPrintf(viewer, "    restriction undoes a scaling of the rows\n"));
  if (coarse->singular)
    PetscCall(PetscViewerASCIIPrintf(viewer, "    the coarse matrix is singular, and its null space is filtered out\n"));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(KSPView(coarse->plan.solver->ksp, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
