/* What a time-stepping code needs: an easy repeat runs fused, new values cost a refill and no relearning unless they differ in kind, a good
   guess costs little, and a nonsymmetric system holds few vectors. Ranks: 1 2 */
#include "ksp/jbuaimpl.h"
#include "support/decisions.h"

static const TestGrid box = {.nx = 34, .ny = 33, .nz = 32, .shift = 1.5, .scatter = 64};

/* The iterations of PETSc's own method, which is told the norm that jbua tests. */
static PetscErrorCode CountPeer(const Case *c, const char type[], int *its)
{
  Case peer;

  PetscCall(CaseCreate(&peer, c->A, "-ksp_type %s -pc_type jacobi -ksp_norm_type unpreconditioned", type));
  PetscCall(VecCopy(c->b, peer.b));
  PetscCall(CaseConverges(&peer));
  *its = peer.its;
  return CaseDestroy(&peer);
}

static PetscErrorCode Steps(PetscReal wind)
{
  TestGrid grid = box;
  int      repeat, peer;
  Case     c;

  grid.wind = wind;
  PetscCall(CaseCreateOnGrid(&c, grid, ACCELERATE "-wind %g", (double)wind));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseConverges(&c));
  if (CAN_PACK && !wind) PetscCall(CaseExpectDecisions(&c, (Decisions){.fused = PETSC_TRUE}));
  repeat = (int)c.products;
  for (int step = 0; step < 2; step++) {
    PetscCall(MatShift(c.A, 0.02));
    PetscCall(CaseConverges(&c));
    if (CAN_PACK && !wind) PetscCall(CaseExpectDecisions(&c, (Decisions){.fused = PETSC_TRUE}));
    CaseExpect(&c, c.products <= 1.1 * repeat, "New values take %d products, and a repeat %d", (int)c.products, repeat);
  }

  PetscCall(KSPSetInitialGuessNonzero(c.ksp, PETSC_TRUE));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, c.products == 1, "The solution for a guess takes %d products", (int)c.products);
  PetscCall(VecScale(c.x, 1 + 1e-7));
  PetscCall(CaseConverges(&c));
  CaseExpect(&c, c.products <= repeat / 3, "One digit takes %d products, and eight %d", (int)c.products, repeat);

  /* A far longer step */
  PetscCall(KSPSetInitialGuessNonzero(c.ksp, PETSC_FALSE));
  PetscCall(MatShift(c.A, -box.shift));
  PetscCall(CaseConverges(&c));
  PetscCall(CountPeer(&c, wind ? KSPBCGS : KSPCG, &peer));
  CaseExpect(&c, c.products <= 2 * peer * (wind ? 2 : 1), "%d products, and the peer takes %d iterations", (int)c.products, peer);
  return CaseDestroy(&c);
}

/* Once a solve has shown that it takes more than a cycle of GMRES. */
static PetscErrorCode ShortRecurrence(void)
{
  int  peer;
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 60, .ny = 50, .wind = 0.7}, ACCELERATE "-ksp_jbua_coarse never -ksp_jbua_sweeps 1"));
  PetscCall(CaseConverges(&c));

  JBUAOperator *op = &((KSP_JBUA *)c.ksp->data)->op;

  JBUAReturnAll(op);
  PetscCall(JBUAWorkTrim(op));
  PetscCall(CaseConverges(&c));
  PetscCall(CaseExpectDecisions(&c, (Decisions){.recurrence = "IDR"}));
  PetscCall(CountPeer(&c, KSPBCGS, &peer));
  CaseExpect(&c, c.products <= 1.2 * 2 * peer, "%d products, and BiCGStab takes %d", (int)c.products, 2 * peer);
  CaseExpect(&c, op->pool.count <= 13, "It holds %d vectors", (int)op->pool.count);
  return CaseDestroy(&c);
}

/* IDR's residual rises and falls. A solve that is cut short returns nothing worse than its guess. */
static PetscErrorCode CutShort(void)
{
  Case c;

  PetscCall(CaseCreateOnGrid(&c, (TestGrid){.nx = 40, .ny = 40, .wind = 2.5},
                             ACCELERATE "-ksp_jbua_coarse never -ksp_jbua_sweeps 1 -ksp_norm_type unpreconditioned"));
  PetscCall(VecSet(c.b, 1));
  for (PetscInt limit = 60; limit < 70; limit++) {
    PetscCall(KSPSetTolerances(c.ksp, 1e-8, 0, PETSC_DEFAULT, limit));
    PetscCall(CaseFails(&c));
    PetscCall(CaseExpectDecisions(&c, (Decisions){.recurrence = "IDR"}));
    CaseExpect(&c, c.residual <= 1, "%d iterations leave %g of the residual", c.its, (double)c.residual);
  }
  return CaseDestroy(&c);
}

PetscErrorCode Test(void)
{
  PetscCall(Steps(0));
  PetscCall(Steps(1));
  PetscCall(CutShort());
  return ShortRecurrence();
}
