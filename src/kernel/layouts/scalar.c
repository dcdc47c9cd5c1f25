/* Packs the nodes of a matrix that applies one scalar operator to each component, as a vector Laplacian or mass matrix does. Each of its
   tiles is a multiple of the identity, and is stored as one value. The matrix may store the zeros of its tiles or leave them out. */
#include "kernel/packedimpl.h"

enum {
  SAMPLES = 64,
  LENGTHS = 128 /* of nodes that are told apart */
};

#define INLINE        static inline __attribute__((always_inline))
#define EACH_ROW(var) _Pragma("GCC unroll 4") for (int32_t var = 0; (var) < size; (var)++)

/* The rows from i on, taken for a node. Entry c of tile t in its row r is value[r down + (t width + c) across]. */
typedef struct {
  const PetscInt    *column; /* of its first row */
  const PetscScalar *value;
  int32_t            tiles, width, down, across;
} Node;

INLINE Node Read(const JBUACsr *own, int32_t i, int32_t size)
{
  const JBUARow first = JBUACsrRow(own, i);
  const int32_t block = (int32_t)own->block, length = (int32_t)first.length;
  const int32_t width = length > 1 && first.column[1] == first.column[0] + 1 ? size : 1;

  return (Node){first.column, own->value + (size_t)own->start[i / block] * block * block, length / width, width, block == 1 ? length : 1,
                block};
}

/* Do its rows have the same columns in whole nodes, or each those of its own component? */
static PetscBool HasPattern(const JBUACsr *own, int32_t i, int32_t size)
{
  if (own->block > 1) return (PetscBool)(own->block == size);

  const Node    node   = Read(own, i, size);
  const int32_t length = node.down;
  PetscInt      faults = length % node.width;

  EACH_ROW(r) faults |= JBUACsrLength(own, i + r) ^ length;
  for (int32_t k = 0; k < length && !faults; k++) {
    faults |= k % node.width ? node.column[k] ^ (node.column[k - 1] + 1) : node.column[k] % size;
    EACH_ROW(r) faults |= node.column[r * length + k] ^ (node.column[k] + (node.width > 1 ? 0 : r));
  }
  return (PetscBool)!faults;
}

/* Is tile t a multiple of the identity? Also with its columns scaled, unless dinv is NULL. */
INLINE PetscBool IsScalar(Node node, int32_t size, int32_t width, int32_t t, const double dinv[])
{
  const PetscScalar *tile   = node.value + (size_t)t * width * node.across;
  int                faults = 0;

  EACH_ROW(r)
  {
    if (dinv) faults |= dinv[node.column[t * width] + r] != dinv[node.column[t * width]];
    if (width == 1) faults |= tile[r * node.down] != tile[0];
    else EACH_ROW(c) faults |= tile[r * node.down + c * node.across] != (c == r ? tile[0] : 0);
  }
  return (PetscBool)!faults;
}

