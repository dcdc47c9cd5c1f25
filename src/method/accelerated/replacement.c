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

/* Rounding A to single precision may move an eigenvalue by about this. */
static const PetscReal rounding = 6e-8;

static PetscBool Fuses(const JBUAAccelerated *method)
{
  const JBUAStrategy *strategy = &method->strategy;

  if (method->fall > least_fall || !JBUACanRefine(method->system)) return PETSC_FALSE;
  if (strategy->two_level.active) return PETSC_TRUE;

  /* A short schedule that has been enough shows a system to be well conditioned. */
  return (PetscBool)(strategy->route == JBUA_ROUTE_CG && strategy->proven && strategy->schedule.count > 0 &&
                     strategy->schedule.count <= longest);
}

/* Until a gap has been seen, the coarse matrix tells the most that it can be. */
static PetscReal Fall(const JBUAAccelerated *method)
{
  if (method->fall > 0) return method->fall;
  return method->strategy.two_level.active ? PetscClipInterval(rounding / method->coarse.lowest, greatest_fall, least_fall) : greatest_fall;
}

/* CG measures the way in energy, where a smooth gap weighs far more than its residual shows. */
static PetscErrorCode Replace(JBUAAccelerated *method)
{
  JBUASystem     *system  = method->system;
  const PetscReal updated = system->fitness.scaled, way = method->way, fall = Fall(method);
  PetscReal       gap;

  PetscFunctionBegin;
  PetscCall(JBUAGCRRestart(&method->gcr, system, PETSC_FALSE, system->single.r, system->single.x));
  PetscCall(JBUAReplaceResidual(system, &gap));
  if (method->strategy.route == JBUA_ROUTE_CG) gap = gap / way / way;
  else gap = system->fitness.scaled > drift * updated ? system->fitness.scaled / way : 0;
  method->fall = gap > margin * least_fall ? 1 : PetscClipInterval(PetscMax(margin * gap, fall / 10), greatest_fall, least_fall);
  method->way  = 0;
  method->refinements++;
  if (gap > margin * fall || !Fuses(method)) JBUAFCGRestart(&method->fcg, system);
  if (!Fuses(method)) PetscCall(JBUAEndRefinement(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the last generation to the way, and returns about what is left of the error. */
static PetscReal Advance(JBUAAccelerated *method)
{
  const PetscBool energy = (PetscBool)(method->strategy.route == JBUA_ROUTE_CG);
  const PetscReal error  = energy ? JBUAFCGStepLength(&method->fcg) / 2 : method->system->fitness.scaled;

  method->way = energy ? PetscHypotReal(method->way, 2 * error) : PetscMax(method->way, error);
  return error;
}

PetscErrorCode JBUAChoosePrecision(JBUAAccelerated *method)
{
  JBUASystem *system = method->system;

  PetscFunctionBegin;
  if (system->single.r) {
    const PetscReal error = Advance(method), least = Fall(method) * method->way;

    /* Close to the tolerance, the test's own recomputation will do. */
    if (error < least && error / system->shortfall < least / 10) PetscCall(Replace(method));
  } else if (Fuses(method) && !method->fcg.Ap && !method->gcr.count) {
    PetscCall(JBUABeginRefinement(system));
    method->refinements++;
    method->way = 0;
  }
  if (method->way == 0 && method->strategy.route != JBUA_ROUTE_CG) method->way = system->fitness.scaled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAStopFusing(JBUAAccelerated *method)
{
  PetscFunctionBegin;
  method->fall = 1;
  PetscCall(JBUAAcceleratedRestart(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}
