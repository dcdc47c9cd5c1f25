/* The one place where tests of decisions look inside the solver. */
#include "support/decisions.h"
#include "kernel/ordered/trianglesimpl.h"
#include "ksp/jbuaimpl.h"
#include "method/accelerated/accelerated.h"
#include "pc/pcjbuaimpl.h"

static PetscErrorCode GetKernel(const JBUAOperator *op, Decisions *decisions)
{
  JBUAPacked *packed;

  decisions->ordered = op->ordering.in_use;
  decisions->jacobi  = (PetscBool)!op->ordering.in_use;
  decisions->omega   = op->ordering.omega;
  if (JBUATrianglesOf(op)) {
    decisions->downwind = JBUAOrderedCopyOf(op)->facts.downwind;
    decisions->tile     = JBUATrianglesOf(op)->node;
  }
  if (!op->packing.in_use) return PETSC_SUCCESS;
  PetscCall(MatShellGetContext(op->packing.mat, &packed));
  decisions->reordered = packed->renumbered;
  decisions->tile      = packed->node;
  return PETSC_SUCCESS;
}

static PetscErrorCode GetCoarse(const JBUACoarse *coarse, Decisions *decisions)
{
  Decisions next;

  PetscCall(TestGetDecisions(coarse->plan.solver->ksp, &next));
  decisions->levels      = next.levels + 1;
  decisions->coarse      = PETSC_TRUE;
  decisions->nested      = next.coarse;
  decisions->node        = coarse->origin.block;
  decisions->given_modes = coarse->origin.given ? coarse->P.width : 0;
  decisions->constants   = (PetscBool)!coarse->origin.given;
  decisions->inherited   = coarse->inherited;
  decisions->grown       = (PetscBool)!coarse->inherited;
  decisions->smoothed    = (PetscBool)(coarse->prolongator != NULL);
  decisions->weighed     = coarse->weighed;
  decisions->singular    = (PetscBool)(coarse->singular || next.singular);
  return PCGetType(coarse->plan.solver->ksp->pc, &decisions->coarse_pc);
}

static PetscErrorCode GetAccelerated(JBUAAccelerated *method, Decisions *decisions)
{
  decisions->recurrence = JBUARecurrenceOf(method, JBUARouteOf(method)).ops->name;
  decisions->fused      = (PetscBool)(method->run.refinements > 0);
  decisions->rung       = JBUANameOf(method, JBUAPlanOf(method).rung);
  decisions->traits     = method->strategy.traits;
  decisions->sample     = method->strategy.sample;
  decisions->cost       = method->strategy.ledger.cost;
  decisions->turn       = (int)method->strategy.ledger.turn.generations;
  decisions->lagged     = JBUAPlanOf(method).lagged;
  decisions->renewed    = (PetscBool)!decisions->lagged;
  if (JBUAIsRescue(JBUAPlanOf(method).rung)) return PCGetType(method->rescue.host->pc, &decisions->rescue_pc);
  if (JBUAPlanOf(method).rung == JBUA_RUNG_SPLIT) return PETSC_SUCCESS;
  decisions->blocks = method->relaxed->facts.node;
  PetscCall(GetKernel(method->op, decisions));
  if (method->cycle.two_level) return GetCoarse(&method->cycle.coarse, decisions);
  decisions->obstacle = JBUAWhyNoCoarseSpace(&method->strategy);
  return PETSC_SUCCESS;
}

static PetscErrorCode GetPC(const PC_JBUA *jbua, Decisions *decisions)
{
  decisions->obstacle = jbua->obstacle;
  PetscCall(GetKernel(&jbua->op, decisions));
  return jbua->cycle.two_level ? GetCoarse(&jbua->cycle.coarse, decisions) : PETSC_SUCCESS;
}

PetscErrorCode TestGetDecisions(KSP ksp, Decisions *decisions)
{
  KSP_JBUA *jbua;
  PetscBool preconditioned;

  *decisions = (Decisions){.levels = 1};
  PetscCall(KSPJBUATry(ksp, &jbua));
  if (jbua && jbua->method && jbua->method->ops == &JBUAAcceleratedOps) return GetAccelerated(jbua->method->data, decisions);
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp->pc, PCJBUA, &preconditioned));
  return preconditioned ? GetPC(ksp->pc->data, decisions) : PETSC_SUCCESS;
}

#define EXPECT_NUMBER(field) \
  CaseExpect(c, !expected.field || found.field == expected.field, #field " is %d, not %d", (int)found.field, (int)expected.field)
#define EXPECT_WORDS(field) \
  CaseExpect(c, !expected.field || (found.field && strstr(found.field, expected.field)), #field " is %s, not %s", \
             found.field ? found.field : "none", expected.field ? expected.field : "")

PetscErrorCode CaseExpectDecisions(const Case *c, Decisions expected)
{
  Decisions found;

  PetscCall(TestGetDecisions(c->ksp, &found));
  EXPECT_WORDS(recurrence);
  EXPECT_WORDS(rung);
  EXPECT_WORDS(rescue_pc);
  EXPECT_NUMBER(blocks);
  EXPECT_NUMBER(smoothed);
  EXPECT_WORDS(obstacle);
  EXPECT_WORDS(coarse_pc);
  EXPECT_NUMBER(fused);
  EXPECT_NUMBER(lagged);
  EXPECT_NUMBER(renewed);
  EXPECT_NUMBER(ordered);
  EXPECT_NUMBER(jacobi);
  EXPECT_NUMBER(downwind);
  EXPECT_NUMBER(levels);
  EXPECT_NUMBER(coarse);
  EXPECT_NUMBER(nested);
  EXPECT_NUMBER(node);
  EXPECT_NUMBER(given_modes);
  EXPECT_NUMBER(constants);
  EXPECT_NUMBER(inherited);
  EXPECT_NUMBER(grown);
  EXPECT_NUMBER(singular);
  if (PetscGlobalRank) return PETSC_SUCCESS; /* each rank decides the rest for its own rows */
  EXPECT_NUMBER(reordered);
  EXPECT_NUMBER(tile);
  EXPECT_NUMBER(weighed);
  return PETSC_SUCCESS;
}
