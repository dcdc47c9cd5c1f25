/* The linear system as the method sees it: products, sweeps and work vectors, counted, on the plain or the packed kernel.
   M is the KSP's preconditioner, D when that is Jacobi. */
#pragma once

#include <petsc/private/kspimpl.h>
#include "system/settings.h"
#include "kernel/packed.h"
#include "kernel/vectors/multivec.h"

/* Hashes that change with the matrices and the preconditioner. */
typedef struct {
  uint64_t announced;          /* objects, types, states and null spaces, which change on all ranks together */
  uint64_t inside_A, inside_P; /* what a probe finds on this rank */
  uint64_t set_up;             /* which PC was set up, for which state of which P */
} JBUAFingerprint;

typedef struct {
  Vec       vec;
  PetscBool lent;
  JBUAPages pages; /* its array, if that is ours */
} JBUAWork;

typedef struct {
  PetscReal plain, scaled; /* ||v|| and ||W v||, for the solve's weights W */
} JBUANorms;

/* The rows that have no entry off the diagonal. */
typedef struct {
  PetscBool    any, transposed; /* some rank has one; they are rows of the transpose */
  PetscInt     count, *rows;    /* of this rank */
  PetscScalar *inverse;         /* of their diagonal entries; 0 for an empty row */
} JBUADecoupled;

/* How a solve keeps the residual out of a null space. */
typedef enum {
  JBUA_PROJECT_NOTHING,
  JBUA_PROJECT_RESIDUALS, /* orthogonally; the products have no part in it */
  JBUA_PROJECT_PRODUCTS   /* and the residuals, obliquely */
} JBUAProjection;

/* The solver of the coarse system. A host may hold it, so it outlives a reset. */
typedef struct {
  KSP      ksp;
  uint64_t ours; /* a hash of its configuration as jbua left it; 0 until then */
  PetscErrorCode (*make_jbua)(KSP ksp, const JBUASettings *outer, PetscInt ancestors, PetscBool rows_unscaled);
} JBUANested;

/* In single precision: dinv, the updated residual, and what the KSP's solution lacks. NULL outside a refinement. */
typedef struct {
  Vec dinv, r, x;
} JBUARefinement;

typedef struct {
  KSP                 ksp;
  const JBUASettings *settings;
  JBUANested          nested;

  /* The host's, which are held for the length of a solve and no longer. Only A is never NULL then. */
  Mat          A;
  MatNullSpace null_space, transposed_null_space; /* of A */
  MatNullSpace modes;                             /* for accelerated mode: the near-null space of A, or else of P, if it has vectors */

  /* Found once for each matrix and preconditioner */
  JBUAFingerprint fingerprint;
  PetscBool       stock;    /* the product with A is that with its stored entries */
  PetscBool       intact_P; /* the preconditioner's matrix is assembled, and no part of it is factored in place */
  PetscInt        folded;   /* the order of the blocks of a Jacobi or point-block Jacobi M that the packed kernel can take; else 0 */
  PetscBool       jacobi, pc_failed;
  Vec             dinv;             /* see JBUAGetScaling() */
  PetscReal       usual_dinv;       /* the geometric mean of its extremes */
  PetscBool       mixed_signs;      /* of dinv */
  PetscBool       like_rows;        /* dinv spans less than a decade */
  PetscBool       wide_range;       /* dinv spans more than single precision can */
  PetscBool       singular_pc;      /* dinv has a zero */
  PetscInt        zero_diagonal;    /* the first such row, or -1 */
  PetscInt        zero_in_equation; /* the same among the rows that are not empty */
  JBUADecoupled   decoupled;
  PetscInt64      revision; /* counts these findings */

  /* The packed kernel */
  Mat              packed;
  JBUAPackedFormat format;
  PetscBool        filled, use_packed; /* it holds the current values; this solve runs on it */
  PetscBool        inspected;          /* the pattern, in this revision */
  uint64_t         pattern;            /* its hash on this rank */
  PetscInt         pattern_node;       /* what was folded then */
  PetscBool        scattered, ragged;  /* its rows need reordering; its entries do not fill the nodes of M */
  Mat              converted;          /* the entries, if their own format cannot be read; until the solve ends */
  PetscInt64       packed_sweeps;      /* since the pattern changed */
  const char      *obstacle;           /* to packing this pattern, or NULL */
  PetscInt64       plain_products;     /* since the values changed */
  const char      *why;                /* this kernel */

  PetscInt  work_count;
  JBUAWork *work;
  PetscBool own_arrays; /* large ones are on huge pages */

  /* This solve */
  Vec                r;         /* the residual of the fittest individual, as updated */
  JBUARefinement     single;    /* while it lasts, r is stale */
  JBUANorms          fitness;   /* of r */
  Vec                weights;   /* W: dinv, or NULL for the identity */
  PetscReal          shortfall; /* the factor by which the residual has yet to fall */
  MatNullSpace       projected; /* the null space of the system being solved, A's or its transpose's */
  JBUAProjection     projection;
  PetscBool          symmetry_known, hermitian;
  PetscBool          batched;        /* its sweeps are of a batch, and may have an order of their own */
  PetscReal          tolerated_skew; /* by CG, beyond its own tolerance */
  PetscInt64         sweeps, products, reductions;
  PetscInt64         searched; /* the products that went into the search for a null vector */
  KSPConvergedReason verdict;  /* negative once the method has given up */
  char               diagnosis[256];
  PetscBool          unsolvable; /* that is the diagnosis, and it has been shown */
  const char        *remark;     /* on a solve that converged, or NULL */
} JBUASystem;

