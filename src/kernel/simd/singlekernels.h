/* kernels.h in single precision, and with it the rest of a fused generation. Their table is named SINGLE_KERNELS. */
#pragma once

#include <float.h>
#include "kernel/simd/batchkernels.h"

typedef struct {
  Vector part[PARTS];
} Lanes;

INLINE Lanes Repeat(const float alpha[JBUA_BATCH])
{
  Lanes lanes;

  for (int l = 0; l < LANES; l += JBUA_BATCH) memcpy((float *)&lanes + l, alpha, JBUA_BATCH * sizeof(float));
  return lanes;
}

/* The vectors take turns a block at a time, which is too short a stream for the hardware's prefetchers. */
static TARGET void Scale(int32_t size, const float alpha[], const float x[], float y[])
{
  const Lanes a = Repeat(alpha);
  int32_t     i = 0;

  for (; i + LANES <= size; i += LANES) {
    Prefetch(x + i, LINE);
    Prefetch(y + i, LINE);
    EACH_PART(k) Store(y + i + k * WIDTH, a.part[k] * Load(x + i + k * WIDTH));
  }
  for (; i < size; i++) y[i] = alpha[i % JBUA_BATCH] * x[i];
}

static TARGET void Axpy(int32_t size, const float alpha[], const float x[], float y[])
{
  const Lanes a = Repeat(alpha);
  int32_t     i = 0;

  for (; i + LANES <= size; i += LANES) {
    Prefetch(x + i, LINE);
    Prefetch(y + i, LINE);
    EACH_PART(k) Store(y + i + k * WIDTH, Load(y + i + k * WIDTH) + a.part[k] * Load(x + i + k * WIDTH));
  }
  for (; i < size; i++) y[i] += alpha[i % JBUA_BATCH] * x[i];
}

static TARGET void MultiplyEntries(int32_t size, const float w[], const float x[], float y[])
{
#pragma omp simd
  for (int32_t i = 0; i < size; i++) y[i] = w[i] * x[i];
}

/* A piece is short, so floats sum it well, unless their products leave the range. */
static TARGET void AddDots(int32_t size, const float x[], const float y[], double sums[])
{
  Lanes     even = {{{0}}}, odd   = {{{0}}};
  float     lanes[LANES], largest = 0;
  int32_t   i      = 0;
  PetscBool finite = PETSC_TRUE;

  for (; i + 2 * LANES <= size; i += 2 * LANES) {
    Prefetch(x + i, 2 * LINE);
    Prefetch(y + i, 2 * LINE);
    EACH_PART(k) even.part[k] += Load(x + i + k * WIDTH) * Load(y + i + k * WIDTH);
    EACH_PART(k) odd.part[k] += Load(x + i + LANES + k * WIDTH) * Load(y + i + LANES + k * WIDTH);
  }
  EACH_PART(k) Store(lanes + k * WIDTH, even.part[k] + odd.part[k]);
  for (int l = 0; l < JBUA_BATCH; l++) {
    lanes[l] += lanes[l + JBUA_BATCH];
    largest = fabsf(lanes[l]) > largest ? fabsf(lanes[l]) : largest;
    finite  = (PetscBool)(finite & (fabsf(lanes[l]) <= FLT_MAX));
  }
  if (!finite || largest < 1e-25F) i = 0;
  for (int l = 0; l < JBUA_BATCH && i; l++) sums[l] += lanes[l];
  for (; i + JBUA_BATCH <= size; i += JBUA_BATCH) {
#pragma omp simd
    for (int l = 0; l < JBUA_BATCH; l++) sums[l] += (double)x[i + l] * y[i + l];
  }
  for (; i < size; i++) sums[i % JBUA_BATCH] += (double)x[i] * y[i];
}

/* Neighbours add to the same sum, so eight parts of the range take turns, and no addition waits for the last. */
INLINE void SumByGroup(int32_t count, const int32_t group[], const float fine[], float coarse[])
{
  const int32_t part = count == BLOCK_ROWS ? BLOCK_ROWS / 8 : 0;

  for (int32_t k = 0; k < part; k++)
    _Pragma("GCC unroll 8") for (int j = 0; j < BLOCK_ROWS; j += BLOCK_ROWS / 8) coarse[group[k + j]] += fine[k + j];
  for (int32_t k = 8 * part; k < count; k++) coarse[group[k]] += fine[k];
}

