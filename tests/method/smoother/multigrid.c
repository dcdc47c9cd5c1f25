/* Untuned, jbua smooths under GAMG and PCMG about as well as Chebyshev, and serves as a polynomial preconditioner. Ranks: 1 2 */
#include "support/physics.h"

#define CG "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_max_it 200 "

/* GAMG would hand Chebyshev the first matrix's eigenvalues for every later one. */
#define GAMG "-pc_type gamg -pc_gamg_use_sa_esteig 0 "

/* The coarse level has a row for each group of so many rows. */
static PetscErrorCode Coarsen(Case *c, PetscInt group)
{
  PetscInt n, start, end;
  Mat      P;
  PC       pc;

  PetscCall(MatGetSize(c->A, &n, NULL));
  PetscCall(MatGetOwnershipRange(c->A, &start, &end));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, end - start, PETSC_DECIDE, n, (n + group - 1) / group, 1, NULL, 1, NULL, &P));
  for (PetscInt i = start; i < end; i++) PetscCall(MatSetValue(P, i, i / group, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(PCMGSetInterpolation(pc, 1, P));
  return MatDestroy(&P);
}

static PetscErrorCode ExpectSmoother(const Case *c, const char pc_type[])
{
  PetscBool jbua, expected;
  KSP       smoother;
  PC        pc;

  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(PCMGGetSmoother(pc, 1, &smoother));
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)smoother, KSPJBUA, &jbua));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, pc_type, &expected));
  CaseExpect(c, jbua && expected, "The smoother is not jbua with %s", pc_type);
  return PETSC_SUCCESS;
}

/* The second and third solves stand for Newton steps: the matrix changes in place, and its spectrum with it. */
static PetscErrorCode Compare(TestGrid grid, const char options[], const char pc_type[])
{
  Case c[2];

  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreateOnGrid(&c[k], grid, CG "%s -mg_levels_ksp_type %s", options, k ? KSPJBUA : KSPCHEBYSHEV));
    if (grid.neumann) PetscCall(TestAttachConstants(c[k].A));
    if (strstr(options, "-pc_type mg")) PetscCall(Coarsen(&c[k], 3));
  }
  for (int step = 0; step < (grid.neumann ? 1 : 3); step++) {
    for (int k = 0; k < 2; k++) {
      if (step) PetscCall(step == 1 ? MatShift(c[k].A, 20) : MatScale(c[k].A, 30));
      PetscCall(CaseConverges(&c[k]));
    }
    CaseExpect(&c[1], c[1].its <= c[0].its + 1, "Step %d takes %d iterations, and %d with Chebyshev", step, c[1].its, c[0].its);
  }
  PetscCall(ExpectSmoother(&c[1], pc_type));
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(&c[k]));
  return PETSC_SUCCESS;
}

/* The fine level is the identity, and the coarse one has one row. */
static PetscErrorCode TrivialLevels(const char pc_type[])
{
  Mat  A;
  Case c;

  PetscCall(TestDiagonalMatrix(12, 1, &A));
  PetscCall(CaseCreate(&c, A,
                       CG "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin -mg_levels_ksp_type jbua -mg_levels_pc_type %s "
                          "-mg_coarse_ksp_type jbua -mg_coarse_pc_type %s -mg_coarse_ksp_norm_type none -mg_coarse_ksp_max_it 3",
                       pc_type, pc_type));
  PetscCall(Coarsen(&c, 12));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

/* Eight sweeps should save well over half of the outer iterations. */
static PetscErrorCode Polynomial(const char outer[], PetscReal wind)
{
  Case c, jacobi;

  PetscCall(CaseCreateOnGrid(&jacobi, (TestGrid){.nx = 30, .ny = 27, .wind = wind}, "%s -pc_type jacobi", outer));
  PetscCall(CaseCreate(&c, jacobi.A, "%s -pc_type ksp -ksp_ksp_type jbua -ksp_ksp_norm_type none -ksp_ksp_max_it 8", outer));
  PetscCall(CaseConverges(&jacobi));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, 3 * c.its < jacobi.its, "%d iterations, and %d with Jacobi", c.its, jacobi.its);
  PetscCall(CaseDestroy(&jacobi));
  return CaseDestroy(&c);
}

/* Rows of the identity beside far larger ones, and empty rows, such as GAMG makes on coarse levels: those are no cause for a warning. */
static PetscErrorCode UnequalRows(void)
{
  FILE *const usual        = PETSC_STDERR;
  char        warning[256] = "";
  Case        c[2];

  for (int k = 0; k < 2; k++) {
    PetscCall(CaseCreateOnSquare(c + k, (TestSquare){.n = 48, .identity = PETSC_TRUE, .coefficient = 2e11},
                                 "-ksp_type gmres -mg_levels_pc_type jacobi " GAMG, k ? "-mg_levels_ksp_type jbua" : ""));
    PetscCall(CaseSolve(c + k));
  }
  CaseExpect(c + 1, c[1].reason > 0 && c[1].its <= c[0].its + 1, "%d iterations, and %d with Chebyshev", c[1].its, c[0].its);
  for (int k = 0; k < 2; k++) PetscCall(CaseDestroy(c + k));

  PetscCall(CaseCreateOnSquare(c, (TestSquare){.n = 6, .drained = PETSC_TRUE, .unused = 2}, NO_NORM, "-ksp_max_it 2"));
  PETSC_STDERR = fmemopen(warning, sizeof(warning), "w");
  PetscCall(CaseSolve(c));
  (void)fclose(PETSC_STDERR);
  PETSC_STDERR = usual;
  CaseExpect(c, c->reason > 0 && !*warning, "It warns \"%s\"", warning);
  return CaseDestroy(c);
}

PetscErrorCode Test(void)
{
  const TestGrid plate = {.nx = 45, .ny = 40}, block = {.nx = 14, .ny = 13, .nz = 12};

  PetscCall(UnequalRows());
  PetscCall(Compare(plate, GAMG, PCJACOBI));
  PetscCall(Compare(block, GAMG "-mg_levels_ksp_jbua_kernel packed", PCJACOBI));
  PetscCall(Compare((TestGrid){.nx = 30, .ny = 30, .neumann = PETSC_TRUE}, GAMG "-mg_coarse_pc_type jacobi", PCJACOBI));
  PetscCall(Compare(plate, "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin", PCSOR));
  PetscCall(Compare(plate, "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin -mg_levels_pc_type none", PCNONE));
  PetscCall(TrivialLevels(PCJACOBI));
  PetscCall(TrivialLevels(PCSOR));
  PetscCall(Polynomial(CG, 0));
  return Polynomial("-ksp_type gmres -ksp_norm_type unpreconditioned", 0.3);
}
