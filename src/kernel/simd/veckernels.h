/* kernels.h in double precision, and with it the kernels that work on the arrays of Vecs. Their table is named VEC_KERNELS. */
#pragma once

#include "kernel/simd/kernels.h"

/* The differences are squared as they are: expanded into dot products they cancel when a step gains many digits. */
static TARGET void Trial(const JBUAPacked *p, int32_t block, const double r[], const double omega[2], double q[], double squares[2])
{
  const int32_t first = JBUABlockStart(p, block), last = JBUABlockStart(p, block + 1);
  const double  diagonal = p->unit_diagonal ? 1 : 0, omega0 = omega[0], omega1 = omega[1];
  double        sums[BLOCK_ROWS], square0 = 0, square1 = 0;

  if (JBUAHasPool(p, block)) MultiplyPool(p, block, r, sums);
  for (int32_t row = first; row < last; row += LANES) {
    Vector sum[PARTS] = {{0}};

    Multiply(p->slices + row / LANES, row, r, sums, sum);
    EACH_PART(k) Store(sums + (row - first) + k * WIDTH, sum[k]);
  }
  AddGhosts(&p->halo, first, last, 1, sums);
#pragma omp simd reduction(+ : square0, square1)
  for (int32_t i = first; i < last; i++) {
    const double qi = diagonal * r[i] + sums[i - first], r0 = r[i] - omega0 * qi, r1 = r[i] - omega1 * qi;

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

static TARGET void Axpy(PetscInt size, double alpha, const double x[], double y[])
{
#pragma omp simd
  for (PetscInt i = 0; i < size; i++) y[i] += alpha * x[i];
}

/* Several sums, so that each addition need not wait for the last. */
static TARGET double Dot(PetscInt size, const double x[], const double y[])
{
  Vector   sums[PARTS] = {{0}};
  double   sum         = 0;
  PetscInt i           = 0;

  for (; i + LANES <= size; i += LANES) EACH_PART(k) sums[k] += Load(x + i + k * WIDTH) * Load(y + i + k * WIDTH);
  for (; i < size; i++) sum += x[i] * y[i];
  for (int k = 1; k < PARTS; k++) sums[0] += sums[k];
  EACH_LANE(l) sum += sums[0][l];
  return sum;
}

/* y = w² x, entry by entry. */
static TARGET void Weigh(PetscInt size, const double w[], const double x[], double y[])
{
#pragma omp simd
  for (PetscInt i = 0; i < size; i++) y[i] = w[i] * (w[i] * x[i]);
}

const JBUAVecKernels VEC_KERNELS = {Trial, Advance, Axpy, Dot, Weigh};
