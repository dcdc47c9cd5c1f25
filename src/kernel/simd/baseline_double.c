/* The kernels for any processor, in double precision. */
#include "kernel/simd/baseline.h"

typedef double Real;
typedef Real   Vector __attribute__((vector_size(16)));

#define KERNELS     JBUABaselineDouble
#define NAME        BASELINE ", double precision"
#define VEC_KERNELS JBUABaselineVec
#include "kernel/simd/veckernels.h"
