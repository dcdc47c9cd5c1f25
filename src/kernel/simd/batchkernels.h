/* The kernels for a batch of columns in single precision. A row of the batch is one octet, so an entry of the matrix is read once, and
   multiplies a vector load where for one column it needs a gather. */
#pragma once

#include "kernel/simd/kernels.h"

typedef float Octet __attribute__((vector_size(JBUA_OCTET * sizeof(float)), aligned(sizeof(float)), may_alias));

_Static_assert((int)JBUA_BATCH == (int)JBUA_OCTET, "A row of a batch is one octet");

#define EACH_OF(var, count) _Pragma("GCC unroll 8") for (int(var) = 0; (var) < (count); (var)++)

enum {
  HALF = LANES / 2 /* rows whose sums stay in registers */
};

INLINE void AddBundleBatch(const JBUABundle *bundle, PetscBool wide, const Octet x[], Octet sums[])
{
  const float    *a = JBUABundleValues(bundle);
  const uint32_t *j = JBUABundleIndex(bundle, sizeof(float));

  for (int half = 0; half < LANES; half += HALF) {
    Octet sum[HALF] = {{0}};

    for (int32_t k = half; k < bundle->terms * LANES; k += LANES) {
      Prefetch((const char *)bundle + k * (wide ? 8 : 6), 1);
      EACH_OF(l, HALF) sum[l] += a[k + l] * x[wide ? j[k + l] : ((const uint16_t *)j)[k + JBUAOffsetPlace(l)]];
    }
    EACH_OF(l, HALF) sums[bundle->row[half + l]] += sum[l];
  }
}

INLINE void AddNodesBatch(const JBUANodes *nodes, int size, const Octet x[], Octet sums[])
{
  const int32_t *index = nodes->index;
  const float   *a     = nodes->values;

  for (int32_t k = 0; k < nodes->count; k++) {
    const int32_t row = index[0], *end = index + 2 + index[1];
    Octet         sum[JBUA_LARGEST_NODE] = {{0}};

    for (index += 2; index < end; index++, a += size * size) {
      const Octet *node = x + *index;

      Prefetch(a, sizeof(float) * size * size);
      EACH_OF(r, size)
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
    const float *a         = (const float *)s.values + half;
    Octet        sum[HALF] = {{0}};

    for (int32_t t = 0; t < s.terms; t++, a += LANES) {
      Prefetch(a, 1);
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
  EACH_OF(less, JBUA_LARGEST_NODE - 1) if (less + 2 == p->node) AddNodesBatch(&pool->nodes, less + 2, x, sums);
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
      sums[halo->row[i] - first] += (float)halo->value[k] * ((const Octet *)halo->ghosts)[halo->column[k]];
}

static TARGET void SweepBatch(const JBUAPacked *p, int32_t first, int32_t last, double omega, double momentum, JBUAIterates y)
{
  const Octet *rhs = y.rhs, *current = y.current;
  const float  diagonal = p->unit_diagonal ? 1 : 0;
  Octet       *next     = y.previous, sums[BLOCK_ROWS] __attribute__((aligned(LINE)));

  for (; first < last; first += BLOCK_ROWS) {
    memset(sums, 0, sizeof(sums));
    AddBlockBatch(p, first / BLOCK_ROWS, current, sums);
    for (int32_t i = first; i < PetscMin(first + BLOCK_ROWS, last); i++) {
      Octet moved = current[i] - (float)omega * (diagonal * current[i] - rhs[i] + sums[i - first]);

      Prefetch(rhs + i, 1);
      Prefetch(next + i, 1);
      if (momentum != 0) moved += (float)momentum * (current[i] - next[i]);
      next[i] = moved;
    }
  }
}

static TARGET void MixBatch(const JBUAPacked *p, int32_t first, int32_t last, const void *blocks, void *batch)
{
  const int32_t size = p->node;
  Octet        *y    = batch, node[JBUA_LARGEST_NODE];

  for (int32_t i = first; i < last; i += size) {
    const float *block = (const float *)blocks + (size_t)i * size;

    for (int32_t c = 0; c < size; c++) node[c] = y[i + c];
    for (int32_t r = 0; r < size; r++) {
      Octet sum = {0};

      for (int32_t c = 0; c < size; c++) sum += block[c * size + r] * node[c];
      y[i + r] = sum;
    }
  }
}

static TARGET void MultiplyBatch(int32_t rows, const float w[], const float x[], float y[])
{
  for (int32_t i = 0; i < rows; i++) ((Octet *)y)[i] = w[i] * ((const Octet *)x)[i];
}

/* For a batch, a group has one octet of coarse for each of its columns of P. The counts of the shortcut are whole octets. */
static TARGET void TakeBatchShortcut(const JBUAPackedTransfer *P, const JBUAShortcutRows rows[], const float batch[])
{
  const Octet  *r     = (const Octet *)batch;
  const int32_t width = P->width;

  for (int32_t g = 0; g < P->groups; g++) {
    for (int32_t m = 0; m < width; m++) {
      const uint32_t *column = rows[g].column;
      const float    *value  = rows[g].value + m;
      Octet           sum[4] = {{0}};

      for (int32_t k = 0; k < rows[g].count; k += 4) {
        Prefetch(column + k * (width + 1) + 16 * (m % 2), 1);
        EACH_OF(l, 4) sum[l] += value[(k + l) * width] * r[column[k + l]];
      }
      ((Octet *)P->coarse)[g * P->stride + m] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    }
  }
}

static TARGET void RestrictBatch(const JBUAPackedTransfer *P, int32_t first, int32_t last, JBUAIterates y)
{
  for (int32_t i = first; i < last; i++) {
    const Octet fine   = (P->weight ? P->weight[i] : 1) * (((const Octet *)y.current)[i] - ((const Octet *)y.previous)[i]);
    Octet      *coarse = (Octet *)P->coarse + P->group[i] * P->stride;

    for (int32_t m = 0; m < P->width; m++) coarse[m] += (P->basis ? P->basis[(size_t)i * P->width + m] : 1) * fine;
  }
}

static TARGET void ProlongBatch(const JBUAPackedTransfer *P, int32_t first, int32_t last, const float dinv[], float current[])
{
  const JBUAPackedTransfer T = *P;

  for (int32_t i = first; i < last; i++) {
    const Octet *coarse = (const Octet *)T.coarse + T.group[i] * T.stride;
    Octet        fine   = {0};

    if (!T.basis) fine = *coarse;
    for (int32_t m = 0; T.basis && m < T.width; m++) fine += T.basis[(size_t)i * T.width + m] * coarse[m];
    ((Octet *)current)[i] += 1 / dinv[i] * fine;
  }
}
