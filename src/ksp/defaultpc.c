/* Makes Jacobi the default preconditioner, and leaves alone one that was asked for. */
#include <petsc/private/pcimpl.h>
#include "ksp/jbuaimpl.h"
#include "base/matrix.h"

/* PETSc's default is no preconditioner for a matrix that it can neither factor nor split into blocks. */
static PetscErrorCode DefaultsToNone(Mat P, PetscBool *none)
{
  PetscBool   blocks, normal, ilu = PETSC_FALSE, icc = PETSC_FALSE;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)P), &ranks));
  PetscCall(MatHasOperation(P, MATOP_GET_DIAGONAL_BLOCK, &blocks));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)P, &normal, MATNORMAL, MATNORMALHERMITIAN, ""));
  if (ranks == 1) PetscCall(MatGetFactorAvailable(P, MATSOLVERPETSC, MAT_FACTOR_ILU, &ilu));
  if (ranks == 1) PetscCall(MatGetFactorAvailable(P, MATSOLVERPETSC, MAT_FACTOR_ICC, &icc));
  *none = (PetscBool)(!ilu && !icc && (!blocks || (normal && ranks == 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before PETSc 3.25, KSPSetFromOptions() has given the PC a default type by the time that the KSP gets its own. */
static PetscErrorCode HasPetscDefault(PC pc, PetscBool *defaulted)
{
  PetscObject object = (PetscObject)pc;
  PetscBool   asked, factoring, none;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(object->options, object->prefix, "-pc_type", &asked));
  PetscCall(PetscObjectTypeCompareAny(object, &factoring, PCILU, PCICC, PCBJACOBI, ""));
  PetscCall(PetscObjectTypeCompare(object, PCNONE, &none));
  if (none && pc->pmat && ((PetscObject)pc->pmat)->type_name) PetscCall(DefaultsToNone(pc->pmat, &none));
  else none = PETSC_FALSE;
  *defaulted = (PetscBool)(!asked && (factoring || none) && pc->setfromoptionscalled && !pc->setupcalled);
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
  jbua->default_pc = defaulted || !((PetscObject)pc)->type_name ? PCJACOBI : NULL;
  if (jbua->default_pc) PetscCall(PCSetType(pc, PCJACOBI));
  if (defaulted) PetscCall(PCSetFromOptions(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each new matrix: one that cannot give its diagonal gets no preconditioner by default. */
PetscErrorCode KSPJBUAConfirmDefaultPC(KSP ksp)
{
  KSP_JBUA *jbua = ksp->data;
  PetscBool ours = PETSC_FALSE, gives;
  Mat       P;

  PetscFunctionBegin;
  if (jbua->default_pc) PetscCall(PetscObjectTypeCompare((PetscObject)ksp->pc, jbua->default_pc, &ours));
  if (!ours) {
    jbua->default_pc = NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(KSPGetOperators(ksp, NULL, &P));
  PetscCall(JBUAMatHasOperation(P, MATOP_GET_DIAGONAL, &gives));
  jbua->default_pc = gives ? PCJACOBI : PCNONE;
  PetscCall(PCSetType(ksp->pc, jbua->default_pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
