/* The kernels for AVX2, in double precision. */
#if defined(__x86_64__)
typedef double Real;
typedef Real   Vector __attribute__((vector_size(32)));

  #define TARGET      __attribute__((target("avx2,fma")))
  #define KERNELS     JBUAAvx2Double
  #define NAME        "AVX2, double precision"
  #define VEC_KERNELS JBUAAvx2Vec
  #include "kernel/simd/veckernels.h"
#endif
