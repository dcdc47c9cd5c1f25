/* Chooses the cheapest layout for a slice and writes its indices. In every layout a lane meets its columns in ascending order. */
#include "kernel/packedimpl.h"

enum {
  MAX_TERMS = 256 /* of diagonals or windows */
};

/* Rough times, of which only the ratios matter. */
static const int32_t diagonal_cost = 2, window_cost = 3, gather_cost = 12, long_row_cost = 6, long_entry_cost = 1;

static int32_t Length(const JBUARows *rows, int32_t lane)
{
  return rows->start[lane + 1] - rows->start[lane];
}

/* Is the row the one above it, moved one column to the right? */
static PetscBool Repeats(const JBUARows *rows, int32_t lane)
{
  const int32_t length = Length(rows, lane), *column = rows->column + rows->start[lane];
  int32_t       differences = 0;

  if (lane == 0 || length != Length(rows, lane - 1)) return PETSC_FALSE;
  for (int32_t k = 0; k < length; k++) differences |= (column[k] - 1) ^ column[k - length];
  return (PetscBool)!differences;
}

/* The ascending offsets of the slice's diagonals. Returns their number, or -1 if that is over the limit or one leaves the matrix. */
static int32_t FindDiagonals(const JBUARows *rows, int32_t columns, int32_t limit, int32_t offsets[])
{
  int32_t count = 0;

  for (int32_t lane = 0; lane < LANES; lane++) {
    if (Repeats(rows, lane)) continue;
    for (int32_t k = rows->start[lane], t = 0; k < rows->start[lane + 1]; k++) {
      const int32_t first_column = rows->column[k] - lane, offset = first_column - rows->first_row;

      while (t < count && offsets[t] < offset) t++;
      if (t < count && offsets[t] == offset) continue;
      if (count == limit || first_column < 0 || first_column + LANES > columns) return -1;
      for (int32_t later = count++; later > t; later--) offsets[later] = offsets[later - 1];
      offsets[t] = offset;
    }
  }
  return count;
}

/* Opens each window at the leftmost column not yet taken. Returns their number, or -1 if that is over the limit. */
static int32_t FindWindows(const JBUARows *rows, int32_t columns, int32_t limit, int32_t index[])
{
  int32_t cursor[LANES], next[LANES], leftmost = INT32_MAX, count = 0;

  if (columns < WINDOW) return -1;
  for (int32_t lane = 0; lane < LANES; lane++) {
    cursor[lane] = rows->start[lane];
    next[lane]   = Length(rows, lane) ? rows->column[cursor[lane]] : INT32_MAX;
    leftmost     = PetscMin(leftmost, next[lane]);
  }
  for (; leftmost < INT32_MAX; count++, index += WINDOW_WORDS) {
    const int32_t first = PetscMin(leftmost, columns - WINDOW);
    uint8_t      *lanes = (uint8_t *)(index + 1);

    if (count == limit) return -1;
    index[0] = first;
    leftmost = INT32_MAX;
    for (int32_t lane = 0; lane < LANES; lane++) {
      const int32_t taken = next[lane] - first < WINDOW;

      lanes[lane] = (uint8_t)((next[lane] - first) & -taken);
      cursor[lane] += taken;
      next[lane] = rows->column[cursor[lane]];
      if (cursor[lane] == rows->start[lane + 1]) next[lane] = INT32_MAX;
      leftmost = PetscMin(leftmost, next[lane]);
    }
  }
  return count;
}

typedef struct {
  int32_t terms, long_rows, long_entries, cost;
} Gathers;

static Gathers CountGathers(const JBUARows *rows, int32_t terms)
{
  Gathers g = {terms, 0, 0, 0};

  for (int32_t lane = 0; lane < LANES; lane++) {
    g.long_rows += Length(rows, lane) > terms;
    g.long_entries += PetscMax(Length(rows, lane) - terms, 0);
  }
  g.cost = terms * gather_cost + g.long_rows * long_row_cost + g.long_entries * long_entry_cost;
  return g;
}

static size_t GatherBytes(Gathers g, size_t size)
{
  return (size_t)(g.terms * LANES + g.long_entries) * (size + sizeof(int32_t));
}

