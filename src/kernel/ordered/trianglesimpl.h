/* The inside of the packed triangles. A node is one row, or several that are solved together. */
#pragma once

#include "kernel/ordered/triangles.h"
#include "kernel/packedimpl.h"

enum {
  ORDERED_LANES = 8,       /* rows of a slice */
  LARGEST_CELL  = 10,      /* rows of a node: a quadratic tetrahedron has so many */
  NARROW_REACH  = 1 << 16, /* rows that a 16-bit offset spans */
  ORDERED_SPARE = 4,       /* values that a vector load may read beyond a tile or a vector */
  LOWER         = 0,
  UPPER         = 1
};

/* Records, in the order in which a substitution reads them. Each starts with one word of the index.

   A slice is of rows that do not depend on each other. A term is a value and a column for each lane: the column as it is if the slice is
   wide, and else as a 16-bit offset from JBUASliceOrigin(). What a long row has beyond the slice's terms is its tail, whose terms each
   hold eight of its entries. The words of the tails follow the slice's own, and then come all the columns.

   A node's word counts its tiles. Each has its first column in the index, and its values by columns. */
typedef struct {
  void     *values;
  uint32_t *index;
} JBUATriangle;

/* The word of a slice, and of a tail. */
#define SLICE_WORD(terms, tails, wide) ((uint32_t)(terms) << 4 | (uint32_t)(tails) << 1 | (uint32_t)(wide))
#define TAIL_WORD(terms, lane)         SLICE_WORD(terms, lane, 0)
#define TERMS_OF(word)                 ((word) >> 4)
#define TAILS_OF(word)                 ((word) >> 1 & 7)
#define LANE_OF(word)                  TAILS_OF(word)
#define IS_WIDE(word)                  ((word)&1)

/* The entries in other ranks' columns, unscaled, as compressed rows of the nodes that have any. */
typedef struct {
  PetscSF         sf; /* NULL on one rank */
  PetscInt        sends;
  const PetscInt *sent;         /* the rows that other ranks read */
  double         *own, *ghosts; /* the values of this rank's rows, of which only those are set; and of the columns */
  int32_t         nodes, *node, *start, *column;
  double         *value;
} JBUABorder;

/* With s the vector that a forward substitution works on in place. */
typedef enum {
  PASS_FORWARD,       /* s ← s − W L s; and y += s if there is a y */
  PASS_BACKWARD,      /* y = x − W U y; and s = x + (W − 2) y if there is an s */
  PASS_SWEEP_BACKWARD /* y = (2 − W) x − W U y */
} JBUAPassKind;

typedef struct {
  JBUAPassKind kind;
  double       omega;
  const void  *x;
  void        *y, *s;
} JBUASubstitution;

/* What is compiled once for each instruction set and precision. */
struct JBUAOrderedKernels {
  void (*substitute)(const JBUATriangles *t, JBUASubstitution pass);
  void (*load)(const JBUATriangles *t, double omega, double factor, const double r[], void *s);   /* s = factor W S_l r */
  void (*store)(const JBUATriangles *t, double factor, const void *y, PetscBool add, double x[]); /* x = factor S_r y, or += */
  void (*send)(const JBUATriangles *t, const void *y);                                            /* sets the border's own values */
  void (*receive)(const JBUATriangles *t, double omega, void *s);                                 /* s += W B y, from its ghosts */
};

struct JBUATriangles {
  MPI_Comm           comm;
  const JBUAKernels *kernels;
  JBUATriangleFormat format;
  int32_t            node, nodes;      /* its rows; of the matrix */
  int32_t            length;           /* of a packed vector, with the empty lanes of slices */
  int32_t           *order, *position; /* packed node k is the matrix's order[k], or −1 if it is empty; position is the inverse */
  int32_t (*terms)[2];                 /* the most entries of a row, of each slice in each triangle; NULL if the records are of nodes */
  int32_t       *diagonal;             /* its place in each row of the matrix, if there are slices */
  PetscBool      downwind;
  PetscReal      against;      /* the mean weight of the lighter triangle, for the first values; or −1 */
  double        *left, *right; /* the blocks of S_l and S_r by columns, in the matrix's order; right may be NULL for I */
  void          *limit;        /* of each packed row's factor; NULL in the Hermitian format */
  void          *work;
  JBUATriangle   room, end; /* the lower triangle fills it from the start, and the upper one from the end */
  JBUATriangle   triangle[2];
  size_t         unused; /* the bytes between the values of two triangles of slices */
  JBUABorder     border;
  JBUAArena      arena;
  PetscLogDouble entries;
};

/* Sums over the nodes of l, u and, if both are positive, l u, where l and u are the sums of a row of −L and of −U. */
typedef struct {
  double lower, upper, product;
} JBUABalance;

static inline void JBUAEnterBalance(double lower, double upper, JBUABalance *balance)
{
  balance->lower += lower;
  balance->upper += upper;
  balance->product += (lower + fabs(lower)) * (upper + fabs(upper)) / 4;
}

/* Smooth error passes through a row of a substitution with the factor w l or w u, and a product of such factors above 1 grows
   exponentially along a streamline. */
static inline double JBUALimitOf(double lower, double upper)
{
  const double least = 0.01, heavier = PetscMax(lower, upper);

  return 1 / PetscClipInterval(heavier, least, 1 / least);
}

static inline int32_t JBUASliceOrigin(int side, int32_t first_row)
{
  return side == UPPER ? first_row : PetscMax(first_row - NARROW_REACH, 0);
}

/* downwind.c: an order of the nodes in which most come after those that they depend on. */
PetscErrorCode JBUAOrderDownwind(const JBUACsr *own, int32_t node, int32_t order[]);

/* levels.c: puts rows into slices, in such a way that a sweep gives what it would in that sequence, or in the host's if it is NULL.
   It changes nothing if the slices would be mostly empty. */
PetscErrorCode JBUAOrderByLevels(JBUATriangles *t, const JBUACsr *own, const int32_t sequence[]);

/* pivots.c: sets left and right, or returns false if there are none. */
PetscBool JBUAInvertPivots(const JBUATriangles *t, const JBUACsr *own);

/* fillslices.c and filltiles.c. Room gives the most values and words of both triangles. */
void           JBUAFindRoomForSlices(const JBUATriangles *t, size_t *values, size_t *words);
void           JBUAFindRoomForTiles(const JBUATriangles *t, const JBUACsr *own, size_t *values, size_t *words);
PetscErrorCode JBUAFillSlices(JBUATriangles *t, const JBUACsr *own, JBUABalance *balance);
void           JBUAFillTiles(JBUATriangles *t, const JBUACsr *own, JBUABalance *balance);

/* border.c */
PetscErrorCode JBUABorderCreate(JBUATriangles *t, Mat A, const JBUACsr *other);
void           JBUABorderFill(JBUATriangles *t, const JBUACsr *other);
PetscErrorCode JBUABorderExchange(const JBUATriangles *t, double omega, const void *y, void *s);
PetscErrorCode JBUABorderDestroy(JBUABorder *border);
