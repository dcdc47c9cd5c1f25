/* The Vec type behind single.h. */
#include <petsc/private/vecimpl.h>
#include "kernel/packedimpl.h"
#include "kernel/simd/floats.h"
#include "base/random.h"

static PetscErrorCode VecDestroy_JBUASingle(Vec v)
{
  PetscFunctionBegin;
  PetscCall(JBUAPagesFree(((JBUASingle *)v->data)->pages));
  PetscCall(PetscFree(v->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VecScale_JBUASingle(Vec v, PetscScalar alpha)
{
  PetscFunctionBegin;
  for (int c = 0; c < JBUA_BATCH; c++) ((JBUASingle *)v->data)->unit[c] *= (double)PetscRealPart(alpha);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VecSet_JBUASingle(Vec v, PetscScalar alpha)
{
  PetscFunctionBegin;
  PetscCheck(alpha == (PetscScalar)0, PETSC_COMM_SELF, PETSC_ERR_SUP, "A single-precision vector can only be set to zero");
  PetscCall(PetscArrayzero(((JBUASingle *)v->data)->unit, JBUA_BATCH));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VecGetLocalSize_JBUASingle(Vec v, PetscInt *size)
{
  PetscFunctionBegin;
  *size = v->map->n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASingleCreate(Vec like, int32_t columns, Vec *single)
{
  JBUASingle *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  PetscCall(JBUAPagesAllocate(((size_t)like->map->n + 2 * LANES) * columns * sizeof(float), &data->pages));
  data->values  = (float *)((char *)data->pages.memory + -(uintptr_t)data->pages.memory % LINE);
  data->columns = columns;
  PetscCall(PetscArrayzero(data->values + (size_t)like->map->n * columns, LANES * columns)); /* a sweep reads whole slices */
  PetscCall(VecCreate(PetscObjectComm((PetscObject)like), single));
  PetscCall(VecSetLayout(*single, like->map));
  PetscCall(PetscObjectChangeTypeName((PetscObject)*single, "jbuasingle"));
  (*single)->data              = data;
  (*single)->ops->destroy      = VecDestroy_JBUASingle;
  (*single)->ops->getlocalsize = VecGetLocalSize_JBUASingle;
  (*single)->ops->scale        = VecScale_JBUASingle;
  (*single)->ops->set          = VecSet_JBUASingle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

JBUASingle *JBUAGetSingle(Vec v)
{
  return v && v->ops->destroy == VecDestroy_JBUASingle ? v->data : NULL;
}

/* A new state voids the norms that PETSc remembers, by which it skips VecZeroEntries(). */
PetscErrorCode JBUAEditSingle(Vec v, JBUASingle **data)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectStateIncrease((PetscObject)v));
  *data = v->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One hash serves four entries. */
PetscErrorCode JBUASingleSetNoise(Vec v, uint64_t seed)
{
  const uint64_t first = JBUAHash(JBUAHash(seed) + (uint64_t)v->map->rstart);
  JBUASingle    *data;

  PetscFunctionBegin;
  PetscCall(JBUAEditSingle(v, &data));

  const size_t size = (size_t)v->map->n * data->columns;

  for (size_t i = 0; i < size; i += 4) {
    const uint64_t bits = JBUAHash(first + i);

    _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) data->values[i + k] = ((float)(int16_t)(bits >> 16 * k) + 0.5F) * 0x1p-15F;
  }
  PetscCall(PetscArrayzero(data->values + size, LANES));
  for (int c = 0; c < JBUA_BATCH; c++) data->unit[c] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAVecWeigh(Vec v, Vec weights)
{
  const JBUASingle *scaling = JBUAGetSingle(weights);
  JBUASingle       *data;

  PetscFunctionBegin;
  if (!scaling) {
    PetscCall(VecPointwiseMult(v, v, weights));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(JBUAEditSingle(v, &data));

  const unsigned mode = JBUARelaxFloats(PETSC_TRUE);

  JBUARowKernelsFor(JBUASingleKernelsFor(KSP_JBUA_SIMD_AUTO), data->columns)
      ->multiply((int32_t)v->map->n, scaling->values, data->values, data->values);
  JBUARestoreFloats(mode);
  for (int c = 0; c < JBUA_BATCH; c++) data->unit[c] *= *scaling->unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASingleClearColumn(Vec v, int32_t column)
{
  JBUASingle *data;

  PetscFunctionBegin;
  PetscCall(JBUAEditSingle(v, &data));
  for (size_t i = 0; i < (size_t)v->map->n; i++) data->values[i * data->columns + column] = 0;
  data->unit[column] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