/* coarse += Pᵀ W (current − previous) */
static TARGET void RestrictRows(const JBUAPackedTransfer *P, int32_t first, int32_t last, JBUAIterates y)
{
  const float   *next = (const float *)y.current + first, *probed = (const float *)y.previous + first;
  const int32_t *group = P->group + first, count = last - first, width = P->width, stride = P->stride;
  float          fine[BLOCK_ROWS], *coarse = P->coarse;

#pragma omp simd
  for (int32_t k = 0; k < count; k++) fine[k] = next[k] - probed[k];
  Prefetch(group, BLOCK_ROWS * sizeof(*group));
  if (P->weight) MultiplyEntries(count, P->weight + first, fine, fine);
  if (!P->basis) SumByGroup(count, group, fine, coarse);
  for (int32_t m = 0; P->basis && m < width; m += JBUA_OCTET) {
    const float *basis = P->basis + (size_t)first * width + m;

    for (int32_t k = 0; k < count; k++, basis += width) *(Octet *)(coarse + group[k] * stride + m) += *(const Octet *)basis * fine[k];
  }
}

/* coarse = shortcut r */
static TARGET void TakeShortcut(const JBUAPackedTransfer *P, const JBUAShortcutRows rows[], const float r[])
{
  const int32_t width = P->width;

  for (int32_t g = 0; g < P->groups && !P->basis; g++) {
    Gathered sum   = {0}, values, entries;
    float    total = 0;

    for (int32_t k = 0; k < rows[g].count; k += GATHERED) {
      Prefetch(rows[g].column + 2 * k, LINE);
      Gather(r, rows[g].column + k, PETSC_TRUE, &values);
      memcpy(&entries, rows[g].value + k, sizeof(entries));
      sum += entries * values;
    }
    _Pragma("GCC unroll 4") for (int l = 0; l < GATHERED; l += 2) total += sum[l] + sum[l + 1];
    P->coarse[g] = total;
  }
  for (int32_t g = 0; g < P->groups && P->basis; g++) {
    for (int32_t m = 0; m < width; m += JBUA_OCTET) {
      const uint32_t *column = rows[g].column;
      const float    *value  = rows[g].value + m;
      Octet           sum    = {0};

      for (int32_t k = 0; k < rows[g].count; k += 2, value += 2 * width) {
        Prefetch(column + k * (width + 1), LINE);
        sum += *(const Octet *)value * r[column[k]] + *(const Octet *)(value + width) * r[column[k + 1]];
      }
      *(Octet *)(P->coarse + g * P->stride + m) = sum;
    }
  }
}

/* current += (P coarse) / dinv. A group's padding is zero. */
static TARGET void ProlongRows(const JBUAPackedTransfer *P, int32_t first, int32_t last, const float dinv[], float current[])
{
  const int32_t *group = P->group + first, count = last - first, width = P->width, stride = P->stride;
  const float   *coarse = P->coarse;
  float          fine[BLOCK_ROWS];
  int32_t        k = 0;

  for (; !P->basis && k + GATHERED <= count; k += GATHERED) {
    Gathered values;

    Prefetch(group + k, 1);
    Prefetch(dinv + first + k, 1);
    Prefetch(current + first + k, 1);
    Gather(coarse, (const uint32_t *)group + k, PETSC_TRUE, &values);
    memcpy(fine + k, &values, sizeof(values));
  }
  for (; !P->basis && k < count; k++) fine[k] = coarse[group[k]];
  for (; k < count; k++) {
    const float *basis = P->basis + (size_t)(first + k) * width, *values = coarse + group[k] * stride;
    Octet        terms = *(const Octet *)basis * *(const Octet *)values;

    Prefetch(basis, 1);
    for (int32_t m = JBUA_OCTET; m < width; m += JBUA_OCTET) terms += *(const Octet *)(basis + m) * *(const Octet *)(values + m);

    const Quad half = (Quad){terms[0], terms[1], terms[2], terms[3]} + (Quad){terms[4], terms[5], terms[6], terms[7]};

    fine[k] = (half[0] + half[2]) + (half[1] + half[3]);
  }
#pragma omp simd
  for (int32_t i = first; i < last; i++) current[i] += fine[i - first] / dinv[i];
}

/* probe ← rhs − (probe − probed) */
static TARGET void TakeImage(int32_t size, const float rhs[], const float probed[], float probe[])
{
#pragma omp simd
  for (int32_t i = 0; i < size; i++) probe[i] = rhs[i] - (probe[i] - probed[i]);
}

const JBUASingleKernels SINGLE_KERNELS = {Scale,
                                          Axpy,
                                          AddDots,
                                          TakeImage,
                                          {Mix, MultiplyEntries, TakeShortcut, RestrictRows, ProlongRows},
                                          {MixBatch, MultiplyBatch, TakeBatchShortcut, RestrictBatch, ProlongBatch}};
