/* Between PETSc's vectors and those in single precision and the packed order. */
#include "kernel/sweeps/fused.h"
#include "kernel/packedimpl.h"

PetscErrorCode JBUAPackVector(Mat packed, Vec full, PetscReal unit, int32_t column, Vec single)
{
  const double       shrink = unit > 0 ? 1 / (double)unit : 0;
  const PetscScalar *from;
  JBUASingle        *data;
  JBUAPacked        *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(JBUAEditSingle(single, &data));
  PetscCall(VecGetArrayRead(full, &from));
  data->unit[column] = unit;

  float *const to      = data->values + column;
  const size_t columns = (size_t)data->columns;

  if (p->order || columns > 1) {
    for (int32_t i = 0; i < p->rows; i++) to[i * columns] = (float)(shrink * PetscRealPart(from[JBUAMatrixRow(p, i)]));
  } else {
#pragma omp simd
    for (int32_t i = 0; i < p->rows; i++) to[i] = (float)(shrink * PetscRealPart(from[i]));
  }
  PetscCall(VecRestoreArrayRead(full, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAUnpackVector(Mat packed, Vec single, int32_t column, InsertMode mode, Vec full)
{
  const JBUASingle *data    = JBUAGetSingle(single);
  const float      *from    = data->values + column;
  const size_t      columns = (size_t)data->columns;
  const double      unit    = data->unit[column];
  PetscScalar      *to;
  JBUAPacked       *p;

  PetscFunctionBegin;
  if (mode == INSERT_VALUES) PetscCall(VecZeroEntries(full));
  if (unit == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(VecGetArray(full, &to));
  if (p->order || columns > 1) {
    for (int32_t i = 0; i < p->rows; i++) to[i] += (PetscReal)(unit * from[(p->position ? p->position[i] : i) * columns]);
  } else {
#pragma omp simd
    for (int32_t i = 0; i < p->rows; i++) to[i] += (PetscReal)(unit * from[i]);
  }
  PetscCall(VecRestoreArray(full, &to));
  PetscFunctionReturn(PETSC_SUCCESS);
}
