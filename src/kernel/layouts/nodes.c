/* Packs the nodes of a vector-valued problem as dense tiles. The pattern alone shows them, whatever block size an AIJ matrix declares. */
#include "kernel/packedimpl.h"

enum {
  SAMPLES = 64,
  OVERRUN = 3 /* values that a vector load may read beyond a tile */
};

#define INLINE        static inline __attribute__((always_inline))
#define EACH_ROW(var) _Pragma("GCC unroll 6") for (int32_t var = 0; (var) < size; (var)++)

/* Do the rows from i on have the same columns, in whole nodes? Columns ascend strictly, so the ends of a run tell. */
INLINE PetscBool IsNode(const JBUACsr *csr, int32_t i, int32_t size)
{
  if (csr->block > 1) return (PetscBool)(csr->block % size == 0);

  const JBUARow first  = JBUACsrRow(csr, i);
  PetscInt      faults = first.length % size;

  for (int32_t row = 1; row < size; row++) faults |= JBUACsrLength(csr, i + row) ^ first.length;
  if (faults || !first.length) return (PetscBool)!faults;
  for (int32_t k = 0; k < first.length; k += size)
    faults |= first.column[k] % size | ((first.column[k] + size - 1) ^ first.column[k + size - 1]);
  return (PetscBool)(!faults && !memcmp(first.column, first.column + first.length, (size_t)(size - 1) * first.length * sizeof(PetscInt)));
}

/* The largest that most of a sample bears out, or 1. */
int32_t JBUAFindNodeSize(const JBUACsr *own)
{
  for (int32_t size = JBUA_LARGEST_NODE; size > 1; size--) {
    const int32_t nodes = own->rows % size ? 0 : (int32_t)own->rows / size, stride = nodes / SAMPLES | 1;
    int32_t       votes = 0;

    for (int32_t node = stride / 2; node < nodes; node += stride) votes += IsNode(own, node * size, size) ? 1 : -1;
    if (votes > 0) return size;
  }
  return 1;
}

PetscErrorCode JBUAHasWholeNodes(Mat A, PetscInt size, PetscBool *whole)
{
  JBUACsr own, other;
  int     all;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  all = own.rows % size == 0 && other.ghosts % size == 0;
  for (int32_t i = 0; i < own.rows && all; i += (int32_t)size)
    all = IsNode(&own, i, (int32_t)size) && (!other.mat || IsNode(&other, i, (int32_t)size));
  for (PetscInt j = 0; j < other.ghosts && all; j += size)
    all = other.global[j] % size == 0 && other.global[j + size - 1] == other.global[j] + size - 1;
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)A)));
  *whole = (PetscBool)all;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* tile ← tile mixing */
INLINE void MixColumns(int32_t size, const double mixing[], double tile[])
{
  EACH_ROW(r)
  {
    double row[JBUA_LARGEST_NODE] = {0};

    EACH_ROW(c) EACH_ROW(d) row[c] += tile[d * size + r] * mixing[c * size + d];
    EACH_ROW(c) tile[c * size + r] = row[c];
  }
}

/* Of the node whose first row in the matrix is i. Returns whether its scaled diagonal is all ones. */
INLINE PetscBool WriteTiles(const JBUAPacked *p, const JBUAFilling *filling, int32_t i, int32_t size, size_t bytes, int32_t index[],
                            void *values)
{
  const JBUACsr *own   = filling->own;
  const JBUARow  first = JBUACsrRow(own, i);
  const PetscInt block = own->block, down = block == 1 ? first.length : 1; /* the strides of a row's entries, and of a column's */
  const double  *a    = (const double *)own->value + (size_t)own->start[i / block] * block * block + i % block;
  int32_t        ones = 0;

  for (int32_t k = 0; k < first.length; k += size) {
    const int32_t j = (int32_t)first.column[k];
    double        tile[JBUA_LARGEST_NODE * JBUA_LARGEST_NODE];

    __builtin_prefetch(a + k * size + 512);
    *index++                                   = p->position ? p->position[j] : j;
    EACH_ROW(c) EACH_ROW(r) tile[c * size + r] = a[r * down + (k + c) * block] * p->dinv[j + c];
    if (filling->mixing) MixColumns(size, filling->mixing + (size_t)j * size, tile);
    if (j == i && p->unit_diagonal) EACH_ROW(c) ones += JBUAIsOne(tile[c * size + c]), tile[c * size + c] = 0;
    EACH_ROW(c) EACH_ROW(r) JBUAPutValue(values, bytes, (k + c) * size + r, tile[c * size + r]);
  }
  return (PetscBool)(ones == size);
}

INLINE PetscErrorCode Fill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, int32_t size, PetscBool left[BLOCK_ROWS],
                           PetscBool *unit)
{
  const int32_t first = JBUABlockStart(p, block), last = JBUABlockStart(p, block + 1);
  const size_t  bytes = p->kernels->size;
  JBUANodes    *nodes = &p->pools[block].nodes;
  int32_t       rows[BLOCK_ROWS], count = 0, *index;
  size_t        entries = 0;
  char         *values;

  PetscFunctionBegin;
  for (int32_t row = first; row < last; row += size) {
    if (!IsNode(filling->own, JBUAMatrixRow(p, row), size)) continue;
    rows[count++] = row;
    entries += (size_t)size * JBUACsrLength(filling->own, JBUAMatrixRow(p, row));
  }
  if (filling->lay_out) {
    PetscCall(JBUAArenaTake(&p->arena, (2 * (size_t)count + entries / size / size) * sizeof(int32_t), LINE, &nodes->index));
    PetscCall(JBUAArenaTake(&p->arena, (entries + OVERRUN) * bytes, LINE, &nodes->values));
  }
  nodes->count = count;
  index        = nodes->index;
  values       = nodes->values;
  for (int32_t k = 0; k < count; k++) {
    const int32_t i = JBUAMatrixRow(p, rows[k]), tiles = (int32_t)JBUACsrLength(filling->own, i) / size;

    *index++ = rows[k] - first;
    *index++ = tiles;
    if (!(bytes == sizeof(float) ? WriteTiles(p, filling, i, size, sizeof(float), index, values)
                                 : WriteTiles(p, filling, i, size, sizeof(double), index, values)))
      *unit = PETSC_FALSE;
    index += tiles;
    values += (size_t)tiles * size * size * bytes;
    EACH_ROW(r) left[rows[k] - first + r] = PETSC_FALSE;
  }
  memset(values, 0, OVERRUN * bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANodesFill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, PetscBool left[BLOCK_ROWS], PetscBool *unit)
{
  return p->node == 3 ? Fill(p, filling, block, 3, left, unit) : Fill(p, filling, block, p->node, left, unit);
}
