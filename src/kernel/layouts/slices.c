/* Packs A D⁻¹ in one pass over A: each slice is read, laid out and filled while it is in cache. */
#include "kernel/packedimpl.h"

/* Small matrices are laid out for speed alone. */
static const size_t free_bytes = (size_t)1 << 20;

enum {
  AHEAD = 12 /* rows */
};

static int32_t LargestBlock(const JBUAPacked *p, const JBUACsr *own)
{
  PetscInt largest = 0;

  for (int32_t b = 0; b < p->blocks; b++) {
    PetscInt entries = own->start[JBUABlockStart(p, b + 1)] - own->start[JBUABlockStart(p, b)];

    if (p->order) {
      entries = 0;
      for (int32_t i = JBUABlockStart(p, b); i < JBUABlockStart(p, b + 1); i++)
        entries += own->start[p->order[i] + 1] - own->start[p->order[i]];
    }
    largest = PetscMax(largest, entries);
  }
  return (int32_t)largest;
}

/* By insertion: rows are short. */
static void SortByColumn(int32_t count, int32_t column[], double value[])
{
  for (int32_t k = 1; k < count; k++) {
    const int32_t j = column[k];
    const double  a = value[k];
    int32_t       i = k;

    for (; i > 0 && column[i - 1] > j; i--) column[i] = column[i - 1], value[i] = value[i - 1];
    column[i] = j, value[i] = a;
  }
}

/* Reads a slice, from rows->start[0] on, but for the rows that are taken. Returns whether its scaled diagonal is all ones. */
static PetscBool ReadRows(const JBUAPacked *p, const JBUACsr *own, const PetscBool taken[LANES], JBUARows *rows)
{
  const int32_t *restrict position = p->position;
  const PetscInt *restrict columns = own->column;
  const double *restrict values = (const double *)own->value, *restrict dinv = p->dinv;
  int32_t *restrict column = rows->column, count = rows->start[0];
  double *restrict value = rows->value;
  PetscBool unit         = PETSC_TRUE;

  for (int32_t lane = 0; lane < LANES; lane++) {
    rows->start[lane] = count;
    if (rows->first_row + lane >= p->rows || taken[lane]) continue;

    const int32_t  i = JBUAMatrixRow(p, rows->first_row + lane), left_out = p->unit_diagonal ? i : -1;
    const PetscInt end      = own->start[i + 1];
    PetscInt       diagonal = -1;

    if (p->order && rows->first_row + lane + AHEAD < p->rows) JBUAPrefetchRow(own, JBUAMatrixRow(p, rows->first_row + lane + AHEAD));
    for (PetscInt k = own->start[i]; k < end; k++) {
      const int32_t j = (int32_t)columns[k];

      column[count] = position ? position[j] : j;
      value[count]  = values[k] * dinv[j];
      count += j != left_out;
      diagonal = j == left_out ? k : diagonal;
    }
    if (diagonal < 0 || !JBUAIsOne(values[diagonal] * dinv[i])) unit = PETSC_FALSE;
    if (p->renumbered) SortByColumn(count - rows->start[lane], column + rows->start[lane], value + rows->start[lane]);
  }
  rows->start[LANES] = count;
  return unit;
}

/* Only pooled slices stay among the block's rows: the others leave them empty. budget is what the rows so far take in A. */
static PetscErrorCode PackBlock(JBUAPacked *p, const JBUACsr *own, PetscBool lay_out, JBUARows *block, size_t *budget, PetscBool *unit)
{
  PetscBool taken[BLOCK_ROWS] = {PETSC_FALSE};

  PetscFunctionBegin;
  if (p->node > 1) PetscCall(JBUANodesFill(p, own, block->first_row / BLOCK_ROWS, lay_out, taken, unit));
  else p->pools[block->first_row / BLOCK_ROWS].nodes.count = 0;
  block->start[0] = 1;
  for (int32_t i = 0; i < BLOCK_ROWS; i += LANES) {
    JBUARows   rows  = {block->first_row + i, block->start + i, block->column, block->value};
    JBUASlice *slice = p->slices + rows.first_row / LANES;

    if (!ReadRows(p, own, taken + i, &rows)) *unit = PETSC_FALSE;
    if (rows.first_row >= p->rows) continue;
    *budget += (size_t)(rows.start[LANES] - rows.start[0] + LANES) * (sizeof(double) + sizeof(PetscInt));
    if (lay_out) PetscCall(JBUASliceLayOut(p, &rows, *budget > p->arena.used ? *budget - p->arena.used : 0, slice));
    if (slice->layout == LAYOUT_POOLED) continue;
    JBUASliceFill(slice, &rows, p->kernels->size);
    for (int32_t lane = 1; lane <= LANES; lane++) rows.start[lane] = rows.start[0];
  }
  PetscCall(JBUAPoolFill(p, block, lay_out, p->pools + block->first_row / BLOCK_ROWS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stops early, clearing p->unit_diagonal, if that turns out not to hold. */
PetscErrorCode JBUAPackSlices(JBUAPacked *p, const JBUACsr *own, PetscBool lay_out)
{
  const int32_t capacity = LargestBlock(p, own) + 2;
  size_t        budget   = p->arena.used + free_bytes;
  int32_t       start[BLOCK_ROWS + 1];
  JBUARows      block = {.start = start};
  PetscBool     unit  = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(capacity, &block.column, capacity, &block.value));
  for (; block.first_row < p->rows && (unit || !p->unit_diagonal); block.first_row += BLOCK_ROWS)
    PetscCall(PackBlock(p, own, lay_out, &block, &budget, &unit));
  if (!unit) p->unit_diagonal = PETSC_FALSE;
  PetscCall(PetscFree2(block.column, block.value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Would a third of the slices have terms of their own, by a sample? */
PetscErrorCode JBUATermsPay(const JBUAPacked *p, const JBUACsr *own, PetscBool *pay)
{
  const int32_t   capacity = LargestBlock(p, own) + 2, stride = JBUASliceCount(p) / 32 | 1;
  const PetscBool taken[LANES] = {PETSC_FALSE};
  int32_t         start[LANES + 1], index[MAX_TERMS * WINDOW_WORDS], terms, votes = 0;
  JBUARows        rows = {.start = start};

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(capacity, &rows.column, capacity, &rows.value));
  for (int32_t s = stride / 2; s < JBUASliceCount(p); s += stride) {
    rows.first_row = s * LANES;
    start[0]       = 1;
    (void)ReadRows(p, own, taken, &rows);
    votes += JBUAChooseLayout(p, &rows, SIZE_MAX, &terms, index) != LAYOUT_POOLED ? 2 : -1;
  }
  PetscCall(PetscFree2(rows.column, rows.value));
  *pay = (PetscBool)(votes >= 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
