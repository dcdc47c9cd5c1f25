/* The inside of the packed operator. Rows are grouped into slices, the unit of SIMD, and slices into blocks, the unit of scheduling. */
#pragma once

#include <petscsf.h>
#include <stdint.h>
#include "kernel/csr/csr.h"
#include "kernel/packed.h"
#include "kernel/sweeps/shortcut.h"
#include "kernel/vectors/single.h"

enum {
  LANES        = 16,                   /* rows of a slice */
  WINDOW       = 32,                   /* columns that one window term spans */
  WINDOW_WORDS = 1 + LANES / 4,        /* its index: the first column, then a byte a lane */
  MAX_TERMS    = 256,                  /* of diagonals or windows in a slice */
  BLOCK_SLICES = 30,                   /* slices of a block, which so holds whole nodes of any size */
  BLOCK_ROWS   = BLOCK_SLICES * LANES, /* rows of a block */
  REACH        = 136,                  /* blocks that 16-bit offsets span */
  LINE         = 64                    /* bytes of a cache line */
};

/* A slice is a sum of terms. A term holds one entry of each row, or a zero; the layouts differ in how it finds its columns.
   No term reads outside the rank's own columns, so the kernels can work on the array of a Vec. */
typedef enum {
  LAYOUT_DIAGONALS, /* row + offset: one vector load */
  LAYOUT_WINDOWS,   /* first column + a byte: two vector loads and a permutation */
  LAYOUT_POOLED,    /* too irregular for either: the rows are in their block's pool */
  LAYOUT_COUNT
} JBUALayout;

typedef struct {
  void    *values; /* LANES a term */
  int32_t *index;
  int32_t  terms, layout;
} JBUASlice;

/* A block's pooled rows are cut into pieces, which are sorted by length and bundled, so that little is padding.
   A bundle is this header, then LANES values a term, then as many columns: as they are if it is wide, else as 16-bit offsets from the
   block's origin. */
typedef struct {
  int16_t row[LANES]; /* within the block */
  int16_t terms, wide;
  int32_t bytes;       /* of the whole bundle */
  int64_t consecutive; /* its rows are; so wide that it aligns the values to 16 bytes */
} JBUABundle;

/* A node's rows have the same columns, in whole nodes: so they are small dense tiles, each stored by columns with one index.
   A scalar tile is a multiple of the identity, and has one value. */
typedef struct {
  int32_t *index; /* for each node: its first row within the block, its count of tiles, and the first column of each */
  void    *values;
  int32_t  count;
} JBUANodes;

typedef struct {
  char     *bundles;
  int32_t   count, slices; /* of bundles; that are pooled */
  JBUANodes nodes;
} JBUAPool;

/* The scaled entries of a slice: row first_row + i has those from start[i] to start[i + 1], in ascending columns.
   Entry 0 is a zero for padding, and one more entry may be read after the last. */
typedef struct {
  int32_t first_row, *start, *column;
  double *value;
} JBUARows;

/* The entries in other ranks' columns, as compressed rows. */
typedef struct {
  PetscSF      sf;       /* NULL on one rank */
  void        *ghosts;   /* the values of those columns */
  MPI_Datatype batch;    /* a row of one */
  PetscBool   *touches;  /* for each block: it needs ghosts, or another rank needs it */
  int32_t     *by_block; /* block b has the compressed rows from by_block[b] to by_block[b + 1] */
  int32_t     *row, *start, *column;
  double      *value;
} JBUAHalo;

/* Stage 0 loads a block's vectors, and stage k is the k-th sweep of the pass. The exchange that stage k needs carries stage k too. */
typedef enum {
  TASK_RUN,
  TASK_SEND,
  TASK_RECEIVE
} JBUATaskKind;

typedef struct {
  int32_t first, last; /* blocks */
  int16_t stage, kind;
} JBUATask;

/* The order of the work in a pass of up to depth sweeps. */
typedef struct {
  PetscInt  depth, count;
  JBUATask *tasks;
} JBUAPassPlan;

/* The vectors of a run of sweeps, in the packed order and precision: (A D⁻¹) y = rhs, where y = D x / scale. */
typedef struct {
  void *rhs, *current, *previous;
} JBUAIterates;

typedef struct JBUAPacked         JBUAPacked;
typedef struct JBUAOrderedKernels JBUAOrderedKernels;

/* previous ← current + ω (rhs − A D⁻¹ current) + momentum (current − previous) */
typedef void JBUASweepKernel(const JBUAPacked *p, int32_t first, int32_t last, double omega, double momentum, JBUAIterates y);

/* y ← blocks y, for the packed operator's mixing or its inverse */
typedef void JBUAMixKernel(const JBUAPacked *p, int32_t first, int32_t last, const void *blocks, void *y);

