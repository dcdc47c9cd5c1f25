/* The kernels for AVX-512, in single precision. */
#if defined(__x86_64__)
  #include <immintrin.h>
  #include <stdint.h>

typedef float Real;
typedef Real  Vector __attribute__((vector_size(64)));

  #define TARGET         __attribute__((target("avx512f,fma")))
  #define KERNELS        JBUAAvx512Single
  #define SINGLE_KERNELS JBUAAvx512Cycle
  #define NAME           "AVX-512, single precision"
  #define PERMUTES       PETSC_TRUE

static inline TARGET Vector Pick(const Real window[], const uint8_t lanes[])
{
  const __m512i index = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)lanes));

  return _mm512_permutex2var_ps(_mm512_loadu_ps(window), index, _mm512_loadu_ps(window + 16));
}

  #include "kernel/simd/blends.h"
  #include "kernel/simd/singlekernels.h"
#endif
