/* The kernels for any processor, in single precision. */
typedef float Real;
typedef Real  Vector __attribute__((vector_size(16)));

#define TARGET
#define KERNELS        JBUABaselineSingle
#define SINGLE_KERNELS JBUABaselineCycle
#define NAME           "baseline, single precision"
#include "kernel/simd/singlekernels.h"
