/* Properties of a matrix that hold if its rows can be given numbers whose differences along the edges are prescribed. */
#include "spectrum/structure/graph.h"

/* Breadth first, which keeps the paths, and so the rounding along them, short. */
PetscErrorCode JBUAFitPotential(const JBUAGraph *g, const PetscReal step[], PetscReal u[], PetscReal *misfit)
{
  PetscInt  *queue, head = 0, tail = 0;
  PetscBool *reached;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(g->n, &queue, g->n, &reached));
  *misfit = 0;
  for (PetscInt root = 0; root < g->n; root++) {
    if (reached[root]) continue;
    u[root]       = 0;
    reached[root] = PETSC_TRUE;
    for (queue[tail++] = root; head < tail; head++) {
      const PetscInt i = queue[head];

      for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) {
        const PetscInt j = g->column[k];

        if (!JBUAIsEdge(g, i, k)) continue;
        if (reached[j]) *misfit = PetscMax(*misfit, PetscAbsReal(u[j] - u[i] - step[k]));
        else {
          u[j]          = u[i] + step[k];
          reached[j]    = PETSC_TRUE;
          queue[tail++] = j;
        }
      }
    }
  }
  PetscCall(PetscFree2(queue, reached));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Young's ordering vector falls by 1 along each entry of L, and rises by 1 along each other one. */
PetscErrorCode JBUAIsConsistentlyOrdered(const JBUAGraph *g, const PetscInt ranges[], PetscBool *consistent)
{
  PetscReal *step, *level, misfit;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(g->start[g->n], &step, g->n, &level));
  for (PetscInt i = 0; i < g->n; i++) {
    while (i >= ranges[1]) ranges++;
    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) step[k] = ranges[0] <= g->column[k] && g->column[k] < i ? -1 : 1;
  }
  PetscCall(JBUAFitPotential(g, step, level, &misfit));
  *consistent = misfit == 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(PetscFree2(step, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The diagonal is 1, and each edge is negative and joins rows at an even and an odd distance from their component's root. */
PetscErrorCode JBUAHasPerronPair(const JBUAGraph *g, PetscBool *has)
{
  PetscReal *step, *distance, misfit;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(g->start[g->n], &step, g->n, &distance));
  for (PetscInt k = 0; k < g->start[g->n]; k++) step[k] = 1;
  PetscCall(JBUAFitPotential(g, step, distance, &misfit));
  *has = PETSC_TRUE;
  for (PetscInt i = 0; i < g->n && *has; i++) {
    PetscScalar diagonal = 0;

    for (PetscInt k = g->start[i]; k < g->start[i + 1]; k++) {
      const PetscScalar value = g->value[k];

      if (g->column[k] == i) diagonal += value;
      else if (value != 0 && (value != -PetscAbsScalar(value) || (PetscInt)(distance[g->column[k]] - distance[i]) % 2 == 0))
        *has = PETSC_FALSE;
    }
    if (PetscAbsScalar(diagonal - 1) > 8 * PETSC_MACHINE_EPSILON) *has = PETSC_FALSE;
  }
  PetscCall(PetscFree2(step, distance));
  PetscFunctionReturn(PETSC_SUCCESS);
}
