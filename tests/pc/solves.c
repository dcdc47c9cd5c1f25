/* PETSc's Krylov methods converge with the PC in few iterations, on each kind of matrix that it takes, and say so truly. Ranks: 1 3 */
#include "support/physics.h"

#define CG    "-ksp_type cg -ksp_norm_type unpreconditioned -pc_type jbua "
#define GMRES "-ksp_type gmres -ksp_pc_side right -pc_type jbua "

static const TestGrid plate = {.nx = 60, .ny = 50};

static PetscErrorCode ConvergesWithin(Case *c, int most)
{
  PetscCall(CaseConverges(c));
  CaseExpect(c, c->its <= most, "%d iterations", c->its);
  return CaseDestroy(c);
}

static PetscErrorCode Solves(Mat *A, const char options[], int most)
{
  Case c;

  PetscCall(CaseCreate(&c, *A, "%s", options));
  PetscCall(MatDestroy(A));
  return ConvergesWithin(&c, most);
}

static PetscErrorCode Kinds(void)
{
  const TestGrid grids[] = {plate,
                            {.nx = 16, .ny = 14, .nz = 12, .hollow = PETSC_TRUE},
                            {.nx = 60, .ny = 50, .contrast = 1e4},
                            {.nx = 60, .ny = 50, .stretch = 100},
                            {.nx = 3, .ny = 1}};
  Case           c;
  Mat            A;

  for (PetscInt k = 0; k < Length(grids); k++) {
    PetscCall(CaseCreateOnGrid(&c, grids[k], CG "-grid %d", (int)k));
    PetscCall(ConvergesWithin(&c, 40));
  }
  PetscCall(CaseCreateOnGrid(&c, plate, "-ksp_type minres -pc_type jbua"));
  PetscCall(CaseSolve(&c));
  CaseExpect(&c, c.reason > 0 && c.its < 30 && c.residual < 1e-7, "%d iterations left %g", c.its, (double)c.residual);
  PetscCall(CaseDestroy(&c));
  PetscCall(CaseCreateOnGrid(&c, plate, CG "-pc_jbua_precision single"));
  PetscCall(ConvergesWithin(&c, 30));
  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 60, .ny = 50, .wind = 0.5}, GMRES));
  PetscCall(ConvergesWithin(&c, 30));
  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 50, .identity = PETSC_TRUE}, GMRES, ""));
  PetscCall(ConvergesWithin(&c, 30));
  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 50, .drained = PETSC_TRUE, .unused = 2}, CG, ""));
  PetscCall(ConvergesWithin(&c, 30));
  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 50}, CG, ""));
  PetscCall(TestAttachConstants(c.A));
  PetscCall(ConvergesWithin(&c, 30));
  PetscCall(TestGridMatrix(plate, &A));
  PetscCall(MatScale(A, -1));
  PetscCall(Solves(&A, CG, 30));
  PetscCall(TestGridMatrix(plate, &A));
  PetscCall(TestScaleWildly(A, 1, 0));
  PetscCall(Solves(&A, "-ksp_type gmres -pc_type jbua", 30));
  PetscCall(TestDiagonalMatrix(20, 3, &A));
  return Solves(&A, CG, 2);
}

static PetscErrorCode Formats(void)
{
  const MatType types[] = {MATAIJ, MATBAIJ, MATSBAIJ, MATSELL};
  MatNullSpace  modes;
  Mat           truss, A;

  PetscCall(TestTrussMatrix(24, 6, 6, &truss));
  PetscCall(MatGetNearNullSpace(truss, &modes));
  for (PetscInt k = 0; k < Length(types); k++) {
    PetscCall(TestConvert(truss, types[k], 3, &A));
    PetscCall(MatSetNearNullSpace(A, modes));
    PetscCall(Solves(&A, CG, 35));
  }
  return MatDestroy(&truss);
}

/* GMRES believes its own recurrence, which a PC that rounds to single precision would deceive. */
static PetscErrorCode TrulyThere(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 30, .ny = 24, .wind = 0.2}, "-ksp_type gmres -pc_type jbua -ksp_rtol 1e-12"));
  PetscCall(CaseSolve(&c));
  CaseExpect(&c, c.reason > 0 && c.residual < 1e-11, "It stopped at %g", (double)c.residual);
  PetscCall(CaseExpectDirect(&c, 1e-11));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(Kinds());
  PetscCall(Formats());
  return TrulyThere();
}
