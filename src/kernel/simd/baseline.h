/* The instruction set that needs no flag and no test at run time. Every 64-bit ARM processor has NEON, with fused multiply-add, and
   the compiler maps vectors of 16 bytes onto it. */
#pragma once

#define TARGET
#if defined(__aarch64__)
  #define BASELINE "NEON"
#else
  #define BASELINE "baseline"
#endif
