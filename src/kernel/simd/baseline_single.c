/* The kernels for any processor, in single precision. */
#include "kernel/simd/baseline.h"

typedef float Real;
typedef Real  Vector __attribute__((vector_size(16)));

#define KERNELS        JBUABaselineSingle
#define SINGLE_KERNELS JBUABaselineCycle
#define NAME           BASELINE ", single precision"
#include "kernel/simd/singlekernels.h"
