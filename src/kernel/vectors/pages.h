/* Large arrays on huge pages. Touching an array for the first time in 4 KiB pages costs several passes over it, and in a virtual
   machine dozens. */
#pragma once

#include "base/compat.h"

#define JBUA_HUGE_PAGE ((size_t)2 << 20)

typedef struct {
  void  *memory, *mapping; /* that holds it, or NULL if it is from PetscMalloc() */
  size_t length;           /* of the mapping */
} JBUAPages;

PetscErrorCode JBUAPagesAllocate(size_t bytes, JBUAPages *pages);
PetscErrorCode JBUAPagesFree(JBUAPages pages);
