/* The setters and getters. A new value takes effect at the next set-up, and the same value again forgets nothing. */
#include "pc/pcjbuaimpl.h"

/* As with PetscTryMethod(), a PC of another type is passed over: *jbua is NULL. */
static PetscErrorCode Try(PC pc, PC_JBUA **jbua)
{
  PetscBool ours;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(pc, PC_CLASSID, 1);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJBUA, &ours));
  *jbua = ours ? pc->data : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Use(PC pc, PC_JBUA **jbua)
{
  PetscFunctionBegin;
  PetscCall(Try(pc, jbua));
  PetscCheck(*jbua, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG, "The PC is not of type jbua");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Outdate(PC pc)
{
  PetscFunctionBegin;
  PetscCall(JBUACycleReset(&((PC_JBUA *)pc->data)->cycle));
  PetscCall(PetscObjectStateIncrease((PetscObject)pc));
  pc->setupcalled = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUASetSweeps - Sets the sweeps on each side of the coarse correction

  Logically Collective

  Input Parameters:
+ pc     - the preconditioner
- sweeps - 1 to 1000, or `PETSC_DECIDE`; without a coarse space these are all the sweeps

  Options Database Key:
. -pc_jbua_sweeps <n> - the same

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUAGetSweeps()`
@*/
PetscErrorCode PCJBUASetSweeps(PC pc, PetscInt sweeps)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Try(pc, &jbua));
  PetscCheck(sweeps == PETSC_DECIDE || (sweeps >= 1 && sweeps <= 1000), PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The sweeps must be 1 to 1000, or -1 to decide, not %" PetscInt_FMT, sweeps);
  PetscValidLogicalCollectiveInt(pc, sweeps, 2);
  if (jbua && jbua->settings.sweeps != sweeps) PetscCall(Outdate(pc));
  if (jbua) jbua->settings.sweeps = sweeps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUAGetSweeps - Gets the sweeps on each side of the coarse correction

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. sweeps - the value that `PCJBUASetSweeps()` took, or the default

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUASetSweeps()`
@*/
PetscErrorCode PCJBUAGetSweeps(PC pc, PetscInt *sweeps)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Use(pc, &jbua));
  *sweeps = jbua->settings.sweeps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUASetAggregateSize - Sets the nodes in an aggregate of the coarse space

  Logically Collective

  Input Parameters:
+ pc    - the preconditioner
- nodes - at least 2, or `PETSC_DECIDE`

  Options Database Key:
. -pc_jbua_aggregate_size <n> - the same

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUAGetAggregateSize()`
@*/
PetscErrorCode PCJBUASetAggregateSize(PC pc, PetscInt nodes)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Try(pc, &jbua));
  PetscCheck(nodes == PETSC_DECIDE || nodes >= 2, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "An aggregate needs at least 2 nodes, or -1 to decide, not %" PetscInt_FMT, nodes);
  PetscValidLogicalCollectiveInt(pc, nodes, 2);
  if (jbua && jbua->settings.aggregate_size != nodes) PetscCall(Outdate(pc));
  if (jbua) jbua->settings.aggregate_size = nodes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUAGetAggregateSize - Gets the nodes in an aggregate of the coarse space

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. nodes - the value that `PCJBUASetAggregateSize()` took, or the default

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUASetAggregateSize()`
@*/
PetscErrorCode PCJBUAGetAggregateSize(PC pc, PetscInt *nodes)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Use(pc, &jbua));
  *nodes = jbua->settings.aggregate_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUASetCoarse - Sets whether the cycle has a coarse space

  Logically Collective

  Input Parameters:
+ pc     - the preconditioner
- coarse - `PETSC_TRUE`, the default, for one wherever the matrix allows it

  Options Database Key:
. -pc_jbua_coarse <bool> - the same

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUAGetCoarse()`
@*/
PetscErrorCode PCJBUASetCoarse(PC pc, PetscBool coarse)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Try(pc, &jbua));
  PetscValidLogicalCollectiveBool(pc, coarse, 2);
  if (jbua && jbua->settings.coarse != coarse) PetscCall(Outdate(pc));
  if (jbua) jbua->settings.coarse = coarse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUAGetCoarse - Gets whether the cycle has a coarse space

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. coarse - the value that `PCJBUASetCoarse()` took, or the default

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUASetCoarse()`
@*/
PetscErrorCode PCJBUAGetCoarse(PC pc, PetscBool *coarse)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Use(pc, &jbua));
  *coarse = jbua->settings.coarse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUASetRelaxation - Sets the kind of the sweeps

  Logically Collective

  Input Parameters:
