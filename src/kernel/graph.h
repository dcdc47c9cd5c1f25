/* Which blocks must keep within one sweep of each other: those of which one reads the other. */
#pragma once

#include "kernel/packedimpl.h"

enum {
  MAX_NEIGHBOURS = 63
};

/* A block is its own neighbour. */
typedef struct {
  int32_t count, block[MAX_NEIGHBOURS];
} JBUANeighbours;

/* *graph is NULL if some block has too many neighbours for a wavefront to exist. */
PetscErrorCode JBUABlockGraph(const JBUAPacked *p, JBUANeighbours **graph);