/* As many terms as one of the rows is long: the cheapest such number that fits the allowance. */
static Gathers ChooseGathers(const JBUARows *rows, size_t size, size_t allowance)
{
  Gathers best = CountGathers(rows, 0);

  for (int32_t lane = 0; lane < LANES; lane++) {
    if (lane && Length(rows, lane) == Length(rows, lane - 1)) continue;

    const Gathers g = CountGathers(rows, Length(rows, lane));

    if (g.cost < best.cost && GatherBytes(g, size) <= allowance) best = g;
  }
  return best;
}

static PetscErrorCode WriteGathers(JBUAPacked *p, const JBUARows *rows, Gathers g, JBUASlice *slice)
{
  const size_t entries = (size_t)g.terms * LANES + g.long_entries;
  int32_t     *rest;

  PetscFunctionBegin;
  *slice = (JBUASlice){.terms = g.terms, .layout = LAYOUT_GATHERS, .long_rows = (uint8_t)g.long_rows};
  PetscCall(JBUAArenaTake(&p->arena, entries * p->kernels->size, LINE, &slice->values));
  PetscCall(JBUAArenaTake(&p->arena, (entries + 2 * (size_t)g.long_rows) * sizeof(int32_t), sizeof(int32_t), &slice->index));
  rest = slice->index + g.terms * LANES;
  for (int32_t lane = 0; lane < LANES; lane++) {
    const int32_t length = Length(rows, lane), *column = rows->column + rows->start[lane];

    for (int32_t t = 0; t < g.terms; t++) slice->index[t * LANES + lane] = t < length ? column[t] : rows->first_row;
    if (length <= g.terms) continue;
    *rest++ = lane;
    *rest++ = length - g.terms;
    for (int32_t k = g.terms; k < length; k++) *rest++ = column[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stencil's slices share one index. */
static PetscErrorCode WriteTerms(JBUAPacked *p, JBUALayout layout, int32_t terms, const int32_t index[], JBUASlice *slice)
{
  const size_t     index_bytes = (size_t)terms * (layout == LAYOUT_WINDOWS ? WINDOW_WORDS : 1) * sizeof(int32_t);
  const JBUASlice *above       = slice > p->slices ? slice - 1 : NULL;

  PetscFunctionBegin;
  *slice = (JBUASlice){.terms = terms, .layout = (uint8_t)layout};
  PetscCall(JBUAArenaTake(&p->arena, (size_t)terms * LANES * p->kernels->size, LINE, &slice->values));
  if (above && above->layout == layout && above->terms == terms && !memcmp(above->index, index, index_bytes)) slice->index = above->index;
  else {
    PetscCall(JBUAArenaTake(&p->arena, index_bytes, sizeof(int32_t), &slice->index));
    memcpy(slice->index, index, index_bytes);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The most terms that cost no more than the rival layout and fit the allowance. */
static int32_t TermLimit(int32_t rival_cost, int32_t cost, size_t allowance, size_t bytes)
{
  return (int32_t)PetscMin((size_t)PetscMin(rival_cost / cost, MAX_TERMS), allowance / bytes);
}

PetscErrorCode JBUASliceLayOut(JBUAPacked *p, const JBUARows *rows, size_t allowance, JBUASlice *slice)
{
  const size_t  size = p->kernels->size, term_bytes = LANES * size;
  const Gathers gathers = ChooseGathers(rows, size, allowance);
  int32_t       offsets[MAX_TERMS], windows[MAX_TERMS * WINDOW_WORDS], longest = 0, diagonals, window_count = -1;

  PetscFunctionBegin;
  for (int32_t lane = 0; lane < LANES; lane++) longest = PetscMax(longest, Length(rows, lane));

  /* No layout has fewer terms than the longest row, so diagonals that beat that many windows need no rival tried. */
  diagonals = FindDiagonals(
      rows, p->rows,
      TermLimit(p->kernels->permutes ? PetscMin(longest * window_cost, gathers.cost) : gathers.cost, diagonal_cost, allowance, term_bytes),
      offsets);
  if (diagonals < 0 && p->kernels->permutes)
    window_count =
        FindWindows(rows, p->rows, TermLimit(gathers.cost, window_cost, allowance, term_bytes + WINDOW_WORDS * sizeof(int32_t)), windows);

  if (diagonals >= 0) PetscCall(WriteTerms(p, LAYOUT_DIAGONALS, diagonals, offsets, slice));
  else if (window_count >= 0) PetscCall(WriteTerms(p, LAYOUT_WINDOWS, window_count, windows, slice));
  else PetscCall(WriteGathers(p, rows, gathers, slice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
