/* Copies the prolongator for the packed kernel. */
#include "kernel/packedimpl.h"

PetscErrorCode JBUAPackTransfer(Mat packed, const JBUATransfer *P, PetscReal unit, int32_t columns, JBUAPackedTransfer *copy)
{
  const int32_t width = (int32_t)P->width, stride = P->basis ? (width + JBUA_OCTET - 1) / JBUA_OCTET * JBUA_OCTET : 1;
  PetscObjectId id;
  JBUAPacked   *p;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)packed, &id));
  PetscCall(MatShellGetContext(packed, &p));
  PetscCall(JBUAPackedTransferFree(copy));

  const size_t    rows = (size_t)p->rows, coarse = (size_t)(P->groups + 1) * stride * columns, weights = P->weight ? rows : 0;
  const PetscBool shared  = (PetscBool)(!p->order && sizeof(PetscInt) == sizeof(int32_t));
  const size_t    entries = P->basis ? rows * width + JBUA_OCTET : 0;

  *copy = (JBUAPackedTransfer){.packed      = id,
                               .groups      = (int32_t)P->groups,
                               .width       = width,
                               .stride      = stride,
                               .columns     = columns,
                               .weight_unit = P->weight ? unit : 1};
  PetscCall(JBUAPagesAllocate((coarse + weights + entries) * sizeof(float) + (shared ? 0 : rows * sizeof(int32_t)), &copy->pages));
  copy->coarse = copy->pages.memory;
  copy->weight = P->weight ? copy->coarse + coarse : NULL;
  copy->basis  = P->basis ? copy->coarse + coarse + weights : NULL;
  copy->group  = shared ? (int32_t *)P->group : (int32_t *)(copy->coarse + coarse + weights + entries);
  for (int32_t row = 0; row < p->rows; row++) {
    const size_t i = (size_t)JBUAMatrixRow(p, row);

    if (!shared) copy->group[row] = (int32_t)P->group[i];
    if (P->weight) copy->weight[row] = (float)(P->weight[i] / unit);
    for (int32_t m = 0; P->basis && m < width; m++) copy->basis[(size_t)row * width + m] = (float)PetscRealPart(P->basis[i * width + m]);
  }
  if (P->basis) PetscCall(PetscArrayzero(copy->basis + rows * width, JBUA_OCTET));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPackedTransferFree(JBUAPackedTransfer *copy)
{
  PetscFunctionBegin;
  PetscCall(JBUAPagesFree(copy->pages));
  *copy = (JBUAPackedTransfer){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