static PetscBool HasScalarTiles(const JBUACsr *own, int32_t i, int32_t size, const double dinv[])
{
  if (!HasPattern(own, i, size)) return PETSC_FALSE;

  const Node node = Read(own, i, size);

  for (int32_t t = 0; t < node.tiles; t++)
    if (!IsScalar(node, size, node.width, t, dinv)) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Is the next node this one, moved on? Without their zeros such rows are faster by diagonals. */
static PetscBool Repeats(const JBUACsr *own, Node node, int32_t i, int32_t size)
{
  if (node.width > 1 || i + size == own->rows || JBUACsrLength(own, i + size) != node.tiles) return PETSC_FALSE;
  for (int32_t k = 0; k < node.tiles; k++)
    if (node.column[size * node.tiles + k] != node.column[k] + size) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* A node without neighbours says nothing. */
JBUAScalarTiles JBUAFindScalarTiles(const JBUACsr *own)
{
  for (int32_t size = JBUA_LARGEST_SCALAR_TILE; size > 1; size--) {
    const int32_t nodes = own->rows % size ? 0 : (int32_t)own->rows / size, stride = nodes / SAMPLES | 1;
    int32_t       votes = 0, width = 1;

    for (int32_t i = stride / 2 * size; i < nodes * size && votes > -SAMPLES / 8; i += stride * size) {
      if (!HasScalarTiles(own, i, size, NULL) || Repeats(own, Read(own, i, size), i, size)) votes -= 2;
      else if (Read(own, i, size).tiles > 1) votes++, width = Read(own, i, size).width;
    }
    if (votes > 0) return (JBUAScalarTiles){size, size * width};
  }
  return (JBUAScalarTiles){1, 1};
}

/* The kernel loads four values for a node, which for the last would reach beyond x. */
static PetscBool ReadsLastNode(const JBUAPacked *p, Node node)
{
  const PetscInt last = JBUAMatrixRow(p, p->rows - p->node);

  for (int32_t t = 0; t < node.tiles; t++)
    if (node.column[t * node.width] == last) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Lists the block's nodes in the index, by length, so that the ends of the kernel's loops are foreseen. */
static PetscErrorCode LayOut(JBUAPacked *p, const JBUACsr *own, int32_t block)
{
  const int32_t first = JBUABlockStart(p, block), last = JBUABlockStart(p, block + 1), size = p->node;
  JBUANodes    *nodes              = &p->pools[block].nodes;
  int32_t       place[LENGTHS + 1] = {0}, rows[BLOCK_ROWS], rank[BLOCK_ROWS], sorted[BLOCK_ROWS], *index;
  size_t        tiles              = 0;

  PetscFunctionBegin;
  nodes->count = 0;
  for (int32_t row = first; row < last; row += size) {
    if (!HasScalarTiles(own, JBUAMatrixRow(p, row), size, p->dinv)) continue;

    const Node node = Read(own, JBUAMatrixRow(p, row), size);

    if (ReadsLastNode(p, node)) continue;
    tiles += (size_t)node.tiles;
    rows[nodes->count] = row;
    rank[nodes->count] = PetscMin(node.tiles, LENGTHS - 1);
    place[rank[nodes->count++] + 1]++;
  }
  for (int32_t r = 0; r < LENGTHS; r++) place[r + 1] += place[r];
  for (int32_t k = 0; k < nodes->count; k++) sorted[place[rank[k]]++] = rows[k];
  PetscCall(JBUAArenaTake(&p->arena, (2 * (size_t)nodes->count + tiles) * sizeof(int32_t), LINE, &nodes->index));
  PetscCall(JBUAArenaTake(&p->arena, tiles * p->kernels->size, LINE, &nodes->values));
  index = nodes->index;
  for (int32_t k = 0; k < nodes->count; k++) {
    const Node node = Read(own, JBUAMatrixRow(p, sorted[k]), size);

    *index++ = sorted[k] - first;
    *index++ = node.tiles;
    for (int32_t t = 0; t < node.tiles; t++) {
      const int32_t j = (int32_t)node.column[t * node.width];

      *index++ = p->position ? p->position[j] : j;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the node whose first row in the matrix is i. Clears *unit unless its scaled diagonal is 1, and returns whether it is still scalar. */
INLINE PetscBool WriteTiles(const JBUAPacked *p, Node node, int32_t i, int32_t size, int32_t width, void *values, PetscBool *unit)
{
  const int32_t left_out = p->unit_diagonal ? i : -1;
  const size_t  bytes    = p->kernels->size;
  double        diagonal = 0;
  int           scalar   = 1;

  for (int32_t t = 0; t < node.tiles; t++) {
    const int32_t j     = (int32_t)node.column[t * width];
    const double  value = PetscRealPart(node.value[(size_t)t * width * node.across]) * p->dinv[j];

    scalar &= (int)IsScalar(node, size, width, t, p->dinv);
    diagonal = j == left_out ? value : diagonal;
    JBUAPutValue(values, bytes, t, j == left_out ? 0 : value);
  }
  if (!JBUAIsOne(diagonal)) *unit = PETSC_FALSE;
  return (PetscBool)scalar;
}

/* The nodes are visited in the matrix's order, in which memory is read fastest. */
INLINE void Fill(JBUAPacked *p, const JBUACsr *own, int32_t block, int32_t size, PetscBool left[BLOCK_ROWS], PetscBool *unit)
{
  const JBUANodes *nodes = &p->pools[block].nodes;
  const int32_t    first = JBUABlockStart(p, block), *index = nodes->index;
  char            *values[BLOCK_ROWS] = {NULL}, *next = nodes->values;

  for (int32_t k = 0; k < nodes->count; k++, index += 2 + index[1]) {
    values[index[0]] = next;
    next += (size_t)index[1] * p->kernels->size;
  }
  for (int32_t row = 0; row < BLOCK_ROWS; row += size) {
    if (!values[row]) continue;

    const int32_t i    = JBUAMatrixRow(p, first + row);
    const Node    node = Read(own, i, size);

    for (int32_t k = 0; k < node.tiles * node.width * size; k += LINE / sizeof(PetscScalar)) __builtin_prefetch(node.value + k + 512);
    __builtin_prefetch(node.column + 512);
    if (!(node.width == 1 ? WriteTiles(p, node, i, size, 1, values[row], unit) : WriteTiles(p, node, i, size, size, values[row], unit)))
      p->outdated = PETSC_TRUE;
    EACH_ROW(r) left[row + r] = PETSC_FALSE;
  }
}

PetscErrorCode JBUAScalarTilesFill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, PetscBool left[BLOCK_ROWS], PetscBool *unit)
{
  PetscFunctionBegin;
  if (filling->lay_out) PetscCall(LayOut(p, filling->own, block));
  _Pragma("GCC unroll 3") for (int32_t size = 2; size <= JBUA_LARGEST_SCALAR_TILE; size++) if (size == p->node)
      Fill(p, filling->own, block, size, left, unit);
  PetscFunctionReturn(PETSC_SUCCESS);
}