/* What is compiled once for each instruction set and precision. Ranges are of local rows, and start on a block. */
typedef struct {
  const char *name;
  size_t      size;     /* of a value */
  PetscBool   permutes; /* has the instruction that makes windows faster than gathers */
  void (*load)(const JBUAPacked *p, int32_t first, int32_t last, const double b[], const double x[], double omega, double scale,
               JBUAIterates y);
  JBUASweepKernel *sweep, *sweep_batch;
  void (*store)(const JBUAPacked *p, int32_t first, int32_t last, void *y, double scale, double x[]); /* which spoils y */
  const JBUAOrderedKernels *ordered;
} JBUAKernels;

/* What is compiled once for each instruction set, and works on the arrays of Vecs. */
typedef struct {
  void (*trial)(const JBUAPacked *p, int32_t block, const double r[], const double omega[2], double q[], double squares[2]);
  void (*advance)(const JBUAPacked *p, double omega, const double q[], double x[], double r[]);
  void (*axpy)(PetscInt size, double alpha, const double x[], double y[]);
  double (*dot)(PetscInt size, const double x[], const double y[]);
  void (*weigh)(PetscInt size, const double w[], const double x[], double y[]);
} JBUAVecKernels;

/* What differs between a single-precision vector and a batch of them. Ranges for P are within one block. */
typedef struct {
  JBUAMixKernel *mix;
  void (*multiply)(int32_t rows, const float w[], const float x[], float y[]); /* y = diag(w) x */
  void (*take_shortcut)(const JBUAPackedTransfer *P, const JBUAShortcutRows rows[], const float r[]);
  void (*restrict_rows)(const JBUAPackedTransfer *P, int32_t first, int32_t last, JBUAIterates y); /* y holds a probe */
  void (*prolong_rows)(const JBUAPackedTransfer *P, int32_t first, int32_t last, const float dinv[], float current[]);
} JBUARowKernels;

/* The same for the arrays of single-precision vectors. Entry i goes with alpha or sums [i mod JBUA_BATCH]: so they serve a batch too. */
typedef struct {
  void (*scale)(int32_t size, const float alpha[], const float x[], float y[]); /* y = α x */
  void (*axpy)(int32_t size, const float alpha[], const float x[], float y[]);
  void (*add_dots)(int32_t size, const float x[], const float y[], double sums[]);
  void (*take_image)(int32_t size, const float rhs[], const float probed[], float probe[]);
  JBUARowKernels one, batch;
} JBUASingleKernels;

struct JBUAPacked {
  const JBUAKernels       *kernels;
  const JBUAVecKernels    *vec_kernels;
  const JBUASingleKernels *single_kernels;
  int32_t                  rows, blocks;
  int32_t                  node;     /* rows of one, or 1 if there are no tiles */
  PetscBool                scalar;   /* they are scalar tiles */
  PetscBool                outdated; /* a refill has found one that no longer is */
  PetscBool                pooled;   /* no slice is to have terms of its own */
  JBUASlice               *slices;
  JBUAPool                *pools;            /* of each block */
  int32_t                 *order, *position; /* packed row i is the matrix's order[i], and position is the inverse; NULL if not reordered */
  PetscBool                renumbered;       /* rows have moved between blocks */
  PetscBool                unit_diagonal;    /* the diagonal is all ones, and is left out of the slices */
  Vec                      scaling;
  const double            *dinv;              /* its array, in the matrix's order */
  void                    *mixing, *unmixing; /* of a block diagonal D, and its inverse, in the packed order and precision; else NULL */
  PetscLogDouble           product_flops;
  JBUAArena                arena;
  JBUAHalo                 halo;
  JBUAPassPlan             plan; /* made for the first sweeps, and the iterates for the first that need them */
  JBUAIterates             iterates, batch_iterates;
};

static inline int32_t JBUASliceCount(const JBUAPacked *p)
{
  return (p->rows + LANES - 1) / LANES;
}

static inline int32_t JBUABlockStart(const JBUAPacked *p, int32_t block)
{
  return PetscMin(block * BLOCK_ROWS, p->rows);
}

static inline PetscBool JBUAHasPool(const JBUAPacked *p, int32_t block)
{
  return (PetscBool)(p->pooled || p->pools[block].slices);
}

static inline PetscBool JBUAIsOne(double value)
{
  return (PetscBool)(fabs(value - 1) <= 2 * PETSC_MACHINE_EPSILON);
}

static inline int32_t JBUAMatrixRow(const JBUAPacked *p, int32_t row)
{
  return p->order ? p->order[row] : row;
}

static inline const uint8_t *JBUAWindowLanes(const int32_t index[], int32_t term)
{
  return (const uint8_t *)(index + term * WINDOW_WORDS + 1);
}

