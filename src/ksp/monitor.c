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

static PetscErrorCode PrintHeader(PetscViewer viewer, PetscInt population)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "generation"));
  for (PetscInt i = 1; i <= population; i++) PetscCall(PetscViewerASCIIPrintf(viewer, ",omega_%" PetscInt_FMT, i));
  for (PetscInt i = 1; i <= population; i++) PetscCall(PetscViewerASCIIPrintf(viewer, ",fitness_%" PetscInt_FMT, i));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s\n", population ? ",event" : ",sweeps,fitness,event,strategy"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAMonitorGeneration(KSP ksp)
{
  const KSP_JBUA  *jbua   = ksp->data;
  const JBUAStatus last   = JBUAMethodStatus(jbua->method);
  const PetscBool  csv    = (PetscBool)(jbua->settings.monitor.format == PETSC_VIEWER_ASCII_CSV);
  PetscViewer      viewer = jbua->settings.monitor.viewer;

  PetscFunctionBegin;
  if (!viewer) PetscFunctionReturn(PETSC_SUCCESS);
  if (!csv) {
    PetscCall(PetscViewerASCIIAddTab(viewer, ((PetscObject)ksp)->tablevel));
    PetscCall(PetscViewerASCIIPrintf(viewer, "%3" PetscInt_FMT " JBUA", ksp->its));
    PetscCall(PetscViewerASCIISubtractTab(viewer, ((PetscObject)ksp)->tablevel));
  }
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_FALSE));
  if (csv && ksp->its == 0) PetscCall(PrintHeader(viewer, last.population));
  if (csv) PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT, ksp->its));
  if (last.population) {
    PetscCall(PrintList(viewer, csv, "omega", last.population, last.omega));
    PetscCall(PrintList(viewer, csv, "fitness", last.population, last.fitness));
  } else {
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s%" PetscInt_FMT, csv ? "," : " sweeps ", last.sweeps));
    PetscCall(PrintList(viewer, csv, "fitness", 1, &jbua->solve.norms.plain));
  }
  if (last.strategy && !csv) PetscCall(PetscViewerASCIIPrintf(viewer, " rung %s", last.strategy));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s%s", csv ? "," : last.event ? " " : "", last.event ? last.event : ""));
  if (last.strategy && csv) PetscCall(PetscViewerASCIIPrintf(viewer, ",%s", last.strategy));
  PetscCall(PetscViewerASCIIPrintf(viewer, "\n"));
  PetscCall(PetscViewerASCIIUseTabs(viewer, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
