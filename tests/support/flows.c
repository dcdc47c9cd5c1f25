/* Finite volumes. With several unknowns a cell, each face couples them all, as in a discontinuous method. */
#include "support/flows.h"
#include "base/random.h"

/* Adds weight times a block whose rows sum to 1. */
static PetscErrorCode AddBlock(TestFlow flow, Mat A, PetscInt at, PetscInt to, PetscReal weight)
{
  const PetscInt size = PetscMax(flow.cell, 1);

  for (PetscInt r = 0; r < size && (weight != 0 || !flow.sparse); r++) {
    PetscReal own = 1;

    for (PetscInt k = size - 1; k >= 0; k--) {
      const PetscReal share = k ? JBUAUniform(3, at, (to * size + r) * size + k, 0, 0.4) / (PetscReal)size : own;

      own -= share;
      PetscCall(MatSetValue(A, at * size + r, to * size + (r + k) % size, weight * share, ADD_VALUES));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddCell(TestFlow flow, Mat A, PetscInt at)
{
  const PetscInt  n = flow.n, x = at % n, y = at / n, steps[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
  const PetscReal speed[2] = {flow.drift - flow.swirl * (PetscReal)(2 * y + 1 - n) / (PetscReal)n,
                              flow.drift + flow.swirl * (PetscReal)(2 * x + 1 - n) / (PetscReal)n};
  PetscReal       diagonal = flow.decay;

  for (int k = 0; k < 4; k++) {
    const PetscInt  i = x + steps[k][0], j = y + steps[k][1];
    const PetscReal inflow = -speed[0] * (PetscReal)steps[k][0] - speed[1] * (PetscReal)steps[k][1];
    const PetscBool inside = (PetscBool)(i >= 0 && i < n && j >= 0 && j < n);
    const PetscReal link   = flow.diffusion + (flow.central && inside ? inflow / 2 : PetscMax(inflow, 0));

    diagonal += link;
    if (inside) PetscCall(AddBlock(flow, A, at, j * n + i, -link));
  }
  return AddBlock(flow, A, at, at, diagonal);
}

PetscErrorCode TestSetFlow(TestFlow flow, Mat A)
{
  const PetscInt size = PetscMax(flow.cell, 1);
  PetscInt       first, last;

  PetscCall(MatZeroEntries(A));
  PetscCall(MatGetOwnershipRange(A, &first, &last));
  for (PetscInt at = first / size; at < last / size; at++) PetscCall(AddCell(flow, A, at));
  return TestAssemble(A);
}

PetscErrorCode TestFlowMatrix(TestFlow flow, Mat *A)
{
  const PetscInt size = PetscMax(flow.cell, 1), cells = flow.n * flow.n, idle = flow.hollow && PetscGlobalSize > 1;
  const PetscInt rank = PetscGlobalRank - idle, ranks = PetscGlobalSize - idle;
  const PetscInt rows = rank < 0 ? 0 : size * (cells / ranks + (rank < cells % ranks));

  PetscCall(
      MatCreateAIJ(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, PetscMin(5 * size, rows), NULL, 4 * size, NULL, A));
  return TestSetFlow(flow, *A);
}

PetscErrorCode CaseCreateOnFlow(Case *c, TestFlow flow, const char options[], const char more[])
{
  const PetscInt size = PetscMax(flow.cell, 1);
  PetscInt       first, last;
  PetscScalar   *b;
  Mat            A;

  PetscCall(TestFlowMatrix(flow, &A));
  PetscCall(CaseCreate(c, A, "%s %s", options, more));
  PetscCall(MatDestroy(&A));
  PetscCall(VecGetOwnershipRange(c->b, &first, &last));
  PetscCall(VecGetArrayWrite(c->b, &b));
  for (PetscInt i = first; i < last; i++) {
    const PetscInt  column = i / size % flow.n, row = i / size / flow.n;
    const PetscReal x = (PetscReal)column / (PetscReal)flow.n, y = (PetscReal)row / (PetscReal)flow.n;

    b[i - first] = 1 / (1 + PetscPowRealInt(100 * (PetscSqr(x - 0.3) + PetscSqr(y - 0.4)), 3));
  }
  return VecRestoreArrayWrite(c->b, &b);
}
