/* The kernels for AVX2, in single precision. */
#if defined(__x86_64__)
typedef float Real;
typedef Real  Vector __attribute__((vector_size(32)));

  #define TARGET         __attribute__((target("avx2,fma")))
  #define KERNELS        JBUAAvx2Single
  #define SINGLE_KERNELS JBUAAvx2Cycle
  #define NAME           "AVX2, single precision"
  #include "kernel/simd/blends.h"
  #include "kernel/simd/singlekernels.h"
#endif
