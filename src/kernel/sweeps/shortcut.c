/* Builds the shortcut. simd/singlekernels.h multiplies by it. */
#include "kernel/packedimpl.h"

PetscErrorCode JBUAShortcutBegin(JBUAShortcut *shortcut, Mat packed, const JBUATransfer *P, PetscReal omega, PetscReal unit)
{
  JBUAPacked *p;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(packed, &p));
  *shortcut = (JBUAShortcut){.omega = omega, .weight_unit = P->weight ? unit : 1, .position = p->position, .dinv = p->dinv};
  shortcut->arena.chunk_size = 4 * (size_t)p->rows * (P->width + 1) * sizeof(float) + 4096;
  PetscCall(PetscObjectGetId((PetscObject)packed, &shortcut->packed));
  PetscCall(JBUAArenaTake(&shortcut->arena, P->groups * sizeof(JBUAShortcutRows), LINE, &shortcut->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShortcutAppend(JBUAShortcut *shortcut, const JBUATransfer *P, PetscInt group, PetscInt count, const PetscInt columns[],
                                  const PetscScalar values[])
{
  const size_t      width = (size_t)P->width, padded = (size_t)(count + JBUA_OCTET - 1) / JBUA_OCTET * JBUA_OCTET;
  const size_t      stored = padded * width + (P->basis ? JBUA_OCTET : 0); /* an octet is read for each entry */
  const double      shrink = 1 / shortcut->weight_unit;
  JBUAShortcutRows *rows   = shortcut->rows + group;

  PetscFunctionBegin;
  PetscCall(JBUAArenaTake(&shortcut->arena, (padded + stored) * sizeof(float), JBUA_OCTET * sizeof(float), &rows->column));
  rows->value = (float *)(rows->column + padded);
  rows->count = (int32_t)padded;
  for (PetscInt k = 0; k < count; k++) {
    const size_t j      = (size_t)columns[k];
    const double member = (P->group[j] == group) * (P->weight ? P->weight[j] : 1), factor = shortcut->omega * shortcut->dinv[j];

    rows->column[k] = (uint32_t)(shortcut->position ? shortcut->position[j] : (int32_t)j);
    if (!P->basis) rows->value[k] = (float)(shrink * (member - factor * PetscRealPart(values[k])));
    for (size_t m = 0; P->basis && m < width; m++)
      rows->value[k * width + m] =
          (float)(shrink * (member * PetscRealPart(P->basis[j * width + m]) - factor * PetscRealPart(values[k * width + m])));
  }
  for (size_t k = (size_t)count; k < padded; k++) rows->column[k] = rows->column[0];
  PetscCall(PetscArrayzero(rows->value + count * width, stored - count * width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAShortcutFree(JBUAShortcut *shortcut)
{
  PetscFunctionBegin;
  PetscCall(JBUAArenaFree(&shortcut->arena));
  *shortcut = (JBUAShortcut){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
