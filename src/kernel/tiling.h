/* The shape of a wavefront whose rows in flight fit the cache. */
#pragma once

#include "kernel/graph.h"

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