/* Does a monitor, or a test of the user's own, see each iteration? */
static inline PetscBool JBUAIsWatched(KSP ksp)
{
  return (PetscBool)(ksp->numbermonitors || (ksp->converged != KSPConvergedSkip && ksp->converged != KSPConvergedDefault));
}

extern PetscLogEvent JBUA_Pack, JBUA_Mutate, JBUA_Select, JBUA_Sweeps, JBUA_Recombine, JBUA_Fit;

/* changes.c: sets up the PC, and tells whether it or a matrix has changed since the fingerprint was taken. */
PetscErrorCode JBUAFindChanges(JBUASystem *system, PetscBool *changed);
PetscErrorCode JBUATakeFingerprint(const JBUASystem *system, JBUAFingerprint *fingerprint);

/* analysis.c. Begin takes hold of the host's objects, and looks at them if they have changed. End lets go of them. */
PetscErrorCode JBUASystemBegin(JBUASystem *system);
PetscErrorCode JBUASystemEnd(JBUASystem *system);
PetscErrorCode JBUASystemReset(JBUASystem *system);

/* entries.c. The source is a stock A, or else the preconditioner's matrix if that is intact. Get gives an AIJ or BAIJ matrix with its
   entries. Each gives NULL if there is none. */
Mat            JBUASourceOfEntries(const JBUASystem *system);
PetscErrorCode JBUAGetEntries(JBUASystem *system, Mat *entries);
PetscErrorCode JBUAIsReadable(const JBUASystem *system, PetscBool *readable); /* A is stock, and AIJ or BAIJ */

/* scaling.c. Get sets dinv: what PCJACOBI multiplies by, the largest in each column of what PCPBJACOBI does, or under another PC the
   reciprocal of each row's largest entry, if P can tell. Weigh makes that the weights of this solve. The caller frees the mixing. */
PetscErrorCode JBUAGetScaling(JBUASystem *system);
PetscErrorCode JBUACreateMixing(JBUASystem *system, PetscScalar *mixing[]);
PetscErrorCode JBUAWeighRows(JBUASystem *system);

/* Noise times the weights, which may be NULL, to the power ±½ or ±1: so that no eigenvector is faint in it. */
PetscErrorCode JBUABorrowScaledNoise(JBUASystem *system, PetscInt stream, Vec weights, PetscReal power, Vec *noise);

/* symmetry.c: is A Hermitian, but for its decoupled rows? It takes two products, once a solve. */
PetscErrorCode JBUAIsHermitian(JBUASystem *system, PetscBool *hermitian);

/* decoupled.c. Solve changes the KSP's solution and r, and Clear zeroes those rows of v; both do nothing until Find has found some. */
PetscErrorCode JBUAFindDecoupled(JBUASystem *system);
PetscErrorCode JBUASolveDecoupled(JBUASystem *system);
PetscErrorCode JBUAClearDecoupled(const JBUASystem *system, Vec v);
PetscErrorCode JBUAForgetDecoupled(JBUASystem *system);

/* nullspace.c: sets the projection for this solve, which the products then apply. */
PetscErrorCode JBUAChooseProjection(JBUASystem *system);

/* solvability.c: gives up, and says why, if it can show that the system has no solution. Unless the user has asked for a long search,
   it stays within the limit on iterations. *cut_short, if given, tells whether that has stopped it. */
PetscErrorCode JBUARefuteSolvability(JBUASystem *system, PetscBool *cut_short);

/* products.c */
PetscErrorCode JBUAMult(JBUASystem *system, Vec z, Vec q);              /* q = A z */
PetscErrorCode JBUAResidual(JBUASystem *system, Vec b, Vec x, Vec r);   /* r = b − A x */
PetscErrorCode JBUAVecNorm(JBUASystem *system, Vec v, PetscReal *norm); /* ||v|| */
PetscErrorCode JBUAVecPassCounted(JBUASystem *system, PetscInt terms, const JBUATerm term[], PetscInt dots, const JBUADot dot[]);
PetscErrorCode JBUAVecDots(JBUASystem *system, Vec x, PetscInt count, const Vec y[], PetscScalar dots[]);

