/* The entries in other ranks' columns, and the exchange that brings those columns' values. */
#include "kernel/packedimpl.h"

static MPI_Datatype Number(const JBUAPacked *p)
{
  return p->kernels->size == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE;
}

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
  int32_t   count = 0, next = 0;

  for (int32_t row = 0; row < p->rows; row++) {
    const JBUARow entries = JBUACsrRow(other, JBUAMatrixRow(p, row));

    if (row % BLOCK_ROWS == 0) halo->by_block[row / BLOCK_ROWS] = count;
    if (!entries.length) continue;
    halo->touches[row / BLOCK_ROWS] = PETSC_TRUE;
    halo->row[count]                = row;
    halo->start[count++]            = next;
    for (PetscInt k = 0; k < entries.length; k++) halo->column[next++] = (int32_t)entries.column[k];
  }
  halo->by_block[p->blocks] = count;
  halo->start[count]        = next;
}

PetscErrorCode JBUAHaloCreate(JBUAPacked *p, Mat A, const JBUACsr *other)
{
  JBUAHalo       *halo = &p->halo;
  const PetscInt *offsets, *sent;
  PetscInt        entries, rows;
  JBUARankCount   neighbours;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(p->blocks, &halo->touches));
  if (!other->mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateExchange(p, A, other->ghosts, other->global));
  PetscCallMPI(MPI_Type_contiguous(JBUA_BATCH, Number(p), &halo->batch));
  PetscCallMPI(MPI_Type_commit(&halo->batch));

  entries = (PetscInt)JBUACsrCount(other);
  rows    = PetscMin(entries, p->rows);
  PetscCall(PetscMalloc5(p->blocks + 1, &halo->by_block, rows, &halo->row, rows + 1, &halo->start, entries, &halo->column, entries,
                         &halo->value));
  PetscCall(PetscMalloc((size_t)other->ghosts * JBUA_BATCH * p->kernels->size, &halo->ghosts));
  CompressRows(p, other);

  PetscCall(PetscSFGetLeafRanks(halo->sf, &neighbours, NULL, &offsets, &sent));
  for (PetscInt k = 0; k < offsets[neighbours]; k++) halo->touches[sent[k] / BLOCK_ROWS] = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Column c of each block of D⁻¹, for the other ranks' rows that this one reads. */
static PetscErrorCode FetchScaling(const JBUAPacked *p, const double mixing[], int32_t c, double own[])
{
  PetscFunctionBegin;
  for (int32_t row = 0; row < p->rows; row++) {
    const size_t i = (size_t)JBUAMatrixRow(p, row), size = (size_t)p->node;

    own[row] = mixing ? p->dinv[i] * mixing[(i - i % size + c) * size + i % size] : p->dinv[i];
  }
  PetscCall(PetscSFBcastBegin(p->halo.sf, MPI_DOUBLE, own, p->halo.ghosts, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(p->halo.sf, MPI_DOUBLE, own, p->halo.ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHaloFill(JBUAPacked *p, const JBUACsr *other, JBUAScaling scaling)
{
  const JBUAHalo *halo    = &p->halo;
  const double   *fetched = halo->ghosts;
  const int32_t   size    = (int32_t)scaling.node;
  double         *own;

  PetscFunctionBegin;
  if (!halo->sf) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(p->rows, &own));
  for (int32_t c = 0; c < size; c++) {
    PetscCall(FetchScaling(p, (const double *)scaling.mixing, c, own));
    for (int32_t i = 0; i < halo->by_block[p->blocks]; i++) {
      const JBUARow row = JBUACsrRow(other, JBUAMatrixRow(p, halo->row[i]));

      for (PetscInt k = 0; k < row.length; k += size) {
        double sum = 0;

        for (PetscInt d = k; d < k + size; d++) sum += PetscRealPart(row.value[d]) * fetched[row.column[d]];
        halo->value[halo->start[i] + k + c] = sum;
      }
    }
  }
  PetscCall(PetscFree(own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static MPI_Datatype Unit(const JBUAPacked *p, int32_t columns)
{
  return columns > 1 ? p->halo.batch : Number(p);
}

PetscErrorCode JBUAHaloSend(const JBUAPacked *p, int32_t columns, const void *y)
{
  PetscFunctionBegin;
  if (p->halo.sf) PetscCall(PetscSFBcastBegin(p->halo.sf, Unit(p, columns), y, p->halo.ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHaloReceive(const JBUAPacked *p, int32_t columns, const void *y)
{
  PetscFunctionBegin;
  if (p->halo.sf) PetscCall(PetscSFBcastEnd(p->halo.sf, Unit(p, columns), y, p->halo.ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAHaloDestroy(JBUAHalo *halo)
{
  PetscFunctionBegin;
  if (halo->sf) PetscCallMPI(MPI_Type_free(&halo->batch));
  PetscCall(PetscSFDestroy(&halo->sf));
  PetscCall(PetscFree(halo->touches));
  PetscCall(PetscFree(halo->ghosts));
  PetscCall(PetscFree5(halo->by_block, halo->row, halo->start, halo->column, halo->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
