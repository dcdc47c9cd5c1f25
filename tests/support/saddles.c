/* Marker-and-cell differences. A velocity on a wall keeps a row of the identity. */
#include "support/saddles.h"
#include "base/random.h"

enum {
  PRESSURE = 2 /* after the velocities through a cell's two upper faces */
};

typedef struct {
  PetscInt at[2], field;
} Unknown;

static Unknown UnknownOf(TestSaddle s, PetscInt row)
{
  const PetscInt  cells = s.n * s.n;
  const PetscBool last  = (PetscBool)(row >= 2 * cells);
  const PetscInt  cell  = s.interleaved ? row / 3 : last ? row - 2 * cells : row / 2;

  return (Unknown){{cell % s.n, cell / s.n}, s.interleaved ? row % 3 : last ? PRESSURE : row % 2};
}

/* −1, which MatSetValue() ignores, on a wall or outside. */
static PetscInt RowOf(TestSaddle s, Unknown u)
{
  const PetscInt cell = u.at[1] * s.n + u.at[0];

  if (PetscMin(u.at[0], u.at[1]) < 0 || PetscMax(u.at[0], u.at[1]) >= s.n) return -1;
  if (u.field != PRESSURE && u.at[u.field] == s.n - 1 && (u.field == 1 || s.enclosed)) return -1;
  return s.interleaved ? 3 * cell + u.field : u.field == PRESSURE ? 2 * s.n * s.n + cell : 2 * cell + u.field;
}

static PetscInt Neighbour(TestSaddle s, Unknown u, PetscInt field, PetscInt axis, PetscInt step)
{
  u.field = field;
  u.at[axis] += step;
  return RowOf(s, u);
}

/* The wind blows along the first axis, by upwind differences. */
static PetscErrorCode AddMomentum(TestSaddle s, Unknown u, PetscInt row, Mat A)
{
  if (RowOf(s, u) < 0) return MatSetValue(A, row, row, 1, ADD_VALUES);
  PetscCall(MatSetValue(A, row, row, 4 * s.viscosity + s.inertia + s.wind, ADD_VALUES));
  for (PetscInt k = 0; k < 4; k++)
    PetscCall(MatSetValue(A, row, Neighbour(s, u, u.field, k / 2, k % 2 * 2 - 1), -s.viscosity - (k ? 0 : s.wind), ADD_VALUES));
  for (PetscInt step = 0; step < 2; step++) {
    const PetscInt  cell       = (u.at[1] + step * u.field) * (s.n + 1) + u.at[0] + step * !u.field;
    const PetscReal resistance = s.porous ? s.inertia * JBUAUniform(3, cell, u.field, 0, 20) : 0;

    PetscCall(MatSetValue(A, row, Neighbour(s, u, PRESSURE, u.field, step), 2 * step - 1, ADD_VALUES));
    PetscCall(MatSetValue(A, row, row, resistance, ADD_VALUES));
    PetscCall(MatSetValue(A, row, Neighbour(s, u, u.field, u.field, 2 * step - 1), 0.9 * resistance, ADD_VALUES));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddContinuity(TestSaddle s, Unknown u, PetscInt row, Mat A)
{
  const PetscReal sign = s.negated ? -1 : 1;

  for (PetscInt k = 0; k < 4; k++) {
    const PetscInt other = Neighbour(s, u, PRESSURE, k / 2, k % 2 * 2 - 1);

    PetscCall(MatSetValue(A, row, Neighbour(s, u, k / 2, k / 2, k % 2 - 1), k % 2 ? -sign : sign, ADD_VALUES));
    if (other < 0 || !s.stabilisation) continue;
    PetscCall(MatSetValue(A, row, other, sign * s.stabilisation, ADD_VALUES));
    PetscCall(MatSetValue(A, row, row, -sign * s.stabilisation, ADD_VALUES));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetValues(TestSaddle s, Mat A)
{
  PetscInt start, end;

  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt row = start; row < end; row++) {
    const Unknown u = UnknownOf(s, row);

    PetscCall(u.field == PRESSURE ? AddContinuity(s, u, row, A) : AddMomentum(s, u, row, A));
  }
  return TestAssemble(A);
}

static PetscErrorCode Stir(TestSaddle s, Vec b)
{
  PetscScalar *load;
  PetscInt     start, end;

  PetscCall(VecGetOwnershipRange(b, &start, &end));
  PetscCall(VecGetArray(b, &load));
  for (PetscInt row = start; row < end; row++) {
    const Unknown u = UnknownOf(s, row);

    if (s.porous) load[row - start] = u.field == PRESSURE;
    else
      load[row - start] = u.field == PRESSURE || RowOf(s, u) < 0 ? 0 : (PetscReal)(3 * u.at[1 - u.field] - s.n) * (u.field ? 1 : -2) / s.n;
  }
  return VecRestoreArray(b, &load);
}

PetscErrorCode CaseCreateOnSaddle(Case *c, TestSaddle s, const char options[])
{
  const PetscInt size = 3 * s.n * s.n;
  Mat            A;

  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 9, NULL, 9, NULL, &A));
  PetscCall(SetValues(s, A));
  PetscCall(CaseCreate(c, A, ACCELERATE "%s -n %d -viscosity %g -inertia %g -wind %g -stabilisation %g -layout %d%d%d", options, (int)s.n,
                       (double)s.viscosity, (double)s.inertia, (double)s.wind, (double)s.stabilisation, (int)s.enclosed, (int)s.interleaved,
                       (int)s.negated));
  PetscCall(Stir(s, c->b));
  return MatDestroy(&A);
}

PetscErrorCode CaseSetSaddle(Case *c, TestSaddle s)
{
  PetscCall(MatZeroEntries(c->A));
  return SetValues(s, c->A);
}

PetscErrorCode TestSaddleFields(TestSaddle s, Mat A, IS fields[2])
{
  PetscInt start, end, count = 0, *rows;

  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(PetscMalloc1(end - start + 1, &rows));
  for (PetscInt row = start; row < end; row++)
    if (UnknownOf(s, row).field == PRESSURE) rows[count++] = row;
  PetscCall(ISCreateGeneral(PETSC_COMM_WORLD, count, rows, PETSC_OWN_POINTER, fields + 1));
  return ISComplement(fields[1], start, end, fields);
}
