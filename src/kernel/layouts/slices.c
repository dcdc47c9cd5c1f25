/* Packs A D⁻¹ in one pass over A: each slice is read, laid out and filled while it is in cache. */
#include "kernel/packedimpl.h"

/* Small matrices are laid out for speed alone. */
static const size_t free_bytes = (size_t)1 << 20;

enum {
  AHEAD = 12 /* rows */
};

/* With room for any slice. */
static PetscErrorCode CreateRows(const JBUACsr *own, int32_t start[LANES + 1], JBUARows *rows)
{
  size_t longest = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < own->rows; i += own->block) longest = PetscMax(longest, (size_t)JBUACsrLength(own, i));
  longest = PetscMin(LANES * longest, JBUACsrCount(own)) + 2;
  *rows   = (JBUARows){.start = start};
  PetscCall(PetscCalloc2(longest, &rows->column, longest, &rows->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By insertion. A row that is too long for a slice to have terms goes to the pool, which reads it anew, and so needs no order. */
static void SortByColumn(int32_t count, int32_t column[], double value[])
{
  for (int32_t k = 1; k < count && count <= MAX_TERMS; k++) {
    const int32_t j = column[k];
    const double  a = value[k];
    int32_t       i = k;

    for (; i > 0 && column[i - 1] > j; i--) column[i] = column[i - 1], value[i] = value[i - 1];
    column[i] = j, value[i] = a;
  }
}

/* Returns whether the slice's scaled diagonal is all ones. */
static PetscBool ReadRows(const JBUAPacked *p, const JBUACsr *own, int32_t slice, JBUARows *rows)
{
  const int32_t *restrict position = p->position;
  const double *restrict dinv      = p->dinv;
  int32_t *restrict column = rows->column, count = 1;
  double *restrict value = rows->value;
  PetscBool unit         = PETSC_TRUE;

  rows->first_row = slice * LANES;
  for (int32_t lane = 0; lane < LANES; lane++) {
    rows->start[lane] = count;
    if (rows->first_row + lane >= p->rows) continue;

    const int32_t i = JBUAMatrixRow(p, rows->first_row + lane), left_out = p->unit_diagonal ? i : -1;
    const JBUARow row      = JBUACsrRow(own, i);
    PetscInt      diagonal = -1;

    if (p->order && rows->first_row + lane + AHEAD < p->rows) JBUAPrefetchRow(own, JBUAMatrixRow(p, rows->first_row + lane + AHEAD));
    for (PetscInt k = 0; k < row.length; k++) {
      const int32_t j = (int32_t)row.column[k];

      column[count] = position ? position[j] : j;
      value[count]  = PetscRealPart(row.value[k]) * dinv[j];
      count += j != left_out;
      diagonal = j == left_out ? k : diagonal;
    }
    if (diagonal < 0 || !JBUAIsOne(PetscRealPart(row.value[diagonal]) * dinv[i])) unit = PETSC_FALSE;
    if (p->renumbered) SortByColumn(count - rows->start[lane], column + rows->start[lane], value + rows->start[lane]);
  }
  rows->start[LANES] = count;
  return unit;
}

/* What PETSc's matrix takes for a slice's rows. */
static size_t SliceBytes(const JBUAPacked *p, const JBUACsr *own, int32_t slice)
{
  size_t entries = 0;

  for (int32_t row = slice * LANES; row < PetscMin((slice + 1) * LANES, p->rows); row++)
    entries += (size_t)JBUACsrLength(own, JBUAMatrixRow(p, row));
  return entries * (sizeof(double) + sizeof(PetscInt));
}

/* budget is what the rows so far take in A. */
static PetscErrorCode PackBlock(JBUAPacked *p, const JBUAFilling *filling, int32_t block, JBUARows *rows, size_t *budget, PetscBool *unit)
{
  JBUAPool *pool = p->pools + block;
  PetscBool left[BLOCK_ROWS];

  PetscFunctionBegin;
  pool->slices = 0;
  if (p->node == 1) pool->nodes.count = 0;
  for (int32_t s = block * BLOCK_SLICES; s < PetscMin((block + 1) * BLOCK_SLICES, JBUASliceCount(p)); s++) {
    JBUASlice *slice = p->slices + s;

    if (filling->lay_out) *slice = (JBUASlice){.layout = LAYOUT_POOLED};
    if (filling->lay_out && !p->pooled) *budget += SliceBytes(p, filling->own, s);
    if (filling->lay_out ? !p->pooled && JBUATermsAreLikely(p, slice) : slice->layout != LAYOUT_POOLED) {
      if (!ReadRows(p, filling->own, s, rows)) *unit = PETSC_FALSE;
      if (filling->lay_out) PetscCall(JBUASliceLayOut(p, rows, *budget > p->arena.used ? *budget - p->arena.used : 0, slice));
    }
    if (slice->layout == LAYOUT_POOLED) pool->slices++;
    else JBUASliceFill(slice, rows, p->kernels->size);
    for (int32_t lane = 0; lane < LANES; lane++) left[s % BLOCK_SLICES * LANES + lane] = (PetscBool)(slice->layout == LAYOUT_POOLED);
  }
  if (p->node > 1) PetscCall((p->scalar ? JBUAScalarTilesFill : JBUANodesFill)(p, filling, block, left, unit));
  PetscCall(JBUAPoolFill(p, filling, block, left, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stops early, clearing p->unit_diagonal, if that turns out not to hold. */
PetscErrorCode JBUAPackSlices(JBUAPacked *p, const JBUAFilling *filling)
{
  size_t    budget = p->arena.used + free_bytes;
  int32_t   start[LANES + 1];
  JBUARows  rows = {0};
  PetscBool unit = PETSC_TRUE;

  PetscFunctionBegin;
  if (!p->pooled) PetscCall(CreateRows(filling->own, start, &rows));
  for (int32_t b = 0; b < p->blocks && (unit || !p->unit_diagonal); b++) PetscCall(PackBlock(p, filling, b, &rows, &budget, &unit));
  if (!unit) p->unit_diagonal = PETSC_FALSE;
  PetscCall(PetscFree2(rows.column, rows.value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Would a third of the slices have terms of their own, by a sample? */
PetscErrorCode JBUATermsPay(const JBUAPacked *p, const JBUACsr *own, PetscBool *pay)
{
  const int32_t stride = JBUASliceCount(p) / 32 | 1;
  int32_t       start[LANES + 1], index[MAX_TERMS * WINDOW_WORDS], terms, votes = 0;
  JBUARows      rows;

  PetscFunctionBegin;
  PetscCall(CreateRows(own, start, &rows));
  for (int32_t s = stride / 2; s < JBUASliceCount(p); s += stride) {
    (void)ReadRows(p, own, s, &rows);
    votes += JBUAChooseLayout(p, &rows, SIZE_MAX, &terms, index) != LAYOUT_POOLED ? 2 : -1;
  }
  PetscCall(PetscFree2(rows.column, rows.value));
  *pay = (PetscBool)(votes >= 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
