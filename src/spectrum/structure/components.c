/* The diagonal blocks of a reducible matrix, by Tarjan's algorithm with a stack of its own in place of recursion. */
#include "spectrum/structure/graph.h"

typedef struct {
  PetscInt *order;     /* of each row's first visit, from 1; 0 before it */
  PetscInt *low;       /* the earliest open row that it reaches */
  PetscInt *next;      /* its next entry to follow */
  PetscInt *component; /* its number, or −1 while the row is open */
  PetscInt *open, open_count;
  PetscInt *depth; /* of each component: the most on a path from it */
  PetscInt  visited, components, chain;
} Search;

static void Visit(const JBUAGraph *g, PetscInt i, Search *search)
{
  search->order[i] = search->low[i]  = ++search->visited;
  search->next[i]                    = g->start[i];
  search->component[i]               = -1;
  search->open[search->open_count++] = i;
}

/* The open rows from root on are a component. All others that they reach are closed already. */
static void Close(JBUAGraph *g, PetscInt root, Search *search)
{
  const PetscInt number = search->components++, end = search->open_count;
  PetscInt       depth = 1;

  do search->component[search->open[--search->open_count]] = number;
  while (search->open[search->open_count] != root);
  for (PetscInt member = search->open_count; member < end; member++) {
    const PetscInt i = search->open[member];

    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) {
      if (!JBUAIsEdge(g, i, k) || search->component[g->column[k]] == number) continue;
      depth       = PetscMax(depth, 1 + search->depth[search->component[g->column[k]]]);
      g->value[k] = 0;
    }
  }
  search->depth[number] = depth;
  search->chain         = PetscMax(search->chain, depth);
}

static void Explore(JBUAGraph *g, PetscInt root, PetscInt path[], Search *search)
{
  PetscInt top = 0;

  path[0] = root;
  Visit(g, root, search);
  while (top >= 0) {
    const PetscInt i = path[top], k = search->next[i];

    if (k == g->start[i + 1]) {
      if (search->low[i] == search->order[i]) Close(g, i, search);
      top--;
    } else if (JBUAIsEdge(g, i, k) && !search->order[g->column[k]]) {
      path[++top] = g->column[k]; /* and this entry is seen again on the way back */
      Visit(g, path[top], search);
    } else {
      if (JBUAIsEdge(g, i, k) && search->component[g->column[k]] < 0) search->low[i] = PetscMin(search->low[i], search->low[g->column[k]]);
      search->next[i]++;
    }
  }
}

PetscErrorCode JBUAKeepDiagonalBlocks(JBUAGraph *g, PetscInt *chain)
{
  const PetscInt n      = g->n;
  Search         search = {0};
  PetscInt      *path;

  PetscFunctionBegin;
  PetscCall(
      PetscCalloc7(n, &search.order, n, &search.low, n, &search.next, n, &search.component, n, &search.open, n, &search.depth, n, &path));
  for (PetscInt root = 0; root < n; root++)
    if (!search.order[root]) Explore(g, root, path, &search);
  *chain = search.chain;
  PetscCall(PetscFree7(search.order, search.low, search.next, search.component, search.open, search.depth, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
