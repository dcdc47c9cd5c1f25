/* The settings of accelerated mode. */
#include "ksp/jbuaimpl.h"

/*@
  KSPJBUASetAccelerate - Sets whether to use accelerated mode

  Logically Collective

  Input Parameters:
+ ksp        - the solver
- accelerate - by default `PETSC_FALSE`, the paper's method

  Options Database Key:
. -ksp_jbua_accelerate - use accelerated mode

  Level: beginner

  Note:
  This is a flexible Krylov method with an adaptive polynomial preconditioner. It needs no tuning, and has no use for the
  settings of the population.

.seealso: `KSPJBUA`, `KSPJBUAGetAccelerate()`
@*/
PetscErrorCode KSPJBUASetAccelerate(KSP ksp, PetscBool accelerate)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscValidLogicalCollectiveBool(ksp, accelerate, 2);
  KSPJBUAChange(ksp, accelerate, accelerate);
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (jbua) ksp->ops->matsolve = accelerate ? KSPMatSolve_JBUA : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetAccelerate - Gets whether to use accelerated mode

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. accelerate - by default `PETSC_FALSE`, the paper's method

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetAccelerate()`
@*/
PetscErrorCode KSPJBUAGetAccelerate(KSP ksp, PetscBool *accelerate)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *accelerate = jbua->settings.accelerate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetSweeps - Sets the number of sweeps in an accelerated mutation

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- sweeps - 1 to 1000, or `PETSC_DECIDE`, the default, to adapt it

  Options Database Key:
. -ksp_jbua_sweeps <sweeps> - the number of sweeps

  Level: advanced

  Note:
  Selection still shortens a schedule whose mutants are useless.

.seealso: `KSPJBUA`, `KSPJBUAGetSweeps()`
@*/
PetscErrorCode KSPJBUASetSweeps(KSP ksp, PetscInt sweeps)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck(sweeps == PETSC_DECIDE || (sweeps >= 1 && sweeps <= 1000), PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "The sweeps must be 1 to 1000, or -1 to adapt them, not %" PetscInt_FMT, sweeps);
  PetscValidLogicalCollectiveInt(ksp, sweeps, 2);
  KSPJBUAChange(ksp, sweeps, sweeps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetSweeps - Gets the number of sweeps in an accelerated mutation

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. sweeps - 1 to 1000, or `PETSC_DECIDE`, the default, to adapt it

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetSweeps()`
@*/
PetscErrorCode KSPJBUAGetSweeps(KSP ksp, PetscInt *sweeps)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *sweeps = jbua->settings.sweeps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetAncestors - Sets the most ancestors that an accelerated recombination draws on

  Logically Collective

  Input Parameters:
+ ksp       - the solver
- ancestors - 0 to 1000, or `PETSC_DECIDE`, the default, to suit the matrix

  Options Database Key:
. -ksp_jbua_ancestors <ancestors> - the number of ancestors

  Level: advanced

  Note:
  A symmetric system needs one. Any other number recombines for least residual, at up to two vectors an ancestor.

.seealso: `KSPJBUA`, `KSPJBUAGetAncestors()`
@*/
PetscErrorCode KSPJBUASetAncestors(KSP ksp, PetscInt ancestors)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck(ancestors == PETSC_DECIDE || (ancestors >= 0 && ancestors <= 1000), PetscObjectComm((PetscObject)ksp),
             PETSC_ERR_ARG_OUTOFRANGE, "The ancestors must be 0 to 1000, or -1 to suit the matrix, not %" PetscInt_FMT, ancestors);
  PetscValidLogicalCollectiveInt(ksp, ancestors, 2);
  KSPJBUAChange(ksp, ancestors, ancestors);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetAncestors - Gets the most ancestors that an accelerated recombination draws on

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. ancestors - 0 to 1000, or `PETSC_DECIDE`, the default, to suit the matrix

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetAncestors()`
@*/
PetscErrorCode KSPJBUAGetAncestors(KSP ksp, PetscInt *ancestors)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *ancestors = jbua->settings.ancestors;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetPrecision - Sets the precision of accelerated sweeps on the packed kernel

  Logically Collective

  Input Parameters:
+ ksp       - the solver
- precision - `KSP_JBUA_PRECISION_AUTO`, the default, `KSP_JBUA_PRECISION_SINGLE` or `KSP_JBUA_PRECISION_FULL`

  Options Database Key:
. -ksp_jbua_precision <auto,single,full> - the precision

  Level: advanced

  Note:
  The accuracy of the solution does not depend on it. Selection turns to full precision if single-precision mutants are useless.

.seealso: `KSPJBUA`, `KSPJBUAGetPrecision()`
@*/
PetscErrorCode KSPJBUASetPrecision(KSP ksp, KSPJBUAPrecision precision)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck((unsigned)precision <= KSP_JBUA_PRECISION_FULL, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown precision %d", (int)precision);
  PetscValidLogicalCollectiveEnum(ksp, precision, 2);
  KSPJBUAChange(ksp, precision, precision);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetPrecision - Gets the precision of accelerated sweeps on the packed kernel

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. precision - `KSP_JBUA_PRECISION_AUTO`, the default, `KSP_JBUA_PRECISION_SINGLE` or `KSP_JBUA_PRECISION_FULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetPrecision()`
@*/
PetscErrorCode KSPJBUAGetPrecision(KSP ksp, KSPJBUAPrecision *precision)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *precision = jbua->settings.precision;
  PetscFunctionReturn(PETSC_SUCCESS);
}
