/* Hard systems, by finite volumes. */
#include "support/hard.h"

typedef struct {
  TestHard kind;
  PetscInt nx, ny;
} Hard;

static const PetscInt sources = 9;

static PetscReal Noise(PetscInt at)
{
  return TestUniform(&(uint64_t){0x9e3779b97f4a7c15ULL * (uint64_t)(at + 1)}, 0, 1);
}

/* Specks of 2 by 2 cells. */
static PetscReal Grey(const Hard *h, PetscInt at)
{
  const PetscReal speck = Noise(at % h->nx / 2 + at / h->nx / 2 * h->nx);

  return speck < 0.05 ? 1 + 20 * speck : 0;
}

static PetscReal Density(const Hard *h, PetscInt at)
{
  const PetscInt x = at % h->nx % 23 - 11, y = at / h->nx % 19 - 9;

  return x * x + y * y < 30 ? 1e-7 : 1;
}

static PetscReal Sign(const Hard *h, PetscInt at)
{
  return h->kind == HARD_SIGNS && Noise(at) < 0.5 ? -1 : 1;
}

static PetscReal Conductance(const Hard *h, PetscInt from, PetscInt to)
{
  if (h->kind == HARD_BUBBLES) return 2 / (Density(h, from) + Density(h, to));
  if (h->kind == HARD_WALKER) return PetscExpReal(-20 * PetscSqr(Grey(h, from) - Grey(h, to))) + 1e-10;
  return h->kind == HARD_STRIP ? 1.1 : 1 + Noise(from + to);
}

/* With two phases both equations have the pressure's flux, and the second unknown only enters its own cell's. */
static PetscErrorCode AddFlux(const Hard *h, Mat A, PetscInt at, PetscInt to, PetscScalar value)
{
  if (h->kind != HARD_PHASES) return MatSetValue(A, at, to, Sign(h, at) * Sign(h, to) * value, ADD_VALUES);
  return MatSetValues(A, 2, (PetscInt[]){2 * at, 2 * at + 1}, 2, (PetscInt[]){2 * to, 2 * to + 1},
                      (PetscScalar[]){0.01 * value, at == to ? -1 : 0, value, at == to ? 1 : 0}, ADD_VALUES);
}

static PetscErrorCode AddCell(const Hard *h, PetscInt at, Mat A)
{
  const PetscInt  x = at % h->nx, y = at / h->nx;
  const PetscInt  next[4]  = {x > 0 ? at - 1 : -1, x < h->nx - 1 ? at + 1 : -1, y > 0 ? at - h->nx : -1, y < h->ny - 1 ? at + h->nx : -1};
  const PetscReal wind[2]  = {(y + 0.5) / h->ny - 0.5, 0.5 - (x + 0.5) / h->nx};
  PetscReal       diagonal = y == 0 && h->kind != HARD_SOURCES ? 1 : 0;

  for (int face = 0; face < 4; face++) {
    if (next[face] < 0) continue;

    const PetscReal link = Conductance(h, at, next[face]) - (h->kind == HARD_EDDY ? (face % 2 ? 1 : -1) * wind[face / 2] : 0);

    diagonal += link;
    PetscCall(AddFlux(h, A, at, next[face], -link));
  }
  return AddFlux(h, A, at, at, diagonal - (h->kind == HARD_WAVES ? 0.3 : 0));
}

static PetscErrorCode AddSource(const Hard *h, PetscInt row, Mat A)
{
  const PetscInt k = row - h->nx * h->ny, pad = (k / 3 * 2 + 1) * h->ny / 6 * h->nx + (k % 3 * 2 + 1) * h->nx / 6;

  PetscCall(MatSetValue(A, row, row, 0, ADD_VALUES));
  PetscCall(MatSetValue(A, row, pad, 1, ADD_VALUES));
  return MatSetValue(A, pad, row, 1, ADD_VALUES);
}

/* The one half of the grid for a poor mode, and all of it for one that hides the signs. */
static PetscErrorCode AttachMode(const Hard *h, Mat A)
{
  MatNullSpace space;
  PetscScalar *values;
  PetscInt     start, end;
  Vec          mode;

  PetscCall(MatCreateVecs(A, &mode, NULL));
  PetscCall(VecGetOwnershipRange(mode, &start, &end));
  PetscCall(VecGetArray(mode, &values));
  for (PetscInt i = start; i < end; i++) values[i - start] = h->kind == HARD_SIGNS || i > h->nx * h->ny / 2;
  PetscCall(VecRestoreArray(mode, &values));
  PetscCall(VecNormalize(mode, NULL));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &mode, &space));
  PetscCall(MatSetNearNullSpace(A, space));
  PetscCall(MatNullSpaceDestroy(&space));
  return VecDestroy(&mode);
}

static PetscReal Load(const Hard *h, PetscInt at)
{
  if (at >= h->nx * h->ny) return 1;
  if (h->kind == HARD_WALKER) return at < h->nx ? 1 + Noise(at) : 0;
  return Sign(h, at) * (h->kind == HARD_SOURCES ? -1e-3 : 1);
}

PetscErrorCode CaseCreateHard(Case *c, TestHard kind, PetscInt nx, PetscInt ny, const char options[])
{
  const Hard     h     = {kind, nx, ny};
  const PetscInt block = kind == HARD_PHASES ? 2 : 1, nodes = nx * ny + (kind == HARD_SOURCES ? sources : 0);
  PetscInt       own = PETSC_DECIDE, all = nodes, start, end;
  PetscScalar   *b;
  Mat            A;

  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &own, &all));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, block * own, block * own, block * nodes, block * nodes, 6 * block, NULL, 6 * block, NULL, &A));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt at = start / block; at < end / block; at++) PetscCall(at < nx * ny ? AddCell(&h, at, A) : AddSource(&h, at, A));
  PetscCall(TestAssemble(A));
  if (kind == HARD_POOR_MODE || kind == HARD_SIGNS) PetscCall(AttachMode(&h, A));
  PetscCall(CaseCreate(c, A, ACCELERATE "%s -kind %d", options, (int)kind));
  PetscCall(VecGetArrayWrite(c->b, &b));
  for (PetscInt i = start; i < end; i++) b[i - start] = Load(&h, i / block);
  PetscCall(VecRestoreArrayWrite(c->b, &b));
  return MatDestroy(&A);
}

PetscErrorCode CaseExpectLU(const Case *c, PetscReal tolerance)
{
  Case direct;
  Mat  A;

  PetscCall(c->transpose ? MatTranspose(c->A, MAT_INITIAL_MATRIX, &A) : MatDuplicate(c->A, MAT_COPY_VALUES, &A));
  PetscCall(CaseCreate(&direct, A, "-ksp_type richardson -ksp_max_it 2 -ksp_norm_type none -pc_type redundant %s",
                       PetscDefined(HAVE_SUITESPARSE) ? "-redundant_pc_factor_mat_solver_type umfpack"
                                                      : "-redundant_pc_factor_nonzeros_along_diagonal"));
  PetscCall(VecCopy(c->b, direct.b));
  PetscCall(CaseSolve(&direct));
  PetscCall(CaseExpectSolution(c, direct.x, tolerance));
  PetscCall(MatDestroy(&A));
  return CaseDestroy(&direct);
}
