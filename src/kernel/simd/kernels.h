/* The kernels, written once. A file that includes this first defines
     Real       float or double
     Vector     a SIMD vector of Real
     TARGET     the attribute that enables its instruction set
     KERNELS    the name of the table, and NAME, its description
   and, if it has a fast permutation, PERMUTES and Pick(); if it has a faster gather, GATHERS, Gathered and Gather(). */
#pragma once

#include "kernel/simd/batchsweep.h"
#include "kernel/simd/ordered.h"

INLINE void MixNodes(int32_t first, int32_t last, int size, const Real blocks[], Real y[])
{
  for (int32_t i = first; i < last; i += size) {
    const Real *block                  = blocks + (size_t)i * size;
    Real        sum[JBUA_LARGEST_NODE] = {0};

    _Pragma("GCC unroll 6") for (int c = 0; c < size; c++) _Pragma("GCC unroll 6") for (int r = 0; r < size; r++) sum[r] +=
        block[c * size + r] * y[i + c];
    _Pragma("GCC unroll 6") for (int r = 0; r < size; r++) y[i + r] = sum[r];
  }
}

static TARGET void Mix(const JBUAPacked *p, int32_t first, int32_t last, const void *blocks, void *y)
{
  _Pragma("GCC unroll 5") for (int size = 2; size <= JBUA_LARGEST_NODE; size++) if (size == p->node) MixNodes(first, last, size, blocks, y);
}

/* Without x, this is also the first sweep, which from zero needs no product. */
static TARGET void LoadVectors(const JBUAPacked *p, int32_t first, int32_t last, const double b[], const double x[], double omega,
                               double scale, JBUAIterates y)
{
  const int32_t *order = p->order;
  const double  *dinv = p->dinv, shrink = 1 / scale;
  Real          *rhs = y.rhs, *current = y.current, *previous = y.previous;

  if (order) {
    for (int32_t i = first; i < last; i++) {
      Prefetch(b + i, 1);
      Prefetch(rhs + i, 1);
      Prefetch(current + i, 1);
      Prefetch(previous + i, 1);
      rhs[i] = (Real)(shrink * b[order[i]]);
    }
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
  if (x && p->mixing) Mix(p, first, last, p->unmixing, current);
}

INLINE void SweepSlices(const JBUAPacked *p, int32_t first, int32_t last, Real omega, Real momentum, PetscBool has_momentum, JBUAIterates y)
{
  const JBUASlice *slice = p->slices + first / LANES;
  const Real      *rhs = y.rhs, *current = y.current, diagonal = p->unit_diagonal ? 1 : 0;
  Real            *next = y.previous, pooled[BLOCK_ROWS];

  for (int32_t row = first; row < last; row += LANES, slice++) {
    Vector own[PARTS], defect[PARTS];

    if (row % BLOCK_ROWS == 0 && JBUAHasPool(p, row / BLOCK_ROWS)) MultiplyPool(p, row / BLOCK_ROWS, current, pooled);
    EACH_PART(k) own[k]    = Load(current + row + k * WIDTH);
    EACH_PART(k) defect[k] = diagonal * own[k] - Load(rhs + row + k * WIDTH);
    Multiply(slice, row, current, pooled, defect);
    if (has_momentum) EACH_PART(k) own[k] += momentum * (own[k] - Load(next + row + k * WIDTH));
    EACH_PART(k) Store(next + row + k * WIDTH, own[k] - omega * defect[k]);
  }
}

static TARGET void Sweep(const JBUAPacked *p, int32_t first, int32_t last, double omega, double momentum, JBUAIterates y)
{
  if (momentum == 0) SweepSlices(p, first, last, (Real)omega, 0, PETSC_FALSE, y);
  else SweepSlices(p, first, last, (Real)omega, (Real)momentum, PETSC_TRUE, y);
  AddGhosts(&p->halo, first, last, -omega, (Real *)y.previous + first);
}

static TARGET void StoreSolution(const JBUAPacked *p, int32_t first, int32_t last, void *iterate, double scale, double x[])
{
  const int32_t *order = p->order;
  const double  *dinv  = p->dinv;
  const Real    *y     = iterate;

  if (p->mixing) Mix(p, first, last, p->mixing, iterate);
  if (order) {
    for (int32_t i = first; i < last; i++) {
      Prefetch(x + i, 1);
      x[order[i]] = scale * y[i] * dinv[order[i]];
    }
  } else {
#pragma omp simd
    for (int32_t i = first; i < last; i++) x[i] = scale * y[i] * dinv[i];
  }
}

const JBUAKernels KERNELS = {NAME, sizeof(Real), PERMUTES, LoadVectors, Sweep, SweepBatch, StoreSolution, &ordered_kernels};
