/* The graph of the blocks, from the columns that the slices read, padding included. */
#include "kernel/sweeps/tiling.h"

typedef struct {
  JBUANeighbours *graph;
  int32_t        *last_reader; /* of each block, to pass over repeats */
  int32_t         block;
  PetscBool       overflow;
} Builder;

static void Add(Builder *builder, int32_t from, int32_t to)
{
  JBUANeighbours *neighbours = builder->graph + from;

  for (int32_t k = 0; k < neighbours->count; k++)
    if (neighbours->block[k] == to) return;
  if (neighbours->count == MAX_NEIGHBOURS) builder->overflow = PETSC_TRUE;
  else neighbours->block[neighbours->count++] = to;
}

static inline void Reads(Builder *builder, int32_t column)
{
  const int32_t other = (int32_t)((uint32_t)column / BLOCK_ROWS);

  if (builder->last_reader[other] == builder->block) return;
  builder->last_reader[other] = builder->block;
  Add(builder, builder->block, other);
  Add(builder, other, builder->block);
}

static void ReadsSlice(Builder *builder, const JBUASlice *slice, int32_t row)
{
  const int32_t *index = slice->index;

  for (int32_t t = 0; t < slice->terms; t++) {
    const PetscBool window = (PetscBool)(slice->layout == LAYOUT_WINDOWS);
    const int32_t   first  = window ? index[t * WINDOW_WORDS] : row + index[t];

    Reads(builder, first);
    Reads(builder, first + (window ? WINDOW : LANES) - 1);
  }
}

/* Offsets first mark their slices, with no branch. */
static void ReadsPool(Builder *builder, const JBUAPacked *p)
{
  const JBUAPool   *pool   = p->pools + builder->block;
  const JBUABundle *bundle = (const JBUABundle *)pool->bundles;
  uint8_t           marked[REACH][BLOCK_SLICES];

  if (!pool->count) return;
  memset(marked, 0, sizeof(marked));
  for (int32_t i = 0; i < pool->count; i++, bundle = JBUANextBundle(bundle)) {
    const uint32_t *index   = JBUABundleIndex(bundle, p->kernels->size);
    const int32_t   entries = bundle->terms * LANES;

    if (bundle->wide)
      for (int32_t k = 0; k < entries; k++) Reads(builder, (int32_t)index[k]);
    else _Pragma("GCC unroll 8") for (int32_t k = 0; k < entries; k++)((uint8_t *)marked)[((const uint16_t *)index)[k] / LANES] = 1;
  }
  for (int32_t b = 0; b < REACH; b++)
    if (memchr(marked[b], 1, BLOCK_SLICES)) Reads(builder, JBUABlockOrigin(builder->block) + b * BLOCK_ROWS);
}

static void ReadsNodes(Builder *builder, const JBUAPacked *p)
{
  const JBUANodes *nodes = &p->pools[builder->block].nodes;
  const int32_t   *index = nodes->index;

  for (int32_t k = 0; k < nodes->count; k++, index += 2 + index[1]) {
    for (int32_t t = 0; t < index[1]; t++) Reads(builder, index[2 + t]);
  }
}

PetscErrorCode JBUABlockGraph(const JBUAPacked *p, JBUANeighbours **graph)
{
  Builder builder = {.overflow = PETSC_FALSE};

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(p->blocks, &builder.graph));
  PetscCall(PetscMalloc1(p->blocks, &builder.last_reader));
  for (int32_t b = 0; b < p->blocks; b++) builder.last_reader[b] = -1;
  for (int32_t s = 0; s < JBUASliceCount(p) && !builder.overflow; s++) {
    builder.block = s / BLOCK_SLICES;
    Reads(&builder, s * LANES);
    ReadsSlice(&builder, p->slices + s, s * LANES);
    if (s % BLOCK_SLICES == 0) ReadsPool(&builder, p);
    if (s % BLOCK_SLICES == 0) ReadsNodes(&builder, p);
  }
  PetscCall(PetscFree(builder.last_reader));
  if (builder.overflow) PetscCall(PetscFree(builder.graph));
  *graph = builder.graph;
  PetscFunctionReturn(PETSC_SUCCESS);
}
