/* Accelerated mode finds what a direct solve finds on each kind of system, with no hint and with its choices pinned. Ranks: 1 2 */
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "support/cases.h"

typedef struct {
  const char *name;
  TestGrid    grid;
  PetscReal   sign;
  PetscBool   definite; /* and Hermitian */
} Kind;

static PetscErrorCode SolveDirectly(const Case *c, Vec *x)
{
  Case direct;

  PetscCall(CaseCreate(&direct, c->A, "-ksp_type preonly -pc_type redundant -redundant_pc_type lu"));
  PetscCall(VecCopy(c->b, direct.b));
  PetscCall(CaseSolve(&direct));
  Expect(direct.residual < 1e-11, "The direct solve leaves %g", (double)direct.residual);
  *x       = direct.x;
  direct.x = NULL;
  return CaseDestroy(&direct);
}

static PetscErrorCode Solve(const Kind *kind, const char options[])
{
  Case c;
  Vec  x;

  PetscCall(CaseCreateOnGrid(&c, kind->grid, ACCELERATE "-ksp_rtol 1e-11 -kind %s %s", kind->name, options));
  PetscCall(MatScale(c.A, kind->sign));
  PetscCall(CaseConverges(&c));
  if (!kind->grid.neumann) {
    PetscCall(SolveDirectly(&c, &x));
    PetscCall(CaseExpectSolution(&c, x, 1e-7));
    PetscCall(VecDestroy(&x));
  }
  if (kind->definite && !strstr(options, "ancestors"))
    CaseExpect(&c, !JBUAIsGeneral(JBUARouteOf(((KSP_JBUA *)c.ksp->data)->method->data)), "It left the symmetric route");
  if (PetscGlobalSize == 1) PetscCall(CaseExpectLikeNew(&c, 0)); /* a run repeats */
  return CaseDestroy(&c);
}

static PetscErrorCode Kinds(void)
{
  const Kind kinds[] = {
    {"positive", {.nx = 37, .ny = 30}, 1, PETSC_TRUE},
    {"negative", {.nx = 37, .ny = 30}, -1, PETSC_TRUE},
    {"indefinite", {.nx = 20, .ny = 17, .shift = -0.3}, 1, PETSC_FALSE},
    {"mixed_signs", {.nx = 4, .ny = 2, .shift = -6}, 1, PETSC_FALSE},
    {"convective", {.nx = 37, .ny = 30, .wind = 1}, 1, PETSC_FALSE},
    {"oscillatory", {.nx = 24, .ny = 20, .wind = 6}, -1, PETSC_FALSE},
    {"nearly_symmetric", {.nx = 37, .ny = 30, .wind = 1e-4}, 1, PETSC_FALSE},
    {"singular", {.nx = 30, .ny = 21, .neumann = PETSC_TRUE}, 1, PETSC_FALSE},
#if defined(PETSC_USE_COMPLEX)
    {"hermitian", {.nx = 30, .ny = 21, .twist = 0.4}, 1, PETSC_TRUE},
    {"complex_symmetric", {.nx = 30, .ny = 21, .shift = PetscCMPLX(-0.05, 0.1)}, 1, PETSC_FALSE},
    {"complex", {.nx = 30, .ny = 21, .shift = PetscCMPLX(0, 0.3), .wind = 0.5, .twist = 0.4}, 1, PETSC_FALSE},
#endif
  };
  const char *const choices[] = {"",
                                 PLAIN,
                                 PACKED "-ksp_jbua_sweeps 12 -ksp_jbua_precision single",
                                 PACKED "-ksp_jbua_sweeps 7 -ksp_jbua_precision full",
                                 "-ksp_jbua_sweeps 1",
                                 "-ksp_jbua_ancestors 8",
                                 "-pc_type none"};

  for (PetscInt k = 0; k < Length(kinds); k++)
    for (PetscInt j = 0; j < (PetscGlobalSize == 1 ? Length(choices) : 3); j++) PetscCall(Solve(&kinds[k], choices[j]));
  return PETSC_SUCCESS;
}

