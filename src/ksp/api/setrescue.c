/* The settings of the rescue. */
#include "ksp/jbuaimpl.h"

/*@
  KSPJBUASetRescue - Sets whether accelerated mode may turn to one of PETSc's preconditioners when its own rungs fail

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- rescue - `PETSC_TRUE`, the default, or `PETSC_FALSE`

  Options Database Key:
. -ksp_jbua_rescue <bool> - whether it may

  Level: intermediate

  Note:
  There is no rescue with pinned sweeps or precision, with `KSP_JBUA_COARSE_NEVER`, or under another preconditioner than `PCJACOBI`.

.seealso: `KSPJBUA`, `KSPJBUAGetRescue()`, `KSPJBUAGetRescuePC()`, `KSPJBUAGetStrategy()`
@*/
PetscErrorCode KSPJBUASetRescue(KSP ksp, PetscBool rescue)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscValidLogicalCollectiveBool(ksp, rescue, 2);
  KSPJBUAChange(ksp, rescue, rescue);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetRescue - Gets whether accelerated mode may turn to one of PETSc's preconditioners

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. rescue - `PETSC_TRUE`, the default, or `PETSC_FALSE`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetRescue()`
@*/
PetscErrorCode KSPJBUAGetRescue(KSP ksp, PetscBool *rescue)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *rescue = jbua->settings.rescue;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetRescuePC - Gets the preconditioner of the rescue

  Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. pc - the preconditioner, which `ksp` owns

  Level: advanced

  Notes:
  Its options have the prefix of `ksp` and then `jbua_rescue_`. It has operators only once a solve has been rescued, and they are a copy
  of the host's matrix.

  Unless it has been given a type, jbua chooses among a direct solver, multigrid and ILU, and may try them in turn.

.seealso: `KSPJBUA`, `KSPJBUASetRescue()`
@*/
PetscErrorCode KSPJBUAGetRescuePC(KSP ksp, PC *pc)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  PetscAssertPointer(pc, 2);
  PetscCall(JBUAGetRescuePC((PetscObject)ksp, &jbua->rescue_pc, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
