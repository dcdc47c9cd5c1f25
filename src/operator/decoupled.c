/* Rows with no entry off the diagonal, such as MatZeroRows() leaves. Once they are solved their residuals stay zero, their columns
   meet only zeros, and a matrix that was symmetric before is symmetric again. */
#include "operator/operator.h"

/* (A u)_i / u_i is the same for two noises u only in such a row, and is then its diagonal entry. */
static PetscBool IsDecoupled(const PetscScalar *const u[2], const PetscScalar *const Au[2], PetscInt i)
{
  return (PetscBool)(PetscAbsScalar(Au[0][i] * u[1][i] - Au[1][i] * u[0][i]) <=
                     8 * PETSC_MACHINE_EPSILON * PetscAbsScalar(Au[0][i] * u[1][i]));
}

static PetscErrorCode ListRows(JBUADecoupled *decoupled, PetscInt size, const PetscScalar *const u[2], const PetscScalar *const Au[2])
{
  PetscInt count = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < size; i++) count += IsDecoupled(u, Au, i);
  PetscCall(PetscMalloc2(count, &decoupled->rows, count, &decoupled->inverse));
  for (PetscInt i = 0; i < size && decoupled->count < count; i++) {
    if (!IsDecoupled(u, Au, i)) continue;
    decoupled->rows[decoupled->count]      = i;
    decoupled->inverse[decoupled->count++] = Au[0][i] != (PetscScalar)0 ? u[0][i] / Au[0][i] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindByProducts(JBUAOperator *op)
{
  JBUADecoupled     *decoupled = &op->decoupled;
  const PetscScalar *u[2], *Au[2];
  PetscInt           size;
  Vec                noise[2], product[2];

  PetscFunctionBegin;
  for (int k = 0; k < 2; k++) {
    PetscCall(JBUABorrowNoise(op, k ? JBUA_STREAM_OTHER_NOISE : JBUA_STREAM_NOISE, noise + k));
    PetscCall(JBUABorrow(op, product + k));
    PetscCall(JBUAMult(op, noise[k], product[k]));
    PetscCall(VecGetArrayRead(noise[k], u + k));
    PetscCall(VecGetArrayRead(product[k], Au + k));
  }
  PetscCall(VecGetLocalSize(noise[0], &size));
  PetscCall(ListRows(decoupled, size, u, Au));
  for (int k = 0; k < 2; k++) {
    PetscCall(VecRestoreArrayRead(product[k], Au + k));
    PetscCall(VecRestoreArrayRead(noise[k], u + k));
    JBUAReturn(op, product + k);
    JBUAReturn(op, noise + k);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsZeroBeside(JBUARow row, PetscInt diagonal)
{
  for (PetscInt k = 0; k < row.length; k++)
    if (row.value[k] != (PetscScalar)0 && row.column[k] != diagonal) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode FindByEntries(JBUAOperator *op)
{
  JBUADecoupled *decoupled = &op->decoupled;
  PetscInt      *rows;
  JBUACsr        own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(op->A, &own, &other));
  PetscCall(PetscMalloc1(own.rows, &rows));
  for (PetscInt i = 0; i < own.rows; i++)
    if (IsZeroBeside(JBUACsrRow(&own, i), i) && IsZeroBeside(JBUACsrRow(&other, i), -1)) rows[decoupled->count++] = i;
  PetscCall(PetscMalloc2(decoupled->count, &decoupled->rows, decoupled->count, &decoupled->inverse));
  for (PetscInt k = 0; k < decoupled->count; k++) {
    const PetscScalar diagonal = JBUACsrEntry(&own, rows[k], rows[k]);

    decoupled->rows[k]    = rows[k];
    decoupled->inverse[k] = diagonal != (PetscScalar)0 ? 1 / diagonal : 0;
  }
  PetscCall(PetscFree(rows));
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFindDecoupled(JBUAOperator *op)
{
  JBUADecoupled *decoupled = &op->decoupled;
  PetscBool      readable, congruent;
  int            any;

  PetscFunctionBegin;
  PetscCall(JBUAForgetDecoupled(op));
  PetscCall(JBUAIsReadable(op, &readable));
  PetscCall(MatHasCongruentLayouts(op->A, &congruent));
  PetscCall(readable && congruent && !op->transposed ? FindByEntries(op) : FindByProducts(op));
  any = decoupled->count > 0;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, JBUAComm(op)));
  op->counts->reductions++;
  decoupled->any        = (PetscBool)any;
  decoupled->transposed = op->transposed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool JBUAHasDecoupled(const JBUAOperator *op)
{
  return (PetscBool)(op->decoupled.any && op->decoupled.transposed == op->transposed);
}

PetscErrorCode JBUASolveDecoupledRows(const JBUAOperator *op, Vec r, Vec x)
{
  const JBUADecoupled *decoupled = &op->decoupled;
  const PetscScalar   *residual;
  PetscScalar         *solution;

  PetscFunctionBegin;
  if (!JBUAHasDecoupled(op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(r, &residual));
  PetscCall(VecGetArray(x, &solution));
  for (PetscInt k = 0; k < decoupled->count; k++) solution[decoupled->rows[k]] += decoupled->inverse[k] * residual[decoupled->rows[k]];
  PetscCall(VecRestoreArray(x, &solution));
  PetscCall(VecRestoreArrayRead(r, &residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAClearDecoupled(const JBUAOperator *op, Vec v)
{
  PetscScalar *values;

  PetscFunctionBegin;
  if (!JBUAHasDecoupled(op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(v, &values));
  for (PetscInt k = 0; k < op->decoupled.count; k++) values[op->decoupled.rows[k]] = 0;
  PetscCall(VecRestoreArray(v, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAForgetDecoupled(JBUAOperator *op)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(op->decoupled.rows, op->decoupled.inverse));
  op->decoupled      = (JBUADecoupled){0};
  op->symmetry_known = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
