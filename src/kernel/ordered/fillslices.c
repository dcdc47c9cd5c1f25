/* Writes the triangles as slices. */
#include "kernel/ordered/trianglesimpl.h"

enum {
  TAIL_COST = 2,                 /* in terms, beside its own */
  AHEAD     = 2 * ORDERED_LANES, /* rows */
  CLEAR     = 8 * ORDERED_LANES  /* rows from a slice to the one that its padding reads, which has long been stored */
};

#define EACH_LANE(var) _Pragma("omp simd") for (int32_t var = 0; (var) < ORDERED_LANES; (var)++)

/* One triangle of a slice. The loops run over its terms and not along its rows, so that their lengths are easy to predict. */
typedef struct {
  int32_t       terms, length[ORDERED_LANES];
  int32_t      *entry; /* of the matrix, for each slot; any will do for padding */
  int32_t      *spare; /* as much room again */
  const double *left;  /* zeros for padding, and then the scale of each lane */
} Draft;

/* Tails only make a slice smaller. */
void JBUAFindRoomForSlices(const JBUATriangles *t, size_t *values, size_t *words)
{
  const int32_t slices = t->length / ORDERED_LANES;

  *values = 0;
  for (int32_t s = 0; s < slices; s++) *values += ORDERED_LANES * ((size_t)t->terms[s][LOWER] + t->terms[s][UPPER]);
  *words = *values + 2 * (size_t)slices;
}

/* In the host's order a row's triangles lie on both sides of its diagonal. */
static void DraftSides(const JBUATriangles *t, const JBUACsr *own, int32_t first, Draft draft[2])
{
  int32_t start[2][ORDERED_LANES], diagonal[ORDERED_LANES];

  for (int32_t lane = 0; lane < ORDERED_LANES; lane++) {
    const int32_t i = t->order[first + lane], row = i < 0 ? t->order[first] : i;

    start[LOWER][lane]        = (int32_t)own->start[row];
    diagonal[lane]            = start[LOWER][lane] + t->diagonal[row];
    start[UPPER][lane]        = diagonal[lane] + 1;
    draft[LOWER].length[lane] = i < 0 ? 0 : t->diagonal[i];
    draft[UPPER].length[lane] = i < 0 ? 0 : (int32_t)own->start[i + 1] - start[UPPER][lane];
  }
  for (int side = LOWER; side <= UPPER; side++) {
    int32_t *restrict entry = draft[side].entry;

    for (int32_t term = 0; term < draft[side].terms; term++, entry += ORDERED_LANES)
      EACH_LANE(lane) entry[lane] = PetscMin(start[side][lane] + term, start[side][lane] + draft[side].length[lane] - (side == UPPER));
  }
}

static void DraftByPositions(const JBUATriangles *t, const JBUACsr *own, int32_t first, Draft draft[2])
{
  for (int side = LOWER; side <= UPPER; side++) {
    memset(draft[side].entry, 0, sizeof(int32_t) * ORDERED_LANES * draft[side].terms);
    memset(draft[side].length, 0, sizeof(draft[side].length));
  }
  for (int32_t lane = 0; lane < ORDERED_LANES && t->order[first + lane] >= 0; lane++) {
    const int32_t i = t->order[first + lane];

    for (int32_t e = (int32_t)own->start[i]; e < own->start[i + 1]; e++) {
      Draft *side = draft + (t->position[own->column[e]] > first + lane);

      if (own->column[e] != i) side->entry[side->length[lane]++ * ORDERED_LANES + lane] = e;
    }
  }
}

/* Sets the columns of the slots, their values, and the negated sums of the rows. */
static inline __attribute__((always_inline)) void ReadScaled(const JBUATriangles *t, const JBUACsr *own, const Draft *draft, int32_t terms,
                                                             PetscBool scaled, int32_t padding, int32_t *restrict column, void *values,
                                                             double sums[])
{
  const int32_t *restrict position = t->position, *restrict entry = draft->entry;
  const PetscInt *restrict columns = own->column;
  const PetscScalar *restrict from = own->value;
  const double *restrict right     = t->right;
  double sum[ORDERED_LANES]        = {0};

  for (int32_t term = 0, k = 0; term < terms; term++, k += ORDERED_LANES) {
    double value[ORDERED_LANES];

    _Pragma("GCC unroll 8") for (int32_t lane = 0; lane < ORDERED_LANES; lane++)
    {
      const PetscInt j    = columns[entry[k + lane]];
      const int32_t  live = (term - draft->length[lane]) >> 31;

      column[k + lane] = padding ^ ((position[j] ^ padding) & live);
      value[lane]      = PetscRealPart(from[entry[k + lane]]) * (scaled ? right[j] : 1) * draft->left[lane + (live & ORDERED_LANES)];
      sum[lane] -= value[lane];
    }
    if (t->kernels->size == sizeof(double)) memcpy((double *)values + k, value, sizeof(value));
    else _Pragma("GCC unroll 8") for (int32_t lane = 0; lane < ORDERED_LANES; lane++)((float *)values)[k + lane] = (float)value[lane];
  }
  memcpy(sums, sum, sizeof(sum));
}

