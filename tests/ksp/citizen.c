/* jbua keeps the contract of a KSP: norms, guesses, monitors, limits, tests of the user's own, transposes and scaling. Ranks: 1 3 */
#include "support/cases.h"

static const TestGrid plate = {.nx = 7, .ny = 6, .shift = 4, .wind = 1};

typedef struct {
  const Case *c;
  PetscInt    calls;
  PetscReal   first, last;
} Watch;

/* The norm that a monitor is given is that of the solution it can build. */
static PetscErrorCode Monitor(KSP ksp, PetscInt its, PetscReal norm, void *ctx)
{
  Watch           *watch = ctx;
  const PetscReal *history;
  PetscReal        found;
  PetscInt         count;
  KSPNormType      type;
  PC               pc;
  Vec              x, r, z;

  PetscCall(KSPGetResidualHistory(ksp, &history, &count));
  CaseExpect(watch->c, its == watch->calls++ && count == its + 1 && history[its] == norm, "Iteration %d is out of step", (int)its);
  PetscCall(KSPBuildSolution(ksp, NULL, &x));
  PetscCall(KSPBuildResidual(ksp, NULL, NULL, &r));
  PetscCall(VecDuplicate(r, &z));
  PetscCall(KSPGetNormType(ksp, &type));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(type == KSP_NORM_PRECONDITIONED ? PCApply(pc, r, z) : MatResidual(watch->c->A, watch->c->b, x, z));
  PetscCall(VecNorm(z, NORM_2, &found));
  if (its == 0) watch->first = norm;
  watch->last = norm;
  CaseExpect(watch->c, PetscIsCloseAtTol(norm, found, 1e-6, 1e-12 * watch->first), "Iteration %d reports %g for %g", (int)its, (double)norm,
             (double)found);
  PetscCall(VecDestroy(&z));
  return VecDestroy(&r);
}

static PetscErrorCode Monitored(const char options[])
{
  for (int kind = 0; kind < 4; kind++) {
    TestGrid    grid = plate;
    Case        c;
    Watch       watch = {.c = &c};
    PetscReal   norm;
    KSPNormType type;

    grid.wind = kind % 2;
    PetscCall(CaseCreateOnGrid(&c, grid, "%s %s", options, kind / 2 ? "-ksp_norm_type preconditioned" : ""));
    PetscCall(KSPMonitorSet(c.ksp, Monitor, &watch, NULL));
    PetscCall(CaseConverges(&c));
    PetscCall(KSPGetResidualNorm(c.ksp, &norm));
    PetscCall(KSPGetNormType(c.ksp, &type));
    CaseExpect(&c, type == (kind / 2 ? KSP_NORM_PRECONDITIONED : KSP_NORM_UNPRECONDITIONED), "The norm is %s", KSPNormTypes[type]);
    CaseExpect(&c, watch.calls == c.its + 1 && norm == watch.last, "%d calls in %d iterations", (int)watch.calls, c.its);
    PetscCall(CaseExpectLikeNew(&c, 1e-13)); /* watching changes nothing */
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* A solve that runs out of iterations leaves its progress in x, and the next can go on from there. */
static PetscErrorCode LimitsAndGuesses(const char options[])
{
  for (int limit = 0; limit <= 2; limit += 2) {
    PetscReal norm, size;
    Case      c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s -ksp_max_it %d", options, limit));
    PetscCall(VecSet(c.x, NAN)); /* which a zero guess must not read */
    PetscCall(CaseFails(&c));
    PetscCall(KSPGetResidualNorm(c.ksp, &norm));
    PetscCall(VecNorm(c.b, NORM_2, &size));
    CaseExpect(&c, c.reason == KSP_DIVERGED_ITS && c.its == limit, "Reason %d after %d iterations", (int)c.reason, c.its);
    CaseExpect(&c, PetscIsCloseAtTol(norm / size, c.residual, 1e-8, 0), "It reports %g for %g", (double)(norm / size), (double)c.residual);
    PetscCall(KSPSetInitialGuessNonzero(c.ksp, PETSC_TRUE));
    PetscCall(KSPSetTolerances(c.ksp, 0, 1e-5, PETSC_DEFAULT, 1000));
    PetscCall(CaseConverges(&c));
    CaseExpect(&c, c.reason == KSP_CONVERGED_ATOL, "Reason %d", (int)c.reason);
    PetscCall(CaseConverges(&c));
    CaseExpect(&c, c.its == 0, "%d iterations from a solution", c.its);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode StopAtThree(KSP ksp, PetscInt its, PetscReal norm, KSPConvergedReason *reason, void *ctx)
{
  (void)ksp, (void)norm;
  *reason = its >= 3 ? *(KSPConvergedReason *)ctx : KSP_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

static PetscErrorCode OwnTest(const char options[])
{
  KSPConvergedReason verdicts[] = {KSP_CONVERGED_ITS, KSP_DIVERGED_NULL};

  for (PetscInt k = 0; k < Length(verdicts); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s", options));
    PetscCall(KSPSetConvergenceTest(c.ksp, StopAtThree, &verdicts[k], NULL));
    PetscCall(CaseSolve(&c));
    CaseExpect(&c, c.reason == verdicts[k] && c.its == 3 && c.residual < 0.5, "Reason %d after %d iterations", (int)c.reason, c.its);
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* Solves with A and with its transpose take turns on one KSP. */
static PetscErrorCode Transposes(const char options[])
{
  const char *const more[] = {"", "-pc_type bjacobi", "-ksp_norm_type preconditioned", "-ksp_jbua_mutation gauss_seidel"};

  for (PetscInt k = 0; k < Length(more) - (strstr(options, ACCELERATE) != NULL); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, plate, "%s %s", options, more[k]));
    for (int turn = 0; turn < 3; turn++) {
      c.transpose = (PetscBool)(turn == 1);
      PetscCall(CaseConverges(&c));
    }
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

/* What KSPSolve() does around the solver: b and x as one vector, scaling of the system, and guesses from earlier solves. */
static PetscErrorCode Wrappers(const char options[])
{
  const char *const more[] = {"-ksp_diagonal_scale -ksp_diagonal_scale_fix", "-ksp_guess_type fischer", "-ksp_knoll"};

  for (PetscInt k = 0; k < Length(more); k++) {
    Case c;

    PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 7, .ny = 6, .shift = 4}, "%s %s", options, more[k]));
    for (int solve = 0; solve < 2; solve++) {
      PetscCall(CaseDrawRhs(&c, solve));
      PetscCall(CaseSolve(&c));
      CaseExpect(&c, c.reason > 0 && c.residual < 1e-7, "Reason %d at %g", (int)c.reason, (double)c.residual);
    }
    if (k == 0) PetscCall(KSPSolve(c.ksp, c.b, c.b));
    if (k == 0) PetscCall(CaseExpectSolution(&c, c.b, 1e-6));
    PetscCall(CaseDestroy(&c));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode Test(void)
{
  PetscCall(TestEachVariant(Monitored));
  PetscCall(TestEachVariant(LimitsAndGuesses));
  PetscCall(TestEachVariant(OwnTest));
  PetscCall(TestEachVariant(Transposes));
  return TestEachVariant(Wrappers);
}
