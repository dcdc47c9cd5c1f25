/* A KSP follows every change to its matrix and preconditioner between solves, and reuses what has not changed. Ranks: 1 3 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 9, .ny = 7, .shift = 4};

static PetscErrorCode Scale(Case *c)
{
  return MatScale(c->A, -3);
}

static PetscErrorCode Shift(Case *c)
{
  return MatShift(c->A, -0.8);
}

static PetscErrorCode BreakSymmetry(Case *c)
{
  return TestScaleWildly(c->A, 1, 0);
}

static PetscErrorCode ChangeOneEntry(Case *c)
{
  return TestSetEntry(c->A, 61, 62, 2);
}

static PetscErrorCode AddOneEntry(Case *c)
{
  return TestSetEntry(c->A, 60, 2, 1.5);
}

static PetscErrorCode ZeroRow(Case *c)
{
  const PetscInt row = 40;

  return MatZeroRows(c->A, 1, &row, 2, NULL, NULL);
}

static PetscErrorCode AddOtherPattern(Case *c)
{
  Mat B;

  PetscCall(TestRandomMatrix((TestPattern){.n = 63, .per_row = 3, .reach = 63, .dominance = 1}, &B));
  PetscCall(MatAXPY(c->A, 1, B, DIFFERENT_NONZERO_PATTERN));
  return MatDestroy(&B);
}

/* As many entries in other places, behind the same handle. */
static PetscErrorCode Transpose(Case *c)
{
  PetscCall(AddOneEntry(c));
  PetscCall(MatTranspose(c->A, MAT_INPLACE_MATRIX, &c->A));
  PetscCall(CaseSolve(c));
  return MatTranspose(c->A, MAT_INPLACE_MATRIX, &c->A);
}

static PetscErrorCode Convert(Case *c)
{
  PetscCall(MatConvert(c->A, MATBAIJ, MAT_INPLACE_MATRIX, &c->A));
  return MatScale(c->A, 2);
}

static PetscErrorCode Replace(Case *c)
{
  PetscCall(MatDestroy(&c->A));
  PetscCall(TestGridMatrix((TestGrid){.nx = 7, .ny = 9, .shift = 1, .wind = 1}, &c->A));
  return KSPSetOperators(c->ksp, c->A, c->A);
}

static PetscErrorCode Resize(Case *c)
{
  PetscCall(KSPReset(c->ksp));
  PetscCall(MatDestroy(&c->A));
  PetscCall(VecDestroy(&c->x));
  PetscCall(VecDestroy(&c->b));
  PetscCall(TestGridMatrix((TestGrid){.nx = 10, .ny = 10, .shift = 1}, &c->A));
  PetscCall(MatCreateVecs(c->A, &c->x, &c->b));
  return KSPSetOperators(c->ksp, c->A, c->A);
}

static PetscErrorCode Relabel(Case *c, const char options[])
{
  return PetscStrlcat(c->label, options, sizeof(c->label));
}

static PetscErrorCode SwitchToSOR(Case *c)
{
  PC pc;

  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(PCSetType(pc, PCSOR));
  return Relabel(c, " -pc_type sor");
}

