/* The part of kernels.h that substitutes in the packed triangles, and takes vectors to their order and back. */
#pragma once

#include "kernel/ordered/trianglesimpl.h"
#include "kernel/simd/multiply.h"

#define EACH_IN_NODE(var) _Pragma("GCC unroll 10") for (int(var) = 0; (var) < size; (var)++)

static const Real lane_masks[2 * ORDERED_LANES] = {[ORDERED_LANES - 1] = 1};

/* Ends count rows from this one, given the sums of their terms. */
INLINE void FinishRows(const JBUASubstitution *pass, const Real limit[], int32_t row, int count, const Real sums[])
{
  const Real omega = (Real)pass->omega, *x = pass->x;
  Real      *y = pass->y, *s = pass->s, w[LARGEST_CELL];

#define EACH_ROW _Pragma("omp simd") for (int l = 0; l < count; l++)
  if (limit) EACH_ROW w[l] = limit[row + l] < omega ? limit[row + l] : omega;
  else EACH_ROW w[l] = omega;
  if (pass->kind == PASS_FORWARD) {
    EACH_ROW s[row + l] -= w[l] * sums[l];
    if (y) EACH_ROW y[row + l] += s[row + l];
  } else if (pass->kind == PASS_BACKWARD) {
    EACH_ROW y[row + l] = x[row + l] - w[l] * sums[l];
    if (s) EACH_ROW s[row + l] = x[row + l] + (w[l] - 2) * y[row + l];
  } else EACH_ROW y[row + l] = (2 - w[l]) * x[row + l] - w[l] * sums[l];
#undef EACH_ROW
}

/* Moves on past the terms. */
INLINE void SumTerms(uint32_t terms, PetscBool wide, JBUATriangle *next, const Real x[], Real sums[ORDERED_LANES])
{
  const Real *a                             = next->values;
  uint32_t   *j                             = next->index;
  Gathered    sum[ORDERED_LANES / GATHERED] = {{0}}, part, values;

  for (const Real *end = a + (size_t)terms * ORDERED_LANES; a < end; a += ORDERED_LANES) {
    Prefetch(a, 1);
    Prefetch(j, 1);
    _Pragma("GCC unroll 2") for (int k = 0; k < ORDERED_LANES / GATHERED; k++, j += wide ? GATHERED : GATHERED / 2)
    {
      memcpy(&part, a + GATHERED * k, sizeof(part));
      Gather(x, j, wide, &values);
      sum[k] += part * values;
    }
  }
  memcpy(sums, sum, sizeof(sum));
  *next = (JBUATriangle){(Real *)a, j};
}

INLINE void SumSlice(PetscBool wide, JBUATriangle *next, const Real x[], Real sums[ORDERED_LANES])
{
  const uint32_t *head = next->index, tails = TAILS_OF(*head);

  __asm__("" : "+r"(x)); /* or the compiler adds the origin to each offset */
  next->index += 1 + tails;
  SumTerms(TERMS_OF(*head), wide, next, x, sums);
  for (uint32_t k = 1; k <= tails; k++) {
    const int lane = (int)LANE_OF(head[k]);
    Real      tail[ORDERED_LANES];

    SumTerms(TERMS_OF(head[k]), wide, next, x, tail);

    const Real total = ((tail[0] + tail[4]) + (tail[2] + tail[6])) + ((tail[1] + tail[5]) + (tail[3] + tail[7]));

#pragma omp simd
    for (int l = 0; l < ORDERED_LANES; l++) sums[l] += total * lane_masks[ORDERED_LANES - 1 - lane + l];
  }
}

INLINE void SubstituteSlices(const JBUATriangles *t, int side, JBUASubstitution pass)
{
  const Real   *solved = side == LOWER ? pass.s : pass.y, *limit = t->limit;
  const int32_t length = t->length;
  JBUATriangle  next   = t->triangle[side];

  for (int32_t k = 0; k < length; k += ORDERED_LANES) {
    const int32_t row = side == LOWER ? k : length - ORDERED_LANES - k;
    Real          sums[ORDERED_LANES];

    if (IS_WIDE(*next.index)) SumSlice(PETSC_TRUE, &next, solved, sums);
    else SumSlice(PETSC_FALSE, &next, solved + JBUASliceOrigin(side, row), sums);
    FinishRows(&pass, limit, row, ORDERED_LANES, sums);
  }
}

/* A column of a tile is loaded as whole quads, whose other lanes are ignored. */
INLINE void SubstituteNodes(const JBUATriangles *t, int size, int side, JBUASubstitution pass)
{
  const int       quads = (size + 3) / 4;
  const Real     *a = t->triangle[side].values, *solved = side == LOWER ? pass.s : pass.y, *limit = t->limit;
  const uint32_t *index  = t->triangle[side].index;
  const int32_t   length = t->length;

  for (int32_t k = 0; k < length; k += size) {
    const uint32_t *end                         = index + 1 + *index;
    Quad            sum[(LARGEST_CELL + 3) / 4] = {{0}};
    Real            sums[LARGEST_CELL];

    for (index++; index < end; index++, a += size * size) {
      Prefetch(a, sizeof(Real) * size * size);
      _Pragma("GCC unroll 3") for (int q = 0; q < quads; q++)
      {
        Quad tile = {0}, column;

        EACH_IN_NODE(c)
        {
          memcpy(&column, a + c * size + 4 * q, sizeof(column));
          tile = c ? tile + column * solved[*index + c] : column * solved[*index];
        }
        sum[q] += tile;
      }
    }
    EACH_IN_NODE(l) sums[l] = sum[l / 4][l % 4];
    FinishRows(&pass, limit, side == LOWER ? k : length - size - k, size, sums);
  }
}