+ pc         - the preconditioner
- relaxation - `PC_JBUA_RELAXATION_AUTO`, the default, `PC_JBUA_RELAXATION_JACOBI` or `PC_JBUA_RELAXATION_GAUSS_SEIDEL`

  Options Database Key:
. -pc_jbua_relaxation <auto,jacobi,gauss_seidel> - the same

  Level: intermediate

  Note:
  Gauss-Seidel sweeps are SSOR on each rank's diagonal block, in a downwind order if the matrix shows one. By default they serve where
  convection dominates, and then with no coarse space.

.seealso: `PCJBUA`, `PCJBUAGetRelaxation()`, `PCSOR`
@*/
PetscErrorCode PCJBUASetRelaxation(PC pc, PCJBUARelaxation relaxation)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Try(pc, &jbua));
  PetscCheck((unsigned)relaxation <= PC_JBUA_RELAXATION_GAUSS_SEIDEL, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown relaxation %d", (int)relaxation);
  PetscValidLogicalCollectiveEnum(pc, relaxation, 2);
  if (jbua && jbua->settings.relaxation != relaxation) PetscCall(Outdate(pc));
  if (jbua) jbua->settings.relaxation = relaxation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUAGetRelaxation - Gets the kind of the sweeps

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. relaxation - the value that `PCJBUASetRelaxation()` took, or the default

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUASetRelaxation()`
@*/
PetscErrorCode PCJBUAGetRelaxation(PC pc, PCJBUARelaxation *relaxation)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Use(pc, &jbua));
  *relaxation = jbua->settings.relaxation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUASetPrecision - Sets the precision of the arithmetic

  Logically Collective

  Input Parameters:
+ pc        - the preconditioner
- precision - `KSP_JBUA_PRECISION_FULL`, the default, or `KSP_JBUA_PRECISION_SINGLE`

  Options Database Key:
. -pc_jbua_precision <full,single> - the same

  Level: intermediate

  Note:
  In single precision the cycle is faster, but linear only to seven digits. `KSPGMRES` believes its own recurrence and may then stop
  early, so use `KSPFGMRES` or `KSPCG`.

.seealso: `PCJBUA`, `PCJBUAGetPrecision()`
@*/
PetscErrorCode PCJBUASetPrecision(PC pc, KSPJBUAPrecision precision)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Try(pc, &jbua));
  PetscCheck(precision == KSP_JBUA_PRECISION_FULL || precision == KSP_JBUA_PRECISION_SINGLE, PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_OUTOFRANGE, "The precision must be full or single, not %d", (int)precision);
  PetscValidLogicalCollectiveEnum(pc, precision, 2);
  if (jbua && jbua->settings.precision != precision) PetscCall(Outdate(pc));
  if (jbua) jbua->settings.precision = precision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUAGetPrecision - Gets the precision of the arithmetic

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. precision - the value that `PCJBUASetPrecision()` took, or the default

  Level: intermediate

.seealso: `PCJBUA`, `PCJBUASetPrecision()`
@*/
PetscErrorCode PCJBUAGetPrecision(PC pc, KSPJBUAPrecision *precision)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Use(pc, &jbua));
  *precision = jbua->settings.precision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  PCJBUAGetCoarseKSP - Gets the solver of the coarse system

  Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. coarse - the coarse solver, which `pc` owns

  Level: advanced

  Notes:
  Its options have the prefix of `pc` and then `jbua_coarse_`.

  If neither it nor its `PC` has been given a type, jbua chooses: a direct solve for a small system, and for a large one a fixed polynomial
  in another cycle. The cycle stays linear only if the solver is.

.seealso: `PCJBUA`, `PCJBUASetCoarse()`
@*/
PetscErrorCode PCJBUAGetCoarseKSP(PC pc, KSP *coarse)
{
  PC_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscCall(Use(pc, &jbua));
  PetscAssertPointer(coarse, 2);
  PetscCall(JBUAGetCoarseSolver((PetscObject)pc, &jbua->coarse_solver, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}
