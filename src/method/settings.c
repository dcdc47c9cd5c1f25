/* What follows from the settings alone. */
#include "method/settings.h"
#include "base/random.h"

const char *const KSPJBUAMutations[]   = {"jacobi", "gauss_seidel", "KSPJBUAMutation", "KSP_JBUA_MUTATION_", NULL};
const char *const KSPJBUAAdaptations[] = {"uniform", "none", "KSPJBUAAdaptation", "KSP_JBUA_ADAPTATION_", NULL};
const char *const KSPJBUAKernels[]     = {"auto", "plain", "packed", "KSPJBUAKernel", "KSP_JBUA_KERNEL_", NULL};
const char *const KSPJBUASimds[]       = {"auto", "baseline", "avx2", "avx512", "KSPJBUASimd", "KSP_JBUA_SIMD_", NULL};
const char *const KSPJBUAPrecisions[]  = {"auto", "single", "full", "KSPJBUAPrecision", "KSP_JBUA_PRECISION_", NULL};
const char *const KSPJBUACoarses[]     = {"auto", "always", "never", "KSPJBUACoarse", "KSP_JBUA_COARSE_", NULL};

PetscReal JBUAInitialOmega(const JBUASettings *settings, PetscInt slot)
{
  if (settings->omega_random) return JBUAUniform(settings->seed, JBUA_STREAM_OMEGA, slot, settings->lower, settings->upper);
  if (settings->omega_count) return settings->omega[slot % settings->omega_count];
  return settings->lower + (settings->upper - settings->lower) * (slot + (PetscReal)0.5) / JBUAPopulationSize(settings);
}
