/* With no norm the solver is a fixed linear operator: symmetric when A is, damping rough errors, and free of reductions
   but for the one in which several ranks agree on what the probe found.
   Ranks: 1 2 3 4 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 15, .ny = 13};

/* y = M v */
static PetscErrorCode Apply(Case *c, Vec v, Vec y)
{
  PetscCall(VecCopy(v, c->b));
  PetscCall(CaseSolve(c));
  CaseExpect(c, c->reason == KSP_CONVERGED_ITS, "Reason %d", (int)c->reason);
  return VecCopy(c->x, y);
}

static PetscErrorCode LinearAndSymmetric(const char options[], int sweeps)
{
  PetscScalar uMv, vMu;
  Vec        *v, *Mv;
  Case        c;

  PetscCall(CaseCreateOnGrid(&c, plate, NO_NORM "-ksp_max_it %d %s", sweeps, options));
  PetscCall(VecDuplicateVecs(c.b, 3, &v));
  PetscCall(VecDuplicateVecs(c.b, 3, &Mv));
  PetscCall(VecSet(v[0], 1)); /* smooth, and first: a fit to it would show */
  PetscCall(TestNoise(v[1], 1));
  PetscCall(VecAXPBYPCZ(v[2], 1e-3, -40, 0, v[0], v[1]));
  for (int k = 0; k < 3; k++) PetscCall(Apply(&c, v[k], Mv[k]));
  CaseExpect(&c, c.its == sweeps && c.sweeps == sweeps && c.reductions == (PetscGlobalSize > 1), "%d sweeps, %d reductions", (int)c.sweeps,
             (int)c.reductions);
  PetscCall(CaseExpectLikeNew(&c, 1e-12));
  PetscCall(VecAXPBYPCZ(Mv[2], 1e-3, -40, 0, Mv[0], Mv[1]));
  PetscCall(CaseExpectSolution(&c, Mv[2], 1e-12));
  PetscCall(VecDot(Mv[0], v[1], &uMv));
  PetscCall(VecDot(v[0], Mv[1], &vMu));
  CaseExpect(&c, PetscAbsScalar(uMv - vMu) < 1e-11 * PetscAbsScalar(uMv), "Asymmetry %g", (double)PetscAbsScalar(uMv - vMu));

  /* From a guess g it gives g + M (b − A g). */
  PetscCall(MatResidual(c.A, v[0], v[1], v[2]));
  PetscCall(Apply(&c, v[2], Mv[2]));
  PetscCall(VecAXPY(Mv[2], 1, v[1]));
  PetscCall(KSPSetInitialGuessNonzero(c.ksp, PETSC_TRUE));
  PetscCall(VecCopy(v[1], c.x));
  PetscCall(Apply(&c, v[0], Mv[0]));
  PetscCall(CaseExpectSolution(&c, Mv[2], 1e-12));
  PetscCall(VecDestroyVecs(3, &v));
  PetscCall(VecDestroyVecs(3, &Mv));
  return CaseDestroy(&c);
}

/* The grid's width is odd, so alternating signs make a checkerboard. */
static PetscErrorCode Checkerboard(const char options[])
{
  for (int kind = 0; kind < 3; kind++) {
    TestGrid     grid = plate;
    PetscScalar *x;
    PetscReal    before, after;
    PetscInt     start, end;
    Case         c;

    grid.wind = kind == 2 ? 0.8 : 0;
    PetscCall(CaseCreateOnGrid(&c, grid, NO_NORM "-ksp_max_it 2 -ksp_initial_guess_nonzero %s", options));
    if (kind == 1) PetscCall(MatScale(c.A, -1));
    PetscCall(VecZeroEntries(c.b));
    PetscCall(VecGetOwnershipRange(c.x, &start, &end));
    PetscCall(VecGetArray(c.x, &x));
    for (PetscInt i = start; i < end; i++) x[i - start] = i % 2 ? 1 : -1;
    PetscCall(VecRestoreArray(c.x, &x));
    PetscCall(VecNorm(c.x, NORM_2, &before));
    PetscCall(CaseSolve(&c));
    PetscCall(VecNorm(c.x, NORM_2, &after));
    CaseExpect(&c, after < 0.55 * before, "Kind %d keeps %g of the error", kind, (double)(after / before));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CountCalls(KSP ksp, PetscInt its, PetscReal norm, void *ctx)
{
  (void)ksp, (void)its, (void)norm;
  ++*(int *)ctx;
  return PETSC_SUCCESS;
}

/* Without the probe MPI's own count of reductions stands still. A monitor changes nothing. */
static PetscErrorCode Quiet(const char options[])
{
  PetscLogDouble reductions;
  int            calls = 0;
  Case           c, watched;

  PetscCall(CaseCreateOnGrid(&c, plate, NO_NORM "-ksp_max_it 4 %s", options));
  for (int probe = 1; probe >= 0; probe--) {
    PetscCall(KSPJBUASetProbe(c.ksp, (PetscBool)probe));
    PetscCall(CaseSolve(&c));
    reductions = petsc_allreduce_ct + (probe && PetscGlobalSize > 1);
    PetscCall(KSPSolve(c.ksp, c.b, c.x));
    CaseExpect(&c, PetscDefined(USE_DEBUG) || petsc_allreduce_ct == reductions, "%g reductions too many", petsc_allreduce_ct - reductions);
  }
  PetscCall(CaseCreate(&watched, c.A, "%s", c.label));
  PetscCall(KSPMonitorSet(watched.ksp, CountCalls, &calls, NULL));
  PetscCall(CaseSolve(&watched));
  CaseExpect(&c, calls == 5, "The monitor ran %d times", calls);
  PetscCall(CaseExpectSolution(&watched, c.x, 1e-13));
  PetscCall(CaseDestroy(&watched));
  return CaseDestroy(&c);
}

/* With no adaptation and one factor it is PETSc's Richardson iteration. */
static PetscErrorCode FixedFactor(const char options[])
{
  Case c, richardson;

  PetscCall(CaseCreateOnGrid(&c, plate, NO_NORM "-pc_type jacobi -ksp_max_it 7 -ksp_jbua_adaptation none -ksp_jbua_omega 0.7 %s", options));
  PetscCall(CaseCreate(&richardson, c.A, "%s -ksp_type richardson -ksp_richardson_scale 0.7", c.label));
  PetscCall(CaseSolve(&c));
  PetscCall(CaseSolve(&richardson));
  PetscCall(CaseExpectSolution(&c, richardson.x, 1e-13));
  PetscCall(CaseDestroy(&richardson));
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  const char *const choices[] = {PLAIN, PACKED, "-pc_type sor", "-pc_type none"};

  for (PetscInt k = 0; k < Length(choices); k++) {
    for (int sweeps = 1; sweeps <= 10; sweeps = sweeps * sweeps + 1) PetscCall(LinearAndSymmetric(choices[k], sweeps));
    PetscCall(Checkerboard(choices[k]));
    PetscCall(Quiet(choices[k]));
  }
  PetscCall(FixedFactor(PLAIN));
  return FixedFactor(PACKED);
}
