/* PCApply(), PCMatApply() and PCApplyTranspose(). */
#include "pc/pcjbuaimpl.h"

static const PetscInt fewest_columns = 4; /* that are faster as a batch than one by one */

/* With single precision on the packed kernel, r is rounded for a fused cycle. */
static PetscErrorCode Cycle(PC_JBUA *jbua, Vec r, Vec z)
{
  JBUAOperator      *op = &jbua->op;
  JBUAPreconditioned out;
  PetscReal          norm = 1;
  Vec                rounded;

  PetscFunctionBegin;
  if (JBUACanRefine(op) || (jbua->ordered && JBUAOrderedCopyOf(op)->format.single)) PetscCall(JBUAVecNorm(op, r, &norm));
  if (!JBUACanRefine(op)) {
    PetscCall(JBUACycleApplyTo(&jbua->cycle, op, r, norm, z));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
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

static PetscErrorCode ApplyToColumn(PC pc, Mat R, Mat Z, PetscInt column)
{
  Vec r, z;

  PetscFunctionBegin;
  PetscCall(MatDenseGetColumnVecRead(R, column, &r));
  PetscCall(MatDenseGetColumnVecWrite(Z, column, &z));
  PetscCall(PCApply_JBUA(pc, r, z));
  PetscCall(MatDenseRestoreColumnVecWrite(Z, column, &z));
  PetscCall(MatDenseRestoreColumnVecRead(R, column, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyToBatch(PC_JBUA *jbua, Mat R, Mat Z, PetscInt first, PetscInt count)
{
  JBUAColumns        columns = {.count = count};
  const PetscScalar *r;
  PetscScalar       *z;

  PetscFunctionBegin;
  PetscCall(MatDenseGetLDA(R, &columns.r_stride));
  PetscCall(MatDenseGetLDA(Z, &columns.z_stride));
  PetscCall(MatDenseGetArrayRead(R, &r));
  PetscCall(MatDenseGetArray(Z, &z));
  if (r) columns.r = r + (size_t)first * columns.r_stride;
  if (z) columns.z = z + (size_t)first * columns.z_stride;
  PetscCall(JBUACycleApplyToColumns(&jbua->cycle, &jbua->op, columns));
  PetscCall(MatDenseRestoreArray(Z, &z));
  PetscCall(MatDenseRestoreArrayRead(R, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCMatApply_JBUA(PC pc, Mat R, Mat Z)
{
  PC_JBUA  *jbua     = pc->data;
  PetscBool together = PETSC_FALSE;
  PetscInt  columns, done = 0;

  PetscFunctionBegin;
  PetscCall(MatGetSize(R, NULL, &columns));
  if (!jbua->failure && !jbua->next_level && JBUACycleTakesColumns(&jbua->cycle, &jbua->op))
    PetscCall(JBUAPackedGathers(jbua->op.packing.mat, &together));
  for (; together && columns - done >= fewest_columns; done += JBUA_BATCH)
    PetscCall(ApplyToBatch(jbua, R, Z, done, PetscMin(columns - done, JBUA_BATCH)));
  for (; done < columns; done++) PetscCall(ApplyToColumn(pc, R, Z, done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Jacobi's packed kernel has no transpose, and ordered sweeps make a copy for theirs. */
PetscErrorCode PCApplyTranspose_JBUA(PC pc, Vec r, Vec z)
{
  PC_JBUA        *jbua   = pc->data;
  const PetscBool turned = (PetscBool)(!jbua->symmetric && !jbua->failure);
  PetscErrorCode  error;

  PetscFunctionBegin;
  if (turned) JBUAOperatorTurn(&jbua->op, PETSC_TRUE);
  error = turned ? PCJBUAChooseKernel(pc) : PETSC_SUCCESS;
  if (!error) error = PCApply_JBUA(pc, r, z);
  if (turned) JBUAOperatorTurn(&jbua->op, PETSC_FALSE);
  if (turned) PetscCall(PCJBUAChooseKernel(pc));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