static void ReadTerms(const JBUATriangles *t, const JBUACsr *own, const Draft *draft, int32_t terms, int32_t padding, int32_t column[],
                      void *values, double sums[])
{
  if (t->right) ReadScaled(t, own, draft, terms, PETSC_TRUE, padding, column, values, sums);
  else ReadScaled(t, own, draft, terms, PETSC_FALSE, padding, column, values, sums);
}

static PetscBool IsWide(int32_t count, const int32_t column[], int32_t origin)
{
  uint32_t bits = 0;

#pragma omp simd reduction(| : bits)
  for (int32_t k = 0; k < count; k++) bits |= (uint32_t)(column[k] - origin);
  return (PetscBool)(bits >= NARROW_REACH);
}

static void WriteColumns(int32_t count, const int32_t column[], int32_t origin, PetscBool wide, uint32_t index[])
{
  if (wide) memcpy(index, column, sizeof(int32_t) * count);
  else {
#pragma omp simd
    for (int32_t k = 0; k < count / 2; k++) index[k] = (uint32_t)(column[2 * k] - origin) | (uint32_t)(column[2 * k + 1] - origin) << 16;
  }
}

static int32_t TailTerms(int32_t length, int32_t terms)
{
  return length > terms ? (length - terms + ORDERED_LANES - 1) / ORDERED_LANES : 0;
}

/* The terms with which the slice and its tails take least time. They are the length of some row, so at most seven have a tail. */
static int32_t ChooseTerms(const Draft *draft)
{
  int32_t best = draft->terms, least = draft->terms, entries = 0;

  for (int32_t lane = 0; lane < ORDERED_LANES; lane++) entries += draft->length[lane];
  for (int32_t k = 0; k < ORDERED_LANES && entries < (draft->terms - TAIL_COST - 1) * ORDERED_LANES; k++) {
    const int32_t terms = draft->length[k];
    int32_t       cost  = terms;

    for (int32_t lane = 0; lane < ORDERED_LANES; lane++)
      cost += TailTerms(draft->length[lane], terms) + TAIL_COST * (draft->length[lane] > terms);
    if (cost < least) least = cost, best = terms;
  }
  return best;
}

/* A tail is read like a slice whose lanes are all of one row. Returns the negated sum of its values. */
static double ReadTail(const JBUATriangles *t, const JBUACsr *own, const Draft *draft, int32_t lane, int32_t terms, int32_t padding,
                       int32_t column[], void *values)
{
  const int32_t count = draft->length[lane] - terms;
  double        left[2 * ORDERED_LANES], sums[ORDERED_LANES], sum = 0;
  Draft         tail = {.terms = TailTerms(draft->length[lane], terms), .entry = draft->spare, .left = left};

  EACH_LANE(l) left[l] = 0, left[ORDERED_LANES + l] = draft->left[ORDERED_LANES + lane], tail.length[l] = TailTerms(count, l);
  for (int32_t k = 0; k < tail.terms * ORDERED_LANES; k++)
    tail.entry[k] = draft->entry[(terms + PetscMin(k, count - 1)) * ORDERED_LANES + lane];
  ReadTerms(t, own, &tail, tail.terms, padding, column, values, sums);
  for (int32_t l = 0; l < ORDERED_LANES; l++) sum += sums[l];
  return sum;
}

