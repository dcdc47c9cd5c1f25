/* The settings that choose among the paper's methods. */
#include "ksp/jbuaimpl.h"

/*@
  KSPJBUASetSeed - Sets the seed of all random numbers

  Logically Collective

  Input Parameters:
+ ksp  - the solver
- seed - any number; by default 1

  Options Database Key:
. -ksp_jbua_seed <seed> - the seed

  Level: intermediate

  Note:
  A run repeats, and draws the same numbers on any number of ranks.

.seealso: `KSPJBUA`, `KSPJBUAGetSeed()`
@*/
PetscErrorCode KSPJBUASetSeed(KSP ksp, PetscInt seed)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscValidLogicalCollectiveInt(ksp, seed, 2);
  KSPJBUAChange(ksp, seed, seed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetSeed - Gets the seed of all random numbers

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. seed - any number; by default 1

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetSeed()`
@*/
PetscErrorCode KSPJBUAGetSeed(KSP ksp, PetscInt *seed)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *seed = jbua->settings.seed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetMutation - Sets the sweep that mutates an individual

  Logically Collective

  Input Parameters:
+ ksp      - the solver
- mutation - `KSP_JBUA_MUTATION_JACOBI`, the default, or `KSP_JBUA_MUTATION_GAUSS_SEIDEL`

  Options Database Key:
. -ksp_jbua_mutation <jacobi,gauss_seidel> - the sweep

  Level: intermediate

  Note:
  Gauss-Seidel sweeps run on each rank's diagonal block of the preconditioner's matrix, and do not use the `PC`. In accelerated mode they
  are symmetric, and run on the system's own matrix if that has entries. That mode chooses the sweep by itself until this is called.

.seealso: `KSPJBUA`, `KSPJBUAGetMutation()`
@*/
PetscErrorCode KSPJBUASetMutation(KSP ksp, KSPJBUAMutation mutation)
{
  KSP_JBUA *jbua = NULL;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck((unsigned)mutation <= KSP_JBUA_MUTATION_GAUSS_SEIDEL, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown mutation %d", (int)mutation);
  PetscValidLogicalCollectiveEnum(ksp, mutation, 2);
  KSPJBUAChange(ksp, mutation, mutation);
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (jbua) jbua->settings.mutation_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetMutation - Gets the sweep that mutates an individual

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. mutation - `KSP_JBUA_MUTATION_JACOBI`, the default, or `KSP_JBUA_MUTATION_GAUSS_SEIDEL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetMutation()`
@*/
PetscErrorCode KSPJBUAGetMutation(KSP ksp, KSPJBUAMutation *mutation)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *mutation = jbua->settings.mutation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetAdaptation - Sets whether the relaxation factors evolve

  Logically Collective

  Input Parameters:
+ ksp        - the solver
- adaptation - `KSP_JBUA_ADAPTATION_UNIFORM`, the default, or `KSP_JBUA_ADAPTATION_NONE`

  Options Database Key:
. -ksp_jbua_adaptation <uniform,none> - the rule

  Level: intermediate

  Note:
  None, with equal factors, is classical Jacobi-SR or SOR. The safeguard is then idle too.

.seealso: `KSPJBUA`, `KSPJBUAGetAdaptation()`
@*/
PetscErrorCode KSPJBUASetAdaptation(KSP ksp, KSPJBUAAdaptation adaptation)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck((unsigned)adaptation <= KSP_JBUA_ADAPTATION_NONE, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown adaptation %d", (int)adaptation);
  PetscValidLogicalCollectiveEnum(ksp, adaptation, 2);
  KSPJBUAChange(ksp, adaptation, adaptation);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetAdaptation - Gets whether the relaxation factors evolve

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. adaptation - `KSP_JBUA_ADAPTATION_UNIFORM`, the default, or `KSP_JBUA_ADAPTATION_NONE`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetAdaptation()`
@*/
PetscErrorCode KSPJBUAGetAdaptation(KSP ksp, KSPJBUAAdaptation *adaptation)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *adaptation = jbua->settings.adaptation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  KSPJBUASetAdaptationFunction - Sets a rule that adapts the relaxation factors, in place of the paper's equation (14)

  Logically Collective

  Input Parameters:
+ ksp   - the solver
. adapt - the rule, or `NULL` for the paper's
- ctx   - its last argument, which stays the caller's

  Calling sequence of `adapt`:
+ ksp        - the solver, whose settings it may read but not change
. generation - counted from 1 in each solve
. fitness    - the residual norms of a pair of neighbours in the ranking: the less fit, then the fitter
. random     - two numbers in (0, 1), which follow from the seed and are the same on every rank
. omega      - the factors of the two, to be overwritten
- ctx        - as given

  Level: advanced

  Notes:
  Every rank calls the rule, for each pair whose fitness differs. The new factors must be finite and the same on every rank, which one
  reduction a call verifies. They are not held to the bounds.

  The safeguard and the theorem checks apply as they do to the paper's rule. `KSP_JBUA_ADAPTATION_NONE`, accelerated mode and the smoother
  do not call it.

.seealso: `KSPJBUA`, `KSPJBUASetAdaptation()`, `KSPJBUASetCheckTheorems()`
@*/
PetscErrorCode KSPJBUASetAdaptationFunction(KSP ksp, KSPJBUAAdaptationFn *adapt, void *ctx)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (!jbua) PetscFunctionReturn(PETSC_SUCCESS);

  int changed = adapt != jbua->settings.rule || ctx != jbua->settings.rule_ctx; /* an address may repeat on some ranks only */

  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)ksp)));
  if (changed) PetscCall(KSPJBUAStartAfresh(ksp));
  jbua->settings.rule     = adapt;
  jbua->settings.rule_ctx = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetSafeguard - Sets whether factors that overshoot are halved, and those that stick at zero drawn anew

  Logically Collective

  Input Parameters:
+ ksp       - the solver
- safeguard - by default `PETSC_TRUE`; `PETSC_FALSE` gives the paper to the letter

  Options Database Key:
. -ksp_jbua_safeguard <bool> - use the safeguard

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetSafeguard()`
@*/
PetscErrorCode KSPJBUASetSafeguard(KSP ksp, PetscBool safeguard)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscValidLogicalCollectiveBool(ksp, safeguard, 2);
  KSPJBUAChange(ksp, safeguard, safeguard);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetSafeguard - Gets whether factors that overshoot are halved, and those that stick at zero drawn anew

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. safeguard - by default `PETSC_TRUE`; `PETSC_FALSE` gives the paper to the letter

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetSafeguard()`
@*/
PetscErrorCode KSPJBUAGetSafeguard(KSP ksp, PetscBool *safeguard)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *safeguard = jbua->settings.safeguard;
  PetscFunctionReturn(PETSC_SUCCESS);
}