/* A pinned number of sweeps is what each generation runs. Ancestors are worth having. */
static PetscErrorCode Pinned(void)
{
  for (int wind = 0; wind <= 1; wind++) {
    const TestGrid grid = {.nx = 20, .ny = 18, .wind = 0.2 * wind};
    Case           c, orphan;

    PetscCall(CaseCreateOnGrid(&c, grid, ACCELERATE "-ksp_jbua_sweeps 4 -ksp_jbua_ancestors 30"));
    PetscCall(CaseCreateOnGrid(&orphan, grid, ACCELERATE "-ksp_jbua_sweeps 4 -ksp_jbua_ancestors 0"));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseConverges(&orphan));
    CaseExpect(&c, c.sweeps == 4 * c.its, "%d sweeps in %d generations", (int)c.sweeps, c.its);
    CaseExpect(&c, c.its < orphan.its, "%d generations, and %d with no ancestors", c.its, orphan.its);
    PetscCall(CaseDestroy(&orphan));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* Single precision costs no accuracy, however far outside its range A and b lie. */
static PetscErrorCode Scales(const char options[])
{
  const struct {
    PetscReal A, b, decades;
  } scales[] = {{1e100, 1, 0}, {1e-100, 1, 0}, {1e60, 1e-60, 0}, {1e-60, 1e60, 0}, {1e-100, 1e-100, 0}, {1, 1, 25}};

  for (PetscInt k = 0; k < 2 * Length(scales); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 18, .ny = 15, .wind = k % 2},
                               ACCELERATE PACKED "%s -ksp_rtol 1e-12 -ksp_max_it 2000 -scales %d", options, (int)k));
    PetscCall(TestScaleWildly(c.A, scales[k / 2].decades, scales[k / 2].decades));
    PetscCall(CaseDrawRhs(&c, 1));
    PetscCall(MatScale(c.A, scales[k / 2].A));
    PetscCall(VecScale(c.b, scales[k / 2].b));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* Schedules are adopted where they pay, and only there: CG is the yardstick for products and for reductions, of which it needs two. */
static PetscErrorCode Effort(void)
{
  const TestGrid grids[] = {{.nx = 20, .ny = 20, .shift = 30}, {.nx = 120, .ny = 110}};

  for (PetscInt k = 0; k < Length(grids); k++) {
    Case c, cg;

    PetscCall(CaseCreateOnGrid(&c, grids[k], ACCELERATE));
    PetscCall(CaseCreate(&cg, c.A, "-ksp_type cg -pc_type jacobi -ksp_norm_type unpreconditioned"));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseConverges(&cg));
    CaseExpect(&c, c.products <= 2.5 * cg.its, "%d products, and CG takes %d", (int)c.products, cg.its);
    CaseExpect(&c, k == 0 || c.reductions < cg.its, "%d reductions, and CG takes %d iterations", (int)c.reductions, cg.its);
    PetscCall(CaseDestroy(&cg));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* Random systems, many of them indefinite: what GMRES(30) solves, accelerated mode solves too. */
static PetscErrorCode RandomSystems(void)
{
  uint64_t state = 11;

  for (PetscInt k = 0; k < 300; k++) {
    TestPattern pattern = {.per_row = 2 + k % 7, .symmetric = (PetscBool)(k % 2), .seed = k};
    Mat         A;
    Case        c, gmres;

    pattern.n         = (PetscInt)TestUniform(&state, 2, 400);
    pattern.reach     = (PetscInt)TestUniform(&state, 1, pattern.n);
    pattern.dominance = TestUniform(&state, 0.15, 0.7);
    PetscCall(TestRandomMatrix(pattern, &A));
    if (k % 3 == 0) PetscCall(TestScaleWildly(A, 2, 2));
    PetscCall(CaseCreate(&gmres, A, "-ksp_type gmres -pc_type jacobi -ksp_norm_type unpreconditioned -ksp_max_it 600"));
    PetscCall(CaseCreate(&c, A, ACCELERATE "-ksp_max_it 3000 -trial %d", (int)k));
    PetscCall(CaseSolve(&gmres));
    if (gmres.reason > 0) PetscCall(CaseConverges(&c));
    PetscCall(CaseDestroy(&c));
    PetscCall(CaseDestroy(&gmres));
    PetscCall(MatDestroy(&A));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(Kinds());
  if (PetscGlobalSize > 1) return PETSC_SUCCESS;
  PetscCall(Pinned());
  PetscCall(Effort());
  PetscCall(RandomSystems());
  PetscCall(Scales(""));
  PetscCall(Scales("-ksp_jbua_sweeps 8"));
  PetscCall(Scales("-ksp_jbua_sweeps 8 -ksp_jbua_precision single"));
  return PETSC_SUCCESS;
}
