/* Numbers the nodes of a distributed matrix so that strong links join neighbours in that order, whichever ranks they are on now.

   Each node points along its strongest link, which makes a forest of small trees, as in a step of Borůvka's algorithm. The trees follow
   each other in the order of their roots, so the locality of a mesh stays. No rank sees more than its own rows. */
#include <petscsf.h>
#include "cycle/coarse/coarseimpl.h"

/* Each doubles the length of the paths that have been followed. A longer path, or a circle of one-way links, is cut into pieces. */
static const int jumps = 4;

typedef struct {
  PetscReal weight;
  PetscInt  column;
} Link;

/* Of a row, outside the columns of one node. */
static Link Strongest(JBUARow row, PetscInt block, PetscInt node)
{
  Link link = {0, -1};

  for (PetscInt k = 0; k < row.length; k++)
    if (PetscAbsScalar(row.value[k]) > link.weight && row.column[k] / block != node)
      link = (Link){PetscAbsScalar(row.value[k]), row.column[k]};
  return link;
}

/* A node's first row speaks for it. */
PetscErrorCode JBUAFindStranded(Mat A, PetscInt block, PetscReal *share)
{
  PetscInt count = 0, rows;
  JBUACsr  own, other;

  PetscFunctionBegin;
  PetscCall(MatGetSize(A, &rows, NULL));
  PetscCall(JBUACsrGet(A, &own, &other));
  for (PetscInt i = 0; i < own.rows; i += block) {
    const PetscReal across = Strongest(JBUACsrRow(&other, i), block, -1).weight;

    count += across > 0 && Strongest(JBUACsrRow(&own, i), block, i / block).weight <= JBUA_STRONG_LINK * across;
  }
  PetscCall(JBUACsrRestore(&own, &other));
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT, MPI_SUM, PetscObjectComm((PetscObject)A)));
  *share = (PetscReal)(count * block) / (PetscReal)PetscMax(rows, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindParents(Mat A, PetscInt block, PetscInt first, PetscInt parent[])
{
  JBUACsr own, other;

  PetscFunctionBegin;
  PetscCall(JBUACsrGet(A, &own, &other));
  for (PetscInt node = 0; node < own.rows / block; node++) {
    const Link here   = Strongest(JBUACsrRow(&own, node * block), block, node),
               across = Strongest(JBUACsrRow(&other, node * block), block, -1);

    if (across.weight > here.weight) parent[node] = other.global[across.column] / block;
    else parent[node] = first + (here.column < 0 ? node : here.column / block);
  }
  PetscCall(JBUACsrRestore(&own, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Its leaves are this rank's nodes, and its roots their parents. */
static PetscErrorCode CreateForest(PetscLayout nodes, const PetscInt parent[], PetscSF *forest)
{
  PetscFunctionBegin;
  PetscCall(PetscSFCreate(nodes->comm, forest));
  PetscCall(PetscSFSetGraphLayout(*forest, nodes, nodes->n, NULL, PETSC_COPY_VALUES, parent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces each parent by the root. Of two nodes that point at each other, the first is one. */
static PetscErrorCode FindRoots(PetscLayout nodes, PetscInt parent[], PetscInt grandparent[])
{
  PetscSF forest;

  PetscFunctionBegin;
  for (int jump = 0; jump <= jumps; jump++) {
    PetscCall(CreateForest(nodes, parent, &forest));
    PetscCall(PetscSFBcastBegin(forest, MPIU_INT, parent, grandparent, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(forest, MPIU_INT, parent, grandparent, MPI_REPLACE));
    PetscCall(PetscSFDestroy(&forest));
    for (PetscInt k = 0, node = nodes->rstart; k < nodes->n; k++, node++)
      parent[k] = jump > 0 ? grandparent[k] : grandparent[k] == node ? PetscMin(node, parent[k]) : parent[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A counting sort by roots. */
static PetscErrorCode NumberByTrees(PetscLayout nodes, const PetscInt root[], PetscInt number[])
{
  PetscInt *ones, *next, total = 0, start;
  PetscSF   forest;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(nodes->n, &ones, nodes->n, &next));
  for (PetscInt k = 0; k < nodes->n; k++) ones[k] = 1;
  PetscCall(CreateForest(nodes, root, &forest));
  PetscCall(PetscSFReduceBegin(forest, MPIU_INT, ones, next, MPI_SUM));
  PetscCall(PetscSFReduceEnd(forest, MPIU_INT, ones, next, MPI_SUM));
  for (PetscInt k = 0; k < nodes->n; k++) total += next[k];
  PetscCallMPI(MPI_Scan(&total, &start, 1, MPIU_INT, MPI_SUM, nodes->comm));
  for (PetscInt k = nodes->n - 1; k >= 0; k--) start = next[k] = start - next[k];
  PetscCall(PetscSFFetchAndOpBegin(forest, MPIU_INT, next, ones, number, MPI_SUM));
  PetscCall(PetscSFFetchAndOpEnd(forest, MPIU_INT, next, ones, number, MPI_SUM));
  PetscCall(PetscSFDestroy(&forest));
  PetscCall(PetscFree2(ones, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUANumberAlongLinks(Mat A, PetscInt block, PetscInt number[])
{
  PetscLayout nodes;
  PetscInt    rows, all_rows, *parent;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatGetSize(A, &all_rows, NULL));
  PetscCall(PetscLayoutCreateFromSizes(PetscObjectComm((PetscObject)A), rows / block, all_rows / block, 1, &nodes));
  PetscCall(PetscMalloc1(nodes->n, &parent));
  PetscCall(FindParents(A, block, nodes->rstart, parent));
  PetscCall(FindRoots(nodes, parent, number));
  PetscCall(NumberByTrees(nodes, parent, number));
  PetscCall(PetscFree(parent));
  PetscCall(PetscLayoutDestroy(&nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
