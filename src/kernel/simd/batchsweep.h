/* The part of kernels.h that sweeps a batch of columns. A row of the batch is one octet, so an entry of the matrix is read once, and
   multiplies a vector load where for one column it needs a gather. */
#pragma once

#include "kernel/simd/multiply.h"

typedef Real Octet __attribute__((vector_size(JBUA_OCTET * sizeof(Real)), aligned(sizeof(Real)), may_alias));

_Static_assert((int)JBUA_BATCH == (int)JBUA_OCTET, "A row of a batch is one octet");

#define EACH_OF(var, count) _Pragma("GCC unroll 8") for (int(var) = 0; (var) < (count); (var)++)

enum {
  HALF = LANES / 2 /* rows whose sums stay in registers */
};

INLINE void AddBundleBatch(const JBUABundle *bundle, PetscBool wide, const Octet x[], Octet sums[])
{
  const Real     *a = JBUABundleValues(bundle);
  const uint32_t *j = JBUABundleIndex(bundle, sizeof(Real));

  for (int half = 0; half < LANES; half += HALF) {
    Octet sum[HALF] = {{0}};

    for (int32_t k = half; k < bundle->terms * LANES; k += LANES) {
      Prefetch((const char *)bundle + k * (sizeof(Real) + (wide ? 4 : 2)), LANES * sizeof(Real));
      EACH_OF(l, HALF) sum[l] += a[k + l] * x[wide ? j[k + l] : ((const uint16_t *)j)[k + JBUAOffsetPlace(l)]];
    }
    EACH_OF(l, HALF) sums[bundle->row[half + l]] += sum[l];
  }
}

INLINE void AddNodesBatch(const JBUANodes *nodes, int size, PetscBool scalar, const Octet x[], Octet sums[])
{
  const int32_t *index = nodes->index;
  const Real    *a     = nodes->values;

  for (int32_t k = 0; k < nodes->count; k++) {
    const int32_t row = index[0], *end = index + 2 + index[1];
    Octet         sum[JBUA_LARGEST_NODE] = {{0}};

    for (index += 2; index < end; index++, a += scalar ? 1 : size * size) {
      const Octet *node = x + *index;

      Prefetch(a, scalar ? 1 : sizeof(Real) * size * size);
      if (scalar) EACH_OF(r, size) sum[r] += *a * node[r];
      else EACH_OF(r, size)
        {
          Octet tile = a[r] * node[0];

          EACH_OF(c, size - 1) tile += a[(c + 1) * size + r] * node[c + 1];
          sum[r] += tile;
        }
    }
    EACH_OF(r, size) sums[row + r] += sum[r];
  }
}

INLINE void AddSliceBatch(const JBUASlice *slice, JBUALayout layout, int32_t row, const Octet x[], Octet sums[])
{
  const JBUASlice s = {slice->values, slice->index, slice->terms, layout};

  for (int half = 0; half < LANES; half += HALF) {
    const Real *a         = (const Real *)s.values + half;
    Octet       sum[HALF] = {{0}};

    for (int32_t t = 0; t < s.terms; t++, a += LANES) {
      Prefetch(a, LANES * sizeof(Real));
      EACH_OF(l, HALF) sum[l] += a[l] * x[JBUASliceColumn(&s, row, t, half + l)];
    }
    EACH_OF(l, HALF) sums[half + l] += sum[l];
  }
}

/* sums += the block's rows times x, but for a unit diagonal. */
static TARGET void AddBlockBatch(const JBUAPacked *p, int32_t block, const Octet x[], Octet sums[BLOCK_ROWS])
{
  const JBUAPool   *pool   = p->pools + block;
  const JBUABundle *bundle = (const JBUABundle *)pool->bundles;
  const JBUAHalo   *halo   = &p->halo;
  const int32_t     first  = JBUABlockStart(p, block);
  const Octet      *near   = x + JBUABlockOrigin(block);

  __asm__("" : "+r"(near)); /* or the compiler adds the origin to each offset */
  EACH_OF(less, JBUA_LARGEST_NODE - 1) if (less + 2 == p->node && !p->scalar) AddNodesBatch(&pool->nodes, less + 2, PETSC_FALSE, x, sums);
  EACH_OF(less, JBUA_LARGEST_SCALAR_TILE - 1)
  if (less + 2 == p->node && p->scalar) AddNodesBatch(&pool->nodes, less + 2, PETSC_TRUE, x, sums);
  for (int32_t i = 0; i < pool->count; i++, bundle = JBUANextBundle(bundle)) {
    if (bundle->wide) AddBundleBatch(bundle, PETSC_TRUE, x, sums);
    else AddBundleBatch(bundle, PETSC_FALSE, near, sums);
  }
  for (int32_t row = first; row < JBUABlockStart(p, block + 1) && !p->pooled; row += LANES) {
    const JBUASlice *slice = p->slices + row / LANES;

    if (slice->layout == LAYOUT_DIAGONALS) AddSliceBatch(slice, LAYOUT_DIAGONALS, row, x, sums + (row - first));
    else if (slice->layout == LAYOUT_WINDOWS) AddSliceBatch(slice, LAYOUT_WINDOWS, row, x, sums + (row - first));
  }
  for (int32_t i = halo->sf ? halo->by_block[block] : 0; halo->sf && i < halo->by_block[block + 1]; i++)
    for (int32_t k = halo->start[i]; k < halo->start[i + 1]; k++)
      sums[halo->row[i] - first] += (Real)halo->value[k] * ((const Octet *)halo->ghosts)[halo->column[k]];
}

static TARGET void SweepBatch(const JBUAPacked *p, int32_t first, int32_t last, double omega, double momentum, JBUAIterates y)
{
  const Octet *rhs = y.rhs, *current = y.current;
  const Real   diagonal = p->unit_diagonal ? 1 : 0;
  Octet       *next     = y.previous, sums[BLOCK_ROWS] __attribute__((aligned(LINE)));

  for (; first < last; first += BLOCK_ROWS) {
    memset(sums, 0, sizeof(sums));
    AddBlockBatch(p, first / BLOCK_ROWS, current, sums);
    for (int32_t i = first; i < PetscMin(first + BLOCK_ROWS, last); i++) {
      Octet moved = current[i] - (Real)omega * (diagonal * current[i] - rhs[i] + sums[i - first]);

      Prefetch(rhs + i, 1);
      Prefetch(next + i, 1);
      if (momentum != 0) moved += (Real)momentum * (current[i] - next[i]);
      next[i] = moved;
    }
  }
}
