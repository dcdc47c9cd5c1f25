/* The triangles of each rank's diagonal block, packed for ordered sweeps.

   A is scaled so that its diagonal, or its node blocks, become the identity: S_l A S_r = I + L + U + B, where B holds the other ranks'
   columns. Each row has a factor w, which is ω unless that would let a sweep amplify smooth error. With W = diag(w), an SSOR sweep is

     z = S_r (I + W U)⁻¹ (2 − W) (I + W L)⁻¹ W S_l r

   The split system is Ã y = (I + W L)⁻¹ W S_l r, with Ã = (I + W L)⁻¹ W S_l A S_r (I + W U)⁻¹ and x = S_r (I + W U)⁻¹ y. It is A under
   that preconditioner, and a product with it reads each triangle once (Eisenstat, 1981). It is symmetric if the format is Hermitian. */
#pragma once

#include <jbua.h>
#include "kernel/csr/csr.h"

typedef struct JBUATriangles JBUATriangles;

typedef struct {
  KSPJBUASimd simd;
  PetscBool   single;
  PetscBool   hermitian;  /* A is, with a diagonal of one sign. Every row then takes ω */
  PetscBool   host_order; /* even if the entries show a downwind one */
} JBUATriangleFormat;

/* What the values have shown, on all ranks. */
typedef struct {
  PetscBool singular; /* the diagonal is, or an entry is not finite; then the triangles must not be used */
  PetscBool downwind; /* some rank has left the host's order */
  PetscBool stale;    /* another order would suit these values much better */
  PetscReal omega;    /* a first guess */
} JBUATriangleFacts;

/* Sums over a sample of a rank's nodes, of shares of the links to their neighbours. */
typedef struct {
  PetscInt  node; /* rows of one */
  PetscReal nodes;
  PetscReal one_way;           /* 0 for diffusion, and 1 for upwind transport */
  PetscReal against, downwind; /* that a sweep in the better direction meets too early; and would in a perfect order */
} JBUAFlow;

/* The mean of one_way above which convection dominates. */
#define JBUA_CONVECTION 0.3

/* flow.c */
JBUAFlow JBUASampleFlow(const JBUACsr *own);
int32_t  JBUAFindCellSize(const JBUACsr *own); /* its node alone */

/* triangles.c. A is AIJ or BAIJ, and the own columns of each of its rows ascend. Fill takes the values of any A with the same pattern.
   With a mirror, which holds the transpose of A, the sweep is the transpose of the mirror's. */
PetscErrorCode JBUATrianglesCreate(Mat A, JBUATriangleFormat format, const JBUATriangles *mirror, JBUATriangles **triangles);
PetscErrorCode JBUATrianglesFill(JBUATriangles *t, Mat A, const JBUATriangles *mirror, JBUATriangleFacts *facts);
PetscErrorCode JBUATrianglesDestroy(JBUATriangles **triangles);
PetscErrorCode JBUATrianglesDescribe(const JBUATriangles *t, size_t size, char text[]);
PetscInt       JBUASplitLength(const JBUATriangles *t); /* of this rank's part of a vector of the split system */

/* apply.c. Vectors of the split system are in the precision of the triangles. unit is about the size of S_l r. */
PetscErrorCode JBUAOrderedSweep(JBUATriangles *t, PetscReal omega, PetscReal unit, Vec r, Vec z);
PetscErrorCode JBUASplitResidual(JBUATriangles *t, PetscReal omega, PetscReal unit, Vec r, Vec split);
PetscErrorCode JBUASplitMult(JBUATriangles *t, PetscReal omega, Vec y, Vec copy, Vec product); /* the copy is of y, unless NULL */
PetscErrorCode JBUAAddSplit(JBUATriangles *t, PetscReal omega, Vec y, Vec x);
