/* Packs the irregular rows of a block. The order of the pieces depends on the pattern alone, so a refill finds it again. */
#include "kernel/packedimpl.h"

enum {
  LONGEST = 32,         /* piece */
  CLASSES = 2 * LONGEST /* of pieces: by width of offset, then longest first */
};

typedef struct {
  int32_t first; /* entry */
  int16_t row;
  uint8_t length, wide;
} Piece;

static int Class(const Piece *piece)
{
  return piece->wide * LONGEST + LONGEST - piece->length;
}

static Piece *Cut(int32_t row, int32_t first, int32_t last, PetscBool wide, Piece *piece)
{
  for (; first < last; first += LONGEST) *piece++ = (Piece){first, (int16_t)row, (uint8_t)PetscMin(last - first, LONGEST), (uint8_t)wide};
  return piece;
}

/* Entries beyond the reach of a 16-bit offset make pieces of their own. The blocks of a row's columns ascend. */
static int32_t CutRows(const JBUARows *rows, Piece pieces[])
{
  const int32_t origin = JBUABlockOrigin(rows->first_row / BLOCK_ROWS);
  Piece        *next   = pieces;

  for (int32_t i = 0; i < BLOCK_ROWS; i++) {
    int32_t first = rows->start[i], last = rows->start[i + 1];

    while (first < last && rows->column[first] < origin) first++;
    while (first < last && rows->column[last - 1] - origin > UINT16_MAX) last--;
    next = Cut(i, rows->start[i], first, PETSC_TRUE, next);
    next = Cut(i, first, last, PETSC_FALSE, next);
    next = Cut(i, last, rows->start[i + 1], PETSC_TRUE, next);
  }
  return (int32_t)(next - pieces);
}

static void SortByClass(int32_t count, const Piece pieces[], Piece sorted[])
{
  int32_t place[CLASSES + 1] = {0};

  for (int32_t k = 0; k < count; k++) place[Class(pieces + k) + 1]++;
  for (int c = 0; c < CLASSES; c++) place[c + 1] += place[c];
  for (int32_t k = 0; k < count; k++) sorted[place[Class(pieces + k)]++] = pieces[k];
}

/* The pieces of the bundle that starts with the first of these. */
static int32_t BundleSize(int32_t count, const Piece pieces[])
{
  int32_t size = PetscMin(count, LANES);

  while (pieces[size - 1].wide != pieces[0].wide) size--;
  return size;
}

static size_t BundleBytes(const Piece *longest, size_t size)
{
  return sizeof(JBUABundle) + (size_t)longest->length * LANES * (size + (longest->wide ? sizeof(int32_t) : sizeof(int16_t)));
}

/* Padding reads the block's first row, and adds zero to it. */
static inline __attribute__((always_inline)) void WriteBundle(const JBUARows *rows, int32_t count, const Piece pieces[], size_t size,
                                                              JBUABundle *bundle)
{
  const int32_t terms = pieces->length, origin = JBUABlockOrigin(rows->first_row / BLOCK_ROWS);
  void         *values = JBUABundleValues(bundle);
  int32_t       columns[LONGEST * LANES];
  uint32_t     *index;

  *bundle =
      (JBUABundle){.terms = pieces->length, .wide = pieces->wide, .bytes = (int32_t)BundleBytes(pieces, size), .consecutive = PETSC_TRUE};
  for (int32_t lane = 0; lane < LANES; lane++) {
    const Piece piece = lane < count ? pieces[lane] : (Piece){0};
    int32_t     t     = 0;

    bundle->row[lane] = piece.row;
    if (piece.row != pieces->row + lane) bundle->consecutive = PETSC_FALSE;
    for (; t < piece.length; t++) {
      JBUAPutValue(values, size, t * LANES + lane, rows->value[piece.first + t]);
      columns[t * LANES + lane] = rows->column[piece.first + t];
    }
    for (; t < terms; t++) {
      JBUAPutValue(values, size, t * LANES + lane, 0);
      columns[t * LANES + lane] = rows->first_row;
    }
  }
  index = JBUABundleIndex(bundle, size);
  if (bundle->wide) memcpy(index, columns, (size_t)terms * LANES * sizeof(*index));
  else {
#pragma omp simd
    for (int32_t k = 0; k < terms * LANES / 2; k++)
      index[k] = (uint32_t)(columns[2 * k] - origin) | (uint32_t)(columns[2 * k + 1] - origin) << 16;
  }
}

PetscErrorCode JBUAPoolFill(JBUAPacked *p, const JBUARows *rows, PetscBool lay_out, JBUAPool *pool)
{
  const int32_t entries = rows->start[BLOCK_ROWS] - rows->start[0], capacity = PetscMin(entries, 3 * BLOCK_ROWS + entries / LONGEST);
  const size_t  size = p->kernels->size;
  Piece        *unsorted, *pieces;
  JBUABundle   *bundle;
  size_t        bytes = 0;
  int32_t       count;

  PetscFunctionBegin;
  pool->count = 0;
  if (!entries) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(capacity, &unsorted, capacity, &pieces));
  count = CutRows(rows, unsorted);
  SortByClass(count, unsorted, pieces);
  for (int32_t k = 0; k < count; k += BundleSize(count - k, pieces + k), pool->count++) bytes += BundleBytes(pieces + k, size);
  if (lay_out) PetscCall(JBUAArenaTake(&p->arena, bytes, LINE, &pool->bundles));
  bundle = (JBUABundle *)pool->bundles;
  for (int32_t k = 0, taken; k < count; k += taken, bundle = JBUANextBundle(bundle)) {
    taken = BundleSize(count - k, pieces + k);
    if (size == sizeof(float)) WriteBundle(rows, taken, pieces + k, sizeof(float), bundle);
    else WriteBundle(rows, taken, pieces + k, sizeof(double), bundle);
  }
  PetscCall(PetscFree2(unsorted, pieces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
