/* The packed operator: a Mat that holds A D⁻¹ in a SIMD layout, and fuses whole steps of the method into one pass over it.

   The scaling goes on the columns, so that the operator acts on residuals: A z = (A D⁻¹) r. Its entries do not depend on the
   scale of A, and ||r|| is known, so single precision sees numbers near 1 whatever the system. Under point-block Jacobi, D is a block
   diagonal. */
#pragma once

#include <jbua.h>
#include "kernel/csr/csr.h"

/* The kernels serve no other scalars. */
#define JBUA_REAL_DOUBLE (!PetscDefined(USE_COMPLEX) && PetscDefined(USE_REAL_DOUBLE))

/* One sweep: x ← x + ω D⁻¹(b − A x) + momentum (x − the x before it). */
typedef struct {
  PetscScalar omega, momentum;
} JBUASweep;

/* When the rows are renumbered. A batch has eight times the bytes a row, so the cache tolerates less disorder. */
typedef enum {
  JBUA_ORDER_GIVEN,
  JBUA_ORDER_IF_SCATTERED,
  JBUA_ORDER_FOR_BATCH
} JBUAOrder;

typedef struct {
  KSPJBUASimd simd;
  PetscBool   single; /* hold the entries and run the sweeps in single precision */
  JBUAOrder   reorder;
  PetscBool   any_order; /* only sweeps will run on it, so rows may be sorted within their blocks */
} JBUAPackedFormat;

enum {
  JBUA_LARGEST_NODE        = 6, /* rows */
  JBUA_LARGEST_SCALAR_TILE = 3
};

/* D⁻¹ = diag(dinv) mixing. */
typedef struct {
  Vec                dinv;
  PetscInt           node;   /* the order of the blocks of mixing, or 1 for none */
  const PetscScalar *mixing; /* each by columns */
} JBUAScaling;

/* Why the sizes of this matrix do not let it be packed, the same on every rank, or NULL. */
PetscErrorCode JBUAPackedObstacle(Mat A, const char *obstacle[]);
PetscBool      JBUASimdAvailable(KSPJBUASimd simd);

/* By a sample of a rank's rows: do they repeat along diagonals, and how many of them share their columns as a node, or 1? */
PetscBool JBUAIsStencil(const JBUACsr *own);
int32_t   JBUAFindNodeSize(const JBUACsr *own);

/* Likewise: the rows of a node whose tiles are multiples of the identity, or 1; and the entries that the matrix stores for such a tile. */
typedef struct {
  int32_t size, stored;
} JBUAScalarTiles;

JBUAScalarTiles JBUAFindScalarTiles(const JBUACsr *own);

/* Are all the entries of all ranks in whole nodes of that size? A block diagonal D needs that. */
PetscErrorCode JBUAHasWholeNodes(Mat A, PetscInt size, PetscBool *whole);

/* Would some rank reorder its rows? */
PetscErrorCode JBUAIsScattered(Mat A, PetscBool *scattered);

/* A is AIJ or BAIJ, and the own columns of each of its rows ascend. */
PetscErrorCode JBUAPackedCreate(Mat A, JBUAScaling scaling, JBUAPackedFormat format, Mat *packed);

/* Takes new values from an A of the same pattern. Destroys *packed if they need another layout. */
PetscErrorCode JBUAPackedRefill(Mat A, JBUAScaling scaling, Mat *packed);

PetscErrorCode JBUAPackedDescribe(Mat packed, size_t size, char text[]);

/* Does some rank find its columns one by one or by tiles? Only then is a batch faster than its columns in turn. Collective. */
PetscErrorCode JBUAPackedGathers(Mat packed, PetscBool *gathers);

/* The sweeps on A x = b, from x or from zero. scale is about ||b||. */
PetscErrorCode JBUAPackedSweeps(Mat packed, PetscInt count, const JBUASweep sweeps[], PetscReal scale, Vec b, PetscBool zero_guess, Vec x);

/* These two, and MatMult(), need full precision and the matrix's own order. */

/* q = A D⁻¹ r and norm[i] = ||r − omega[i] q||, in one pass and one reduction. */
PetscErrorCode JBUAPackedTrial(Mat packed, Vec r, const PetscReal omega[2], Vec q, PetscReal norm[2]);

/* x += ω D⁻¹ r and r −= ω q, in one pass, for a diagonal D. */
PetscErrorCode JBUAPackedAdvance(Mat packed, PetscReal omega, Vec q, Vec x, Vec r);
