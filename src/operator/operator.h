/* The matrices and the preconditioner as jbua works with them: what is known of them, their packed copy, counted products and work
   vectors. It knows of no KSP, b or x. M is the preconditioner, D when that is Jacobi. */
#pragma once

#include <petsc/private/petscimpl.h>
#include "kernel/ordered/triangles.h"
#include "kernel/packed.h"
#include "kernel/vectors/multivec.h"

typedef struct {
  PetscInt      seed;
  KSPJBUAKernel kernel;
  KSPJBUASimd   simd;
  PetscBool     probe;
  PetscBool     uses_modes;       /* a coarse space may be built */
  PetscBool     gauss_seidel;     /* the sweeps are on the entries of P, and ignore M */
  PetscBool     keeps_null_space; /* somebody else takes it out */
  PetscBool     sweeps_only;      /* the packed copy serves nothing else, so its rows may have any order */
} JBUAOperatorSettings;

typedef struct {
  PetscInt64 sweeps, products, reductions;
} JBUACounts;

/* Hashes that change with the matrices and the preconditioner. */
typedef struct {
  uint64_t announced;          /* objects, types, states and null spaces, which change on all ranks together */
  uint64_t inside_A, inside_P; /* what a probe finds on this rank */
  uint64_t set_up;             /* which PC was set up, for which state of which P */
} JBUAFingerprint;

/* What is found once for each revision. */
typedef struct {
  PetscBool stock;    /* the product with A is that with its stored entries */
  PetscBool intact_P; /* P is assembled, and no part of it is factored in place */
  PetscBool pc_failed;

  PetscBool jacobi;    /* M is PCJACOBI */
  PetscBool diagonal;  /* M is that, or point-block Jacobi with blocks that the packed kernel can take */
  PetscInt  node;      /* the order of those blocks; else 1 */
  PetscBool pointwise; /* M is diagonal, with blocks of order 1 */

  /* Of a diagonal M, by dinv */
  PetscReal usual_dinv; /* the geometric mean of its extremes */
  PetscBool mixed_signs;
  PetscBool like_rows;   /* it spans less than a decade */
  PetscBool wide_range;  /* it spans more than single precision can */
  PetscBool singular_pc; /* it has a zero */

  PetscInt zero_diagonal;    /* the first row of P with one, or -1 */
  PetscInt zero_in_equation; /* the same among the rows that are not empty */
} JBUAFacts;

/* What a sample of the rows shows. */
typedef struct {
  PetscReal entries, tiled, on_diagonals;  /* of all ranks; the shares of them that pack so */
  PetscReal in_scalar_tiles, scalar_tiles; /* likewise; and those tiles, for each entry */
  PetscInt  node;                          /* the block size, or else the length of the runs of rows with the same columns; at most 6 */
  PetscBool coupled_nodes;                 /* many have a diagonal that says little of their block */
  PetscBool balanced;                      /* most rows sum to nearly zero, as a conservation law has it; or none could be read */
  PetscBool weak_links;                    /* some rows are held only by links a million times weaker than their diagonal */
  PetscBool hollow;                        /* more than a few rows have a zero on the diagonal */
  PetscReal flow, cell;                    /* see JBUAFlow: the mean of one_way, and of node */
} JBUASample;

/* The packed copy, and what decides its use. */
typedef struct {
  Mat              mat;
  JBUAPackedFormat format;
  PetscBool        filled, in_use;    /* it holds the current values; the sweeps run on it */
  PetscBool        batched;           /* they are of a batch, and may have an order of their own */
  PetscBool        inspected;         /* the pattern, in this revision */
  uint64_t         pattern;           /* its hash on this rank */
  PetscInt         node;              /* of M, then */
  PetscBool        scattered, ragged; /* its rows need reordering; its entries do not fill the nodes of M */
  const char      *obstacle;          /* to packing this pattern, or NULL */
  PetscInt64       sweeps;            /* on the copy, since the pattern changed */
  PetscInt64       plain_products;    /* since the values changed */
  const char      *why;               /* this kernel */
} JBUAPacking;

