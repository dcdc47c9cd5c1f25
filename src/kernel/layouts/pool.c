/* Packs the irregular rows of a block. The order of the pieces depends on the pattern alone, so a refill finds it again. */
#include "kernel/packedimpl.h"

enum {
  AHEAD   = 8,          /* rows */
  LONGEST = 32,         /* piece */
  CLASSES = 2 * LONGEST /* of pieces: by width of offset, then longest first */
};

/* Entries are counted within the row, and without the diagonal if that is left out. */
typedef struct {
  int32_t first, diagonal;
  int16_t row;
  uint8_t length, wide;
} Piece;

static int Class(const Piece *piece)
{
  return piece->wide * LONGEST + LONGEST - piece->length;
}

/* Is some column beyond the reach of a 16-bit offset? Only renumbering takes a row out of its block. */
static PetscBool IsWide(const JBUAPacked *p, int32_t block, JBUARow row)
{
  const uint32_t origin = (uint32_t)JBUABlockOrigin(block), span = REACH * BLOCK_ROWS;
  PetscBool      wide = PETSC_FALSE;

  if (!p->renumbered)
    return (PetscBool)(row.length && ((uint32_t)row.column[0] - origin >= span || (uint32_t)row.column[row.length - 1] - origin >= span));
  for (PetscInt k = 0; k < row.length; k++) wide = (PetscBool)(wide || (uint32_t)p->position[row.column[k]] - origin >= span);
  return wide;
}

/* Returns the number of pieces, or −1 if the diagonal cannot be left out after all. */
static int32_t CutRows(const JBUAPacked *p, const JBUACsr *own, int32_t block, const PetscBool left[BLOCK_ROWS], Piece pieces[])
{
  const int32_t first_row = JBUABlockStart(p, block), rows = JBUABlockStart(p, block + 1) - first_row;
  Piece        *next = pieces;

  for (int32_t k = 0; k < rows; k++) {
    if (!left[k]) continue;
    if (k + AHEAD < rows) JBUAPrefetchRow(own, JBUAMatrixRow(p, first_row + k + AHEAD));

    const int32_t i        = JBUAMatrixRow(p, first_row + k);
    const JBUARow row      = JBUACsrRow(own, i);
    const int32_t diagonal = p->unit_diagonal ? (int32_t)JBUARowPlace(row, i) : INT32_MAX, length = (int32_t)row.length - p->unit_diagonal;
    const uint8_t wide = (uint8_t)IsWide(p, block, row);

    if (p->unit_diagonal && (diagonal > length || row.column[diagonal] != i || !JBUAIsOne(PetscRealPart(row.value[diagonal]) * p->dinv[i])))
      return -1;
    for (int32_t first = 0; first < length; first += LONGEST)
      *next++ = (Piece){first, diagonal, (int16_t)k, (uint8_t)PetscMin(length - first, LONGEST), wide};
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

#define INLINE static inline __attribute__((always_inline))

INLINE void PutColumn(void *index, PetscBool wide, int32_t place, int32_t offset)
{
  if (wide) ((int32_t *)index)[place] = offset;
  else ((uint16_t *)index)[JBUAOffsetPlace(place)] = (uint16_t)offset;
}

/* Padding reads the block's first row, and adds zero to it. A refill writes the values alone. */
INLINE void WriteLanes(const JBUAPacked *p, const JBUACsr *own, int32_t block, int32_t count, const Piece pieces[], size_t size,
                       PetscBool lay_out, JBUABundle *bundle)
{
  const int32_t   terms = pieces->length, first_row = block * BLOCK_ROWS, origin = pieces->wide ? 0 : JBUABlockOrigin(block);
  const PetscBool wide             = (PetscBool)pieces->wide;
  const int32_t *restrict position = p->position;
  const double *restrict dinv      = p->dinv;
  void *restrict values = JBUABundleValues(bundle), *restrict index = JBUABundleIndex(bundle, size);

  for (int32_t lane = 0; lane < LANES; lane++) {
    const Piece   piece = lane < count ? pieces[lane] : (Piece){0};
    const JBUARow row   = JBUACsrPartOfRow(own, JBUAMatrixRow(p, first_row + piece.row), piece.first, piece.first + piece.length);
    int32_t       place = lane;

    for (int32_t e = piece.first; e < piece.first + piece.length; e++, place += LANES) {
      const int32_t k = e + (e >= piece.diagonal), j = (int32_t)row.column[k];

      JBUAPutValue(values, size, place, PetscRealPart(row.value[k]) * dinv[j]);
      if (lay_out) PutColumn(index, wide, place, (position ? position[j] : j) - origin);
    }
    for (; lay_out && place < terms * LANES; place += LANES) {
      JBUAPutValue(values, size, place, 0);
      PutColumn(index, wide, place, first_row - origin);
    }
  }
}

static void WriteBundle(const JBUAPacked *p, const JBUAFilling *filling, int32_t block, int32_t count, const Piece pieces[],
                        JBUABundle *bundle)
{
  const size_t size = p->kernels->size;

  *bundle =
      (JBUABundle){.terms = pieces->length, .wide = pieces->wide, .bytes = (int32_t)BundleBytes(pieces, size), .consecutive = PETSC_TRUE};
  for (int32_t lane = 0; lane < LANES; lane++) {
    bundle->row[lane] = (int16_t)(lane < count ? pieces[lane].row : 0);
    if (bundle->row[lane] != pieces->row + lane) bundle->consecutive = PETSC_FALSE;
  }
  if (size == sizeof(double)) WriteLanes(p, filling->own, block, count, pieces, sizeof(double), filling->lay_out, bundle);
  else if (filling->lay_out) WriteLanes(p, filling->own, block, count, pieces, sizeof(float), PETSC_TRUE, bundle);
  else WriteLanes(p, filling->own, block, count, pieces, sizeof(float), PETSC_FALSE, bundle);
}

PetscErrorCode JBUAPoolFill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, const PetscBool left[BLOCK_ROWS], PetscBool *unit)
{
  JBUAPool   *pool = p->pools + block;
  Piece      *unsorted, *pieces;
  JBUABundle *bundle;
  size_t      bytes    = 0;
  int32_t     capacity = 0, count;

  PetscFunctionBegin;
  pool->count = 0;
  for (int32_t row = JBUABlockStart(p, block), k = 0; row < JBUABlockStart(p, block + 1); row++, k++)
    if (left[k]) capacity += (int32_t)JBUACsrLength(filling->own, JBUAMatrixRow(p, row)) / LONGEST + 1;
  if (!capacity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(capacity, &unsorted, capacity, &pieces));
  count = CutRows(p, filling->own, block, left, unsorted);
  if (count < 0) *unit = PETSC_FALSE;
  SortByClass(count, unsorted, pieces);
  for (int32_t k = 0; k < count; k += BundleSize(count - k, pieces + k), pool->count++) bytes += BundleBytes(pieces + k, p->kernels->size);
  if (filling->lay_out) PetscCall(JBUAArenaTake(&p->arena, bytes, LINE, &pool->bundles));
  bundle = (JBUABundle *)pool->bundles;
  for (int32_t k = 0, taken; k < count; k += taken, bundle = JBUANextBundle(bundle)) {
    taken = BundleSize(count - k, pieces + k);
    WriteBundle(p, filling, block, taken, pieces + k, bundle);
  }
  PetscCall(PetscFree2(unsorted, pieces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
