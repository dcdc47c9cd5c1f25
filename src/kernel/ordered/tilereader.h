/* Reads the rows of a node as dense tiles, whatever their pattern. The functions are inlined, so that the size can be a constant. */
#pragma once

#include "kernel/ordered/trianglesimpl.h"

#define TILE_INLINE       static inline __attribute__((always_inline))
#define EACH_OF_NODE(var) _Pragma("GCC unroll 4") for (int32_t var = 0; (var) < size; (var)++)

/* Runs the statement with size equal to node. The common sizes are constants in it. */
#define WITH_NODE_SIZE(node, statement) \
  do { \
    if ((node) > 4) { \
      const int32_t size = (node); \
      statement; \
    } \
    _Pragma("GCC unroll 4") for (int32_t size = 1; size <= 4; size++) if (size == (node)) \
    { \
      statement; \
    } \
  } while (0)

typedef double JBUATile[LARGEST_CELL * LARGEST_CELL]; /* by columns */

/* What is left of each row. A BAIJ matrix whose blocks are the tiles has one row of them. */
typedef struct {
  PetscBool blocked;
  JBUARow   row[LARGEST_CELL];
} JBUATileReader;

TILE_INLINE void JBUAOpenNode(const JBUACsr *csr, int32_t size, int32_t node, JBUATileReader *reader)
{
  reader->blocked                = (PetscBool)(size > 1 && csr->block == size);
  EACH_OF_NODE(r) reader->row[r] = reader->blocked ? (JBUARow){0, NULL, NULL} : JBUACsrRow(csr, node * size + r);
  if (reader->blocked)
    reader->row[0] = (JBUARow){csr->start[node + 1] - csr->start[node], csr->column + csr->start[node],
                               csr->value + (size_t)csr->start[node] * size * size};
}

TILE_INLINE void JBUASkipEntries(JBUARow *row, PetscInt count)
{
  *row = (JBUARow){row->length - count, row->column + count, row->value + count};
}

/* Returns the node of the next tile's columns, or −1 at the end. tile may be NULL. */
TILE_INLINE int32_t JBUANextTile(JBUATileReader *reader, int32_t size, double tile[])
{
  JBUARow *row   = reader->row;
  PetscInt least = PETSC_MAX_INT;

  if (reader->blocked) {
    if (!row->length--) return -1;
    for (int32_t k = 0; tile && k < size * size; k++) tile[k] = PetscRealPart(row->value[k]);
    row->value += size * size;
    return (int32_t)*row->column++;
  }
  EACH_OF_NODE(r) if (row[r].length) least = PetscMin(least, *row[r].column);
  if (least == PETSC_MAX_INT) return -1;

  const int32_t node = (int32_t)((uint32_t)least / (uint32_t)size), first = node * size;

  EACH_OF_NODE(r)
  {
    const PetscBool whole = (PetscBool)(row[r].length >= size && row[r].column[size - 1] == first + size - 1);

    if (tile) EACH_OF_NODE(c) tile[c * size + r] = whole ? PetscRealPart(row[r].value[c]) : 0;
    if (whole) JBUASkipEntries(row + r, size);
    for (; !whole && row[r].length && *row[r].column >= first && *row[r].column < first + size; JBUASkipEntries(row + r, 1))
      if (tile) tile[(*row[r].column - first) * size + r] = PetscRealPart(*row[r].value);
  }
  return node;
}

/* The tile in the rows of node i and the columns of node j. */
TILE_INLINE void JBUAGetTile(const JBUACsr *csr, int32_t size, int32_t i, int32_t j, double tile[])
{
  JBUATileReader reader;

  JBUAOpenNode(csr, size, i, &reader);
  for (int32_t r = 0; r < (reader.blocked ? 1 : size); r++) {
    const PetscInt before = JBUARowPlace(reader.row[r], reader.blocked ? j : j * size);

    JBUASkipEntries(reader.row + r, before);
    if (reader.blocked) reader.row->value += (size_t)before * (size * size - 1);
  }
  if (JBUANextTile(&reader, size, tile) != j) memset(tile, 0, sizeof(double) * size * size);
}

/* How strongly a tile makes its rows depend on its columns. A single entry does so if it opposes the diagonal one. */
TILE_INLINE double JBUALinkStrength(int32_t size, const double tile[], double diagonal)
{
  double sum = 0;

  if (size == 1) return diagonal > 0 ? -*tile : *tile;
  for (int32_t k = 0; k < size * size; k++) sum += fabs(tile[k]);
  return sum;
}
