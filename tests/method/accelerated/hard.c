/* With the rescue off, each kind of hard system gets the solution of LU from one of jbua's own rungs, in few generations. Ranks: 1 2 */
#include "support/decisions.h"
#include "support/hard.h"

static PetscErrorCode Check(TestHard kind, PetscInt nx, PetscInt ny, int most, Decisions expected)
{
  Case c;

  PetscCall(CaseCreateHard(&c, kind, nx, ny, NO_RESCUE));
  for (int solve = 0; solve < 2; solve++) {
    PetscCall(CaseConverges(&c));
    CaseExpect(&c, c.its <= most, "Solve %d takes %d generations, not %d", solve, c.its, most);
    PetscCall(CaseExpectDecisions(&c, expected));
    PetscCall(CaseExpectLU(&c, 1e-5));
  }
  return CaseDestroy(&c);
}

/* What makes the walker hard: CG with Jacobi meets the tolerance, and is wrong. */
static PetscErrorCode WalkerFoolsCG(void)
{
  PetscReal distance;
  Case      ours, cg;

  PetscCall(CaseCreateHard(&ours, HARD_WALKER, 60, 60, NO_RESCUE));
  PetscCall(CaseCreateHard(&cg, HARD_WALKER, 60, 60, "-ksp_type cg -pc_type jacobi"));
  PetscCall(CaseConverges(&ours));
  PetscCall(CaseSolve(&cg));
  PetscCall(CaseExpectLU(&ours, 1e-5));
  PetscCall(TestDistance(cg.x, ours.x, &distance));
  CaseExpect(&cg, cg.reason > 0 && distance > 0.01, "CG is off by only %g", (double)distance);
  PetscCall(CaseDestroy(&cg));
  return CaseDestroy(&ours);
}

/* The residual of a long strip cannot meet this tolerance. The solve ends soon after it has reached the floor, and says why. */
static PetscErrorCode Floor(void)
{
  Case c;

  PetscCall(CaseCreateHard(&c, HARD_STRIP, 4, 8000, NO_RESCUE "-ksp_rtol 1e-9"));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, c.residual > 1e-9 && c.its < 150, "It stops at %g after %d generations", (double)c.residual, c.its);
  PetscCall(CaseExpectView(&c, "the estimate of the error has met the tolerance"));
  PetscCall(CaseExpectLU(&c, 1e-7));
  PetscCall(KSPSetTolerances(c.ksp, 1e-17, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(CaseFails(&c));
  CaseExpect(&c, c.its < 250, "It gives up after %d generations", c.its);
  PetscCall(CaseExpectDiagnosis(&c, "below what rounding allows", PETSC_TRUE));
  return CaseDestroy(&c);
}

/* With no null space attached x may drift along it, and raise the floor. A repeat must reach what the first solve did. */
static PetscErrorCode Drift(void)
{
  const TestGrid grids[] = {{.nx = 30, .ny = 25}, {.nx = 70, .ny = 60}, {.nx = 150, .ny = 140}, {.nx = 22, .ny = 20, .nz = 21}};

  for (PetscInt k = 0; k < 2 * Length(grids); k++) {
    TestGrid grid = grids[k / 2];
    Case     c;

    grid.neumann = PETSC_TRUE;
    PetscCall(CaseCreateOnGrid(&c, grid, ACCELERATE "%s -ksp_rtol 1e-14 -drift %d", k % 2 ? NO_RESCUE : "", (int)k));
    PetscCall(MatSetNullSpace(c.A, NULL));
    for (int solve = 0; solve < 4; solve++) PetscCall(CaseConverges(&c));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* Without symmetry a coarse right-hand side has a part along the null vector, which the coarse solve must not amplify. */
static PetscErrorCode DriftInWind(void)
{
  PetscReal size;
  Case      c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 12, .ny = 10, .wind = 0.5}, COARSE NO_RESCUE "-ksp_jbua_precision full"));
  PetscCall(VecSet(c.x, -1));
  PetscCall(MatMult(c.A, c.x, c.b));
  PetscCall(MatDiagonalSet(c.A, c.b, ADD_VALUES));
  PetscCall(TestNoise(c.x, 1));
  PetscCall(MatMult(c.A, c.x, c.b));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.singular = PETSC_TRUE}));
  PetscCall(VecNorm(c.x, NORM_INFINITY, &size));
  CaseExpect(&c, size < 3, "x has grown to %g, where a solution is under 1", (double)size);
  return CaseDestroy(&c);
}

/* An inner solver of one generation gets its coarse space, so the outer one takes about as few iterations as with it from the start. */
static PetscErrorCode ShortButMany(void)
{
  Case c[2];

  for (int forced = 0; forced < 2; forced++) {
    PetscCall(
        CaseCreateOnGrid(c + forced, (TestGrid){.nx = 150, .ny = 140},
                         "-ksp_type fgmres -pc_type ksp -ksp_ksp_type jbua -ksp_ksp_jbua_accelerate -ksp_pc_type jacobi -ksp_ksp_max_it 1 "
                         "-ksp_ksp_jbua_coarse %s",
                         forced ? "always" : "auto"));
    PetscCall(VecSet(c[forced].b, 1));
    PetscCall(CaseConverges(c + forced));
  }
  CaseExpect(c, c[0].its < c[1].its + 30, "%d iterations, and %d with the coarse space from the start", c[0].its, c[1].its);
  PetscCall(CaseDestroy(c));
  return CaseDestroy(c + 1);
}

PetscErrorCode Test(void)
{
  const Decisions coarse = {.coarse = PETSC_TRUE};

  PetscCall(Check(HARD_BUBBLES, 90, 80, 50, coarse));
  PetscCall(Check(HARD_WALKER, 90, 80, 100, coarse));
  PetscCall(Check(HARD_SOURCES, 130, 120, 120, coarse));
  PetscCall(Check(HARD_STRIP, 4, 4000, 100, coarse));
  PetscCall(Check(HARD_POOR_MODE, 220, 200, 70, (Decisions){.given_modes = 2}));
  PetscCall(Check(HARD_EDDY, 160, 150, 200, coarse));
  PetscCall(Check(HARD_PHASES, 90, 80, 100, (Decisions){.rung = "careful", .blocks = 2}));
  PetscCall(WalkerFoolsCG());
  PetscCall(Floor());
  PetscCall(Drift());
  PetscCall(DriftInWind());
  return ShortButMany();
}
