/* By default a solve converges only when every row is solved, however large the others, and does not fail for reaching the rounding
   floor. A norm that the user chose is tested alone. Ranks: 1 2 */
#include "support/physics.h"

static const TestSquare penalty = {.n = 10, .penalty = 1e30}, barriers = {.n = 16, .barrier = 1e9, .drained = PETSC_TRUE};

static PetscErrorCode RelativeTest(KSP ksp, PetscInt its, PetscReal norm, KSPConvergedReason *reason, void *ctx)
{
  PetscReal *first = ctx;

  (void)ksp;
  if (its == 0) *first = norm;
  *reason = norm <= 1e-8 * *first ? KSP_CONVERGED_RTOL : KSP_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

/* The last coefficient is that of a capacitor in SI units. */
static PetscErrorCode UnequalRows(const char options[])
{
  const TestSquare  squares[] = {penalty,
                                 {.n = 10, .penalty = 1e9},
                                 {.n = 10, .identity = PETSC_TRUE, .coefficient = 1e11},
                                 {.n = 10, .identity = PETSC_TRUE, .coefficient = 8.85e-12}};
  const char *const more[]    = {"", "-own_test", "-ksp_initial_guess_nonzero", "-pc_type sor",
                                 "-ksp_converged_use_initial_residual_norm -ksp_initial_guess_nonzero"};

  for (PetscInt k = 0; k < Length(squares) * Length(more); k += PetscGlobalSize) {
    PetscReal first;
    Case      c;

    PetscCall(CaseCreateOnSquare(&c, squares[k / Length(more)], options, more[k % Length(more)]));
    if (strstr(c.label, "-own_test")) PetscCall(KSPSetConvergenceTest(c.ksp, RelativeTest, &first, NULL));
    PetscCall(TestNoise(c.x, 3));
    PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_ON));
    PetscCall(CaseSolve(&c));
    PetscCall(PetscFPTrapPop());
    CaseExpect(&c, c.reason > 0, "Square %d gives %s", (int)(k / Length(more)), KSPConvergedReasons[c.reason]);
    PetscCall(CaseExpectDirect(&c, 1e-5));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* b is below atol, but x is not. Without a preconditioner the rows are scaled for the test alone. */
static PetscErrorCode NoShortCut(const char options[])
{
  Case c;

  PetscCall(CaseCreateOnSquare(&c, (TestSquare){.n = 6, .drained = PETSC_TRUE, .coefficient = 1e-12}, options, "-ksp_atol 1e-9"));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDirect(&c, 1e-4));
  PetscCall(CaseDestroy(&c));
  PetscCall(
      CaseCreateOnSquare(&c, (TestSquare){.n = 10, .identity = PETSC_TRUE, .coefficient = 1e-12}, options, "-pc_type none -ksp_max_it 90"));
  PetscCall(CaseSolve(&c));
  if (c.reason > 0) PetscCall(CaseExpectDirect(&c, 1e-5));
  return CaseDestroy(&c);
}

/* With rows of like size the second norm costs no iteration, and with the user's norm there is none. */
static PetscErrorCode ChosenNorm(const char options[])
{
  Case c, chosen;

  PetscCall(CaseCreateOnSquare(&c, penalty, options, "-ksp_norm_type unpreconditioned"));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, c.its < 40, "%d iterations: more than the largest rows need", c.its);
  PetscCall(CaseDestroy(&c));
  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 9, .ny = 8, .shift = 1}, "%s", options));
  PetscCall(CaseCreate(&chosen, c.A, "%s -ksp_norm_type unpreconditioned", options));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseConverges(&chosen));
  PetscCall(CaseExpectHistory(&c, &chosen, 1e-12));
  PetscCall(CaseDestroy(&chosen));
  return CaseDestroy(&c);
}

