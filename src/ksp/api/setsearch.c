/* The settings of the search for the cause of a failure. Earlier solves have learnt nothing from them, so a new value forgets nothing. */
#include "ksp/jbuaimpl.h"

/*@
  KSPJBUASetLongSearch - Lets the search for the cause of a failure go beyond the limit on iterations

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- search - whether it may; by default it may not

  Options Database Key:
. -ksp_jbua_long_search <bool> - the same

  Level: intermediate

  Note:
  A solve that stagnates tries to show that the system has no solution. By default that costs at most a quarter of a solve that runs to
  its limit, which is often too little for a large system. The long search may take several times as long as the solve.

.seealso: `KSPJBUA`, `KSPJBUAGetLongSearch()`, `KSPJBUASetSearchMonitorFunction()`, `KSPJBUAGetDiagnosis()`
@*/
PetscErrorCode KSPJBUASetLongSearch(KSP ksp, PetscBool search)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  PetscValidLogicalCollectiveBool(ksp, search, 2);
  if (jbua) jbua->settings.long_search = search;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetLongSearch - Tells whether the search for the cause of a failure may go beyond the limit on iterations

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. search - whether it may

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetLongSearch()`
@*/
PetscErrorCode KSPJBUAGetLongSearch(KSP ksp, PetscBool *search)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *search = jbua->settings.long_search;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  KSPJBUASetSearchMonitorFunction - Sets a function that is called in each step of the search for the cause of a failure

  Logically Collective

  Input Parameters:
+ ksp     - the solver
. monitor - the function, which every rank calls with the products of the solve so far; or `NULL` for none
- ctx     - its context

  Level: advanced

  Note:
  The steps of the search are no iterations, so the monitors of the `KSP` do not see them.

.seealso: `KSPJBUA`, `KSPJBUASetLongSearch()`
@*/
PetscErrorCode KSPJBUASetSearchMonitorFunction(KSP ksp, KSPJBUASearchMonitorFn *monitor, void *ctx)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (jbua) {
    jbua->settings.search_monitor = monitor;
    jbua->settings.search_ctx     = ctx;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
