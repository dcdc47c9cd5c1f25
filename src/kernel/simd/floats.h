/* Work in single precision flushes denormal numbers, which a point source breeds and which are slow. It also masks traps: selection
   drops a step that overflows. */
#pragma once

#include "base/compat.h"
#if defined(__x86_64__)
  #include <xmmintrin.h>
#endif

/* Returns the mode to restore. */
static inline unsigned JBUARelaxFloats(PetscBool single)
{
#if defined(__x86_64__)
  const unsigned mode = _mm_getcsr(), denormals_are_zero = 0x40;

  if (single) _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | denormals_are_zero | _MM_MASK_MASK);
  return mode;
#elif defined(__aarch64__)
  const uint64_t flush_to_zero = 1 << 24, traps = 0x9f00;
  uint64_t       mode;

  __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
  if (single) __asm__ volatile("msr fpcr, %0" : : "r"((mode | flush_to_zero) & ~traps) : "memory");
  return (unsigned)mode;
#else
  (void)single;
  return 0;
#endif
}

static inline void JBUARestoreFloats(unsigned mode)
{
#if defined(__x86_64__)
  _mm_setcsr(mode);
#elif defined(__aarch64__)
  __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)mode) : "memory");
#else
  (void)mode;
#endif
}
