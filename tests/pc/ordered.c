/* The PC with ordered sweeps: it is PETSc's SOR on a symmetric matrix, has an exact transpose, and follows a flow. Ranks: 1 3 */
#include "support/decisions.h"
#include "support/flows.h"

#define ORDERED "-pc_type jbua -pc_jbua_relaxation gauss_seidel "
#define GMRES   "-ksp_type gmres -ksp_pc_side right "

static const TestGrid plate = {.nx = 60, .ny = 50, .scatter = 20};

static PetscErrorCode Apply(const Case *c, PetscBool transpose, Vec r, Vec z)
{
  PC pc;

  PetscCall(KSPSetUp(c->ksp));
  PetscCall(KSPGetPC(c->ksp, &pc));
  return transpose ? PCApplyTranspose(pc, r, z) : PCApply(pc, r, z);
}

static PetscErrorCode IsSOR(int sweeps, const char precision[], PetscReal tolerance)
{
  Decisions decisions;
  Case      c, sor;

  PetscCall(CaseCreateOnGrid(&c, plate, "-ksp_type cg " ORDERED "-pc_jbua_coarse false -pc_jbua_sweeps %d -pc_jbua_precision %s", sweeps,
                             precision));
  PetscCall(VecScale(c.b, 1e-60));
  PetscCall(Apply(&c, PETSC_FALSE, c.b, c.x));
  PetscCall(TestGetDecisions(c.ksp, &decisions));
  PetscCall(CaseCreate(&sor, c.A,
                       "-ksp_type richardson -ksp_richardson_scale 1 -ksp_norm_type none -ksp_max_it 1 -pc_type sor -pc_sor_omega %.17g",
                       (double)decisions.omega));
  PetscCall(VecCopy(c.b, sor.b));
  PetscCall(VecZeroEntries(sor.x));
  for (int k = 0; k < sweeps; k++) {
    PetscCall(MatResidual(c.A, sor.b, sor.x, c.b));
    PetscCall(KSPSolve(sor.ksp, c.b, c.b));
    PetscCall(VecAXPY(sor.x, 1, c.b));
  }
  PetscCall(CaseExpectSolution(&c, sor.x, tolerance));
  PetscCall(CaseDestroy(&sor));
  return CaseDestroy(&c);
}

/* vᵀ M u = uᵀ Mᵀ v, also after new values, and the old map stays under reuse. */
static PetscErrorCode Transposes(TestFlow flow, const char options[])
{
  PetscScalar forward, backward;
  Case        c;
  Vec         v, z;

  PetscCall(CaseCreateOnFlow(&c, flow, GMRES, options));
  PetscCall(MatCreateVecs(c.A, &v, &z));
  PetscCall(TestNoise(v, 4));
  for (int step = 0; step < 2; step++) {
    flow.swirl = -flow.swirl;
    PetscCall(TestSetFlow(flow, c.A));
    PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
    PetscCall(Apply(&c, PETSC_TRUE, v, z));
    PetscCall(VecTDot(z, c.b, &backward));
    PetscCall(Apply(&c, PETSC_FALSE, c.b, c.x));
    PetscCall(VecTDot(c.x, v, &forward));
    CaseExpect(&c, PetscAbsScalar(forward - backward) < 1e-10 * PetscAbsScalar(forward), "the transpose gives %g for %g",
               (double)PetscRealPart(backward), (double)PetscRealPart(forward));
    PetscCall(CaseExpectDecisions(&c, (Decisions){.ordered = PETSC_TRUE}));
  }
  PetscCall(KSPSetReusePreconditioner(c.ksp, PETSC_TRUE));
  PetscCall(MatShift(c.A, 1));
  PetscCall(Apply(&c, PETSC_FALSE, c.b, z));
  PetscCall(CaseExpectSolution(&c, z, 1e-15));
  PetscCall(VecDestroy(&v));
  PetscCall(VecDestroy(&z));
  return CaseDestroy(&c);
}

static PetscErrorCode Solves(void)
{
  const TestFlow   swirl = {.n = 60, .swirl = 1, .decay = 0.02};
  PCJBUARelaxation relaxation;
  Case             c, ilu;
  PC               pc;

  PetscCall(CaseCreateOnFlow(&c, swirl, GMRES, "-pc_type jbua"));
  PetscCall(CaseCreateOnFlow(&ilu, swirl, GMRES, "-pc_type bjacobi"));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseConverges(&ilu));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.ordered = PETSC_TRUE, .obstacle = "convection"}));
  CaseExpect(&c, c.its <= ilu.its * (CAN_PACK && PetscGlobalSize == 1 ? 0.5 : 1.1), "%d iterations, and ILU %d", c.its, ilu.its);
  PetscCall(CaseExpectView(&c, "by SSOR with omega"));

  PetscCall(KSPGetPC(c.ksp, &pc));
  ExpectError(PCJBUASetRelaxation(pc, (PCJBUARelaxation)3), "Unknown relaxation");
  PetscCall(PCJBUASetRelaxation(pc, PC_JBUA_RELAXATION_JACOBI));
  PetscCall(PCJBUAGetRelaxation(pc, &relaxation));
  Expect(relaxation == PC_JBUA_RELAXATION_JACOBI, "The getter gives %d", (int)relaxation);
  PetscCall(Apply(&c, PETSC_FALSE, c.b, c.x));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.jacobi = PETSC_TRUE}));
  PetscCall(CaseDestroy(&ilu));
  PetscCall(CaseDestroy(&c));

  PetscCall(CaseCreateOnGrid(&c, plate, "-ksp_type cg -ksp_norm_type unpreconditioned " ORDERED));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.ordered = PETSC_TRUE, .coarse = PETSC_TRUE}));
  CaseExpect(&c, c.its < 30, "%d iterations", c.its);
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(IsSOR(1, "full", 1e-13));
  PetscCall(IsSOR(3, "full", 1e-13));
  PetscCall(IsSOR(1, "single", 1e-5));
  PetscCall(Transposes((TestFlow){.n = 48, .swirl = 1, .decay = 0.02}, "-pc_type jbua"));
  PetscCall(Transposes((TestFlow){.n = 20, .cell = 3, .swirl = 1, .diffusion = 0.05, .decay = 0.02}, "-pc_type jbua -pc_jbua_sweeps 2"));
  PetscCall(Transposes((TestFlow){.n = 48, .swirl = 1, .diffusion = 2}, ORDERED));
  return Solves();
}
