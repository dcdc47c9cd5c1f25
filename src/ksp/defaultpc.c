/* Makes Jacobi the default preconditioner, and leaves alone one that was asked for. */
#include <petsc/private/pcimpl.h>
#include "ksp/jbuaimpl.h"

/* Before PETSc 3.25, KSPSetFromOptions() has given the PC a default type by the time that the KSP gets its own. */
static PetscErrorCode HasPetscDefault(PC pc, PetscBool *defaulted)
{
  PetscObject object = (PetscObject)pc;
  PetscBool   asked, factoring, none, unfactorable;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(object->options, object->prefix, "-pc_type", &asked));
  PetscCall(PetscObjectTypeCompareAny(object, &factoring, PCILU, PCICC, PCBJACOBI, ""));
  PetscCall(PetscObjectTypeCompare(object, PCNONE, &none));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc->pmat, &unfactorable, MATSHELL, MATNEST, MATCOMPOSITE, MATTRANSPOSEVIRTUAL,
                                      MATHERMITIANTRANSPOSEVIRTUAL, ""));
  *defaulted = (PetscBool)(!asked && (factoring || (none && unfactorable)) && pc->setfromoptionscalled && !pc->setupcalled);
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

/* A matrix made of others claims the operation, whether or not they have it. */
static PetscErrorCode GivesDiagonal(Mat P, PetscBool *gives)
{
  MatCompositeType combination = MAT_COMPOSITE_ADDITIVE;
  PetscBool        composite, nested, transposed, adjoint;
  PetscInt         parts = 0;

  PetscFunctionBegin;
  PetscCall(MatHasOperation(P, MATOP_GET_DIAGONAL, gives));
  PetscCall(PetscObjectTypeCompare((PetscObject)P, MATCOMPOSITE, &composite));
  PetscCall(PetscObjectTypeCompare((PetscObject)P, MATNEST, &nested));
  PetscCall(PetscObjectTypeCompare((PetscObject)P, MATTRANSPOSEVIRTUAL, &transposed));
  PetscCall(PetscObjectTypeCompare((PetscObject)P, MATHERMITIANTRANSPOSEVIRTUAL, &adjoint));
  if (composite) PetscCall(MatCompositeGetType(P, &combination));
  if (composite) PetscCall(MatCompositeGetNumberMat(P, &parts));
  if (nested) PetscCall(MatNestGetSize(P, &parts, NULL));
  if (transposed || adjoint) parts = 1;
  if (combination != MAT_COMPOSITE_ADDITIVE) *gives = PETSC_FALSE;
  for (PetscInt k = 0; k < parts && *gives; k++) {
    Mat part = NULL;

    if (composite) PetscCall(MatCompositeGetMat(P, k, &part));
    if (nested) PetscCall(MatNestGetSubMat(P, k, k, &part));
    if (transposed) PetscCall(MatTransposeGetMat(P, &part));
    if (adjoint) PetscCall(MatHermitianTransposeGetMat(P, &part));
    if (part) PetscCall(GivesDiagonal(part, gives));
  }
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
  PetscCall(GivesDiagonal(P, &gives));
  jbua->default_pc = gives ? PCJACOBI : PCNONE;
  PetscCall(PCSetType(ksp->pc, jbua->default_pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
