/* The settings of the kernel. */
#include "ksp/jbuaimpl.h"

/*@
  KSPJBUASetKernel - Sets what applies the matrix

  Logically Collective

  Input Parameters:
+ ksp    - the solver
- kernel - `KSP_JBUA_KERNEL_AUTO`, the default, `KSP_JBUA_KERNEL_PLAIN` or `KSP_JBUA_KERNEL_PACKED`

  Options Database Key:
. -ksp_jbua_kernel <auto,plain,packed> - the kernel

  Level: intermediate

  Note:
  Auto packs once that pays, and packed at once. Either needs a real AIJ matrix and `PCJACOBI`, and otherwise uses the plain
  kernel: `KSPJBUAGetKernelInUse()` says why.

.seealso: `KSPJBUA`, `KSPJBUAGetKernel()`
@*/
PetscErrorCode KSPJBUASetKernel(KSP ksp, KSPJBUAKernel kernel)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck((unsigned)kernel <= KSP_JBUA_KERNEL_PACKED, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE, "Unknown kernel %d",
             (int)kernel);
  PetscValidLogicalCollectiveEnum(ksp, kernel, 2);
  KSPJBUAChange(ksp, kernel, kernel);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetKernel - Gets what applies the matrix

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. kernel - `KSP_JBUA_KERNEL_AUTO`, the default, `KSP_JBUA_KERNEL_PLAIN` or `KSP_JBUA_KERNEL_PACKED`

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetKernel()`
@*/
PetscErrorCode KSPJBUAGetKernel(KSP ksp, KSPJBUAKernel *kernel)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *kernel = jbua->settings.kernel;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetSimd - Sets the instruction set of the packed kernel

  Logically Collective

  Input Parameters:
+ ksp  - the solver
- simd - `KSP_JBUA_SIMD_AUTO`, the default, for each rank's best, or one that every rank has

  Options Database Key:
. -ksp_jbua_simd <auto,baseline,avx2,avx512> - the instruction set

  Level: developer

.seealso: `KSPJBUA`, `KSPJBUAGetSimd()`
@*/
PetscErrorCode KSPJBUASetSimd(KSP ksp, KSPJBUASimd simd)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCheck((unsigned)simd <= KSP_JBUA_SIMD_AVX512, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_OUTOFRANGE, "Unknown simd %d",
             (int)simd);

  int available = JBUASimdAvailable(simd);

  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &available, 1, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)ksp)));
  PetscCheck(available, PetscObjectComm((PetscObject)ksp), PETSC_ERR_SUP_SYS, "A processor of this run lacks %s", KSPJBUASimds[simd]);
  PetscValidLogicalCollectiveEnum(ksp, simd, 2);
  KSPJBUAChange(ksp, simd, simd);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetSimd - Gets the instruction set of the packed kernel

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. simd - `KSP_JBUA_SIMD_AUTO`, the default, for each rank's best, or one that every rank has

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetSimd()`
@*/
PetscErrorCode KSPJBUAGetSimd(KSP ksp, KSPJBUASimd *simd)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *simd = jbua->settings.simd;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUASetProbe - Sets whether each solve looks inside the matrices for changes that their PETSc states do not show

  Logically Collective

  Input Parameters:
+ ksp   - the solver
- probe - `PETSC_TRUE`, the default, to look

  Options Database Key:
. -ksp_jbua_probe <bool> - whether to look

  Level: advanced

  Note:
  Only one rank may see a change, so on several ranks the probe costs a reduction a solve. A smoother has no other. Turn the probe off
  if the host ends every change with `MatAssemblyEnd()` or another call that raises the matrix's state.

.seealso: `KSPJBUA`, `KSPJBUAGetProbe()`
@*/
PetscErrorCode KSPJBUASetProbe(KSP ksp, PetscBool probe)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscValidLogicalCollectiveBool(ksp, probe, 2);
  KSPJBUAChange(ksp, probe, probe);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@
  KSPJBUAGetProbe - Gets whether each solve looks inside the matrices for changes that their PETSc states do not show

  Not Collective

  Input Parameter:
. ksp - the solver

  Output Parameter:
. probe - `PETSC_TRUE`, the default, if it looks

  Level: advanced

.seealso: `KSPJBUA`, `KSPJBUASetProbe()`
@*/
PetscErrorCode KSPJBUAGetProbe(KSP ksp, PetscBool *probe)
{
  KSP_JBUA *jbua;

  PetscFunctionBegin;
  PetscCall(KSPJBUAUse(ksp, &jbua));
  *probe = jbua->settings.probe;
  PetscFunctionReturn(PETSC_SUCCESS);
}