static TARGET void Substitute(const JBUATriangles *t, JBUASubstitution pass)
{
  const int side = pass.kind == PASS_FORWARD ? LOWER : UPPER;

  if (t->terms && side == LOWER) SubstituteSlices(t, LOWER, pass);
  else if (t->terms) SubstituteSlices(t, UPPER, pass);
  else _Pragma("GCC unroll 10") for (int size = 1; size <= LARGEST_CELL; size++) if (size == t->node) SubstituteNodes(t, size, side, pass);
}

INLINE double FactorOf(const JBUATriangles *t, double omega, int32_t row)
{
  const Real *limit = t->limit;

  return limit && limit[row] < (Real)omega ? limit[row] : (Real)omega;
}

/* Row r of S_l v, for the rows v of one node of the matrix. */
INLINE double ScaleLeft(const JBUATriangles *t, int size, int32_t node, int r, const double v[])
{
  const double *block = t->left + (size_t)node * size * size;
  double        sum   = 0;

  for (int c = 0; c < size; c++) sum += block[c * size + r] * v[c];
  return sum;
}

/* Row r of that node in S_r y, for a packed y. */
INLINE double ScaleRight(const JBUATriangles *t, int size, int32_t node, int r, const Real y[])
{
  const Real *own = y + (size_t)t->position[node] * size;
  double      sum = 0;

  if (!t->right) return own[r];
  for (int c = 0; c < size; c++) sum += t->right[((size_t)node * size + c) * size + r] * own[c];
  return sum;
}

/* The matrix's order is read straight through. */
INLINE void LoadNodes(const JBUATriangles *t, int size, double omega, double factor, const double r[], Real *restrict s)
{
  const int32_t length = t->length, nodes = t->nodes, *position = t->position;
  const Real   *limit = t->limit, w = (Real)omega;

  if (length > nodes * size) memset(s, 0, sizeof(Real) * length);
  for (int32_t node = 0; node < nodes; node++)
    for (int l = 0; l < size; l++) s[position[node] * size + l] = (Real)(factor * ScaleLeft(t, size, node, l, r + node * size));
  if (!limit) {
#pragma omp simd
    for (int32_t row = 0; row < length; row++) s[row] *= w;
    return;
  }
#pragma omp simd
  for (int32_t row = 0; row < length; row++) s[row] *= limit[row] < w ? limit[row] : w;
}

static TARGET void LoadOrdered(const JBUATriangles *t, double omega, double factor, const double r[], void *s)
{
  if (t->node == 1) LoadNodes(t, 1, omega, factor, r, s);
  else LoadNodes(t, t->node, omega, factor, r, s);
}

INLINE void StoreNodes(const JBUATriangles *t, int size, double factor, const Real y[], PetscBool add, double x[])
{
  for (int32_t node = 0; node < t->nodes; node++)
    for (int l = 0; l < size; l++) x[node * size + l] = (add ? x[node * size + l] : 0) + factor * ScaleRight(t, size, node, l, y);
}

static TARGET void StoreOrdered(const JBUATriangles *t, double factor, const void *y, PetscBool add, double x[])
{
  if (t->node == 1) StoreNodes(t, 1, factor, y, add, x);
  else StoreNodes(t, t->node, factor, y, add, x);
}

static TARGET void SendBorder(const JBUATriangles *t, const void *y)
{
  for (PetscInt k = 0; k < t->border.sends; k++) {
    const int32_t i = (int32_t)t->border.sent[k];

    t->border.own[i] = ScaleRight(t, t->node, i / t->node, i % t->node, y);
  }
}

static TARGET void ReceiveBorder(const JBUATriangles *t, double omega, void *s)
{
  const JBUABorder *border = &t->border;
  const int         size   = t->node;

  for (int32_t k = 0; k < border->nodes; k++) {
    const int32_t node = border->node[k], row = t->position[node] * size, *start = border->start + k * size;
    double        sums[LARGEST_CELL];

    for (int l = 0; l < size; l++) {
      sums[l] = 0;
      for (int32_t e = start[l]; e < start[l + 1]; e++) sums[l] += border->value[e] * border->ghosts[border->column[e]];
    }
    for (int l = 0; l < size; l++) ((Real *)s)[row + l] += (Real)(FactorOf(t, omega, row + l) * ScaleLeft(t, size, node, l, sums));
  }
}

static const JBUAOrderedKernels ordered_kernels = {Substitute, LoadOrdered, StoreOrdered, SendBorder, ReceiveBorder};
