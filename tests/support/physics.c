/* Systems as hosts write them. */
#include "support/physics.h"

static PetscReal Resistance(TestSquare s, PetscInt cell)
{
  return (s.barrier && cell % s.n % 8 == 5 ? s.barrier : 1) / (s.coefficient ? s.coefficient : 1);
}

static PetscErrorCode AddCell(TestSquare s, PetscInt row, Mat A, Vec b)
{
  const PetscInt  i = row / s.n, j = row % s.n, n = s.n;
  const PetscInt  neighbours[] = {i ? row - n : -1, j ? row - 1 : -1, j < n - 1 ? row + 1 : -1, i < n - 1 ? row + n : -1};
  const PetscBool edge         = (PetscBool)(i % (n - 1) == 0 || j % (n - 1) == 0);
  const PetscReal held = 3 + (PetscReal)(i - j * j) / (n * n), source = (s.coefficient ? s.coefficient : 1) * 20 / (n * n);
  PetscReal       diagonal = s.drained && j == 0 ? 2 / Resistance(s, row) : 0, load = source;

  for (int k = 0; k < 4 && !(edge && s.identity); k++) {
    const PetscReal conductance = neighbours[k] < 0 ? 0 : 2 / (Resistance(s, row) + Resistance(s, neighbours[k]));

    PetscCall(MatSetValue(A, row, neighbours[k], -conductance, ADD_VALUES));
    diagonal += conductance;
  }
  if (edge && s.identity) diagonal = 1, load = held;
  if (edge) diagonal += s.penalty, load += s.penalty * held;
  if (!s.identity && !s.penalty && !s.drained) load = (PetscReal)(2 * i - n + 1) / n + (PetscReal)(2 * j - n + 1) / (3 * n) + s.mean;
  PetscCall(MatSetValue(A, row, row, diagonal, ADD_VALUES));
  return VecSetValue(b, row, load, ADD_VALUES);
}

static PetscErrorCode AddConstraint(TestSquare s, PetscInt k, PetscInt row, Mat A, Vec b)
{
  for (PetscInt end = 0; end < 2; end++) {
    const PetscInt cell = (7 * k + end * (s.n * s.n / 2 + 3)) % (s.n * s.n);

    PetscCall(MatSetValue(A, row, cell, 1 - 2 * end, ADD_VALUES));
    PetscCall(MatSetValue(A, cell, row, 1 - 2 * end, ADD_VALUES));
  }
  return VecSetValue(b, row, 1 + k % 3, ADD_VALUES);
}

PetscErrorCode CaseCreateOnSquare(Case *c, TestSquare s, const char options[], const char more[])
{
  const PetscInt cells = s.n * s.n, size = cells + s.constraints + s.unused;
  PetscInt       start, end;
  Mat            A;
  Vec            b;

  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 8, NULL, 8, NULL, &A));
  PetscCall(MatCreateVecs(A, NULL, &b));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt row = start; row < PetscMin(end, cells + s.constraints); row++)
    PetscCall(row < cells ? AddCell(s, row, A, b) : AddConstraint(s, row - cells, row, A, b));
  PetscCall(TestAssemble(A));
  PetscCall(VecAssemblyBegin(b));
  PetscCall(VecAssemblyEnd(b));
  PetscCall(CaseCreate(c, A, "%s %s", options, more));
  PetscCall(VecCopy(b, c->b));
  PetscCall(VecDestroy(&b));
  return MatDestroy(&A);
}
