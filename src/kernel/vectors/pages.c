/* PetscMalloc() cannot align to a huge page, and the C library keeps what aligned blocks leave when they are freed. The advice is only
   that: the memory works the same without. */
#include <stdint.h>
#include "kernel/vectors/pages.h"
#if defined(__linux__)
  #include <sys/mman.h>
#endif

PetscErrorCode JBUAPagesAllocate(size_t bytes, JBUAPages *pages)
{
  PetscFunctionBegin;
  *pages = (JBUAPages){0};
#if defined(MADV_HUGEPAGE)
  /* The last page is huge too if that wastes at most a sixth. */
  const size_t advised = (bytes + PetscMin(bytes / 6, JBUA_HUGE_PAGE - 1)) / JBUA_HUGE_PAGE * JBUA_HUGE_PAGE;
  const size_t length  = PetscMax(bytes, advised) + JBUA_HUGE_PAGE;
  char        *mapping = advised ? mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) : MAP_FAILED;

  if (mapping != MAP_FAILED) {
    *pages = (JBUAPages){mapping + -(uintptr_t)mapping % JBUA_HUGE_PAGE, mapping, length};
    (void)madvise(pages->memory, advised, MADV_HUGEPAGE);
  }
#endif
  if (!pages->mapping) PetscCall(PetscMalloc(bytes, &pages->memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPagesFree(JBUAPages pages)
{
  PetscFunctionBegin;
#if defined(MADV_HUGEPAGE)
  if (pages.mapping) (void)munmap(pages.mapping, pages.length);
#endif
  if (!pages.mapping) PetscCall(PetscFree(pages.memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}