/* The same PC, of the same type, on the same matrix, but with another scaling. */
static PetscErrorCode SwitchScaling(Case *c)
{
  PC pc;

  PetscCall(TestSetEntry(c->A, 30, 31, -9));
  PetscCall(CaseSolve(c));
  PetscCall(KSPGetPC(c->ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(PCJacobiSetType(pc, PC_JACOBI_ROWMAX));
  return Relabel(c, " -pc_jacobi_type rowmax");
}

/* The paper's method inherits its factors, so only fixed ones give the history of a new KSP. */
static PetscErrorCode Follow(const char options[])
{
  PetscErrorCode (*const changes[])(Case *) = {Scale,   Shift,           BreakSymmetry, ChangeOneEntry, AddOneEntry,
                                               ZeroRow, AddOtherPattern, Transpose,     Convert,        Replace,
                                               Resize,  SwitchToSOR,     SwitchScaling};
  const PetscBool smoother                  = (PetscBool)(strstr(options, NO_NORM) != NULL);

  for (PetscInt k = 0; k < Length(changes); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s %s -change %d", options,
                               smoother ? "" : "-ksp_rtol 1e-5 -ksp_jbua_adaptation none -ksp_jbua_omega 0.6,0.9", (int)k));
    PetscCall(CaseSolve(&c));
    PetscCall(changes[k](&c));
    PetscCall(CaseDrawRhs(&c, 1));
    PetscCall(smoother ? CaseSolve(&c) : CaseConverges(&c));
    PetscCall(CaseExpectLikeNew(&c, 1e-7));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* D is then no longer the diagonal of A. */
static PetscErrorCode StalePreconditioner(const char options[])
{
  Case c;
  Mat  P;

  PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_reuse_preconditioner", options));
  PetscCall(CaseConverges(&c));
  PetscCall(MatShift(c.A, 2));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPSetReusePreconditioner(c.ksp, PETSC_FALSE));
  PetscCall(CaseConverges(&c));
  PetscCall(TestDiagonalMatrix(63, 9, &P));
  PetscCall(KSPSetOperators(c.ksp, c.A, P));
  PetscCall(CaseConverges(&c));
  PetscCall(MatScale(P, 1.5));
  PetscCall(CaseConverges(&c));
  PetscCall(MatDestroy(&P));
  return CaseDestroy(&c);
}

static PetscErrorCode RecordFirstFactors(KSP ksp, PetscInt its, PetscReal norm, void *ctx)
{
  const PetscReal *omega;

  (void)norm;
  PetscCall(KSPJBUAGetEvolvedOmega(ksp, NULL, &omega));
  if (its == 0) PetscCall(PetscArraycpy((PetscReal *)ctx, omega, 2));
  return PETSC_SUCCESS;
}

/* A solve starts from the factors of the last successful one, unless a new setting or KSPReset() came between. */
static PetscErrorCode Inheritance(void)
{
  const PetscReal *omega;
  PetscReal        first[2] = {0, 0}, evolved[2];
  Case             c;

  PetscCall(CaseCreateOnGrid(&c, plate, PLAIN));
  PetscCall(KSPMonitorSet(c.ksp, RecordFirstFactors, first, NULL));
  PetscCall(CaseConverges(&c));
  PetscCall(KSPJBUAGetEvolvedOmega(c.ksp, NULL, &omega));
  PetscCall(PetscArraycpy(evolved, omega, 2));
  Expect(first[0] == 0.5 && first[1] == 1.5 && evolved[0] != 0.5, "The first solve started from %g", (double)first[0]);
  for (int failing = 1; failing >= 0; failing--) {
    PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, failing ? 5 : 1000));
    PetscCall(failing ? CaseFails(&c) : CaseConverges(&c));
    Expect(first[0] == evolved[0] && first[1] == evolved[1], "A later solve started from %g, not %g", (double)first[0], (double)evolved[0]);
  }
  for (int reset = 0; reset <= 1; reset++) {
    PetscCall(reset ? KSPReset(c.ksp) : KSPJBUASetSpread(c.ksp, 1e-300));
    PetscCall(KSPSetOperators(c.ksp, c.A, c.A));
    PetscCall(CaseConverges(&c));
    PetscCall(CaseExpectLikeNew(&c, 1e-13));
  }
  return CaseDestroy(&c);
}

/* One KSP smooths and solves by turns. */
static PetscErrorCode SwitchNorm(const char options[])
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_max_it 60", options));
  for (int turn = 0; turn < 4; turn++) {
    PetscCall(KSPSetNormType(c.ksp, turn % 2 ? KSP_NORM_NONE : KSP_NORM_UNPRECONDITIONED));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason > 0 && c.residual < (turn % 2 ? 0.5 : 1e-8), "Turn %d: reason %d at %g", turn, (int)c.reason,
               (double)c.residual);
  }
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  TestAllowUnusedSettings();
  PetscCall(Inheritance());
  PetscCall(TestEachVariant(StalePreconditioner));
  PetscCall(TestEachVariant(SwitchNorm));
  PetscCall(TestEachVariant(Follow));
  PetscCall(Follow(PACKED NO_NORM "-ksp_max_it 3"));
  return PETSC_SUCCESS;
}
