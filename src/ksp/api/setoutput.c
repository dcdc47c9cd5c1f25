/* Where the monitor and the theorem checks write. Neither changes a solve, so the next does not start afresh. */
#include "ksp/jbuaimpl.h"

static PetscErrorCode SetOutput(JBUAOutput *output, PetscViewer viewer, PetscViewerFormat format)
{
  PetscBool ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  PetscCheck(ascii || !viewer, PetscObjectComm((PetscObject)viewer), PETSC_ERR_SUP, "jbua writes only to ASCII viewers");
  PetscCall(PetscObjectReference((PetscObject)viewer));
  PetscCall(PetscViewerDestroy(&output->viewer));
  *output = (JBUAOutput){viewer, format};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void GetOutput(const JBUAOutput *output, PetscViewer *viewer, PetscViewerFormat *format)
{
  if (viewer) *viewer = output->viewer;
  if (format) *format = output->format;
}

/*@
  KSPJBUASetMonitor - Shows each generation's factors and the fitness of the offspring that they gave

  Logically Collective

  Input Parameters:
+ ksp    - the solver
. viewer - an ASCII viewer, or `NULL` to stop
- format - `PETSC_VIEWER_DEFAULT` or `PETSC_VIEWER_ASCII_CSV`

  Options Database Key:
. -ksp_jbua_monitor [viewer] - as in `ascii:rows.csv:ascii_csv`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetMonitor()`
@*/
PetscErrorCode KSPJBUASetMonitor(KSP ksp, PetscViewer viewer, PetscViewerFormat format)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (jbua) PetscCall(SetOutput(&jbua->settings.monitor, viewer, format));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetMonitor - Gets where the monitor writes

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ viewer - the viewer, which is `NULL` if there is none; or `NULL`
- format - its format, or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetMonitor()`
@*/
PetscErrorCode KSPJBUAGetMonitor(KSP ksp, PetscViewer *viewer, PetscViewerFormat *format)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  GetOutput(&jbua->settings.monitor, viewer, format);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetCheckTheorems - Checks the paper's two theorems against SLEPc's estimates during each solve

  Logically Collective

  Input Parameters:
+ ksp    - the solver
. viewer - an ASCII viewer, or `NULL` to stop
- format - `PETSC_VIEWER_DEFAULT` or `PETSC_VIEWER_ASCII_CSV`

  Options Database Key:
. -ksp_jbua_check_theorems [viewer] - as in `ascii:rows.csv:ascii_csv`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetCheckTheorems()`
@*/
PetscErrorCode KSPJBUASetCheckTheorems(KSP ksp, PetscViewer viewer, PetscViewerFormat format)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (jbua) PetscCall(SetOutput(&jbua->settings.theorems, viewer, format));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetCheckTheorems - Gets where the theorem checks write

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ viewer - the viewer, which is `NULL` if there is none; or `NULL`
- format - its format, or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetCheckTheorems()`
@*/
PetscErrorCode KSPJBUAGetCheckTheorems(KSP ksp, PetscViewer *viewer, PetscViewerFormat *format)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  GetOutput(&jbua->settings.theorems, viewer, format);
  PetscFunctionReturn(PETSC_SUCCESS);
}
