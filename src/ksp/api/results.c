/* What the current or the last solve has found and spent. */
#include "ksp/jbuaimpl.h"

/*@
  KSPJBUAGetEvolvedOmega - Gets the relaxation factors as the paper's method has evolved them

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ n     - the population, which is 0 unless the paper's method has run; or `NULL`
- omega - the factors, valid until the next solve or setter; or `NULL`

  Level: intermediate

  Note:
  The next solve starts from them if this one succeeded.

.seealso: `KSPJBUA`, `KSPJBUAGetOmega()`, `KSPJBUAGetFitness()`
@*/
PetscErrorCode KSPJBUAGetEvolvedOmega(KSP ksp, PetscInt *n, const PetscReal *omega[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  if (n) *n = JBUAMethodStatus(jbua->method).population;
  if (omega) *omega = JBUAMethodStatus(jbua->method).evolved;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetFitness - Gets the residual norm of each offspring of the last generation of the paper's method

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ n       - the population, which is 0 unless the paper's method has run; or `NULL`
- fitness - the norms, valid until the next solve or setter; or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUAGetEvolvedOmega()`
@*/
PetscErrorCode KSPJBUAGetFitness(KSP ksp, PetscInt *n, const PetscReal *fitness[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  if (n) *n = JBUAMethodStatus(jbua->method).population;
  if (fitness) *fitness = JBUAMethodStatus(jbua->method).fitness;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetSweepCount - Gets the number of relaxation sweeps computed

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. sweeps - the count

  Level: intermediate

  Note:
  Offspring of one parent share a sweep, so a population of 2 takes one a generation.

.seealso: `KSPJBUA`, `KSPGetIterationNumber()`
@*/
PetscErrorCode KSPJBUAGetSweepCount(KSP ksp, PetscInt64 *sweeps)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *sweeps = jbua->solve.counts.sweeps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetProductCount - Gets the number of products with the matrix, on either kernel and for any purpose

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. products - the count

  Level: intermediate

.seealso: `KSPJBUA`, `KSPGetIterationNumber()`
@*/
PetscErrorCode KSPJBUAGetProductCount(KSP ksp, PetscInt64 *products)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *products = jbua->solve.counts.products;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetReductionCount - Gets the number of the method's global reductions

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. reductions - the count

  Level: intermediate

  Note:
  Those of packing, and those inside the preconditioner, the monitors and the convergence test, are not counted.

.seealso: `KSPJBUA`, `KSPGetIterationNumber()`
@*/
PetscErrorCode KSPJBUAGetReductionCount(KSP ksp, PetscInt64 *reductions)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *reductions = jbua->solve.counts.reductions;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetKernelInUse - Gets the kernel that the solve ended on, and why

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameters:
+ kernel - `KSP_JBUA_KERNEL_PLAIN` or `KSP_JBUA_KERNEL_PACKED`; or `NULL`
- why    - a phrase for people to read, or `NULL`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetKernel()`
@*/
PetscErrorCode KSPJBUAGetKernelInUse(KSP ksp, KSPJBUAKernel *kernel, const char *why[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  if (kernel) *kernel = JBUAKernelIsPacked(&jbua->op) ? KSP_JBUA_KERNEL_PACKED : KSP_JBUA_KERNEL_PLAIN;
  if (why) *why = jbua->op.packing.why;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  KSPJBUAGetStrategy - Gets the name of the rung of accelerated mode that the solve ended on

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. strategy - "plain", "packed", "coarse", "careful", "split" or "rescue"; `NULL` unless the last solve was in accelerated mode

  Level: intermediate

  Note:
  A solve that ended on "rescue" was finished by one of PETSc's preconditioners, which `KSPJBUAGetRescuePC()` gives.

.seealso: `KSPJBUA`, `KSPJBUASetAccelerate()`, `KSPJBUASetRescue()`
@*/
PetscErrorCode KSPJBUAGetStrategy(KSP ksp, const char *strategy[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  PetscAssertPointer(strategy, 2);
  *strategy = JBUAMethodStatus(jbua->method).strategy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetDiagnosis - Gets why the solve failed

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. diagnosis - a phrase for people to read, empty after a success

  Level: intermediate

.seealso: `KSPJBUA`, `KSPGetConvergedReason()`
@*/
PetscErrorCode KSPJBUAGetDiagnosis(KSP ksp, const char *diagnosis[])
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *diagnosis = jbua->solve.diagnosis;
  PetscFunctionReturn(PETSC_SUCCESS);
}
