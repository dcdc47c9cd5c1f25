/* Makes Jacobi the default preconditioner, and leaves alone one that was asked for. */
#include <petsc/private/pcimpl.h>
#include "ksp/jbuaimpl.h"

/* Before PETSc 3.25, KSPSetFromOptions() has given the PC a default type by the time that the KSP gets its own. */
static PetscErrorCode HasPetscDefault(PC pc, PetscBool *defaulted)
{
  PetscObject object = (PetscObject)pc;
  PetscBool   asked, factoring, none, shell;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(object->options, object->prefix, "-pc_type", &asked));
  PetscCall(PetscObjectTypeCompareAny(object, &factoring, PCILU, PCICC, PCBJACOBI, ""));
  PetscCall(PetscObjectTypeCompare(object, PCNONE, &none));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc->pmat, MATSHELL, &shell));
  *defaulted = (PetscBool)(!asked && (factoring || (none && shell)) && pc->setfromoptionscalled && !pc->setupcalled);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPJBUAChooseDefaultPC(KSP ksp)
{
  KSP_JBUA *jbua      = ksp->data;
  PetscBool defaulted = PETSC_FALSE;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  if (((PetscObject)pc)->type_name) PetscCall(HasPetscDefault(pc, &defaulted));
  jbua->default_pc = (PetscBool)(defaulted || !((PetscObject)pc)->type_name);
  if (jbua->default_pc) PetscCall(PCSetType(pc, PCJACOBI));
  if (defaulted) PetscCall(PCSetFromOptions(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix that cannot give its diagonal gets no preconditioner by default. */
PetscErrorCode KSPJBUAConfirmDefaultPC(KSP ksp)
{
  const KSP_JBUA *jbua = ksp->data;
  PetscBool       jacobi, has_diagonal;
  Mat             P;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp->pc, PCJACOBI, &jacobi));
  if (!jbua->default_pc || !jacobi) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetOperators(ksp, NULL, &P));
  PetscCall(MatHasOperation(P, MATOP_GET_DIAGONAL, &has_diagonal));
  if (!has_diagonal) PetscCall(PCSetType(ksp->pc, PCNONE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