/* The first row in which v is zero and other, if given, is not; or -1. */
PetscErrorCode JBUAFindZero(JBUASystem *system, Vec v, Vec other, PetscInt *first);

/* ||weights v|| with no work vector, or 0 if that may have left the range of the numbers. */
PetscErrorCode JBUAVecScaledNorm(JBUASystem *system, Vec weights, Vec v, PetscReal *norm);

/* y += Σ_{j < terms} alpha[j] x[j], and then its norms, and *dot = (W y, W other) if other is given. */
PetscErrorCode JBUAVecMAXPYNorms(JBUASystem *system, Vec y, PetscInt terms, const PetscScalar alpha[], Vec x[], JBUANorms *norms, Vec other,
                                 PetscScalar *dot);

/* The terms of JBUAVecPass(), and then the norms of each column of r, and at most six more dots. */
PetscErrorCode JBUAVecPassNorms(JBUASystem *system, PetscInt terms, const JBUATerm term[], Vec r, JBUANorms norms[], PetscInt dots,
                                const JBUADot dot[]);

PetscErrorCode JBUAMeasure(JBUASystem *system, PetscBool zero_guess);        /* sets r and fitness from the KSP's solution */
PetscErrorCode JBUAMeasureUnprojected(JBUASystem *system, JBUANorms *norms); /* of b − A x, with any part in the null space */
PetscErrorCode JBUAGiveUp(JBUASystem *system, KSPConvergedReason verdict, const char diagnosis[]);

/* work.c: vectors live as long as the KSP, and all but dinv come back at the start of a solve. Returning NULL does nothing. */
PetscErrorCode JBUABorrow(JBUASystem *system, Vec *v);
PetscErrorCode JBUABorrowSingle(JBUASystem *system, int32_t columns, Vec *v);
PetscErrorCode JBUABorrowLike(JBUASystem *system, Vec like, Vec *v); /* in its precision, and with its columns */
void           JBUAReturn(JBUASystem *system, Vec *v);
void           JBUAReturnAll(JBUASystem *system);
PetscErrorCode JBUAWorkTrim(JBUASystem *system);  /* destroys those not lent */
PetscErrorCode JBUAWorkRenew(JBUASystem *system); /* takes all back, and destroys them if the operators need another kind */
PetscErrorCode JBUABorrowNoise(JBUASystem *system, PetscInt stream, Vec *v); /* with entries in (−1, 1) */

/* packing.c: these set use_packed and why. The first gives a packing for any use, once the products so far would have paid for it.
   The second packs at once, and foresees so many sweeps. */
PetscErrorCode JBUAChooseKernel(JBUASystem *system);
PetscErrorCode JBUAChooseSweepKernel(JBUASystem *system, PetscBool single, PetscReal sweeps);
PetscBool      JBUAMayPack(const JBUASystem *system);
void           JBUAExplainPlainKernel(JBUASystem *system); /* until a kernel is chosen */
void           JBUAOutdatePacking(JBUASystem *system);     /* its values are no longer those of A */

/* refinement.c. Begin starts from the system's r. Replace brings the KSP's solution and r up to date, and goes on. End does so for the
   solution alone. Show copies the updated residual into r. The last two do nothing outside a refinement. */
PetscBool      JBUACanRefine(const JBUASystem *system);
PetscErrorCode JBUABeginRefinement(JBUASystem *system);
PetscErrorCode JBUAReplaceResidual(JBUASystem *system, PetscReal *gap); /* |(true − updated residual, d)|, unless NULL */
PetscErrorCode JBUAEndRefinement(JBUASystem *system);
PetscErrorCode JBUAShowResidual(JBUASystem *system);
PetscErrorCode JBUAAddSingle(JBUASystem *system, Vec correction, int32_t column, Vec x); /* x += that column of the correction */

/* If a refinement could begin: exchanges a borrowed vector for its copy in single precision. Both borrow single.dinv, unless it is there.
 */
PetscErrorCode JBUANarrowScaling(JBUASystem *system);
PetscErrorCode JBUANarrow(JBUASystem *system, Vec *v);
PetscErrorCode JBUAWiden(JBUASystem *system, Vec *v); /* the reverse, unless *v is NULL */

/* What a recombination updates, and the solve's weights in the precision of v. */
static inline Vec JBUAWorkingResidual(const JBUASystem *system)
{
  return system->single.r ? system->single.r : system->r;
}

static inline Vec JBUAWorkingSolution(const JBUASystem *system)
{
  return system->single.x ? system->single.x : system->ksp->vec_sol;
}

static inline Vec JBUAWeightsFor(const JBUASystem *system, Vec v)
{
  return system->weights && JBUAGetSingle(v) ? system->single.dinv : system->weights;
}
