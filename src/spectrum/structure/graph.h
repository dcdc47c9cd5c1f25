/* A whole matrix on one rank, as a directed graph: each nonzero entry off the diagonal is an edge from its row to its column. */
#pragma once

#include "spectrum/spectrum.h"

typedef struct {
  PetscInt        n;
  const PetscInt *start, *column;
  PetscScalar    *value;
} JBUAGraph;

static inline PetscBool JBUAIsEdge(const JBUAGraph *g, PetscInt i, PetscInt k)
{
  return g->column[k] != i && g->value[k] != 0 ? PETSC_TRUE : PETSC_FALSE;
}

/* components.c: zeroes the entries between strongly connected components, which leaves the eigenvalues of both mutations as they are.
 *chain is the most components that lie on one path, so it is 1 if nothing was zeroed. */
PetscErrorCode JBUAKeepDiagonalBlocks(JBUAGraph *g, PetscInt *chain);

/* The rest take a graph that has been through that. */

/* potential.c. Fit makes u_j − u_i = step[k] on a spanning forest. *misfit is the most by which any edge k from i to j departs from that.
   Rank r has the rows from ranges[r], and sweeps them alone. */
PetscErrorCode JBUAFitPotential(const JBUAGraph *g, const PetscReal step[], PetscReal u[], PetscReal *misfit);
PetscErrorCode JBUAIsConsistentlyOrdered(const JBUAGraph *g, const PetscInt ranges[], PetscBool *consistent);
PetscErrorCode JBUAHasPerronPair(const JBUAGraph *g, PetscBool *has);

/* balance.c: entry (i, j) is multiplied by exp(u_j − u_i), up to a relative *misfit, to make the matrix as nearly normal as that can. */
PetscErrorCode JBUABalance(JBUAGraph *g, PetscReal u[], PetscReal *misfit);
