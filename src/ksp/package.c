/* Registration of the KSP and PC types with PETSc, and the entry point for -dll_append. */
#include "ksp/jbuaimpl.h"
#include "pc/pcjbuaimpl.h"
#include "krylov/estimate.h"

JBUA_EXTERN PetscErrorCode PetscDLLibraryRegister_jbua(void);

static PetscBool registered = PETSC_FALSE;

static PetscErrorCode JBUAFinalizePackage(void)
{
  PetscFunctionBegin;
  registered = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  JBUAInitializePackage - Makes the types `KSPJBUA` and `PCJBUA` known to PETSc

  Not Collective

  Level: beginner

  Note:
  A program that links libjbua calls this after each `PetscInitialize()`. Loading the library with `-dll_append` calls it too.

.seealso: `KSPJBUA`
@*/
PetscErrorCode JBUAInitializePackage(void)
{
  const PetscErrorCode mismatch = JBUACheckHostPetsc();

  if (mismatch) return mismatch;
  PetscFunctionBegin;
  if (registered) PetscFunctionReturn(PETSC_SUCCESS);
  registered = PETSC_TRUE;
  PetscCall(KSPRegister(KSPJBUA, KSPCreate_JBUA));
  PetscCall(PCRegister(PCJBUA, PCCreate_JBUA));
  PetscCall(PetscLogEventRegister("JBUAPack", KSP_CLASSID, &JBUA_Pack));
  PetscCall(PetscLogEventRegister("JBUAMutate", KSP_CLASSID, &JBUA_Mutate));
  PetscCall(PetscLogEventRegister("JBUASelect", KSP_CLASSID, &JBUA_Select));
  PetscCall(PetscLogEventRegister("JBUASweeps", KSP_CLASSID, &JBUA_Sweeps));
  PetscCall(PetscLogEventRegister("JBUARecombine", KSP_CLASSID, &JBUA_Recombine));
  PetscCall(PetscLogEventRegister("JBUAFit", KSP_CLASSID, &JBUA_Fit));
  PetscCall(PetscLogEventRegister("JBUACoarseSetUp", KSP_CLASSID, &JBUA_CoarseSetUp));
  PetscCall(PetscLogEventRegister("JBUACoarseSolve", KSP_CLASSID, &JBUA_CoarseSolve));
  PetscCall(PetscLogEventRegister("JBUARescue", KSP_CLASSID, &JBUA_Rescue));
  PetscCall(PetscRegisterFinalize(JBUAFinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc derives this name from the library's, so the file must stay libjbua.so, with or without a version after it. */
PetscErrorCode PetscDLLibraryRegister_jbua(void)
{
  return JBUAInitializePackage();
}
