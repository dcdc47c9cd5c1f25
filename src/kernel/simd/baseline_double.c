/* The kernels for any processor, in double precision. */
typedef double Real;
typedef Real   Vector __attribute__((vector_size(16)));

#define TARGET
#define KERNELS     JBUABaselineDouble
#define NAME        "baseline, double precision"
#define VEC_KERNELS JBUABaselineVec
#include "kernel/simd/veckernels.h"
