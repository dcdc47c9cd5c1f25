/* The order of a rank's packed rows: reverse Cuthill-McKee when they are scattered, so that neighbours share windows and cache lines,
   and by length within each block when they are pooled, so that a bundle's rows are consecutive. */
#include "kernel/packedimpl.h"
#include "base/shield.h"

enum {
  SAMPLES = 256,
  LENGTHS = 128,    /* of rows that are told apart */
  NEAR    = 1 << 13 /* rows within which gathers stay in the first cache */
};

/* The mean distance of an entry from the diagonal, over a sample of rows. position may be NULL. */
static double MeanReach(const JBUACsr *own, const int32_t position[])
{
  double sum = 0, entries = 0;

  for (PetscInt i = 0; i < own->rows; i += own->rows / SAMPLES) {
    const JBUARow row = JBUACsrRow(own, i);

    for (PetscInt k = 0; k < row.length; k++, entries++)
      sum += fabs((double)(position ? position[row.column[k]] - position[i] : row.column[k] - i));
  }
  return entries > 0 ? sum / entries : 0;
}

/* Do most sampled rows repeat the row above, one column on? Then the diagonals are worth more than a short reach. */
PetscBool JBUAIsStencil(const JBUACsr *own)
{
  PetscInt repeats = 0;

  for (PetscInt i = 1; i < own->rows && own->block == 1; i += PetscMax(own->rows / SAMPLES, 1)) {
    const PetscInt length = own->start[i + 1] - own->start[i];
    PetscInt       k      = own->start[i];

    if (length != own->start[i] - own->start[i - 1]) continue;
    while (k < own->start[i + 1] && own->column[k] == own->column[k - length] + 1) k++;
    repeats += k == own->start[i + 1];
  }
  return (PetscBool)(repeats > PetscMin(own->rows, SAMPLES) / 2 && JBUAFindScalarTiles(own).size == 1);
}

/* A 3-D mesh in a good order reaches about n^(2/3) rows. */
static PetscBool IsScattered(const JBUACsr *own)
{
  return (PetscBool)(own->rows > NEAR && MeanReach(own, NULL) > PetscMax(NEAR, 2 * pow(own->rows, 2.0 / 3)) && !JBUAIsStencil(own));
}

PetscErrorCode JBUAIsScattered(Mat A, PetscBool *scattered)
{
  JBUACsr own, other;
  int     any;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  any = IsScattered(&own);
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  *scattered = (PetscBool)any;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc sorts the neighbours of each row by insertion, in quadratic time. Rows that make this dear leave no narrow band in any order. */
static PetscBool HasHubs(const JBUACsr *own)
{
  const PetscInt nodes   = own->rows / own->block;
  double         squares = 0;

  for (PetscInt node = 0; node < nodes; node++) squares += PetscSqr((double)(own->start[node + 1] - own->start[node]));
  return (PetscBool)(squares > 4.0 * JBUA_LONG_ROW * (double)own->start[nodes]);
}

/* PETSc orders a BAIJ matrix by its blocks. */
PetscErrorCode JBUAReorder(JBUAPacked *p, const JBUACsr *own, JBUAOrder when)
{
  const int32_t   block = (int32_t)own->block, together = PetscMax(p->node, block);
  const PetscBool batch = (PetscBool)(when == JBUA_ORDER_FOR_BATCH);
  const PetscInt *order;
  IS              rows, columns;

  PetscFunctionBegin;
  if (batch ? own->rows <= NEAR || JBUAIsStencil(own) : !IsScattered(own)) PetscFunctionReturn(PETSC_SUCCESS);
  if (HasHubs(own)) PetscFunctionReturn(PETSC_SUCCESS);
  JBUACallUnviewed(MatGetOrdering(own->mat, MATORDERINGRCM, &rows, &columns));
  PetscCall(ISGetIndices(rows, &order));
  PetscCall(PetscMalloc2(p->rows, &p->order, p->rows, &p->position));
  for (int32_t k = 0, next = 0; k < p->rows / block; k++) {
    const int32_t first = (int32_t)order[k] * block;

    if (first % together) continue; /* a node moves with its first row */
    for (int32_t i = first; i < first + together; i++, next++) {
      p->order[next] = i;
      p->position[i] = next;
    }
  }
  PetscCall(ISRestoreIndices(rows, &order));
  PetscCall(ISDestroy(&rows));
  PetscCall(ISDestroy(&columns));
  if (!batch && 2 * MeanReach(own, p->position) > MeanReach(own, NULL)) PetscCall(PetscFree2(p->order, p->position));
  p->renumbered = (PetscBool)(p->order != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUASortByLength(JBUAPacked *p, const JBUACsr *own)
{
  const PetscBool ordered = (PetscBool)(p->order != NULL);

  PetscFunctionBegin;
  if (!ordered) PetscCall(PetscMalloc2(p->rows, &p->order, p->rows, &p->position));
  for (int32_t b = 0; b < p->blocks; b++) {
    const int32_t first = JBUABlockStart(p, b), count = JBUABlockStart(p, b + 1) - first;
    int32_t       place[LENGTHS + 1] = {first}, rows[BLOCK_ROWS], rank[BLOCK_ROWS];

    for (int32_t k = 0; k < count; k++) {
      rows[k] = ordered ? p->order[first + k] : first + k;
      rank[k] = (int32_t)PetscMax(LENGTHS - 1 - JBUACsrLength(own, rows[k]), 0);
      place[rank[k] + 1]++;
    }
    for (int32_t r = 0; r < LENGTHS; r++) place[r + 1] += place[r];
    for (int32_t k = 0; k < count; k++) {
      p->position[rows[k]]       = place[rank[k]];
      p->order[place[rank[k]]++] = rows[k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
