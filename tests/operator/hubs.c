/* A dense row takes other paths through the set-up than a short one. They give PETSc's entries, its products, and aggregates that follow
   the hub's own strong links. tests/bench/setup.c shows their speed. Ranks: 1 2 */
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "support/cases.h"
#include "support/hubs.h"

static PetscErrorCode Entries(TestHub hub)
{
  PetscScalar expected;
  JBUACsr     own, other;
  Mat         A, block;

  PetscCall(TestHubMatrix(hub, 1500, &A));
  PetscCall(MatGetDiagonalBlock(A, &block));
  PetscCall(JBUACsrGet(A, &own, &other));
  for (PetscInt i = own.rows - hub.block, j = 0; j < own.rows; j++) {
    PetscCall(MatGetValue(block, i, j, &expected));
    Expect(JBUACsrEntry(&own, i, j) == expected, "Entry %d of the last node is wrong", (int)j);
  }
  PetscCall(JBUACsrRestore(&own, &other));
  return MatDestroy(&A);
}

static PetscErrorCode Products(TestHub hub, PetscInt nodes, const char options[])
{
  Mat  A;
  Case c[2];

  PetscCall(TestHubMatrix(hub, nodes, &A));
  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreate(c + k, A, "%s -format %s -block %d %s", options, hub.type, (int)hub.block, k ? PLAIN : PACKED));
    PetscCall(CaseSolve(c + k));
  }
  CaseExpect(c, c->kernel == KSP_JBUA_KERNEL_PACKED || !CAN_PACK, "It was not packed");
  PetscCall(CaseExpectSolution(c, c[1].x, 1e-9));
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  return MatDestroy(&A);
}

/* Every aggregate reaches the hub, but the hub is strongly linked only to the second half of the path. */
static PetscErrorCode Aggregates(TestHub hub)
{
  const PetscInt nodes = 3000;
  PetscInt       first, end, companions = 0;
  Mat            A;
  Case           c;

  PetscCall(TestHubMatrix(hub, nodes, &A));
  PetscCall(CaseCreate(&c, A, COARSE "-scaled %d", (int)hub.scaled));
  PetscCall(CaseConverges(&c));
  PetscCall(MatGetOwnershipRange(A, &first, &end));

  const PetscInt *group = ((JBUAAccelerated *)((KSP_JBUA *)c.ksp->data)->method->data)->cycle.coarse.P.group;

  for (PetscInt i = first; i < end - 1 && end == nodes; i++) {
    if (group[i - first] != group[end - 1 - first]) continue;
    CaseExpect(&c, i > nodes / 2 - 24, "Node %d is in the hub's aggregate", (int)i);
    companions++;
  }
  CaseExpect(&c, end < nodes || companions > 0, "The hub has joined no aggregate");
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(Entries((TestHub){MATAIJ, .block = 1}));
  PetscCall(Entries((TestHub){MATBAIJ, .block = 3}));
  PetscCall(Products((TestHub){MATBAIJ, .block = 7}, 400, "-ksp_max_it 5"));
  PetscCall(Products((TestHub){MATAIJ, .block = 2, .dirichlet = PETSC_TRUE}, 1000, "-ksp_max_it 5 -pc_type pbjacobi"));
  PetscCall(Products((TestHub){MATAIJ, .block = 1, .scattered = PETSC_TRUE}, 3000, NO_NORM "-ksp_max_it 4"));
  PetscCall(Aggregates((TestHub){MATAIJ, .block = 1}));
  return Aggregates((TestHub){MATAIJ, .block = 1, .scaled = PETSC_TRUE});
}
