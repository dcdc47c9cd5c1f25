/* Sizes the wavefront from the machine's caches. This changes the order of the work, and never its result. */
#include <unistd.h>
#include "kernel/sweeps/tiling.h"

enum {
  MIN_DEPTH = 8, /* fewer sweeps in flight leave the kernel waiting for memory */
  MAX_DEPTH = 32
};

static const double mebibyte = 1 << 20;

static double PrivateCache(void)
{
#if defined(_SC_LEVEL2_CACHE_SIZE)
  static long bytes;

  if (!bytes) bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
  if (bytes > 0) return (double)bytes;
#endif
  return mebibyte / 2;
}

/* One core's share, capped because a virtual machine reports the cache of the whole socket. */
static double SharedCache(void)
{
#if defined(_SC_LEVEL3_CACHE_SIZE)
  const long bytes = sysconf(_SC_LEVEL3_CACHE_SIZE), cores = sysconf(_SC_NPROCESSORS_ONLN);

  if (bytes > 0 && cores > 0) return PetscClipInterval((double)bytes / (double)cores, PrivateCache(), 8 * mebibyte);
#endif
  return 2 * mebibyte;
}

PetscBool JBUAFitsCache(const JBUAPacked *p)
{
  return (PetscBool)(JBUAFootprint(p) <= PrivateCache());
}

/* The mean number of blocks by which a sweep lags the one before. */
static double Lag(const JBUAPacked *p, const JBUANeighbours graph[])
{
  double sum = 0;

  for (int32_t b = 0; b < p->blocks; b++) {
    int32_t farthest = b;

    for (int32_t k = 0; k < graph[b].count; k++) farthest = PetscMax(farthest, graph[b].block[k]);
    sum += farthest - b;
  }
  return sum / p->blocks + 1;
}

/* The mean of the far diagonals of a slice inside the grid, which is the size of its planes; 0 if there is no grid. */
static int32_t Period(const JBUAPacked *p)
{
  const JBUASlice *widest = NULL;
  int64_t          sum = 0, count = 0;

  for (int32_t s = 0; s < JBUASliceCount(p); s += BLOCK_SLICES + 1)
    if (p->slices[s].layout == LAYOUT_DIAGONALS && p->slices[s].terms > (widest ? widest->terms : 0)) widest = p->slices + s;
  for (int32_t t = 0; widest && t < widest->terms; t++)
    if (2 * widest->index[t] > widest->index[widest->terms - 1]) sum += widest->index[t], count++;
  return count ? (int32_t)(sum / count) : 0;
}

JBUATiling JBUAChooseTiling(const JBUAPacked *p, const JBUANeighbours graph[])
{
  JBUATiling tiling = {MAX_DEPTH, 0, 1};
  double     lag_bytes, depth;

  if (!graph) return tiling;
  lag_bytes = Lag(p, graph) * JBUAFootprint(p) / p->blocks;
  depth     = 0.75 * PrivateCache() / lag_bytes;
  if (depth < MIN_DEPTH) depth = SharedCache() / lag_bytes;
  if (depth < MIN_DEPTH) tiling.period = Period(p);
  if (tiling.period >= 8 * BLOCK_ROWS) {
    tiling.strips = PetscMin((int32_t)PetscMin(ceil(MIN_DEPTH / depth), INT16_MAX), tiling.period / (4 * BLOCK_ROWS));
    depth *= tiling.strips;
  }
  tiling.depth = (PetscInt)PetscClipInterval(depth, 2, MAX_DEPTH);
  return tiling;
}
