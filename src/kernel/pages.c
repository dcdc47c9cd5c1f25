/* PetscMalloc() cannot align to a huge page. The advice is only that: the memory works the same without. */
#include <stdlib.h>
#include "kernel/pages.h"
#if defined(__linux__)
  #include <sys/mman.h>
#endif

PetscErrorCode JBUAPagesAllocate(size_t bytes, JBUAPages *pages)
{
  PetscFunctionBegin;
  pages->huge = PETSC_FALSE;
#if defined(MADV_HUGEPAGE)
  /* The last page is huge too if that wastes at most a third. */
  const size_t advised = (bytes + PetscMin(bytes / 3, JBUA_HUGE_PAGE - 1)) / JBUA_HUGE_PAGE * JBUA_HUGE_PAGE;

  pages->huge = (PetscBool)(advised && !posix_memalign(&pages->memory, JBUA_HUGE_PAGE, PetscMax(bytes, advised)));
  if (pages->huge) (void)madvise(pages->memory, advised, MADV_HUGEPAGE);
#endif
  if (!pages->huge) PetscCall(PetscMalloc(bytes, &pages->memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAPagesFree(JBUAPages pages)
{
  PetscFunctionBegin;
  if (pages.huge) free(pages.memory);
  else PetscCall(PetscFree(pages.memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}
