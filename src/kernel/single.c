/* The Vec type behind single.h. */
#include <petsc/private/vecimpl.h>
#include "kernel/packedimpl.h"
#include "kernel/single.h"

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
  ((JBUASingle *)v->data)->unit *= (double)PetscRealPart(alpha);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VecSet_JBUASingle(Vec v, PetscScalar alpha)
{
  PetscFunctionBegin;
  PetscCheck(alpha == (PetscScalar)0, PETSC_COMM_SELF, PETSC_ERR_SUP, "A single-precision vector can only be set to zero");
  ((JBUASingle *)v->data)->unit = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VecGetLocalSize_JBUASingle(Vec v, PetscInt *size)
{
  PetscFunctionBegin;
  *size = v->map->n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASingleCreate(Vec like, Vec *single)
{
  JBUASingle *data;

  PetscFunctionBegin;
  PetscCall(PetscNew(&data));
  PetscCall(JBUAPagesAllocate(((size_t)like->map->n + 2 * LANES) * sizeof(float), &data->pages));
  data->values = (float *)((char *)data->pages.memory + -(uintptr_t)data->pages.memory % LINE);
  PetscCall(PetscArrayzero(data->values + like->map->n, LANES)); /* a sweep reads whole slices */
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
