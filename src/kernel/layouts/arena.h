/* Storage that is handed out in order and freed at once, for what has a size that is known only once it is written. */
#pragma once

#include "base/compat.h"

typedef struct JBUAChunkData *JBUAChunk;
typedef struct {
  JBUAChunk chunks;
  char     *next;
  size_t    left, chunk_size, used;
} JBUAArena;

/* memory is the address of a pointer, as in PetscMalloc(). */
PetscErrorCode JBUAArenaTake(JBUAArena *arena, size_t bytes, size_t alignment, void *memory);
PetscErrorCode JBUAArenaFree(JBUAArena *arena);
