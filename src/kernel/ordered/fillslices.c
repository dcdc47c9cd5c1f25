/* Writes the triangles as slices. */
#include "kernel/ordered/trianglesimpl.h"

enum {
  AHEAD = 2 * ORDERED_LANES, /* rows */
  CLEAR = 8 * ORDERED_LANES  /* rows from a slice to the one that its padding reads, which has long been stored */
};

#define EACH_LANE(var) _Pragma("omp simd") for (int32_t var = 0; var < ORDERED_LANES; var++)

/* The terms of a slice before they are scaled and narrowed: those of the lower triangle, of the upper one, and the diagonal. */
typedef struct {
  double  *value;
  int32_t *column;
  double   scale[ORDERED_LANES];
} Draft;

void JBUAFindRoomForSlices(const JBUATriangles *t, size_t *values, size_t *words)
{
  const int32_t slices = t->length / ORDERED_LANES;

  *values = 0;
  for (int32_t s = 0; s < slices; s++) *values += ORDERED_LANES * ((size_t)t->terms[s][LOWER] + t->terms[s][UPPER]);
  *words = *values + 2 * (size_t)slices;
}

/* Which triangle an entry goes to cannot be foreseen, so there is no branch on it. */
static inline void DraftRow(const JBUATriangles *t, JBUARow row, int32_t packed_row, const int32_t terms[2], Draft *draft)
{
  const int32_t *restrict position = t->position;
  const double *restrict right     = t->right;
  double *restrict value           = draft->value;
  int32_t *restrict column         = draft->column;
  int32_t       lower = packed_row % ORDERED_LANES, upper = lower + terms[LOWER] * ORDERED_LANES;
  const int32_t diagonal = upper + terms[UPPER] * ORDERED_LANES;

  for (PetscInt k = 0; k < row.length; k++) {
    const int32_t j = position[row.column[k]], before = -(j < packed_row), after = -(j > packed_row);
    const int32_t place = (lower & before) | (upper & after) | (diagonal & ~(before | after));

    value[place]  = right ? PetscRealPart(row.value[k]) * right[row.column[k]] : PetscRealPart(row.value[k]);
    column[place] = j;
    lower += before & ORDERED_LANES;
    upper += after & ORDERED_LANES;
  }
}

static void DraftSlice(const JBUATriangles *t, const JBUACsr *own, int32_t first, Draft *draft)
{
  const int32_t *terms = t->terms[first / ORDERED_LANES], lower = terms[LOWER] * ORDERED_LANES, both = lower + terms[UPPER] * ORDERED_LANES;
  const int32_t  behind = PetscMax(first - CLEAR, 0), ahead = PetscMin(first + CLEAR, t->length - 1);

  for (int32_t k = 0; k < both; k += ORDERED_LANES) {
    const int32_t padding = k < lower ? behind : ahead;

    EACH_LANE(lane) draft->value[k + lane] = 0, draft->column[k + lane] = padding;
  }
  for (int32_t row = first; row < first + ORDERED_LANES; row++) {
    const int32_t i = t->order[row];

    if (row + AHEAD < t->length && t->order[row + AHEAD] >= 0) JBUAPrefetchRow(own, t->order[row + AHEAD]);
    draft->scale[row - first] = i < 0 ? 0 : t->left[i];
    if (i >= 0) DraftRow(t, JBUACsrRow(own, i), row, terms, draft);
  }
}

/* Sets the sums of the rows, negated. */
static void WriteValues(size_t size, int32_t count, const double from[], const double scale[], void *to, double sums[ORDERED_LANES])
{
  EACH_LANE(lane) sums[lane] = 0;
  for (int32_t k = 0; k < count; k += ORDERED_LANES) {
    double scaled[ORDERED_LANES];

    EACH_LANE(lane) scaled[lane] = from[k + lane] * scale[lane], sums[lane] -= scaled[lane];
    if (size == sizeof(double)) memcpy((double *)to + k, scaled, sizeof(scaled));
    else EACH_LANE(lane)((float *)to)[k + lane] = (float)scaled[lane];
  }
}

static PetscBool IsWide(int32_t count, const int32_t column[], int32_t origin)
{
  uint32_t bits = 0;

#pragma omp simd reduction(| : bits)
  for (int32_t k = 0; k < count; k++) bits |= (uint32_t)(column[k] - origin);
  return (PetscBool)(bits >= NARROW_REACH);
}

static void WriteIndex(int32_t count, const int32_t column[], int32_t origin, PetscBool wide, uint32_t index[])
{
  *index++ = 2 * (uint32_t)(count / ORDERED_LANES) + wide;
  if (wide) memcpy(index, column, sizeof(int32_t) * count);
  else {
#pragma omp simd
    for (int32_t k = 0; k < count / 2; k++) index[k] = (uint32_t)(column[2 * k] - origin) | (uint32_t)(column[2 * k + 1] - origin) << 16;
  }
}

/* The lower triangle grows upwards from *next, and the upper one downwards. */
static void WriteSlice(const JBUATriangles *t, int side, int32_t first, const Draft *draft, JBUATriangle *next, double sums[])
{
  const int32_t  *terms = t->terms[first / ORDERED_LANES], count = terms[side] * ORDERED_LANES, origin = JBUASliceOrigin(side, first);
  const int32_t   skipped = side == UPPER ? terms[LOWER] * ORDERED_LANES : 0;
  const PetscBool wide    = IsWide(count, draft->column + skipped, origin);
  const size_t    bytes = count * t->kernels->size, words = 1 + (size_t)(wide ? count : count / 2);

  if (side == UPPER) *next = (JBUATriangle){(char *)next->values - bytes, next->index - words};
  WriteValues(t->kernels->size, count, draft->value + skipped, draft->scale, next->values, sums);
  WriteIndex(count, draft->column + skipped, origin, wide, next->index);
  if (side == LOWER) *next = (JBUATriangle){(char *)next->values + bytes, next->index + words};
}

PetscErrorCode JBUAFillSlices(JBUATriangles *t, const JBUACsr *own, JBUABalance *balance)
{
  JBUATriangle next[2] = {t->room, t->end};
  size_t       longest = 0;
  Draft        draft;

  PetscFunctionBegin;
  for (int32_t s = 0; s < t->length / ORDERED_LANES; s++) longest = PetscMax(longest, (size_t)t->terms[s][LOWER] + t->terms[s][UPPER]);
  PetscCall(PetscMalloc2((longest + 1) * ORDERED_LANES, &draft.value, (longest + 1) * ORDERED_LANES, &draft.column));
  for (int32_t first = 0; first < t->length; first += ORDERED_LANES) {
    double sums[2][ORDERED_LANES];

    DraftSlice(t, own, first, &draft);
    for (int side = LOWER; side <= UPPER; side++) WriteSlice(t, side, first, &draft, next + side, sums[side]);
    for (int32_t lane = 0; lane < ORDERED_LANES; lane++) {
      const double limit = JBUAEnterBalance(sums[LOWER][lane], sums[UPPER][lane], balance);

      if (t->limit) JBUAPutValue(t->limit, t->kernels->size, first + lane, limit);
    }
  }
  PetscCall(PetscFree2(draft.value, draft.column));
  t->triangle[LOWER] = t->room;
  t->triangle[UPPER] = next[UPPER];
  PetscFunctionReturn(PETSC_SUCCESS);
}
