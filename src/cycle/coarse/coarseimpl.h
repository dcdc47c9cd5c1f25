/* The steps of the set-up, in their order. A is an AIJ or BAIJ matrix. */
#pragma once

#include "cycle/coarse/coarse.h"
#include "kernel/csr/csr.h"

/* It keeps a singular coarse matrix clear of its rounding errors, relative to the mass. */
#define JBUA_COARSE_SHIFT (50 * PETSC_MACHINE_EPSILON)

#define JBUA_STRONG_LINK   0.25 /* of a node's heaviest */
#define JBUA_MANY_STRANDED 0.1  /* of the nodes: so many keep a level from shrinking as it would on one rank */

/* The rows of each group: those of group g are row[start[g]] to row[start[g + 1] − 1], ascending. */
typedef struct {
  PetscInt *start, *row;
  JBUAPages pages; /* of row */
} JBUAMembers;

/* modes.c */
PetscErrorCode JBUAChooseModes(const JBUAOperator *op, Mat A, JBUAModes *modes);

/* The strong links of this rank's nodes: those of node n are link[start[n]] to link[start[n + 1] − 1]. A long list ascends. */
typedef struct {
  PetscInt   nodes, *start, *link;
  PetscBool *left_out; /* of each row: it has no diagonal, or next to nothing else */
  JBUAPages  pages;
} JBUALinks;

/* strength.c: a link to another rank may make those on this one weak. */
PetscErrorCode JBUALinksCreate(Mat A, JBUAModes modes, JBUALinks *links);
PetscErrorCode JBUALinksDestroy(JBUALinks *links);

/* aggregates.c: sets P's groups, for this rank's aggregates of about so many nodes, within so many steps of their seeds. */
PetscErrorCode JBUAAggregate(Mat A, JBUAModes modes, PetscInt steps, PetscInt nodes, JBUATransfer *P, PetscInt *aggregates);

/* The group that is left out comes last. */
PetscErrorCode JBUAMembersCreate(const JBUATransfer *P, PetscInt rows, JBUAMembers *members);
PetscErrorCode JBUAMembersDestroy(JBUAMembers *members);

/* weights.c: sets or clears P's weights. */
PetscErrorCode JBUAWeighRestriction(JBUAOperator *op, Mat A, JBUAMembers members, JBUATransfer *P);

/* basis.c: sets P's basis, and gives the modes in terms of it unless that is NULL. */
PetscErrorCode JBUAFitBasis(MatNullSpace given, JBUAOrigin origin, JBUAMembers members, JBUATransfer *P, Vec like,
                            MatNullSpace *coarse_modes);
PetscErrorCode JBUAFreeBasis(JBUATransfer *P);

/* P's rows for the columns of one part of A. */
typedef struct {
  JBUACsr      csr;
  PetscInt    *group; /* in the numbering of this rank: its own groups, the one that is left out, and then other ranks' */
  PetscScalar *basis;
} JBUAPart;

/* ghosts.c: fills the part of other ranks' columns. This rank's groups are numbered from first among all ranks'. *global has that number
   for each of the *count groups that it now knows, or −1 for one that is left out. */
PetscErrorCode JBUAFetchGhosts(Mat A, const JBUATransfer *P, PetscInt first, JBUAPart *other, PetscInt *count, PetscInt *global[]);

/* galerkin.c: sets the coarse matrix and its mass, and gives the rows of Pᴴ W A to the shortcut if that has been begun. */
PetscErrorCode JBUAGalerkin(Mat A, JBUAMembers members, JBUACoarse *coarse);

/* smoothing.c: the same for a smoothed P, with the prolongator and the restriction. */
PetscErrorCode JBUASmoothedGalerkin(Mat A, JBUACoarse *coarse);

/* forest.c. A node is stranded if all its strong links lead to other ranks. The numbers are among all ranks' nodes. */
PetscErrorCode JBUAFindStranded(Mat A, PetscInt block, PetscReal *share);
PetscErrorCode JBUANumberAlongLinks(Mat A, PetscInt block, PetscInt number[]);

/* move.c. The first replaces the coarse matrix by the solver's. The second gives v itself, or its entries in the move's rhs. */
PetscErrorCode JBUAMoveCoarseMatrix(JBUACoarse *coarse);
PetscErrorCode JBUAMoveToSolver(const JBUAMove *move, Vec v, Vec *moved);
PetscErrorCode JBUAMoveReset(JBUAMove *move);

/* Is the coarse matrix factored on one rank alone? */
PetscErrorCode JBUAIsGathered(const JBUACoarse *coarse, PetscBool *gathered);

/* choice.c: decides whether the coarse matrix is to be factored. */
PetscErrorCode JBUAChooseDirect(JBUACoarse *coarse, JBUAOperator *op);

/* choice.c. Configure comes before a set-up, and tells whether it has chosen the solver. Claim then notes the choice, so that a change by
   the host will show. */
PetscErrorCode JBUAConfigureCoarseSolver(const JBUACoarse *coarse, JBUAOperator *op, PetscBool *ours);
PetscErrorCode JBUAClaimCoarseSolver(JBUACoarseSolver *solver);

/* solver.c: sets the solver up, and what it finds of the spectrum. *usable is false if it failed. */
PetscErrorCode JBUACoarseSolverSetUp(JBUACoarse *coarse, JBUAOperator *op, PetscBool *usable);
