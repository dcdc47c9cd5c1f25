/* PCApply() and PCApplyTranspose(). */
#include "pc/pcjbuaimpl.h"

/* With single precision on the packed kernel, r is rounded for a fused cycle. */
static PetscErrorCode Cycle(PC_JBUA *jbua, Vec r, Vec z)
{
  JBUAOperator      *op = &jbua->op;
  JBUAPreconditioned out;
  PetscReal          norm;
  Vec                rounded;

  PetscFunctionBegin;
  if (!JBUACanRefine(op)) {
    PetscCall(JBUACycleApplyTo(&jbua->cycle, op, r, 1, z));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUAVecNorm(op, r, &norm));
  PetscCall(JBUABorrowNarrowed(op, r, norm, &rounded));
  PetscCall(JBUACycleApply(&jbua->cycle, op, rounded, 1, &out));
  PetscCall(VecZeroEntries(z));
  PetscCall(JBUAAddSingle(op, out.z, 0, z));
  JBUAReturn(op, &rounded);
  JBUAReturn(op, &out.z);
  JBUAReturn(op, &out.image);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The level above fits a polynomial to the eigenvalues of this cycle times its matrix. They reach up to the factor of the correction, which
   is therefore divided out. */
PetscErrorCode PCApply_JBUA(PC pc, Vec r, Vec z)
{
  PC_JBUA *jbua = pc->data;

  PetscFunctionBegin;
  if (jbua->failure) PetscCall(VecFlag(z, 1));
  else PetscCall(Cycle(jbua, r, z));
  if (jbua->next_level && jbua->cycle.two_level) PetscCall(VecScale(z, 1 / jbua->cycle.factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The packed kernel has no transpose. */
PetscErrorCode PCApplyTranspose_JBUA(PC pc, Vec r, Vec z)
{
  PC_JBUA        *jbua   = pc->data;
  const PetscBool turned = (PetscBool)(!jbua->symmetric && !jbua->failure);
  PetscErrorCode  error;

  PetscFunctionBegin;
  if (turned) JBUAOperatorTurn(&jbua->op, PETSC_TRUE);
  error = PCApply_JBUA(pc, r, z);
  if (turned) JBUAOperatorTurn(&jbua->op, PETSC_FALSE);
  if (turned) PetscCall(PCJBUAChooseKernel(pc));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