typedef struct JBUAOperator JBUAOperator;

/* What ordered sweeps run on, in one direction: the triangles, or else the rows, or else P. */
typedef struct {
  JBUATriangles     *triangles;
  Mat                rows;
  const char        *why; /* there are no triangles */
  JBUATriangleFormat format;
  JBUATriangleFacts  facts;
  uint64_t           pattern;
  PetscInt64         revision; /* of its values */
  JBUAOperator      *split;    /* see JBUAGetSplit() */
} JBUAOrderedCopy;

typedef struct {
  JBUAOrderedCopy copy[2]; /* of A, and of its transpose */
  PetscBool       in_use;
  PetscReal       omega;
} JBUAOrdering;

typedef struct {
  Vec       vec;
  PetscBool lent;
  JBUAPages pages; /* its array, if that is ours */
} JBUAWork;

typedef struct {
  PetscInt  count;
  JBUAWork *work;
  PetscBool own_arrays; /* large ones are on huge pages */
} JBUAWorkPool;

typedef struct {
  PetscReal plain, scaled; /* ||v|| and ||W v||, for the weights W */
} JBUANorms;

/* The rows that have no entry off the diagonal. */
typedef struct {
  PetscBool    any, transposed; /* some rank has one; they are rows of the transpose */
  PetscInt     count, *rows;    /* of this rank */
  PetscScalar *inverse;         /* of their diagonal entries; 0 for an empty row */
} JBUADecoupled;

/* How residuals are kept out of a null space. */
typedef enum {
  JBUA_PROJECT_NOTHING,
  JBUA_PROJECT_RESIDUALS, /* orthogonally; the products have no part in it */
  JBUA_PROJECT_PRODUCTS   /* and the residuals, obliquely */
} JBUAProjection;

/* What a user of the operator, such as a solve, lends it from Begin to End. */
typedef struct {
  JBUAOperatorSettings settings;
  PC                   pc;   /* M, with its A and P */
  Vec                  like; /* the model of the work vectors */
  PetscBool            transposed;
  JBUACounts          *counts;
  MatNullSpace         modes; /* for a matrix that has no near-null space, or NULL */
} JBUAUse;

struct JBUAOperator {
  PetscObject   owner;    /* whose communicator, log and options these are */
  JBUAOperator *original; /* whose split system this is, or NULL */

  /* Kept from one use to the next */
  PetscInt64      revision; /* counts the changes of the matrices and the preconditioner */
  JBUAFingerprint fingerprint;
  JBUAFacts       facts;
  Vec             dinv; /* see JBUAGetScaling() */
  JBUADecoupled   decoupled;
  JBUAPacking     packing;
  JBUAOrdering    ordering;
  JBUAWorkPool    pool;

  /* Of this use. The host's matrices and null spaces are held until it ends, and are NULL after that. */
  JBUAOperatorSettings settings;
  PC                   pc;
  Vec                  like;
  PetscBool            transposed; /* A and M stand for their transposes */
  JBUACounts          *counts;
  Mat                  A, P;
  MatNullSpace         null_space, transposed_null_space; /* of the host's A */
  MatNullSpace         modes;                             /* the near-null space of A, or else of P, if it has vectors */
  Mat                  converted;                         /* the entries, if their own format cannot be read */
  Vec                  weights;                           /* W: usually dinv, or NULL for the identity */
  Vec                  single_dinv;                       /* while there is work in single precision */
  JBUAProjection       projection;
  PetscBool            symmetry_known, hermitian;
};

/* The streams of random numbers under one seed. Founder j of the paper's method draws from JBUA_STREAM_FOUNDERS + j. */
enum {
  JBUA_STREAM_ADAPTATION,
  JBUA_STREAM_OMEGA,
  JBUA_STREAM_REDRAW,
  JBUA_STREAM_NOISE,
  JBUA_STREAM_FOUNDERS,
  JBUA_STREAM_OTHER_NOISE = -1,
  JBUA_STREAM_SHADOWS     = -2 /* and downwards */
};

