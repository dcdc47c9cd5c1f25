/* The entries in other ranks' columns, and the exchange that brings those columns' values. */
#include "kernel/packedimpl.h"

/* Points each ghost at its owner's packed row. */
static PetscErrorCode CreateExchange(JBUAPacked *p, Mat A, PetscInt ghosts, const PetscInt ghost_columns[])
{
  PetscLayout  columns;
  PetscSFNode *owners;
  int32_t     *positions, *remote_positions;
  PetscSF      sf;

  PetscFunctionBegin;
  PetscCall(MatGetLayouts(A, NULL, &columns));
  PetscCall(PetscMalloc3(ghosts, &owners, p->rows, &positions, ghosts, &remote_positions));
  for (PetscInt j = 0; j < ghosts; j++) {
    PetscMPIInt rank;

    PetscCall(PetscLayoutFindOwnerIndex(columns, ghost_columns[j], &rank, &owners[j].index));
    owners[j].rank = rank;
  }
  for (int32_t i = 0; i < p->rows; i++) positions[JBUAMatrixRow(p, i)] = i;
  PetscCall(PetscSFCreate(PetscObjectComm((PetscObject)A), &sf));
  PetscCall(PetscSFSetGraph(sf, p->rows, ghosts, NULL, PETSC_COPY_VALUES, owners, PETSC_COPY_VALUES));
  PetscCall(PetscSFBcastBegin(sf, MPI_INT, positions, remote_positions, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, MPI_INT, positions, remote_positions, MPI_REPLACE));
  for (PetscInt j = 0; j < ghosts; j++) owners[j].index = remote_positions[j];
  PetscCall(PetscSFSetGraph(sf, p->rows, ghosts, NULL, PETSC_COPY_VALUES, owners, PETSC_COPY_VALUES));
  PetscCall(PetscSFSetUp(sf));
  PetscCall(PetscFree3(owners, positions, remote_positions));
  p->halo.sf = sf;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CompressRows(JBUAPacked *p, const JBUACsr *other)
{
  JBUAHalo *halo  = &p->halo;
  int32_t   count = 0, entries = 0;

  for (int32_t row = 0; row < p->rows; row++) {
    const int32_t i = JBUAMatrixRow(p, row);

    if (row % BLOCK_ROWS == 0) halo->by_block[row / BLOCK_ROWS] = count;
    if (other->start[i] == other->start[i + 1]) continue;
    halo->touches[row / BLOCK_ROWS] = PETSC_TRUE;
    halo->row[count]                = row;
    halo->start[count++]            = entries;
    for (PetscInt k = other->start[i]; k < other->start[i + 1]; k++) halo->column[entries++] = (int32_t)other->column[k];
  }
  halo->by_block[p->blocks] = count;
  halo->start[count]        = entries;
}

PetscErrorCode JBUAHaloCreate(JBUAPacked *p, Mat A, const JBUACsr *other, const PetscInt ghost_columns[])
{
  JBUAHalo       *halo = &p->halo;
  const PetscInt *offsets, *sent;
  PetscInt        ghosts, entries, rows;
  JBUARankCount   neighbours;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(p->blocks, &halo->touches));
  if (!other->mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetLocalSize(other->mat, NULL, &ghosts));
  PetscCall(CreateExchange(p, A, ghosts, ghost_columns));

  entries = other->start[p->rows];
  rows    = PetscMin(entries, p->rows);
  PetscCall(PetscMalloc5(p->blocks + 1, &halo->by_block, rows, &halo->row, rows + 1, &halo->start, entries, &halo->column, entries,
                         &halo->value));
  PetscCall(PetscMalloc(ghosts * sizeof(double), &halo->ghosts));
  CompressRows(p, other);

  PetscCall(PetscSFGetLeafRanks(halo->sf, &neighbours, NULL, &offsets, &sent));
  for (PetscInt k = 0; k < offsets[neighbours]; k++) halo->touches[sent[k] / BLOCK_ROWS] = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHaloFill(JBUAPacked *p, const JBUACsr *other)
{
  const JBUAHalo *halo       = &p->halo;
  double         *ghost_dinv = halo->ghosts, *dinv = NULL;

  PetscFunctionBegin;
  if (!halo->sf) PetscFunctionReturn(PETSC_SUCCESS);
  if (p->order) {
    PetscCall(PetscMalloc1(p->rows, &dinv));
    for (int32_t i = 0; i < p->rows; i++) dinv[i] = p->dinv[p->order[i]];
  }
  PetscCall(PetscSFBcastBegin(halo->sf, MPI_DOUBLE, dinv ? dinv : p->dinv, ghost_dinv, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(halo->sf, MPI_DOUBLE, dinv ? dinv : p->dinv, ghost_dinv, MPI_REPLACE));
  PetscCall(PetscFree(dinv));
  for (int32_t i = 0; i < halo->by_block[p->blocks]; i++) {
    const double *value = (const double *)other->value + other->start[JBUAMatrixRow(p, halo->row[i])];

    for (int32_t k = halo->start[i]; k < halo->start[i + 1]; k++) halo->value[k] = *value++ * ghost_dinv[halo->column[k]];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static MPI_Datatype Unit(const JBUAPacked *p)
{
  return p->kernels->size == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE;
}

PetscErrorCode JBUAHaloSend(const JBUAPacked *p, const void *y)
{
  PetscFunctionBegin;
  if (p->halo.sf) PetscCall(PetscSFBcastBegin(p->halo.sf, Unit(p), y, p->halo.ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHaloReceive(const JBUAPacked *p, const void *y)
{
  PetscFunctionBegin;
  if (p->halo.sf) PetscCall(PetscSFBcastEnd(p->halo.sf, Unit(p), y, p->halo.ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHaloDestroy(JBUAHalo *halo)
{
  PetscFunctionBegin;
  PetscCall(PetscSFDestroy(&halo->sf));
  PetscCall(PetscFree(halo->touches));
  PetscCall(PetscFree(halo->ghosts));
  PetscCall(PetscFree5(halo->by_block, halo->row, halo->start, halo->column, halo->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
