/* Huge pages for large arrays. Touching an array for the first time in 4 KiB pages costs several passes over it. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#if defined(__linux__)
  #include <sys/mman.h>
#endif

/* Advice only: the memory works the same without. */
static inline void JBUAPreferHugePages(void *memory, size_t bytes)
{
#if defined(MADV_HUGEPAGE)
  const size_t page = (size_t)2 << 20, gap = -(uintptr_t)memory % page;

  if (bytes >= gap + page) (void)madvise((char *)memory + gap, (bytes - gap) / page * page, MADV_HUGEPAGE);
#else
  (void)memory, (void)bytes;
#endif
}
