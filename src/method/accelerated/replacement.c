/* When whole generations run in single precision, and when their residual is replaced by the true one: the reliable updates of Sleijpen
   and van der Vorst (1996). Rounding leaves a gap between the two, in proportion to the way that x has come since the last replacement.
   A replacement disturbs the recurrence only if the gap has outgrown the error, so it comes just before. */
#include "method/accelerated/accelerated.h"

/* The error left at a replacement, as a share of the way. If the gap is far beyond even the least, single precision does not pay. */
static const PetscReal greatest_fall = 3e-4, least_fall = 0.1;
static const PetscReal margin = 3; /* over the gap */
static const PetscReal drift  = 2; /* a true residual so much larger than the updated one has outgrown it */

/* Generations after which a replacement comes anyway, to see whether rounding is what holds the error up. */
static const PetscInt unchecked = 100;

/* Rounding A to single precision may move an eigenvalue by about this. */
static const PetscReal rounding = 6e-8;

static PetscBool Fuses(const JBUAAccelerated *method)
{
  const JBUAPlan       plan    = JBUAPlanOf(method);
  const JBUAArithmetic trusted = PetscMin(plan.arithmetic, method->strategy.traits.roughest[JBUAIsLocal(plan.rung)]);

  if (plan.rung == JBUA_RUNG_ORDERED) return (PetscBool)(JBUASplits(plan) && trusted == plan.arithmetic && JBUACanSplit(method->op));
  return (PetscBool)(trusted == JBUA_ARITHMETIC_FUSED && JBUACanRefine(method->op));
}

/* Until a gap has been seen, the coarse matrix tells the most that it can be. */
static PetscReal Fall(const JBUAAccelerated *method)
{
  if (method->run.fall > 0) return method->run.fall;
  return method->cycle.two_level ? PetscClipInterval(rounding / method->cycle.coarse.lowest, greatest_fall, least_fall) : greatest_fall;
}

/* Close to the tolerance, the test's own recomputation will do. */
PetscBool JBUAReplacementIsDue(const JBUAAccelerated *method, PetscReal error, PetscReal way, PetscReal shortfall)
{
  const PetscReal least = Fall(method) * way;

  return (PetscBool)(error < least && error / shortfall < least / 10);
}

/* CG measures the way in energy, where a smooth gap weighs far more than its residual shows. */
static PetscErrorCode Replace(JBUAAccelerated *method, PetscReal error, PetscBool afresh)
{
  JBUASolve       *solve   = method->solve;
  JBUAOperator    *op      = JBUAWorkingOperator(solve);
  const JBUANorms *norms   = JBUAWorkingNorms(solve);
  const PetscReal  updated = norms->scaled, way = method->run.way, fall = Fall(method);
  PetscReal        gap = 0;

  PetscFunctionBegin;
  PetscCall(JBUAGCRRestart(&method->run.gcr, op, PETSC_FALSE, solve->refinement.r, solve->refinement.x));
  PetscCall(JBUAReplaceResidual(solve, JBUARouteOf(method) == JBUA_ROUTE_CG ? &gap : NULL));
  if (JBUARouteOf(method) == JBUA_ROUTE_IDR) PetscCall(JBUAAcceleratedKeep(method));
  if (JBUARouteOf(method) == JBUA_ROUTE_CG) gap = gap / way / way;
  else gap = norms->scaled > drift * updated ? norms->scaled / way : 0;

  const PetscBool disturbed = (PetscBool)(gap > margin * PetscMax(fall, error / way));

  if (gap > margin * least_fall) JBUADistrustRounding(method);
  method->run.fall       = PetscClipInterval(PetscMax(margin * gap, fall / 10), greatest_fall, least_fall);
  method->strategy.fall  = PetscMax(method->strategy.fall, method->run.fall);
  method->run.way        = 0;
  method->run.unreplaced = 0;
  JBUAIDRResidualChanged(&method->run.idr);
  method->run.refinements++;
  if (disturbed || (!Fuses(method) && JBUAIsSplit(solve))) JBUAFCGRestart(&method->run.fcg, op);
  if (disturbed || !Fuses(method) || afresh) JBUAIDRRestart(&method->run.idr, op);
  if (!Fuses(method)) {
    PetscCall(JBUAFCGWiden(&method->run.fcg, solve->op));
    PetscCall(JBUAEndRefinement(solve));
  }
  PetscCall(JBUAFCGResidualChanged(&method->run.fcg, JBUAWorkingOperator(solve), JBUAWorkingSolution(solve), JBUAWorkingResidual(solve)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the last generation to the way, and returns about what is left of the error. */
static PetscReal Advance(JBUAAccelerated *method)
{
  const PetscBool energy = (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_CG);
  const PetscReal error  = energy ? JBUAFCGStepLength(&method->run.fcg) / 2 : JBUAWorkingNorms(method->solve)->scaled;

  method->run.way = energy ? PetscHypotReal(method->run.way, 2 * error) : PetscMax(method->run.way, error);
  method->run.unreplaced++;
  return error;
}

/* CG's search direction comes along, unless the system is another. */
static PetscErrorCode StartFusing(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  PetscCall(JBUABeginRefinement(method->solve));
  if (JBUAIsSplit(method->solve)) JBUAFCGRestart(&method->run.fcg, method->op);
  PetscCall(JBUAFCGNarrow(&method->run.fcg, method->op));
  method->run.refinements++;
  method->run.way        = 0;
  method->run.unreplaced = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChoosePrecision(JBUAAccelerated *method)
{
  JBUASolve *solve = method->solve;

  PetscFunctionBegin;
  if (solve->refinement.r) {
    const PetscReal error  = Advance(method);
    const PetscBool fallen = JBUAReplacementIsDue(method, error, method->run.way, solve->shortfall);
    const PetscBool due    = (PetscBool)(!Fuses(method) || fallen || method->run.unreplaced > unchecked);

    /* Ordered sweeps that have gained so much so soon have carried the residual away from IDR's first shadow, and it gains by a new one. */
    const PetscBool afresh = (PetscBool)(fallen && JBUAIsSplit(solve) && method->run.unreplaced < unchecked);

    if (afresh || (due && JBUAIDRIsBetweenCycles(&method->run.idr))) PetscCall(Replace(method, error, afresh));
  } else if (Fuses(method) && !method->run.gcr.count && !method->run.idr.steps) PetscCall(StartFusing(method));
  if (method->run.way == 0 && JBUARouteOf(method) != JBUA_ROUTE_CG) method->run.way = JBUAWorkingNorms(solve)->scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}
