/* -ksp_jbua_monitor: one line a generation, as text or CSV. */
#include "ksp/jbuaimpl.h"

static PetscErrorCode PrintList(PetscViewer viewer, PetscBool csv, const char label[], PetscInt count, const PetscReal values[])
{
  PetscFunctionBegin;
  if (!csv) PetscCall(PetscViewerASCIIPrintf(viewer, " %s", label));
  for (PetscInt i = 0; i < count; i++) {
    if (csv) PetscCall(PetscViewerASCIIPrintf(viewer, ",%.17g", (double)values[i]));
    else PetscCall(PetscViewerASCIIPrintf(viewer, " %.6e", (double)values[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintHeader(PetscViewer viewer, const KSP_JBUA *jbua)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "generation"));
  if (jbua->mode == JBUA_MODE_PAPER) {
    for (PetscInt i = 1; i <= jbua->population.size; i++) PetscCall(PetscViewerASCIIPrintf(viewer, ",omega_%" PetscInt_FMT, i));
    for (PetscInt i = 1; i <= jbua->population.size; i++) PetscCall(PetscViewerASCIIPrintf(viewer, ",fitness_%" PetscInt_FMT, i));
  } else PetscCall(PetscViewerASCIIPrintf(viewer, ",sweeps,fitness"));
  PetscCall(PetscViewerASCIIPrintf(viewer, ",event\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Event(const KSP_JBUA *jbua)
{
  static const char *const safeguard[] = {"", "discarded and factors halved", "factors renewed"};
  static const char *const fates[]     = {"", "mutant dropped", "found nonsymmetric"};

  return jbua->mode == JBUA_MODE_PAPER ? safeguard[jbua->population.generation.safeguard] : fates[jbua->accelerated.fate];
}

PetscErrorCode KSPJBUAMonitorGeneration(KSP ksp)
{
  const KSP_JBUA       *jbua       = ksp->data;
  const JBUAGeneration *generation = &jbua->population.generation;
  const PetscBool       csv        = (PetscBool)(jbua->monitor.format == PETSC_VIEWER_ASCII_CSV);
  PetscViewer           viewer     = jbua->monitor.viewer;

  PetscFunctionBegin;
  if (!viewer) PetscFunctionReturn(PETSC_SUCCESS);
  if (!csv) {
    PetscCall(PetscViewerASCIIAddTab(viewer, ((PetscObject)ksp)->tablevel));
    PetscCall(PetscViewerASCIIPrintf(viewer, "%3" PetscInt_FMT " JBUA", ksp->its));
    PetscCall(PetscViewerASCIISubtractTab(viewer, ((PetscObject)ksp)->tablevel));
  }
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_FALSE));
  if (csv && ksp->its == 0) PetscCall(PrintHeader(viewer, jbua));
  if (csv) PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT, ksp->its));
  if (jbua->mode == JBUA_MODE_PAPER) {
    PetscCall(PrintList(viewer, csv, "omega", generation->size, generation->omega));
    PetscCall(PrintList(viewer, csv, "fitness", generation->size, generation->fitness));
  } else {
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s%" PetscInt_FMT, csv ? "," : " sweeps ", jbua->accelerated.sweeps));
    PetscCall(PrintList(viewer, csv, "fitness", 1, &jbua->system.fitness));
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s%s\n", csv ? "," : *Event(jbua) ? " " : "", Event(jbua)));
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