/* The lower triangle grows upwards from *next, and the upper one downwards. */
static void WriteSlice(const JBUATriangles *t, const JBUACsr *own, int side, int32_t first, const Draft *draft, int32_t column[],
                       JBUATriangle *next, double sums[])
{
  const int32_t terms = ChooseTerms(draft), origin = JBUASliceOrigin(side, first);
  const int32_t padding = side == LOWER ? PetscMax(first - CLEAR, 0) : PetscMin(first + CLEAR, t->length - 1);
  const size_t  size    = t->kernels->size;
  int32_t       count = terms * ORDERED_LANES, tails = 0;
  uint32_t      head[ORDERED_LANES];

  for (int32_t lane = 0; lane < ORDERED_LANES && terms < draft->terms; lane++) {
    if (draft->length[lane] > terms) head[++tails] = TAIL_WORD(TailTerms(draft->length[lane], terms), lane);
    count += TailTerms(draft->length[lane], terms) * ORDERED_LANES;
  }
  if (side == UPPER) next->values = (char *)next->values - count * size;
  ReadTerms(t, own, draft, terms, padding, column, next->values, sums);
  for (int32_t k = 1, slot = terms * ORDERED_LANES; k <= tails; slot += (int32_t)TERMS_OF(head[k++]) * ORDERED_LANES)
    sums[LANE_OF(head[k])] +=
        ReadTail(t, own, draft, (int32_t)LANE_OF(head[k]), terms, padding, column + slot, (char *)next->values + slot * size);

  const PetscBool wide  = IsWide(count, column, origin);
  const size_t    words = 1 + (size_t)tails + (size_t)(wide ? count : count / 2);

  head[0] = SLICE_WORD(terms, tails, wide);
  if (side == UPPER) next->index -= words;
  for (int32_t k = 0; k <= tails; k++) next->index[k] = head[k];
  WriteColumns(count, column, origin, wide, next->index + 1 + tails);
  if (side == LOWER) *next = (JBUATriangle){(char *)next->values + count * size, next->index + words};
}

/* The start of a row must have come before the row can be asked for. */
static inline __attribute__((always_inline)) void PrefetchRows(const JBUATriangles *t, const JBUACsr *own, int32_t first)
{
  for (int32_t row = first + AHEAD; row < first + AHEAD + ORDERED_LANES && row + AHEAD < t->length; row++) {
    const int32_t later = PetscMax(t->order[row + AHEAD], 0);

    __builtin_prefetch(own->start + later);
    __builtin_prefetch(t->left + later);
    __builtin_prefetch(t->diagonal + later);
    JBUAPrefetchRow(own, PetscMax(t->order[row], 0));
  }
}

PetscErrorCode JBUAFillSlices(JBUATriangles *t, const JBUACsr *own, JBUABalance *balance)
{
  JBUATriangle next[2] = {t->room, t->end};
  size_t       slots   = 0;
  int32_t     *column;
  double       left[2 * ORDERED_LANES] = {0};
  Draft        draft[2]                = {{.left = left}, {.left = left}};

  PetscFunctionBegin;
  for (int32_t s = 0; s < t->length / ORDERED_LANES; s++)
    slots = PetscMax(slots, ORDERED_LANES * (size_t)PetscMax(t->terms[s][LOWER], t->terms[s][UPPER]));
  PetscCall(PetscMalloc4(slots + 1, &draft[LOWER].entry, slots + 1, &draft[UPPER].entry, slots + 1, &draft->spare, slots + 1, &column));
  draft[UPPER].spare = draft->spare;
  for (int32_t first = 0; first < t->length; first += ORDERED_LANES) {
    double sums[2][ORDERED_LANES];

    PrefetchRows(t, own, first);
    for (int32_t lane = 0; lane < ORDERED_LANES; lane++) left[ORDERED_LANES + lane] = t->left[PetscMax(t->order[first + lane], 0)];
    for (int side = LOWER; side <= UPPER; side++) draft[side].terms = t->terms[first / ORDERED_LANES][side];
    (t->downwind ? DraftByPositions : DraftSides)(t, own, first, draft);
    for (int side = LOWER; side <= UPPER; side++) WriteSlice(t, own, side, first, draft + side, column, next + side, sums[side]);
    for (int32_t lane = 0; lane < ORDERED_LANES; lane++) {
      JBUAEnterBalance(sums[LOWER][lane], sums[UPPER][lane], balance);
      if (t->limit) JBUAPutValue(t->limit, t->kernels->size, first + lane, JBUALimitOf(sums[LOWER][lane], sums[UPPER][lane]));
    }
  }
  PetscCall(PetscFree4(draft[LOWER].entry, draft[UPPER].entry, draft->spare, column));
  t->triangle[LOWER] = t->room;
  t->triangle[UPPER] = next[UPPER];
  t->unused          = (size_t)((char *)next[UPPER].values - (char *)next[LOWER].values);
  PetscFunctionReturn(PETSC_SUCCESS);
}
