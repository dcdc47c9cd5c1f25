/* The kernels, written once. A file that includes this first defines
     Real       float or double
     Vector     a SIMD vector of Real
     TARGET     the attribute that enables its instruction set
     KERNELS    the name of the table, and NAME, its description
   and, if it has a fast permutation, PERMUTES and Pick(). */
#pragma once

#include <string.h>
#include "kernel/packedimpl.h"

#define INLINE         static inline __attribute__((always_inline)) TARGET
#define EACH_PART(var) _Pragma("GCC unroll 8") for (int var = 0; (var) < PARTS; (var)++)
#define EACH_LANE(var) _Pragma("GCC unroll 16") for (int var = 0; (var) < WIDTH; (var)++)

enum {
  WIDTH = sizeof(Vector) / sizeof(Real),
  PARTS = LANES / WIDTH /* vectors of a slice */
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

/* Scalar loads: the gather instructions are no faster on AMD, nor on Intel with current microcode. */
INLINE Vector Gather(const Real x[], const int32_t column[])
{
  Vector v = {0};

  EACH_LANE(l) v[l] = x[column[l]];
  return v;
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

static TARGET void MultiplyLongRows(const JBUASlice *slice, const Real x[], Real sums[LANES])
{
  const Real    *a     = (const Real *)slice->values + slice->terms * LANES;
  const int32_t *index = slice->index + slice->terms * LANES;

  for (int i = 0; i < slice->long_rows; i++) {
    const int32_t lane = index[0], count = index[1];
    Real          sum = 0;

    for (int32_t k = 0; k < count; k++) sum += a[k] * x[index[2 + k]];
    sums[lane] = sum;
    a += count;
    index += 2 + count;
  }
}

/* sum += the slice that starts at row, times x. */
INLINE void Multiply(const JBUASlice *slice, int32_t row, const Real x[], Vector sum[PARTS])
{
  const Real    *a     = slice->values;
  const int32_t *index = slice->index;
  const int32_t  terms = slice->terms;

  if (slice->layout == LAYOUT_DIAGONALS) {
    for (int32_t t = 0; t < terms; t++, a += LANES) EACH_PART(k) sum[k] += Load(a + k * WIDTH) * Load(x + row + index[t] + k * WIDTH);
  } else if (slice->layout == LAYOUT_WINDOWS) {
    for (int32_t t = 0; t < terms; t++, a += LANES, index += WINDOW_WORDS)
      EACH_PART(k) sum[k] += Load(a + k * WIDTH) * Pick(x + index[0], JBUAWindowLanes(index, 0) + k * WIDTH);
  } else {
    Real rest[LANES] = {0};

    if (slice->long_rows) MultiplyLongRows(slice, x, rest);
    for (int32_t t = 0; t < terms; t++, a += LANES, index += LANES)
      EACH_PART(k) sum[k] += Load(a + k * WIDTH) * Gather(x, index + k * WIDTH);
    EACH_PART(k) sum[k] += Load(rest + k * WIDTH);
  }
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

/* Without x, this is also the first sweep, which from zero needs no product. */
static TARGET void LoadVectors(const JBUAPacked *p, int32_t first, int32_t last, const double b[], const double x[], double omega,
                               double scale, JBUAIterates y)
{
  const int32_t *order = p->order;
  const double  *dinv = p->dinv, shrink = 1 / scale;
  Real          *rhs = y.rhs, *current = y.current, *previous = y.previous;

  if (order) {
    for (int32_t i = first; i < last; i++) rhs[i] = (Real)(shrink * b[order[i]]);
  } else {
#pragma omp simd
    for (int32_t i = first; i < last; i++) rhs[i] = (Real)(shrink * b[i]);
  }
  if (!x) {
#pragma omp simd
    for (int32_t i = first; i < last; i++) current[i] = (Real)omega * rhs[i], previous[i] = 0;
  } else if (order) {
    for (int32_t i = first; i < last; i++) current[i] = (Real)(shrink * x[order[i]] / dinv[order[i]]);
  } else {
#pragma omp simd
    for (int32_t i = first; i < last; i++) current[i] = (Real)(shrink * x[i] / dinv[i]);
  }
}

INLINE void SweepSlices(const JBUAPacked *p, int32_t first, int32_t last, Real omega, Real momentum, PetscBool has_momentum, JBUAIterates y)
{
  const JBUASlice *slice = p->slices + first / LANES;
  const Real      *rhs = y.rhs, *current = y.current, diagonal = p->unit_diagonal ? 1 : 0;
  Real            *next = y.previous;

  for (int32_t row = first; row < last; row += LANES, slice++) {
    Vector own[PARTS], defect[PARTS];

    EACH_PART(k) own[k]    = Load(current + row + k * WIDTH);
    EACH_PART(k) defect[k] = diagonal * own[k] - Load(rhs + row + k * WIDTH);
    Multiply(slice, row, current, defect);
    if (has_momentum) EACH_PART(k) own[k] += momentum * (own[k] - Load(next + row + k * WIDTH));
    EACH_PART(k) Store(next + row + k * WIDTH, own[k] - omega * defect[k]);
  }
}

/* previous ← current + ω (rhs − A D⁻¹ current) + momentum (current − previous) */
static TARGET void Sweep(const JBUAPacked *p, int32_t first, int32_t last, double omega, double momentum, JBUAIterates y)
{
  if (momentum == 0) SweepSlices(p, first, last, (Real)omega, 0, PETSC_FALSE, y);
  else SweepSlices(p, first, last, (Real)omega, (Real)momentum, PETSC_TRUE, y);
  AddGhosts(&p->halo, first, last, -omega, (Real *)y.previous + first);
}

static TARGET void StoreSolution(const JBUAPacked *p, int32_t first, int32_t last, const void *iterate, double scale, double x[])
{
  const int32_t *order = p->order;
  const double  *dinv  = p->dinv;
  const Real    *y     = iterate;

  if (order) {
    for (int32_t i = first; i < last; i++) x[order[i]] = scale * y[i] * dinv[order[i]];
  } else {
#pragma omp simd
    for (int32_t i = first; i < last; i++) x[i] = scale * y[i] * dinv[i];
  }
}

/* For one block. The differences are squared as they are: expanded into dot products they cancel when a step gains many digits. */
static TARGET void Trial(const JBUAPacked *p, int32_t first, int32_t last, const void *residual, const double omega[2], void *product,
                         double squares[2])
{
  const Real  *r = residual, diagonal = p->unit_diagonal ? 1 : 0;
  const double omega0 = omega[0], omega1 = omega[1];
  Real        *q       = product, sums[BLOCK_ROWS];
  double       square0 = 0, square1 = 0;

  for (int32_t row = first; row < last; row += LANES) {
    Vector sum[PARTS] = {{0}};

    Multiply(p->slices + row / LANES, row, r, sum);
    EACH_PART(k) Store(sums + (row - first) + k * WIDTH, sum[k]);
  }
  AddGhosts(&p->halo, first, last, 1, sums);
#pragma omp simd reduction(+ : square0, square1)
  for (int32_t i = first; i < last; i++) {
    const Real   qi = diagonal * r[i] + sums[i - first];
    const double r0 = r[i] - omega0 * qi, r1 = r[i] - omega1 * qi;

    q[i] = qi;
    square0 += r0 * r0;
    square1 += r1 * r1;
  }
  squares[0] += square0;
  squares[1] += square1;
}

static TARGET void Advance(const JBUAPacked *p, double omega, const double q[], double x[], double r[])
{
  const double *dinv = p->dinv;
  const int32_t rows = p->rows;

#pragma omp simd
  for (int32_t i = 0; i < rows; i++) {
    x[i] += omega * (dinv[i] * r[i]);
    r[i] -= omega * q[i];
  }
}

const JBUAKernels KERNELS = {NAME, sizeof(Real), PERMUTES, LoadVectors, Sweep, StoreSolution, Trial, Advance};
