/* The kernels for AVX-512, in double precision. */
#if defined(__x86_64__)
  #include <immintrin.h>
  #include <stdint.h>

typedef double Real;
typedef Real   Vector __attribute__((vector_size(64)));

  #define TARGET   __attribute__((target("avx512f,fma")))
  #define KERNELS  JBUAAvx512Double
  #define NAME     "AVX-512, double precision"
  #define PERMUTES PETSC_TRUE

static inline TARGET Vector Pick(const Real window[], const uint8_t lanes[])
{
  const __m512i index = _mm512_cvtepu8_epi64(_mm_loadl_epi64((const __m128i *)lanes));
  const Vector  low   = _mm512_permutex2var_pd(_mm512_loadu_pd(window), index, _mm512_loadu_pd(window + 8));
  const Vector  high  = _mm512_permutex2var_pd(_mm512_loadu_pd(window + 16), index, _mm512_loadu_pd(window + 24));

  return _mm512_mask_blend_pd(_mm512_test_epi64_mask(index, _mm512_set1_epi64(16)), low, high);
}

  #define VEC_KERNELS JBUAAvx512Vec
  #include "kernel/simd/veckernels.h"
#endif
