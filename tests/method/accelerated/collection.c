/* Accelerated mode solves every shared matrix. Without the rescue it solves those that CG or GMRES(30) with Jacobi solves in 20,000
   products, and of the rest all but a known few. */
#include "support/cases.h"

enum {
  BUDGET = 20000
};

typedef struct {
  PetscBool rescue;
  int       solved;
  char      missed[1024];
} Tally;

static PetscErrorCode WithinBudget(KSP ksp, PetscInt its, PetscReal norm, KSPConvergedReason *reason, void *ctx)
{
  PetscInt64 products;

  PetscCall(KSPConvergedDefault(ksp, its, norm, reason, ctx));
  PetscCall(KSPJBUAGetProductCount(ksp, &products));
  if (!*reason && products > BUDGET) *reason = KSP_DIVERGED_ITS;
  return PETSC_SUCCESS;
}

static PetscErrorCode PeerSolves(Mat A, const char type[], PetscBool *solves)
{
  Case c;

  PetscCall(CaseCreate(&c, A, "-ksp_type %s -pc_type jacobi -ksp_norm_type unpreconditioned -ksp_max_it %d", type, BUDGET));
  PetscCall(CaseSolve(&c));
  *solves = (PetscBool)(c.reason > 0 && c.residual <= 1.001e-8);
  return CaseDestroy(&c);
}

/* Rows are interchanged where the diagonal has zeros, for the peers too. These run only where jbua has failed. */
static PetscErrorCode Compare(const char name[], PetscBool symmetric, PetscReal omega, void *ctx)
{
  Tally    *tally = ctx;
  PetscBool peer  = PETSC_FALSE;
  void     *test;
  Mat       A;
  Case      c;

  (void)omega;
  PetscCall(TestSharedMatrix(name, &A));
  PetscCall(CaseCreate(&c, A, ACCELERATE "%s -ksp_max_it %d -matrix %s", tally->rescue ? "" : NO_RESCUE, BUDGET, name));
  PetscCall(KSPConvergedDefaultCreate(&test));
  PetscCall(KSPSetConvergenceTest(c.ksp, WithinBudget, test, KSPConvergedDefaultDestroy));
  PetscCall(CaseSolve(&c));
  PetscCall(CaseExpectHonest(&c));
  PetscCall(CaseExpectFinite(&c));
  if (c.reason < 0 && symmetric) PetscCall(PeerSolves(A, KSPCG, &peer));
  if (c.reason < 0 && !peer) PetscCall(PeerSolves(A, KSPGMRES, &peer));

  const PetscBool missed = (PetscBool)(peer || (c.reason < 0 && (tally->rescue || !strstr("bp_1200 cavity14 hangGlider_2", name))));

  if (missed) PetscCall(PetscStrlcat(tally->missed, " ", sizeof(tally->missed)));
  if (missed) PetscCall(PetscStrlcat(tally->missed, name, sizeof(tally->missed)));
  tally->solved += c.reason > 0;
  PetscCall(CaseDestroy(&c));
  return MatDestroy(&A);
}

PetscErrorCode Test(void)
{
  for (int rescue = 0; rescue < 2; rescue++) {
    Tally tally = {.rescue = (PetscBool)rescue};

    PetscCall(TestEachSharedMatrix(Compare, &tally));
    Expect(tally.solved > 0 && !*tally.missed, "%s the rescue %d are solved, but not%s", rescue ? "With" : "Without", tally.solved,
           tally.missed);
  }
  return PETSC_SUCCESS;
}
