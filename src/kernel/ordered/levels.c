/* Level scheduling. A row's level is above those of all its neighbours that come before it, so the rows of one level can share a vector,
   and sweeping by levels changes no result. Levels are formed within blocks of the sequence, which keeps neighbours near in memory. */
#include "kernel/ordered/trianglesimpl.h"

enum {
  LEAST_BLOCK   = 2048,  /* rows */
  LARGEST_BLOCK = 16384, /* a block ends there, or once its levels are wide */
  WIDE_LEVEL    = 96,    /* rows, on average: enough to find eight of like length */
  LONGEST       = 64,    /* lengths that are told apart, on the longer side of a row */
  SHORTER       = 16,    /* and on the other */
  SHAPES        = 2 * LONGEST * SHORTER,
  AHEAD         = 8 /* rows */
};

static const double most_padding = 2.5; /* slots for an entry without tails, beyond which single rows are faster */

typedef struct {
  int32_t row, level, shape, length[2];
} Row;

typedef struct {
  int32_t *mark; /* of each row: 1 + its level; or, until it is reached, minus the least level that it may have */
  Row     *block, *sorted;
  int32_t *places, *diagonal;
  int32_t  slices, capacity, *order, (*terms)[2];
} Schedule;

/* Rows that are long in the upper triangle come first, and those that are long in the lower one last. The shorter side breaks ties. */
static int32_t Shape(int32_t lower, int32_t upper)
{
  const int32_t longer = PetscMin(PetscMax(lower, upper), LONGEST - 1), shorter = PetscMin(PetscMin(lower, upper), SHORTER - 1);
  const int32_t place = longer * SHORTER + (longer % 2 ? SHORTER - 1 - shorter : shorter);

  return SHAPES / 2 + (lower > upper ? place : -1 - place);
}

/* The pattern need not be symmetric, so a row also tells the later ones that it reads. In the host's order those follow its diagonal. */
static Row FindLevel(const JBUACsr *own, int32_t i, int32_t floor, PetscBool sorted, const Schedule *s)
{
  int32_t *restrict mark = s->mark;
  const JBUARow row      = JBUACsrRow(own, i);
  int32_t       level = PetscMax(floor, -mark[i]), lower = 0, place = 0;

  for (; place < row.length && row.column[place] < i; place++) level = PetscMax(level, mark[row.column[place]]);
  for (PetscInt k = 0; k < row.length && !sorted; k++) {
    level = PetscMax(level, mark[row.column[k]]);
    lower += mark[row.column[k]] > 0;
  }
  for (PetscInt k = sorted ? place : 0; k < row.length; k++) {
    const int32_t theirs = mark[row.column[k]], bound = theirs > 0 ? theirs : -level - 1;

    mark[row.column[k]] = PetscMin(theirs, bound);
  }
  mark[i]        = level + 1;
  s->diagonal[i] = place;
  if (sorted) lower = place;
  const int32_t upper = PetscMax((int32_t)row.length - lower - 1, 0);

  return (Row){i, level - floor, Shape(lower, upper), {lower, upper}};
}

/* By level, and within a level by shape. */
static void SortBlock(Schedule *s, int32_t count, int32_t levels)
{
  int32_t shapes[SHAPES + 1] = {0};

  memset(s->places, 0, sizeof(int32_t) * (levels + 1));
  for (int32_t k = 0; k < count; k++) shapes[s->block[k].shape + 1]++, s->places[s->block[k].level + 1]++;
  for (int32_t c = 0; c < SHAPES; c++) shapes[c + 1] += shapes[c];
  for (int32_t level = 0; level < levels; level++) s->places[level + 1] += s->places[level];
  for (int32_t k = 0; k < count; k++) s->sorted[shapes[s->block[k].shape]++] = s->block[k];
  for (int32_t k = 0; k < count; k++) s->block[s->places[s->sorted[k].level]++] = s->sorted[k];
}

/* Returns false if there is no room for the slices. */
static PetscBool CutIntoSlices(Schedule *s, int32_t count)
{
  for (int32_t k = 0; k < count; s->slices++) {
    const int32_t level    = s->block[k].level;
    int32_t       terms[2] = {0, 0};

    if (s->slices == s->capacity) return PETSC_FALSE;
    for (int32_t lane = 0; lane < ORDERED_LANES; lane++) {
      const Row row = k < count && s->block[k].level == level ? s->block[k++] : (Row){.row = -1};

      s->order[s->slices * ORDERED_LANES + lane] = row.row;
      for (int side = LOWER; side <= UPPER; side++) terms[side] = PetscMax(terms[side], row.length[side]);
    }
    memcpy(s->terms[s->slices], terms, sizeof(terms));
  }
  return PETSC_TRUE;
}

static PetscBool ScheduleBlocks(Schedule *s, const JBUACsr *own, const int32_t sequence[])
{
  const int32_t rows  = (int32_t)own->rows;
  double        slots = 0;

  for (int32_t next = 0, floor = 0; next < rows;) {
    int32_t count = 0, levels = 0;

    for (; next < rows && count < LARGEST_BLOCK && (count < LEAST_BLOCK || count < WIDE_LEVEL * levels); next++, count++) {
      if (sequence && next + AHEAD < rows) JBUAPrefetchRow(own, sequence[next + AHEAD]);
      s->block[count] = FindLevel(own, sequence ? sequence[next] : next, floor, (PetscBool)!sequence, s);
      levels          = PetscMax(levels, s->block[count].level + 1);
    }
    SortBlock(s, count, levels);
    if (!CutIntoSlices(s, count)) return PETSC_FALSE;
    floor += levels;
  }
  for (int32_t k = 0; k < s->slices; k++) slots += ORDERED_LANES * (s->terms[k][LOWER] + s->terms[k][UPPER] + 1.0);
  return (PetscBool)(slots <= most_padding * (double)JBUACsrCount(own));
}

PetscErrorCode JBUAOrderByLevels(JBUATriangles *t, const JBUACsr *own, const int32_t sequence[])
{
  const int32_t block = PetscMin(t->nodes, LARGEST_BLOCK);
  Schedule      s     = {.capacity = (int32_t)(most_padding * t->nodes / ORDERED_LANES)};

  PetscFunctionBegin;
  PetscCall(PetscMalloc5(block, &s.block, block, &s.sorted, block + 1, &s.places, (size_t)s.capacity * ORDERED_LANES, &s.order, s.capacity,
                         &s.terms));
  PetscCall(JBUAArenaTake(&t->arena, t->nodes * sizeof(*t->diagonal), LINE, &t->diagonal));
  s.diagonal = t->diagonal;
  s.mark     = t->position;
  PetscCall(PetscArrayzero(s.mark, t->nodes));
  if (t->nodes && ScheduleBlocks(&s, own, sequence)) {
    t->length = s.slices * ORDERED_LANES;
    PetscCall(JBUAArenaTake(&t->arena, t->length * sizeof(*s.order), LINE, &t->order));
    PetscCall(JBUAArenaTake(&t->arena, s.slices * sizeof(*s.terms), LINE, &t->terms));
    PetscCall(PetscArraycpy(t->order, s.order, t->length));
    PetscCall(PetscArraycpy(t->terms, s.terms, s.slices));
  }
  PetscCall(PetscFree5(s.block, s.sorted, s.places, s.order, s.terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}
