/* Writes the triangles node by node. Tiles of zeros are left out, and upwinding makes half of them so. */
#include "kernel/ordered/tilereader.h"

enum {
  AHEAD = 4 /* nodes */
};

TILE_INLINE size_t CountTiles(const JBUACsr *own, int32_t size, int32_t nodes)
{
  size_t count = 0;

  for (int32_t node = 0; node < nodes; node++) {
    JBUATileReader reader;

    JBUAOpenNode(own, size, node, &reader);
    while (JBUANextTile(&reader, size, NULL) >= 0) count++;
  }
  return count;
}

void JBUAFindRoomForTiles(const JBUATriangles *t, const JBUACsr *own, size_t *values, size_t *words)
{
  size_t tiles = JBUACsrCount(own) / ((size_t)t->node * t->node);

  if (t->node > own->block) WITH_NODE_SIZE(t->node, tiles = CountTiles(own, size, t->nodes));
  *values = tiles * t->node * t->node;
  *words  = tiles + 2 * (size_t)t->nodes;
}

TILE_INLINE PetscBool IsZero(int32_t size, const double tile[])
{
  for (int32_t k = 0; k < size * size; k++)
    if (tile[k] != 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

TILE_INLINE void MultiplyTiles(int32_t size, const double a[], const double b[], double *restrict product)
{
  EACH_OF_NODE(c)
  {
    double column[LARGEST_CELL];

    EACH_OF_NODE(r) column[r] = a[r] * b[c * size];
    _Pragma("GCC unroll 3") for (int32_t k = 1; k < size; k++) EACH_OF_NODE(r) column[r] += a[k * size + r] * b[c * size + k];
    EACH_OF_NODE(r) product[c * size + r] = column[r];
  }
}

/* Returns the sum of the values. */
TILE_INLINE double WriteTile(const JBUATriangles *t, int32_t size, int32_t i, int32_t j, const double tile[], void *values)
{
  JBUATile half, scaled;
  double   sum = 0;

  if (t->right) MultiplyTiles(size, tile, t->right + (size_t)j * size * size, half);
  MultiplyTiles(size, t->left + (size_t)i * size * size, t->right ? half : tile, scaled);
  for (int32_t k = 0; k < size * size; k++) sum += scaled[k];
  if (t->kernels->size == sizeof(double)) memcpy(values, scaled, sizeof(double) * size * size);
  else
    for (int32_t k = 0; k < size * size; k++) ((float *)values)[k] = (float)scaled[k];
  return sum;
}

/* The lower triangle grows upwards from next, and the upper one downwards. */
TILE_INLINE void WriteNode(const JBUATriangles *t, const JBUACsr *own, int32_t size, int32_t node, JBUATriangle next[2],
                           JBUABalance *balance)
{
  const int32_t  i     = t->order[node];
  const size_t   bytes = t->kernels->size * size * size;
  uint32_t      *lower = next[LOWER].index++, *upper = next[UPPER].index;
  double         sums[2] = {0, 0};
  JBUATile       tile;
  JBUATileReader reader;

  JBUAOpenNode(own, size, i, &reader);
  for (int32_t j = JBUANextTile(&reader, size, tile); j >= 0; j = JBUANextTile(&reader, size, tile)) {
    if (j == i || IsZero(size, tile)) continue;

    const int side = t->position[j] > node ? UPPER : LOWER;

    if (side == UPPER) next[side] = (JBUATriangle){(char *)next[side].values - bytes, next[side].index - 1};
    *next[side].index = (uint32_t)(t->position[j] * size);
    sums[side] -= WriteTile(t, size, i, j, tile, next[side].values);
    if (side == LOWER) next[side] = (JBUATriangle){(char *)next[side].values + bytes, next[side].index + 1};
  }
  *lower = (uint32_t)(next[LOWER].index - lower - 1);
  next[UPPER].index--;
  *next[UPPER].index = (uint32_t)(upper - next[UPPER].index - 1);

  const double limit = JBUALimitOf(sums[LOWER] / size, sums[UPPER] / size);

  JBUAEnterBalance(sums[LOWER] / size, sums[UPPER] / size, balance);
  if (t->limit) EACH_OF_NODE(r) JBUAPutValue(t->limit, t->kernels->size, node * size + r, limit);
}

TILE_INLINE void WriteNodes(JBUATriangles *t, const JBUACsr *own, int32_t size, JBUABalance *balance)
{
  JBUATriangle next[2] = {t->room, t->end};

  for (int32_t node = 0; node < t->nodes; node++) {
    if (t->downwind && node + 2 * AHEAD < t->nodes) {
      __builtin_prefetch(own->start + (size_t)t->order[node + 2 * AHEAD] * size / own->block);
      for (int32_t k = 0; k < size * size; k += 8) __builtin_prefetch(t->left + (size_t)t->order[node + AHEAD] * size * size + k);
      EACH_OF_NODE(r) JBUAPrefetchRow(own, t->order[node + AHEAD] * size + r);
    }
    WriteNode(t, own, size, node, next, balance);
  }
  t->triangle[LOWER] = t->room;
  t->triangle[UPPER] = next[UPPER];
}

void JBUAFillTiles(JBUATriangles *t, const JBUACsr *own, JBUABalance *balance)
{
  WITH_NODE_SIZE(t->node, WriteNodes(t, own, size, balance));
}