static PetscErrorCode CountTest(KSP ksp, PetscInt its, PetscReal norm, KSPConvergedReason *reason, void *ctx)
{
  (void)ksp, (void)norm, (void)ctx;
  *reason = its >= 150 ? KSP_CONVERGED_ITS : KSP_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

/* Each asks for 150 iterations, long after the floor is reached. */
static PetscErrorCode AskedToGoOn(const char options[])
{
  const char *const ways[] = {"-ksp_check_norm_iteration 149", "-ksp_convergence_test skip -ksp_max_it 150",
                              "-ksp_converged_maxits -ksp_rtol 0 -ksp_max_it 150", "-own_test", "-ksp_min_it 150"};

  for (PetscInt k = 0; k < 2 * (Length(ways) - PETSC_VERSION_LT(3, 20, 0)); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 9, .ny = 8, .shift = 9}, "%s %s %s", options, ways[k / 2],
                               k % 2 ? "-pc_type redundant" : ""));
    if (strstr(c.label, "-own_test")) PetscCall(KSPSetConvergenceTest(c.ksp, CountTest, NULL, NULL));
    PetscCall(TestNoise(c.b, 1));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason > 0 && c.its == 150 && c.residual < 1e-14, "%s after %d, at %g", KSPConvergedReasons[c.reason], c.its,
               (double)c.residual);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RoundingFloor(void)
{
  const char *const ways[] = {"", "-pc_type redundant", "-own_test", "-ksp_norm_type unpreconditioned"};

  for (PetscInt k = 0; k < Length(ways); k++) {
    PetscReal first;
    Case      c;

    PetscCall(CaseCreateOnSquare(&c, barriers, ACCELERATE, ways[k]));
    if (strstr(c.label, "-own_test")) PetscCall(KSPSetConvergenceTest(c.ksp, RelativeTest, &first, NULL));
    if (k < Length(ways) - 1) {
      PetscCall(CaseConverges(&c));
      CaseExpect(&c, c.residual > 1e-8, "The floor, %g, is too low to show anything", (double)c.residual);
      PetscCall(CaseExpectDirect(&c, 1e-4));
      PetscCall(CaseExpectView(&c, "what rounding allows"));
    } else {
      PetscCall(CaseFails(&c));
      PetscCall(CaseExpectDiagnosis(&c, "rounding", PETSC_TRUE));
    }
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* F(u) = A u + u², whose Jacobian at u = 1 is A + 2 */
static PetscErrorCode Function(void *A, Vec u, Vec f)
{
  PetscCall(VecPointwiseMult(f, u, u));
  return MatMultAdd(A, u, f, f);
}

static PetscErrorCode FiniteDifferences(void)
{
  PetscInt n;
  Mat      A, J;
  Vec      u;
  Case     c;

  PetscCall(TestGridMatrix((TestGrid){.nx = 20, .ny = 20, .shift = -2}, &A));
  PetscCall(MatGetLocalSize(A, &n, NULL));
  PetscCall(MatCreateVecs(A, &u, NULL));
  PetscCall(VecSet(u, 1));
  PetscCall(MatCreateMFFD(PETSC_COMM_WORLD, n, n, PETSC_DECIDE, PETSC_DECIDE, &J));
  PetscCall(MatMFFDSetFunction(J, Function, A));
  PetscCall(MatMFFDSetBase(J, u, NULL));
  PetscCall(TestAssemble(J));
  PetscCall(CaseCreate(&c, J, ACCELERATE "-pc_type none -ksp_rtol 1e-11"));
  PetscCall(VecSet(c.b, 1));
  PetscCall(CaseSolve(&c));
  CaseExpect(&c, c.reason > 0 && c.residual > 1e-11, "%s at %g", KSPConvergedReasons[c.reason], (double)c.residual);
  PetscCall(CaseExpectView(&c, "noise"));
  PetscCall(MatShift(A, 2));
  PetscCall(MatDestroy(&c.A));
  c.A = A;
  PetscCall(CaseExpectDirect(&c, 1e-4));
  PetscCall(CaseDestroy(&c));
  PetscCall(MatDestroy(&J));
  return VecDestroy(&u);
}

PetscErrorCode Test(void)
{
  PetscCall(TestEachVariant(UnequalRows));
  PetscCall(TestEachVariant(NoShortCut));
  PetscCall(TestEachVariant(AskedToGoOn));
  PetscCall(ChosenNorm(""));
  PetscCall(ChosenNorm(ACCELERATE "-ksp_jbua_sweeps 3"));
  PetscCall(RoundingFloor());
  return FiniteDifferences();
}
