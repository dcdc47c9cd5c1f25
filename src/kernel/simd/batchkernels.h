/* The rest of a fused generation on a batch of columns in single precision. */
#pragma once

#include "kernel/simd/kernels.h"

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
