/* An arena is a list of chunks. */
#include "kernel/layouts/arena.h"
#include "kernel/vectors/pages.h"

struct JBUAChunkData {
  JBUAPages pages; /* that this heads */
  JBUAChunk older;
};

static PetscErrorCode AddChunk(JBUAArena *arena, size_t bytes)
{
  JBUAPages pages;
  JBUAChunk chunk;

  PetscFunctionBegin;
  PetscCall(JBUAPagesAllocate(sizeof(*chunk) + bytes, &pages));
  chunk  = pages.memory;
  *chunk = (struct JBUAChunkData){pages, arena->chunks};

  arena->chunks = chunk;
  arena->next   = (char *)(chunk + 1);
  arena->left   = bytes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAArenaTake(JBUAArena *arena, size_t bytes, size_t alignment, void *memory)
{
  size_t gap;

  PetscFunctionBegin;
  if (arena->left < bytes + alignment) PetscCall(AddChunk(arena, PetscMax(arena->chunk_size, bytes + alignment)));
  gap              = -(uintptr_t)arena->next % alignment;
  *(void **)memory = arena->next + gap;
  arena->next += gap + bytes;
  arena->left -= gap + bytes;
  arena->used += gap + bytes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAArenaFree(JBUAArena *arena)
{
  PetscFunctionBegin;
  while (arena->chunks) {
    JBUAChunk chunk = arena->chunks;

    arena->chunks = chunk->older;
    PetscCall(JBUAPagesFree(chunk->pages));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
