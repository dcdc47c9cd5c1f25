/* Finite differences on a grid. Each edge has a conductivity of its own, drawn from (0.5, 1.5) by its position alone, unless
   the coefficients are constant. */
#include "cli/problems/builtin/generators.h"
#include "base/random.h"

typedef struct {
  ProblemStencil stencil;
  PetscInt       shape[3];
  PetscReal      spacing;
  int            nsteps;
  int            steps[27][3]; /* to a point's neighbours and itself, in the order of their columns */
} Grid;

/* Twice an edge's midpoint names it from either end, which makes the matrix exactly symmetric. */
static PetscReal Conductivity(const Grid *grid, const PetscInt point[3], const int step[3])
{
  uint64_t midpoint = 0;
  int      heading  = 0; /* tells apart the diagonals that cross at one midpoint */

  if (grid->stencil.constant) return 1;
  for (int d = 0; d < 3; d++) {
    midpoint = midpoint * (2 * (uint64_t)grid->shape[d] + 1) + (uint64_t)(2 * (int64_t)point[d] + step[d] + 1);
    heading  = 3 * heading + step[d];
  }
  return JBUAUniform(0, (uint64_t)abs(heading), midpoint, 0.5, 1.5);
}

/* First-order upwinding of a wind that spirals about the z axis: what flows in from the neighbour. */
static PetscReal Inflow(const Grid *grid, const PetscInt point[3], const int step[3])
{
  const PetscReal x = (PetscReal)(2 * point[0] + 1) / grid->shape[0] - 1, y = (PetscReal)(2 * point[1] + 1) / grid->shape[1] - 1;
  const PetscReal outward = grid->stencil.constant ? step[0] + step[1] + step[2] : -y * step[0] + x * step[1] + step[2];

  return grid->stencil.wind * grid->spacing * PetscMax(-outward, 0);
}

static void GridRow(const void *context, PetscInt i, ProblemRow *row)
{
  const Grid     *grid     = context;
  const PetscInt *shape    = grid->shape;
  const PetscInt  point[3] = {i % shape[0], i / shape[0] % shape[1], i / shape[0] / shape[1]};
  PetscReal       diagonal = grid->stencil.mass;
  PetscInt        centre   = 0;

  for (int s = 0; s < grid->nsteps; s++) {
    const int *step     = grid->steps[s];
    const int  squared  = abs(step[0]) + abs(step[1]) + abs(step[2]);
    PetscReal  coupling = 0;
    PetscBool  inside   = PETSC_TRUE;

    if (!squared) centre = row->length;
    else coupling = Conductivity(grid, point, step) / squared + (grid->stencil.wind > 0 ? Inflow(grid, point, step) : 0);
    for (int d = 0; d < 3; d++)
      if (point[d] + step[d] < 0 || point[d] + step[d] >= shape[d]) inside = PETSC_FALSE;
    if (inside) ProblemRowAppend(row, i + step[0] + shape[0] * (step[1] + shape[1] * step[2]), -coupling);
    diagonal += coupling;
  }
  row->values[centre] = diagonal;
}

PetscErrorCode ProblemCreateGrid(PetscLayout rows, const ProblemStencil *stencil, const PetscInt shape[3], Mat *A)
{
  const PetscInt longest = PetscMax(shape[0], PetscMax(shape[1], shape[2]));
  Grid           grid    = {.stencil = *stencil, .shape = {shape[0], shape[1], shape[2]}, .spacing = 1 / ((PetscReal)longest + 1)};

  PetscFunctionBegin;
  for (int s = 0; s < 27; s++) {
    const int step[3] = {s % 3 - 1, s / 3 % 3 - 1, s / 9 - 1};

    if (step[2] && stencil->dimensions == 2) continue;
    if (!stencil->box && abs(step[0]) + abs(step[1]) + abs(step[2]) > 1) continue;
    PetscCall(PetscArraycpy(grid.steps[grid.nsteps], step, 3));
    grid.nsteps++;
  }
  PetscCall(ProblemAssemble(rows, GridRow, &grid, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}
