/* Picks the kernels at run time, so that one binary runs on every node of a cluster. */
#include "kernel/packedimpl.h"

PetscBool JBUASimdAvailable(KSPJBUASimd simd)
{
#if defined(__x86_64__)
  if (simd == KSP_JBUA_SIMD_AVX512) return (PetscBool)(__builtin_cpu_supports("avx512f") != 0);
  if (simd == KSP_JBUA_SIMD_AVX2) return (PetscBool)(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
#endif
  return (PetscBool)(simd == KSP_JBUA_SIMD_AUTO || simd == KSP_JBUA_SIMD_BASELINE);
}

const JBUAKernels *JBUAKernelsFor(KSPJBUASimd simd, PetscBool single)
{
#if defined(__x86_64__)
  if (simd == KSP_JBUA_SIMD_AUTO && JBUASimdAvailable(KSP_JBUA_SIMD_AVX512)) simd = KSP_JBUA_SIMD_AVX512;
  if (simd == KSP_JBUA_SIMD_AUTO && JBUASimdAvailable(KSP_JBUA_SIMD_AVX2)) simd = KSP_JBUA_SIMD_AVX2;
  if (simd == KSP_JBUA_SIMD_AVX512) return single ? &JBUAAvx512Single : &JBUAAvx512Double;
  if (simd == KSP_JBUA_SIMD_AVX2) return single ? &JBUAAvx2Single : &JBUAAvx2Double;
#endif
  (void)simd;
  return single ? &JBUABaselineSingle : &JBUABaselineDouble;
}
