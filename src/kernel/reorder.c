/* Renumbers a rank's rows by reverse Cuthill-McKee when they are scattered, so that neighbours share windows and cache lines. */
#include "kernel/packedimpl.h"

enum {
  SAMPLES  = 256,
  MIN_ROWS = 8 * BLOCK_ROWS /* below this the whole vector stays in the first cache */
};

/* The mean distance of an entry from the diagonal, over a sample of rows. position may be NULL. */
static double MeanReach(const JBUACsr *own, const int32_t position[])
{
  double sum = 0, entries = 0;

  for (PetscInt i = 0; i < own->rows; i += own->rows / SAMPLES) {
    for (PetscInt k = own->start[i]; k < own->start[i + 1]; k++, entries++)
      sum += fabs((double)(position ? position[own->column[k]] - position[i] : own->column[k] - i));
  }
  return entries > 0 ? sum / entries : 0;
}

PetscErrorCode JBUAReorder(JBUAPacked *p, const JBUACsr *own)
{
  const PetscInt *order;
  double          reach;
  IS              rows, columns;

  PetscFunctionBegin;
  if (p->rows < MIN_ROWS) PetscFunctionReturn(PETSC_SUCCESS);

  /* A 3-D mesh in a good order reaches about n^(2/3) rows. */
  reach = MeanReach(own, NULL);
  if (reach < pow(p->rows, 2.0 / 3)) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(MatGetOrdering(own->mat, MATORDERINGRCM, &rows, &columns));
  PetscCall(ISGetIndices(rows, &order));
  PetscCall(PetscMalloc2(p->rows, &p->order, p->rows, &p->position));
  for (int32_t i = 0; i < p->rows; i++) {
    p->order[i]           = (int32_t)order[i];
    p->position[order[i]] = i;
  }
  PetscCall(ISRestoreIndices(rows, &order));
  PetscCall(ISDestroy(&rows));
  PetscCall(ISDestroy(&columns));
  if (2 * MeanReach(own, p->position) > reach) PetscCall(PetscFree2(p->order, p->position));
  PetscFunctionReturn(PETSC_SUCCESS);
}
