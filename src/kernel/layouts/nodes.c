/* Packs the nodes of a vector-valued problem as dense tiles. The pattern alone shows them, whatever block size the matrix declares. */
#include "kernel/packedimpl.h"

enum {
  SAMPLES = 64,
  OVERRUN = 3 /* values that a vector load may read beyond a tile */
};

static int32_t Length(const JBUACsr *own, int32_t i)
{
  return (int32_t)(own->start[i + 1] - own->start[i]);
}

/* Do the rows from i on have the same columns, in whole nodes? Columns ascend strictly, so the ends of a run tell. */
static inline __attribute__((always_inline)) PetscBool IsNode(const JBUACsr *own, int32_t i, int32_t size)
{
  const PetscInt *column = own->column + own->start[i];
  const int32_t   length = Length(own, i);
  PetscInt        faults = length % size;

  for (int32_t row = 1; row < size; row++) faults |= Length(own, i + row) ^ length;
  if (faults || !length) return PETSC_FALSE;
  for (int32_t k = 0; k < length; k += size) faults |= column[k] % size | ((column[k] + size - 1) ^ column[k + size - 1]);
  return (PetscBool)(!faults && !memcmp(column, column + length, (size_t)(size - 1) * length * sizeof(*column)));
}

/* The largest that most of a sample bears out, or 1. */
int32_t JBUAFindNodeSize(const JBUACsr *own)
{
  for (int32_t size = LARGEST_NODE; size > 1; size--) {
    const int32_t nodes = own->rows % size ? 0 : (int32_t)own->rows / size, stride = nodes / SAMPLES | 1;
    int32_t       votes = 0;

    for (int32_t node = stride / 2; node < nodes; node += stride) votes += IsNode(own, node * size, size) ? 1 : -1;
    if (votes > 0) return size;
  }
  return 1;
}

/* Of the node whose first row in the matrix is i. Returns whether its scaled diagonal is all ones. */
static inline __attribute__((always_inline)) PetscBool WriteTiles(const JBUAPacked *p, const JBUACsr *own, int32_t i, int32_t size,
                                                                  size_t bytes, int32_t index[], void *values)
{
  const PetscInt *column = own->column + own->start[i];
  const double   *a      = (const double *)own->value + own->start[i];
  const int32_t   length = Length(own, i);
  int32_t         ones   = 0;

  for (int32_t k = 0; k < length; k += size) {
    const int32_t j = (int32_t)column[k];

    *index++ = p->position ? p->position[j] : j;
    _Pragma("GCC unroll 6") for (int32_t c = 0; c < size; c++) _Pragma("GCC unroll 6") for (int32_t r = 0; r < size; r++)
        JBUAPutValue(values, bytes, (k + c) * size + r, a[r * length + k + c] * p->dinv[j + c]);
    for (int32_t c = 0; c < size && j == i && p->unit_diagonal; c++) {
      ones += JBUAIsOne(a[c * length + k + c] * p->dinv[j + c]);
      JBUAPutValue(values, bytes, (k + c) * size + c, 0);
    }
  }
  return (PetscBool)(ones == size);
}

static inline __attribute__((always_inline)) PetscErrorCode Fill(JBUAPacked *p, const JBUACsr *own, int32_t block, int32_t size,
                                                                 PetscBool lay_out, PetscBool taken[BLOCK_ROWS], PetscBool *unit)
{
  const int32_t first = JBUABlockStart(p, block), last = JBUABlockStart(p, block + 1);
  const size_t  bytes = p->kernels->size;
  JBUANodes    *nodes = &p->pools[block].nodes;
  int32_t       rows[BLOCK_ROWS], count = 0, *index;
  size_t        entries = 0;
  char         *values;

  PetscFunctionBegin;
  for (int32_t row = first - first % size; row < last; row += size) {
    if (!IsNode(own, JBUAMatrixRow(p, row), size)) continue;
    rows[count++] = row;
    entries += (size_t)size * Length(own, JBUAMatrixRow(p, row));
  }
  if (lay_out) PetscCall(JBUAArenaTake(&p->arena, (2 * (size_t)count + entries / size / size) * sizeof(int32_t), LINE, &nodes->index));
  if (lay_out) PetscCall(JBUAArenaTake(&p->arena, (entries + OVERRUN) * bytes, LINE, &nodes->values));
  nodes->count = count;
  index        = nodes->index;
  values       = nodes->values;
  for (int32_t k = 0; k < count; k++) {
    const int32_t i = JBUAMatrixRow(p, rows[k]), tiles = Length(own, i) / size;

    *index++ = rows[k] - first;
    *index++ = tiles;
    if (!(bytes == sizeof(float) ? WriteTiles(p, own, i, size, sizeof(float), index, values)
                                 : WriteTiles(p, own, i, size, sizeof(double), index, values)))
      *unit = PETSC_FALSE;
    index += tiles;
    values += (size_t)tiles * size * size * bytes;
    for (int32_t row = PetscMax(rows[k], first); row < PetscMin(rows[k] + size, last); row++) taken[row - first] = PETSC_TRUE;
  }
  memset(values, 0, OVERRUN * bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Marks the rows that it has taken, and clears *unit if their scaled diagonal is not all ones. */
PetscErrorCode JBUANodesFill(JBUAPacked *p, const JBUACsr *own, int32_t block, PetscBool lay_out, PetscBool taken[BLOCK_ROWS],
                             PetscBool *unit)
{
  return p->node == 3 ? Fill(p, own, block, 3, lay_out, taken, unit) : Fill(p, own, block, p->node, lay_out, taken, unit);
}
