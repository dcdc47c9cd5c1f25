/* The part of kernels.h that multiplies a vector by a slice, a pool or the halo. */
#pragma once

#include <string.h>
#include "kernel/packedimpl.h"

#define INLINE         static inline __attribute__((always_inline)) TARGET
#define EACH_PART(var) _Pragma("GCC unroll 8") for (int(var) = 0; (var) < PARTS; (var)++)
#define EACH_LANE(var) _Pragma("GCC unroll 16") for (int(var) = 0; (var) < WIDTH; (var)++)

enum {
  PREFETCH_BYTES = 4096,
  WIDTH          = sizeof(Vector) / sizeof(Real),
  PARTS          = LANES / WIDTH /* vectors of a slice */
};

INLINE Vector Load(const Real x[])
{
  Vector v;

  memcpy(&v, x, sizeof(v));
  return v;
}

INLINE void Store(Real x[], Vector v)
{
  memcpy(x, &v, sizeof(v));
}

/* Asks for as many bytes of the matrix, some way ahead. */
INLINE void Prefetch(const void *place, size_t bytes)
{
  _Pragma("GCC unroll 4") for (size_t line = 0; line < bytes; line += LINE) __builtin_prefetch((const char *)place + PREFETCH_BYTES + line);
}

#if !defined(PERMUTES)
  #define PERMUTES PETSC_FALSE

INLINE Vector Pick(const Real window[], const uint8_t lanes[])
{
  Vector v = {0};

  EACH_LANE(l) v[l] = window[lanes[l]];
  return v;
}
#endif

/* Scalar loads into short vectors: the gather instructions are slower on AMD, and with current microcode on many Intel processors. */
typedef Real Quad __attribute__((vector_size(4 * sizeof(Real))));

#if !defined(GATHERS)
typedef Quad Gathered;

INLINE void Gather(const Real x[], const uint32_t j[], PetscBool wide, Gathered *values)
{
  *values =
      wide ? (Quad){x[j[0]], x[j[1]], x[j[2]], x[j[3]]} : (Quad){x[j[0] & UINT16_MAX], x[j[0] >> 16], x[j[1] & UINT16_MAX], x[j[1] >> 16]};
}
#endif

enum {
  GATHERED = sizeof(Gathered) / sizeof(Real)
};

INLINE void MultiplyBundle(const JBUABundle *bundle, PetscBool wide, const Real x[], Real sums[])
{
  const Real     *a = JBUABundleValues(bundle), *end = a + bundle->terms * LANES;
  const uint32_t *j                     = JBUABundleIndex(bundle, sizeof(Real));
  const size_t    term_bytes            = LANES * (sizeof(Real) + (wide ? 4 : 2));
  const char     *ahead                 = (const char *)bundle;
  Gathered        sum[LANES / GATHERED] = {{0}}, part, values;

  /* Values and columns take turns in memory, which hardware prefetchers do not follow. */
  for (; a < end; a += LANES, ahead += term_bytes) {
    Prefetch(ahead, term_bytes);
    _Pragma("GCC unroll 4") for (int k = 0; k < LANES / GATHERED; k++, j += wide ? GATHERED : GATHERED / 2)
    {
      memcpy(&part, a + GATHERED * k, sizeof(part));
      Gather(x, j, wide, &values);
      sum[k] += part * values;
    }
  }
  if (!bundle->consecutive) {
    _Pragma("GCC unroll 16") for (int l = 0; l < LANES; l++) sums[bundle->row[l]] += sum[l / GATHERED][l % GATHERED];
    return;
  }
  _Pragma("GCC unroll 4") for (int k = 0; k < LANES / GATHERED; k++)
  {
    memcpy(&part, sums + bundle->row[0] + GATHERED * k, sizeof(part));
    part += sum[k];
    memcpy(sums + bundle->row[0] + GATHERED * k, &part, sizeof(part));
  }
}

/* A column of a tile is loaded as whole quads, whose other lanes are ignored. */
INLINE void MultiplyNodes(const JBUANodes *nodes, int size, const Real x[], Real sums[])
{
  const int      quads = (size + 3) / 4;
  const int32_t *index = nodes->index;
  const Real    *a     = nodes->values;

  for (int32_t k = 0; k < nodes->count; k++) {
    const int32_t row = index[0], *end = index + 2 + index[1];
    Quad          sum[2] = {{0}};

    for (index += 2; index < end; index++, a += size * size) {
      const Real *node = x + *index;

      Prefetch(a, sizeof(Real) * size * size);
      _Pragma("GCC unroll 2") for (int q = 0; q < quads; q++)
      {
        Quad tile = {0}, column;

        _Pragma("GCC unroll 6") for (int c = 0; c < size; c++)
        {
          memcpy(&column, a + c * size + 4 * q, sizeof(column));
          tile = c ? tile + column * node[c] : column * node[c];
        }
        sum[q] += tile;
      }
    }
    _Pragma("GCC unroll 6") for (int l = 0; l < size; l++) sums[row + l] = sum[l / 4][l % 4];
  }
}

