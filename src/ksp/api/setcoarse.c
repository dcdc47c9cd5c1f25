/* The settings of the coarse space. */
#include "ksp/jbuaimpl.h"
#include "cycle/coarse/coarse.h"

/*@
  KSPJBUASetCoarse - Sets when accelerated mode uses a coarse space

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- coarse - `KSP_JBUA_COARSE_AUTO`, the default, `KSP_JBUA_COARSE_ALWAYS` or `KSP_JBUA_COARSE_NEVER`

  Options Database Key:
. -ksp_jbua_coarse <auto,always,never> - when to use it

  Level: intermediate

  Note:
  The coarse space is two-level aggregation, and no part of the paper's method. By default it is built once the progress of a solve
  foretells that it pays, and left for a stronger preconditioner if it stalls. It uses the matrix's block size and `MatSetNearNullSpace()`.

.seealso: `KSPJBUA`, `KSPJBUAGetCoarse()`, `KSPJBUASetAggregateSize()`, `KSPJBUAGetCoarseKSP()`
@*/
PetscErrorCode KSPJBUASetCoarse(KSP ksp, KSPJBUACoarse coarse)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck((unsigned)coarse <= KSP_JBUA_COARSE_NEVER, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown use of the coarse space %d", (int)coarse);
  PetscValidLogicalCollectiveEnum(ksp, coarse, 2);
  KSPJBUAChange(ksp, coarse, coarse);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetCoarse - Gets when accelerated mode uses a coarse space

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. coarse - `KSP_JBUA_COARSE_AUTO`, the default, `KSP_JBUA_COARSE_ALWAYS` or `KSP_JBUA_COARSE_NEVER`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetCoarse()`
@*/
PetscErrorCode KSPJBUAGetCoarse(KSP ksp, KSPJBUACoarse *coarse)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *coarse = jbua->settings.coarse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetAggregateSize - Sets the number of nodes in an aggregate of the coarse space

  Logically Collective

  Input Parameters:
+ ksp   - the solver
- nodes - at least 2, or `PETSC_DECIDE`, the default

  Options Database Key:
. -ksp_jbua_aggregate_size <nodes> - the number of nodes

  Level: advanced

  Note:
  A node is a block of rows. An aggregate stops short of the size where its strong links end, and takes in small remainders beside it.

.seealso: `KSPJBUA`, `KSPJBUAGetAggregateSize()`, `KSPJBUASetCoarse()`
@*/
PetscErrorCode KSPJBUASetAggregateSize(KSP ksp, PetscInt nodes)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck(nodes == PETSC_DECIDE || nodes >= 2, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "An aggregate needs at least 2 nodes, or -1 to decide, not %" PetscInt_FMT, nodes);
  PetscValidLogicalCollectiveInt(ksp, nodes, 2);
  KSPJBUAChange(ksp, aggregate_size, nodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetAggregateSize - Gets the number of nodes in an aggregate of the coarse space

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. nodes - at least 2, or `PETSC_DECIDE`, the default

  Level: advanced

.seealso: `KSPJBUA`, `KSPJBUASetAggregateSize()`
@*/
PetscErrorCode KSPJBUAGetAggregateSize(KSP ksp, PetscInt *nodes)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *nodes = jbua->settings.aggregate_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetCoarseKSP - Gets the solver of the coarse system

  Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. coarse - the coarse solver, which `ksp` owns

  Level: advanced

  Notes:
  Its options have the prefix of `ksp` and then `jbua_coarse_`. It has operators only while a coarse space is in use.

  If neither it nor its `PC` has been given a type, jbua chooses: a direct solve for a small system, and jbua again for a large one.

.seealso: `KSPJBUA`, `KSPJBUASetCoarse()`
@*/
PetscErrorCode KSPJBUAGetCoarseKSP(KSP ksp, KSP *coarse)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  PetscAssertPointer(coarse, 2);
  PetscCall(JBUAGetCoarseSolver((PetscObject)ksp, &jbua->coarse_solver, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}
