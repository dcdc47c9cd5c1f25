/* When whole generations run in single precision, and when their residual is replaced by the true one: the reliable updates of Sleijpen
   and van der Vorst (1996). Rounding leaves a gap between the two, in proportion to the way that x has come since the last replacement.
   A replacement disturbs the recurrence only if the gap has outgrown the error, so it comes just before. */
#include "method/accelerated/accelerated.h"

/* The error that is left at a replacement, as a share of the way. If the gap is far beyond even the least, single precision does not pay.
 */
static const PetscReal greatest_fall = 3e-4, least_fall = 0.1;
static const PetscReal margin = 3; /* over the gap */
static const PetscReal drift  = 2; /* a true residual so much larger than the updated one has outgrown it */

/* Beside a longer schedule, a product in full precision costs less than the rounding would. */
static const PetscInt longest = 16;

/* Generations after which a replacement comes anyway, to see whether rounding is what holds the error up. */
static const PetscInt unchecked = 100;

/* A Rayleigh quotient of M⁻¹ A below this belongs to modes that single precision disturbs. */
static const PetscReal low_mode = 1e-3;

/* Rounding A to single precision may move an eigenvalue by about this. */
static const PetscReal rounding = 6e-8;

PetscBool JBUAMayFuse(const JBUAAccelerated *method, JBUACandidate candidate)
{
  const JBUAStrategy *strategy = &method->strategy;
  const JBUAOperator *op       = method->op;

  if (strategy->full || strategy->unfused || op->facts.wide_range || op->projection == JBUA_PROJECT_PRODUCTS) return PETSC_FALSE;
  if (strategy->two_level.active) return PETSC_TRUE;
  return (PetscBool)(candidate.packed && candidate.fused && !strategy->low_modes && candidate.sweeps <= longest &&
                     (candidate.route == JBUA_ROUTE_CG || candidate.route == JBUA_ROUTE_IDR));
}

static PetscBool Fuses(const JBUAAccelerated *method)
{
  return (PetscBool)(JBUACanRefine(method->op) && JBUAMayFuse(method, method->strategy.candidate));
}

/* Until a gap has been seen, the coarse matrix tells the most that it can be. */
static PetscReal Fall(const JBUAAccelerated *method)
{
  if (method->fall > 0) return method->fall;
  return method->strategy.two_level.active ? PetscClipInterval(rounding / method->cycle.coarse.lowest, greatest_fall, least_fall)
                                           : greatest_fall;
}

/* Close to the tolerance, the test's own recomputation will do. */
PetscBool JBUAReplacementIsDue(const JBUAAccelerated *method, PetscReal error, PetscReal way, PetscReal shortfall)
{
  const PetscReal least = Fall(method) * way;

  return (PetscBool)(error < least && error / shortfall < least / 10);
}

/* CG measures the way in energy, where a smooth gap weighs far more than its residual shows. */
static PetscErrorCode Replace(JBUAAccelerated *method, PetscReal error)
{
  JBUASolve      *solve   = method->solve;
  const PetscReal updated = solve->norms.scaled, way = method->way, fall = Fall(method);
  PetscReal       gap;

  PetscFunctionBegin;
  PetscCall(JBUAGCRRestart(&method->gcr, solve->op, PETSC_FALSE, solve->single.r, solve->single.x));
  PetscCall(JBUAReplaceResidual(solve, JBUARouteOf(method) == JBUA_ROUTE_CG ? &gap : NULL));
  if (JBUARouteOf(method) == JBUA_ROUTE_CG) gap = gap / way / way;
  else gap = solve->norms.scaled > drift * updated ? solve->norms.scaled / way : 0;
  if (gap > margin * least_fall) method->strategy.unfused = PETSC_TRUE;
  method->fall          = PetscClipInterval(PetscMax(margin * gap, fall / 10), greatest_fall, least_fall);
  method->strategy.fall = PetscMax(method->strategy.fall, method->fall);
  method->way           = 0;
  method->unreplaced    = 0;
  JBUAIDRResidualChanged(&method->idr);
  method->refinements++;
  if (gap > margin * PetscMax(fall, error / way)) JBUAFCGRestart(&method->fcg, solve->op);
  if (gap > margin * PetscMax(fall, error / way) || !Fuses(method)) JBUAIDRRestart(&method->idr, solve->op);
  if (Fuses(method)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFCGWiden(&method->fcg, solve->op));
  PetscCall(JBUAEndRefinement(solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the last generation to the way, and returns about what is left of the error. */
static PetscReal Advance(JBUAAccelerated *method)
{
  const PetscBool energy = (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_CG);
  const PetscReal error  = energy ? JBUAFCGStepLength(&method->fcg) / 2 : method->solve->norms.scaled;

  method->way = energy ? PetscHypotReal(method->way, 2 * error) : PetscMax(method->way, error);
  method->unreplaced++;
  return error;
}

/* Without a coarse space, each replacement would make CG find such modes again. s sweeps raise a low eigenvalue about s² times. */
static PetscBool MeetsLowModes(const JBUAAccelerated *method)
{
  const JBUAFCG *fcg = &method->fcg;

  return (PetscBool)(fcg->steps && !method->strategy.two_level.active &&
                     fcg->pAp / fcg->square < low_mode * PetscSqr((PetscReal)method->sweeps));
}

/* CG's search direction comes along. */
static PetscErrorCode StartFusing(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  PetscCall(JBUABeginRefinement(method->solve));
  PetscCall(JBUAFCGNarrow(&method->fcg, method->op));
  method->refinements++;
  method->way        = 0;
  method->unreplaced = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAChoosePrecision(JBUAAccelerated *method)
{
  JBUASolve *solve = method->solve;

  PetscFunctionBegin;
  if (solve->single.r) {
    const PetscReal error = Advance(method);
    if (MeetsLowModes(method)) method->strategy.low_modes = PETSC_TRUE, method->changes = 0;

    const PetscBool due =
        (PetscBool)(!Fuses(method) || JBUAReplacementIsDue(method, error, method->way, solve->shortfall) || method->unreplaced > unchecked);

    if (due && JBUAIDRIsBetweenCycles(&method->idr)) PetscCall(Replace(method, error));
  } else if (Fuses(method) && !method->gcr.count && !method->idr.steps) PetscCall(StartFusing(method));
  if (method->way == 0 && JBUARouteOf(method) != JBUA_ROUTE_CG) method->way = solve->norms.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}
