/* A gather of eight floats on x86, by broadcasts and blends: unlike insertions, they do not queue for the shuffle unit. */
#pragma once

#include <immintrin.h>
#include <stdint.h>

#define GATHERS

typedef __m256 Gathered;

static inline __attribute__((always_inline)) TARGET void Gather(const float x[], const uint32_t j[], int wide, Gathered *values)
{
  Gathered pair[4];

#pragma GCC unroll 4
  for (int k = 0; k < 4; k++) {
    const uint32_t even = wide ? j[2 * k] : j[k] & UINT16_MAX, odd = wide ? j[2 * k + 1] : j[k] >> 16;

    pair[k] = _mm256_blend_ps(_mm256_broadcast_ss(x + even), _mm256_broadcast_ss(x + odd), 0xaa);
  }
  *values = _mm256_blend_ps(_mm256_blend_ps(pair[0], pair[1], 0xcc), _mm256_blend_ps(pair[2], pair[3], 0xcc), 0xf0);
}
