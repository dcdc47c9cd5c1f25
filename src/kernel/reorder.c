/* Renumbers a rank's rows by reverse Cuthill-McKee when they are scattered, so that neighbours share windows and cache lines. */
#include "kernel/packedimpl.h"

enum {
  SAMPLES = 256,
  NEAR    = 1 << 13 /* rows within which gathers stay in the first cache */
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

/* Do most sampled rows repeat the row above, one column on? Then the diagonals are worth more than a short reach. */
static PetscBool IsStencil(const JBUACsr *own)
{
  PetscInt repeats = 0;

  for (PetscInt i = 1; i < own->rows; i += own->rows / SAMPLES) {
    const PetscInt length = own->start[i + 1] - own->start[i];
    PetscInt       k      = own->start[i];

    if (length != own->start[i] - own->start[i - 1]) continue;
    while (k < own->start[i + 1] && own->column[k] == own->column[k - length] + 1) k++;
    repeats += k == own->start[i + 1];
  }
  return (PetscBool)(repeats > SAMPLES / 2);
}

/* A 3-D mesh in a good order reaches about n^(2/3) rows. */
static PetscBool IsScattered(const JBUACsr *own)
{
  return (PetscBool)(own->rows > NEAR && MeanReach(own, NULL) > PetscMax(NEAR, 2 * pow(own->rows, 2.0 / 3)) && !IsStencil(own));
}

PetscErrorCode JBUAIsScattered(Mat A, PetscBool *scattered)
{
  const PetscInt *ghost_columns;
  JBUACsr         own, other;
  int             any;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other, &ghost_columns));
  any = IsScattered(&own);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  *scattered = (PetscBool)any;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAReorder(JBUAPacked *p, const JBUACsr *own)
{
  const PetscInt *order;
  IS              rows, columns;

  PetscFunctionBegin;
  if (!IsScattered(own)) PetscFunctionReturn(PETSC_SUCCESS);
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
  if (2 * MeanReach(own, p->position) > MeanReach(own, NULL)) PetscCall(PetscFree2(p->order, p->position));
  PetscFunctionReturn(PETSC_SUCCESS);
}
