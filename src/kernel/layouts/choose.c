/* Chooses the cheapest layout for a slice and writes its indices. In every layout a lane meets its columns in ascending order. */
#include "kernel/packedimpl.h"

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
      next[lane] = rows->column[cursor[lane]] | (-(cursor[lane] == rows->start[lane + 1]) & INT32_MAX);
      leftmost   = PetscMin(leftmost, next[lane]);
    }
  }
  return count;
}

/* A stencil's slices share one index. */
static PetscErrorCode WriteTerms(JBUAPacked *p, JBUALayout layout, int32_t terms, const int32_t index[], JBUASlice *slice)
{
  const size_t     index_bytes = (size_t)terms * (layout == LAYOUT_WINDOWS ? WINDOW_WORDS : 1) * sizeof(int32_t);
  const JBUASlice *above       = slice > p->slices ? slice - 1 : NULL;

  PetscFunctionBegin;
  *slice = (JBUASlice){.terms = terms, .layout = layout};
  PetscCall(JBUAArenaTake(&p->arena, (size_t)terms * LANES * p->kernels->size, LINE, &slice->values));
  if (above && above->layout == (int32_t)layout && above->terms == terms && !memcmp(above->index, index, index_bytes))
    slice->index = above->index;
  else {
    PetscCall(JBUAArenaTake(&p->arena, index_bytes, sizeof(int32_t), &slice->index));
    memcpy(slice->index, index, index_bytes);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector load does the work of several gathered entries, so a term pays even if it is mostly padding. */
static int32_t TermLimit(const JBUARows *rows, int32_t entries_a_term, size_t allowance, size_t term_bytes)
{
  const int32_t entries = rows->start[LANES] - rows->start[0];

  return (int32_t)PetscMin((size_t)PetscMin(entries / entries_a_term + 2, MAX_TERMS), allowance / term_bytes);
}

/* Searching for terms in vain is dear: after a few failures, try only now and then. */
PetscBool JBUATermsAreLikely(const JBUAPacked *p, const JBUASlice *slice)
{
  const ptrdiff_t s = slice - p->slices;

  return (PetscBool)(s < 4 || s % 16 == 0 || slice[-1].layout != LAYOUT_POOLED || slice[-2].layout != LAYOUT_POOLED ||
                     slice[-3].layout != LAYOUT_POOLED);
}

/* index has room for MAX_TERMS windows. */
JBUALayout JBUAChooseLayout(const JBUAPacked *p, const JBUARows *rows, size_t allowance, int32_t *terms, int32_t index[])
{
  const size_t term_bytes = LANES * p->kernels->size;
  int32_t      limit = TermLimit(rows, 5, allowance, term_bytes), longest = 0;

  /* No layout has fewer terms than the longest row, so windows can beat only diagonals that are well beyond that. */
  for (int32_t lane = 0; lane < LANES; lane++) longest = PetscMax(longest, Length(rows, lane));
  if (p->kernels->permutes) limit = PetscMin(limit, longest + longest / 2);
  *terms = FindDiagonals(rows, p->rows, limit, index);
  if (*terms >= 0) return LAYOUT_DIAGONALS;

  /* Padding costs more once the matrix comes from memory, and most in full precision, where a window is four vectors wide. */
  limit = TermLimit(rows,
                    p->rows <= UINT16_MAX               ? 6
                    : p->kernels->size == sizeof(float) ? 9
                                                        : 13,
                    allowance, term_bytes + WINDOW_WORDS * sizeof(int32_t));
  if (p->kernels->permutes && longest <= limit) *terms = FindWindows(rows, p->rows, limit, index);
  return *terms >= 0 ? LAYOUT_WINDOWS : LAYOUT_POOLED;
}

PetscErrorCode JBUASliceLayOut(JBUAPacked *p, const JBUARows *rows, size_t allowance, JBUASlice *slice)
{
  int32_t          index[MAX_TERMS * WINDOW_WORDS], terms = 0;
  const JBUALayout layout = JBUAChooseLayout(p, rows, allowance, &terms, index);

  PetscFunctionBegin;
  if (layout != LAYOUT_POOLED) PetscCall(WriteTerms(p, layout, terms, index, slice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