extern PetscLogEvent JBUA_Pack;

static inline MPI_Comm JBUAComm(const JBUAOperator *op)
{
  return PetscObjectComm(op->owner);
}

/* Of A or its transpose, whichever is in use. */
static inline MatNullSpace JBUANullSpace(const JBUAOperator *op)
{
  return op->transposed ? op->transposed_null_space : op->null_space;
}

/* The weights in the precision of v. */
static inline Vec JBUAWeightsFor(const JBUAOperator *op, Vec v)
{
  return op->weights && JBUAGetSingle(v) ? op->single_dinv : op->weights;
}

static inline const JBUAOrderedCopy *JBUAOrderedCopyOf(const JBUAOperator *op)
{
  return op->ordering.copy + op->transposed;
}

/* Those that the sweeps run on, or NULL. */
static inline JBUATriangles *JBUATrianglesOf(const JBUAOperator *op)
{
  return op->ordering.in_use ? JBUAOrderedCopyOf(op)->triangles : NULL;
}

static inline PetscBool JBUAKernelIsPacked(const JBUAOperator *op)
{
  return (PetscBool)(op->packing.in_use || JBUATrianglesOf(op));
}

/* life.c. Begin takes hold of the host's objects, and looks at them if they have changed. End lets go of them. Reset forgets all. Turn
   changes the direction within a use, and goes back to the plain kernel. */
PetscErrorCode JBUAOperatorBegin(JBUAOperator *op, const JBUAUse *use);
PetscErrorCode JBUAOperatorEnd(JBUAOperator *op);
PetscErrorCode JBUAOperatorReset(JBUAOperator *op);
void           JBUAOperatorTurn(JBUAOperator *op, PetscBool transposed);

/* For the rest of this use the operator's own copy of the diagonal stands for a PCJACOBI, which the caller may destroy. */
PetscErrorCode JBUAOperatorReleaseJacobi(JBUAOperator *op);

/* changes.c: sets up the PC, and tells whether it or a matrix has changed since the fingerprint was taken. */
PetscErrorCode JBUAFindChanges(JBUAOperator *op, PetscBool *changed);
PetscErrorCode JBUATakeFingerprint(const JBUAOperator *op, JBUAFingerprint *fingerprint);

/* facts.c */
PetscErrorCode JBUAFindFacts(JBUAOperator *op);

/* augment.c: for an AIJ or BAIJ matrix with a few multipliers, an AIJ one without them that preconditions it well. */
PetscErrorCode JBUAAugment(Mat A, Mat *augmented);

/* fields.c. Reference gives an AIJ or BAIJ matrix with the entries of A, which may be a nest, or else with those of P; or NULL. The caller
   destroys it. The fields of such a matrix are the rows of F, and those of the constraints. */
PetscErrorCode JBUAIsSaddlePoint(JBUAOperator *op, PetscBool *saddle_point);
PetscErrorCode JBUAReferenceRows(JBUAOperator *op, Mat *rows);
PetscErrorCode JBUACreateFields(JBUAOperator *op, Mat A, IS fields[2]);

/* sample.c */
PetscErrorCode JBUASampleRows(JBUAOperator *op, JBUASample *sample);

/* entries.c. The source is a stock A, or else P if that is intact. Get gives an AIJ or BAIJ matrix with its entries. Each gives NULL if
   there is none. */
Mat            JBUASourceOfEntries(const JBUAOperator *op);
PetscErrorCode JBUAGetEntries(JBUAOperator *op, Mat *entries);
PetscErrorCode JBUAForgetEntries(JBUAOperator *op);                         /* frees a copy */
PetscErrorCode JBUAIsReadable(const JBUAOperator *op, PetscBool *readable); /* A is stock, and AIJ or BAIJ */