/* A node of x is loaded as a whole quad, whose other lanes are ignored. Two sums, so that an addition need not wait for the one before. */
INLINE void MultiplyScalarTiles(const JBUANodes *nodes, int size, const Real x[], Real sums[])
{
  const int32_t *index = nodes->index;
  const Real    *a     = nodes->values;

  for (int32_t k = 0, count = nodes->count; k < count; k++) {
    const ptrdiff_t row = index[0], tiles = index[1];
    Quad            sum = {0}, other = {0}, node, next;
    ptrdiff_t       t = tiles % 2;

    Prefetch(a, 16 * (size_t)(size - 1) * sizeof(Real));
    Prefetch(index, 16 * (size_t)(size - 1) * sizeof(int32_t));
    index += 2;
    if (t) memcpy(&node, x + index[0], sizeof(node)), sum = a[0] * node;
    for (; t < tiles; t += 2) {
      memcpy(&node, x + index[t], sizeof(node));
      memcpy(&next, x + index[t + 1], sizeof(next));
      sum += a[t] * node;
      other += a[t + 1] * next;
    }
    sum += other;
    _Pragma("GCC unroll 3") for (int l = 0; l < size; l++) sums[row + l] = sum[l];
    index += tiles;
    a += tiles;
  }
}

/* sums = the block's pooled rows times x. */
static TARGET void MultiplyPool(const JBUAPacked *p, int32_t block, const Real x[], Real sums[BLOCK_ROWS])
{
  const JBUABundle *bundle = (const JBUABundle *)p->pools[block].bundles;
  const Real       *near   = x + JBUABlockOrigin(block);

  __asm__("" : "+r"(near)); /* or the compiler adds the origin to each offset */
  memset(sums, 0, BLOCK_ROWS * sizeof(Real));
  _Pragma("GCC unroll 5") for (int size = 2; size <= JBUA_LARGEST_NODE; size++) if (size == p->node && !p->scalar)
      MultiplyNodes(&p->pools[block].nodes, size, x, sums);
  _Pragma("GCC unroll 2") for (int size = 2; size <= JBUA_LARGEST_SCALAR_TILE; size++) if (size == p->node && p->scalar)
      MultiplyScalarTiles(&p->pools[block].nodes, size, x, sums);
  for (int32_t i = 0; i < p->pools[block].count; i++, bundle = JBUANextBundle(bundle)) {
    if (bundle->wide) MultiplyBundle(bundle, PETSC_TRUE, x, sums);
    else MultiplyBundle(bundle, PETSC_FALSE, near, sums);
  }
}

INLINE void AddTerm(const JBUASlice *slice, JBUALayout layout, int32_t t, const Real x[], Vector sum[PARTS])
{
  const Real *a = (const Real *)slice->values + t * LANES;

  Prefetch(a, LANES * sizeof(Real));
  if (layout == LAYOUT_DIAGONALS) EACH_PART(k) sum[k] += Load(a + k * WIDTH) * Load(x + slice->index[t] + k * WIDTH);
  else EACH_PART(k) sum[k] += Load(a + k * WIDTH) * Pick(x + slice->index[t * WINDOW_WORDS], JBUAWindowLanes(slice->index, t) + k * WIDTH);
}

/* Two sums, so that an addition need not wait for the one before. */
INLINE void AddTerms(const JBUASlice *slice, JBUALayout layout, int32_t terms, const Real x[], Vector sum[PARTS])
{
  Vector  other[PARTS] = {{0}};
  int32_t t            = 0;

  _Pragma("GCC unroll 3") for (; t + 1 < terms; t += 2)
  {
    AddTerm(slice, layout, t, x, sum);
    AddTerm(slice, layout, t + 1, x, other);
  }
  if (t < terms) AddTerm(slice, layout, t, x, sum);
  EACH_PART(k) sum[k] += other[k];
}

/* sum += the slice that starts at row, times x. pooled is what MultiplyPool() gave for its block. */
INLINE void Multiply(const JBUASlice *slice, int32_t row, const Real x[], const Real pooled[], Vector sum[PARTS])
{
  const int32_t terms = slice->terms;

  if (slice->layout == LAYOUT_POOLED) EACH_PART(k) sum[k] += Load(pooled + row % BLOCK_ROWS + k * WIDTH);
  else if (slice->layout == LAYOUT_WINDOWS) AddTerms(slice, LAYOUT_WINDOWS, terms, x, sum);
  else if (terms == 4) AddTerms(slice, LAYOUT_DIAGONALS, 4, x + row, sum); /* short loops gain much from being unrolled */
  else if (terms == 6) AddTerms(slice, LAYOUT_DIAGONALS, 6, x + row, sum);
  else AddTerms(slice, LAYOUT_DIAGONALS, terms, x + row, sum);
}

/* y[i − first] += factor (the entries of row i in other ranks' columns) · ghosts. */
INLINE void AddGhosts(const JBUAHalo *halo, int32_t first, int32_t last, double factor, Real y[])
{
  const Real *ghosts = halo->ghosts;

  if (!halo->sf) return;
  for (int32_t i = halo->by_block[first / BLOCK_ROWS]; i < halo->by_block[(last + BLOCK_ROWS - 1) / BLOCK_ROWS]; i++) {
    double sum = 0;

    for (int32_t k = halo->start[i]; k < halo->start[i + 1]; k++) sum += halo->value[k] * ghosts[halo->column[k]];
    y[halo->row[i] - first] += (Real)(factor * sum);
  }
}
