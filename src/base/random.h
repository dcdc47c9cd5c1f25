/* Counter-based random numbers: a draw depends on (seed, stream, index) alone, so it is the same on any number of ranks. */
#pragma once

#include <stdint.h>
#include "base/compat.h"

/* The SplitMix64 finaliser. */
static inline uint64_t JBUAHash(uint64_t z)
{
  z += 0x9e3779b97f4a7c15ULL;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31);
}

/* Adds a word to the hash of a sequence. */
static inline void JBUAHashIn(uint64_t *hash, uint64_t word)
{
  *hash = JBUAHash(*hash ^ word);
}

/* name may be NULL. */
static inline void JBUAHashName(uint64_t *hash, const char name[])
{
  while (name && *name) JBUAHashIn(hash, (unsigned char)*name++);
  JBUAHashIn(hash, 0);
}

/* Uniform in the open interval (lower, upper). */
static inline PetscReal JBUAUniform(uint64_t seed, uint64_t stream, uint64_t index, PetscReal lower, PetscReal upper)
{
  const uint64_t bits = JBUAHash(JBUAHash(JBUAHash(seed) + stream) + index);

  return lower + (upper - lower) * (PetscReal)(((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52);
}

/* v_i = draw i of the stream, for each global index i. */
static inline PetscErrorCode JBUAVecSetUniform(Vec v, uint64_t seed, uint64_t stream, PetscReal lower, PetscReal upper)
{
  PetscScalar *values;
  PetscInt     start, end;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(v, &start, &end));
  PetscCall(VecGetArrayWrite(v, &values));
  for (PetscInt i = start; i < end; i++) values[i - start] = JBUAUniform(seed, stream, (uint64_t)i, lower, upper);
  PetscCall(VecRestoreArrayWrite(v, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