/* For the rest of this use A is a copy, so that the plain kernel does not see new values any more than the packed one does. */
PetscErrorCode JBUAFreezeEntries(JBUAOperator *op);

/* scaling.c. Get sets dinv: what PCJACOBI multiplies by, the largest in each column of what PCPBJACOBI does, or under another PC the
   reciprocal of each row's largest entry, if P can tell. Weigh makes that the weights, and Set any others, or with NULL the identity. The
   caller frees the mixing. */
PetscErrorCode JBUAGetScaling(JBUAOperator *op);
PetscErrorCode JBUACreateMixing(JBUAOperator *op, PetscScalar *mixing[]);
PetscErrorCode JBUAWeighRows(JBUAOperator *op);
void           JBUASetWeights(JBUAOperator *op, Vec weights);

/* Noise times the weights, which may be NULL, to the power ±½ or ±1: so that no eigenvector is faint in it. */
PetscErrorCode JBUABorrowScaledNoise(JBUAOperator *op, PetscInt stream, Vec weights, PetscReal power, Vec *noise);

/* symmetry.c: is A Hermitian, but for its decoupled rows? It takes two products, once a use. */
PetscErrorCode JBUAIsHermitian(JBUAOperator *op, PetscBool *hermitian);

/* decoupled.c. Solve corrects those rows of x, given its residual r, and Clear zeroes them in v. Both do nothing unless Has. */
PetscErrorCode JBUAFindDecoupled(JBUAOperator *op);
PetscBool      JBUAHasDecoupled(const JBUAOperator *op);
PetscErrorCode JBUASolveDecoupledRows(const JBUAOperator *op, Vec r, Vec x);
PetscErrorCode JBUAClearDecoupled(const JBUAOperator *op, Vec v);
PetscErrorCode JBUAForgetDecoupled(JBUAOperator *op);

/* products.c. The first two project as they have been told to. The preconditioner leaves the null space out, as in PETSc's solvers. */
PetscErrorCode JBUAMult(JBUAOperator *op, Vec z, Vec q);            /* q = A z */
PetscErrorCode JBUAResidual(JBUAOperator *op, Vec b, Vec x, Vec r); /* r = b − A x */
PetscErrorCode JBUAMultUnprojected(JBUAOperator *op, Vec z, Vec q);
PetscErrorCode JBUAPrecondition(const JBUAOperator *op, Vec r, Vec z); /* z = M⁻¹r */
PetscErrorCode JBUARemoveNullSpace(const JBUAOperator *op, Vec z);
PetscErrorCode JBUAProjectResidual(const JBUAOperator *op, Vec r);
void           JBUASetProjection(JBUAOperator *op, JBUAProjection projection);

/* reductions.c */
PetscErrorCode JBUAVecNorm(JBUAOperator *op, Vec v, PetscReal *norm);   /* ||v||, however small */
PetscErrorCode JBUAVecNorms(JBUAOperator *op, Vec v, JBUANorms *norms); /* likewise */
PetscErrorCode JBUAVecPassCounted(JBUAOperator *op, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[]);
PetscErrorCode JBUAVecDots(JBUAOperator *op, Vec x, PetscInt count, const Vec y[], PetscScalar dots[]);

/* The first row in which v is zero and other, if given, is not; or -1. */
PetscErrorCode JBUAFindZero(JBUAOperator *op, Vec v, Vec other, PetscInt *first);

/* ||weights v|| with no work vector, or 0 if that may have left the range of the numbers. */
PetscErrorCode JBUAVecScaledNorm(JBUAOperator *op, Vec weights, Vec v, PetscReal *norm);

/* y += Σ_{j < terms} alpha[j] x[j], and then its norms, and *dot = (W y, W other) if other is given. */
PetscErrorCode JBUAVecMAXPYNorms(JBUAOperator *op, Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], JBUANorms *norms, Vec other,
                                 PetscScalar *dot);

/* The terms of JBUAVecPass(), and then the norms of each column of r, and at most six more dots. */
PetscErrorCode JBUAVecPassNorms(JBUAOperator *op, PetscInt terms, const JBUATerm term[], Vec r, JBUANorms norms[], PetscInt dots,
                                const JBUADot dot[]);

