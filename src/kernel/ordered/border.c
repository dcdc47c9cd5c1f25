/* The entries in other ranks' columns, which a product with the split system needs. The exchange carries unscaled values, so each rank
   may have nodes and an order of its own. */
#include "kernel/ordered/trianglesimpl.h"

static PetscBool IsOnBorder(const JBUATriangles *t, const JBUACsr *other, int32_t node)
{
  for (int32_t i = node * t->node; i < (node + 1) * t->node; i++)
    if (JBUACsrLength(other, i)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode JBUABorderCreate(JBUATriangles *t, Mat A, const JBUACsr *other)
{
  JBUABorder     *border = &t->border;
  const PetscInt *offsets;
  PetscLayout     columns;
  JBUARankCount   neighbours;

  PetscFunctionBegin;
  if (!other->mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetLayouts(A, NULL, &columns));
  PetscCall(PetscSFCreate(t->comm, &border->sf));
  PetscCall(PetscSFSetGraphLayout(border->sf, columns, other->ghosts, NULL, PETSC_COPY_VALUES, other->global));
  PetscCall(PetscSFSetUp(border->sf));
  PetscCall(PetscSFGetLeafRanks(border->sf, &neighbours, NULL, &offsets, &border->sent));
  border->sends = offsets[neighbours];
  for (int32_t node = 0; node < t->nodes; node++) border->nodes += IsOnBorder(t, other, node);
  PetscCall(PetscMalloc6(other->rows, &border->own, other->ghosts, &border->ghosts, border->nodes, &border->node,
                         border->nodes * t->node + 1, &border->start, JBUACsrCount(other), &border->column, JBUACsrCount(other),
                         &border->value));
  for (int32_t node = 0, next = 0; node < t->nodes; node++)
    if (IsOnBorder(t, other, node)) border->node[next++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JBUABorderFill(JBUATriangles *t, const JBUACsr *other)
{
  const JBUABorder *border = &t->border;
  int32_t           next   = 0;

  if (!border->sf) return;
  for (int32_t i = 0; i < border->nodes * t->node; i++) {
    const JBUARow row = JBUACsrRow(other, border->node[i / t->node] * t->node + i % t->node);

    border->start[i] = next;
    for (PetscInt k = 0; k < row.length; k++, next++)
      border->column[next] = (int32_t)row.column[k], border->value[next] = PetscRealPart(row.value[k]);
  }
  border->start[border->nodes * t->node] = next;
}

/* s += W B y */
PetscErrorCode JBUABorderExchange(const JBUATriangles *t, double omega, const void *y, void *s)
{
  const JBUABorder *border = &t->border;

  PetscFunctionBegin;
  if (!border->sf) PetscFunctionReturn(PETSC_SUCCESS);
  t->kernels->ordered->send(t, y);
  PetscCall(PetscSFBcastBegin(border->sf, MPI_DOUBLE, border->own, border->ghosts, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(border->sf, MPI_DOUBLE, border->own, border->ghosts, MPI_REPLACE));
  t->kernels->ordered->receive(t, omega, s);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUABorderDestroy(JBUABorder *border)
{
  PetscFunctionBegin;
  PetscCall(PetscSFDestroy(&border->sf));
  PetscCall(PetscFree6(border->own, border->ghosts, border->node, border->start, border->column, border->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
