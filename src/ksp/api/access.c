/* From a KSP of any type to the data of jbua. */
#include "ksp/jbuaimpl.h"

PetscErrorCode KSPJBUATry(KSP ksp, KSP_JBUA **jbua)
{
  PetscBool ours;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPJBUA, &ours));
  *jbua = ours ? ksp->data : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAUse(KSP ksp, KSP_JBUA **jbua)
{
  PetscFunctionBegin;
  PetscCall(KSPJBUATry(ksp, jbua));
  PetscCheck(*jbua, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_WRONG, "The KSP is not of type jbua");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAStartAfresh(KSP ksp)
{
  PetscFunctionBegin;
  PetscCheck(!((KSP_JBUA *)ksp->data)->solving, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_WRONGSTATE,
             "The settings of jbua cannot change during a solve");
  PetscCall((*ksp->ops->reset)(ksp));
  PetscCall(PetscObjectStateIncrease((PetscObject)ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}