/* work.c: vectors live until a reset, and all but dinv come back at the start of a use. Returning NULL does nothing. */
PetscErrorCode JBUABorrow(JBUAOperator *op, Vec *v);
PetscErrorCode JBUABorrowSingle(JBUAOperator *op, int32_t columns, Vec *v);
PetscErrorCode JBUABorrowLike(JBUAOperator *op, Vec like, Vec *v);              /* in its precision, and with its columns */
PetscErrorCode JBUABorrowNoise(JBUAOperator *op, PetscInt stream, Vec *v);      /* with entries in (−1, 1) */
PetscErrorCode JBUAVecSetNoise(const JBUAOperator *op, PetscInt stream, Vec v); /* the same, in either precision */
void           JBUAReturn(JBUAOperator *op, Vec *v);
void           JBUAReturnAll(JBUAOperator *op);
PetscErrorCode JBUAWorkTrim(JBUAOperator *op);  /* destroys those not lent */
PetscErrorCode JBUAWorkRenew(JBUAOperator *op); /* takes all back, and destroys them if the matrices need another kind */

/* packing.c: these choose the kernel, and say why. The first gives a packing for any use, once the products so far would have paid for it.
   The second packs at once, and foresees so many sweeps. */
PetscErrorCode JBUAChooseKernel(JBUAOperator *op);
PetscErrorCode JBUAChooseSweepKernel(JBUAOperator *op, PetscBool single, PetscReal sweeps);
PetscBool      JBUAMayPack(const JBUAOperator *op);
void           JBUAChoosePlainKernel(JBUAOperator *op, const char why[]);  /* NULL until there is a reason */
void           JBUAReportPackedKernel(JBUAOperator *op, const char why[]); /* for work that is over, if the copy is still filled */
PetscErrorCode JBUAViewKernel(const JBUAOperator *op, PetscViewer viewer);
void           JBUAOrderForBatch(JBUAOperator *op);
void           JBUAOutdatePacking(JBUAOperator *op); /* its values are no longer those of A */

/* ordering.c. Choose moves the sweeps to an ordered copy, or says why there can be none. The split system of the triangles in use is an
   operator with work vectors of its own and no more, all of which Get takes back. Unit is the size of a residual of that norm in it. */
PetscErrorCode JBUAChooseOrderedKernel(JBUAOperator *op, JBUATriangleFormat format, const char *obstacle[]);
PetscErrorCode JBUAForgetOrdering(JBUAOperator *op);
PetscBool      JBUAMayPackTriangles(const JBUAOperator *op);
PetscBool      JBUACanSplit(const JBUAOperator *op);
PetscErrorCode JBUAGetSplit(JBUAOperator *op, JBUAOperator **split);
PetscErrorCode JBUABorrowSplit(JBUAOperator *split, Vec *v);
PetscReal      JBUAOrderedUnit(const JBUAOperator *op, PetscReal norm);

/* single.c: work in single precision, in the packed order. Narrow exchanges a borrowed vector for its copy, if there can be one, and Widen
   does the reverse, unless *v is NULL. Narrow and BorrowNarrowed hold the scaling in single precision too, until EndSingle. */
PetscBool      JBUACanRefine(const JBUAOperator *op);
PetscErrorCode JBUANarrowScaling(JBUAOperator *op);
PetscErrorCode JBUABorrowNarrowed(JBUAOperator *op, Vec full, PetscReal unit, Vec *single); /* unit is about the size of full */
PetscErrorCode JBUANarrow(JBUAOperator *op, Vec *v);
PetscErrorCode JBUAWiden(JBUAOperator *op, Vec *v);
PetscErrorCode JBUAAddSingle(JBUAOperator *op, Vec correction, int32_t column, Vec x); /* x += that column of the correction */
void           JBUAEndSingle(JBUAOperator *op);
