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

static const struct {
  const JBUAKernels       *single, *full;
  const JBUAVecKernels    *vec;
  const JBUASingleKernels *cycle;
} tables[] = {
    [KSP_JBUA_SIMD_BASELINE] = {&JBUABaselineSingle, &JBUABaselineDouble, &JBUABaselineVec, &JBUABaselineCycle},
#if defined(__x86_64__)
    [KSP_JBUA_SIMD_AVX2]   = {&JBUAAvx2Single, &JBUAAvx2Double, &JBUAAvx2Vec, &JBUAAvx2Cycle},
    [KSP_JBUA_SIMD_AVX512] = {&JBUAAvx512Single, &JBUAAvx512Double, &JBUAAvx512Vec, &JBUAAvx512Cycle},
#endif
};

static KSPJBUASimd Resolve(KSPJBUASimd simd)
{
  if (simd != KSP_JBUA_SIMD_AUTO) return simd;
  if (JBUASimdAvailable(KSP_JBUA_SIMD_AVX512)) return KSP_JBUA_SIMD_AVX512;
  return JBUASimdAvailable(KSP_JBUA_SIMD_AVX2) ? KSP_JBUA_SIMD_AVX2 : KSP_JBUA_SIMD_BASELINE;
}

const JBUAKernels *JBUAKernelsFor(KSPJBUASimd simd, PetscBool single)
{
  return single ? tables[Resolve(simd)].single : tables[Resolve(simd)].full;
}

const JBUAVecKernels *JBUAVecKernelsFor(KSPJBUASimd simd)
{
  return tables[Resolve(simd)].vec;
}

const JBUASingleKernels *JBUASingleKernelsFor(KSPJBUASimd simd)
{
  return tables[Resolve(simd)].cycle;
}
