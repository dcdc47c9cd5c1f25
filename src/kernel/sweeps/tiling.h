/* The shape of a wavefront whose rows in flight fit the cache. */
#pragma once

#include "kernel/packedimpl.h"

enum {
  MAX_NEIGHBOURS = 63
};

/* Blocks of which one reads the other, and which so must keep within one sweep of each other. A block is its own neighbour. */
typedef struct {
  int32_t count, block[MAX_NEIGHBOURS];
} JBUANeighbours;

/* *graph is NULL if some block has too many neighbours for a wavefront to exist. */
PetscErrorCode JBUABlockGraph(const JBUAPacked *p, JBUANeighbours **graph);

typedef struct {
  PetscInt depth;  /* sweeps in flight */
  int32_t  period; /* rows of a grid plane */
  int32_t  strips; /* parts of a plane, each of which gets a wavefront of its own */
} JBUATiling;

/* The bytes that a sweep touches. */
static inline double JBUAFootprint(const JBUAPacked *p)
{
  return (double)p->arena.used + 3.0 * p->rows * (double)p->kernels->size;
}

PetscBool  JBUAFitsCache(const JBUAPacked *p);
JBUATiling JBUAChooseTiling(const JBUAPacked *p, const JBUANeighbours graph[]);
