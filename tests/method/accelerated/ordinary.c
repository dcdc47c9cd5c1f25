/* Accelerated mode solves what MINRES or GMRES with Jacobi solves, as hosts write it. Ranks: 1 3 */
#include "support/decisions.h"
#include "support/physics.h"

static const Decisions by_cg = {.recurrence = "CG"};

static PetscErrorCode Solve(TestSquare square, const char options[], Decisions expected)
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, square, ACCELERATE "-ksp_rtol 1e-10", options));
  for (int solve = 0; solve < 2; solve++) {
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectDirect(&c, square.barrier ? 1e-2 : 1e-7));
    PetscCall(CaseExpectDecisions(&c, expected));
  }
  return CaseDestroy(&c);
}

/* Only MatSetNullSpace() is called. The reference is PETSc's GMRES, which for a symmetric matrix is told to project b. */
static PetscErrorCode Neumann(PetscReal decades, const char options[])
{
  MatNullSpace constants;
  Case         c[2];

  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreateOnSquare(c + k, (TestSquare){.n = 12, .mean = 1e-3},
                                 k ? "-ksp_type gmres -ksp_gmres_restart 150 -pc_type jacobi" : ACCELERATE, options));
    PetscCall(TestScaleWildly(c[k].A, decades, 0));
    PetscCall(MatSetNullSpace(c[k].A, constants));
    if (k && !decades) PetscCall(MatSetTransposeNullSpace(c[k].A, constants));
    PetscCall(CaseSolve(c + k));
    CaseExpect(c + k, c[k].reason > 0, "%s", KSPConvergedReasons[c[k].reason]);
  }
  PetscCall(CaseExpectSolution(c, c[1].x, 1e-5));
  PetscCall(CaseExpectView(c, "left out"));

  /* Once the constants are no null space, they excuse no residual. */
  PetscCall(MatShift(c->A, 1e-2));
  PetscCall(KSPSetTolerances(c->ksp, 1e-8, 0, PETSC_DEFAULT, 50));
  PetscCall(CaseFails(c));
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));
  return MatNullSpaceDestroy(&constants);
}

PetscErrorCode Test(void)
{
  const char *const ways[] = {"", PACKED "-ksp_jbua_sweeps 5", "-ksp_norm_type preconditioned"};

  for (PetscInt k = 0; k < Length(ways); k++) {
    PetscCall(Solve((TestSquare){.n = 12, .drained = PETSC_TRUE, .constraints = 15}, ways[k], (Decisions){0}));
    PetscCall(Solve((TestSquare){.n = 12, .drained = PETSC_TRUE, .unused = 3}, ways[k], by_cg));
    PetscCall(Solve((TestSquare){.n = 14, .identity = PETSC_TRUE, .coefficient = 1e9}, ways[k], by_cg));
    PetscCall(Neumann(0, ways[k]));
    PetscCall(Neumann(1, ways[k]));
  }
  PetscCall(Solve((TestSquare){.n = 14, .identity = PETSC_TRUE, .coefficient = 100}, "-pc_type sor", by_cg));
  return Solve((TestSquare){.n = 24, .barrier = 1e11, .drained = PETSC_TRUE}, "", by_cg);
}