/* The column that a term reads for a lane. */
static inline int32_t JBUASliceColumn(const JBUASlice *slice, int32_t first_row, int32_t term, int32_t lane)
{
  if (slice->layout == LAYOUT_DIAGONALS) return first_row + lane + slice->index[term];
  return slice->index[term * WINDOW_WORDS] + JBUAWindowLanes(slice->index, term)[lane];
}

static inline void *JBUABundleValues(const JBUABundle *bundle)
{
  return (char *)bundle + sizeof(JBUABundle);
}

/* Gathers read 16-bit offsets two to a word, the first from its lower half. This is where offset k lies. */
static inline int32_t JBUAOffsetPlace(int32_t k)
{
  return k ^ (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

static inline uint32_t *JBUABundleIndex(const JBUABundle *bundle, size_t size)
{
  return (uint32_t *)((char *)JBUABundleValues(bundle) + (size_t)bundle->terms * LANES * size);
}

/* 16-bit offsets from here reach whole blocks, equally far on both sides of this one. */
static inline int32_t JBUABlockOrigin(int32_t block)
{
  return PetscMax(block - REACH / 2, 0) * BLOCK_ROWS;
}

static inline JBUABundle *JBUANextBundle(const JBUABundle *bundle)
{
  return (JBUABundle *)((char *)bundle + bundle->bytes);
}

static inline __attribute__((always_inline)) void JBUAPutValue(void *values, size_t size, int32_t place, double value)
{
  if (size == sizeof(float)) ((float *)values)[place] = (float)value;
  else ((double *)values)[place] = value;
}

static inline const JBUARowKernels *JBUARowKernelsFor(const JBUASingleKernels *kernels, int32_t columns)
{
  return columns > 1 ? &kernels->batch : &kernels->one;
}

extern const JBUAKernels       JBUABaselineSingle, JBUABaselineDouble, JBUAAvx2Single, JBUAAvx2Double, JBUAAvx512Single, JBUAAvx512Double;
extern const JBUAVecKernels    JBUABaselineVec, JBUAAvx2Vec, JBUAAvx512Vec;
extern const JBUASingleKernels JBUABaselineCycle, JBUAAvx2Cycle, JBUAAvx512Cycle;

const JBUASingleKernels *JBUASingleKernelsFor(KSPJBUASimd simd);
const JBUAKernels       *JBUAKernelsFor(KSPJBUASimd simd, PetscBool single);
const JBUAVecKernels    *JBUAVecKernelsFor(KSPJBUASimd simd);

/* What is being packed. A refill keeps the layout. The steps that take it clear *unit if the scaled diagonal is not all ones, and pass
   on which of a block's rows are left for the pool. */
typedef struct {
  const JBUACsr *own;
  const double  *mixing; /* or NULL */
  PetscBool      lay_out;
} JBUAFilling;

PetscErrorCode JBUAReorder(JBUAPacked *p, const JBUACsr *own, JBUAOrder when);
PetscErrorCode JBUASortByLength(JBUAPacked *p, const JBUACsr *own);
PetscErrorCode JBUATermsPay(const JBUAPacked *p, const JBUACsr *own, PetscBool *pay);
JBUALayout     JBUAChooseLayout(const JBUAPacked *p, const JBUARows *rows, size_t allowance, int32_t *terms, int32_t index[]);
PetscErrorCode JBUANodesFill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, PetscBool left[BLOCK_ROWS], PetscBool *unit);
PetscErrorCode JBUAScalarTilesFill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, PetscBool left[BLOCK_ROWS], PetscBool *unit);
PetscErrorCode JBUAPoolFill(JBUAPacked *p, const JBUAFilling *filling, int32_t block, const PetscBool left[BLOCK_ROWS], PetscBool *unit);
PetscErrorCode JBUAPackSlices(JBUAPacked *p, const JBUAFilling *filling);
PetscErrorCode JBUAPackMixing(JBUAPacked *p, const JBUAFilling *filling);
PetscBool      JBUATermsAreLikely(const JBUAPacked *p, const JBUASlice *slice);
PetscErrorCode JBUASliceLayOut(JBUAPacked *p, const JBUARows *rows, size_t allowance, JBUASlice *slice);
void           JBUASliceFill(const JBUASlice *slice, const JBUARows *rows, size_t size);

PetscErrorCode JBUAHaloCreate(JBUAPacked *p, Mat A, const JBUACsr *other);
PetscErrorCode JBUAHaloFill(JBUAPacked *p, const JBUACsr *other, JBUAScaling scaling);
PetscErrorCode JBUAHaloSend(const JBUAPacked *p, int32_t columns, const void *y);
PetscErrorCode JBUAHaloReceive(const JBUAPacked *p, int32_t columns, const void *y);
PetscErrorCode JBUAHaloDestroy(JBUAHalo *halo);

PetscErrorCode JBUAPlanCreate(MPI_Comm comm, JBUAPacked *p);
PetscErrorCode JBUAPackedMult(Mat packed, Vec r, Vec q);
