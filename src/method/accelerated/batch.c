/* Fused generations on a batch of right-hand sides, with what the last solve has learnt. Each column has a recurrence of its own, and
   leaves when its updated residual meets the tolerance. Nothing is adapted or reported here: an ordinary solve finishes each column. */
#include "method/accelerated/accelerated.h"
#include "kernel/sweeps/fused.h"
#include "krylov/orthomin.h"

static const PetscReal below     = 0.9; /* the tolerance, so that the true residual is likely to meet it too */
static const PetscReal slack     = 10;  /* of the preconditioned residual, in the default test */
static const PetscReal poor_gain = 0.1; /* of a generation with the coarse space; without it, a third of the last solve's */

typedef struct {
  PetscBool running;
  JBUANorms goal;
  PetscReal highest, way;
} Column;

typedef struct {
  JBUAAccelerated *method;
  JBUASystem      *system;
  JBUABatch       *batch;
  Vec              r, x;
  JBUANorms        norms[JBUA_BATCH];
  Column           columns[JBUA_BATCH];
  JBUAOrthomin     orthomin;
} Run;

typedef PetscErrorCode Visitor(Run *run, int32_t c);

/* Meanwhile the column is the KSP's system. */
static PetscErrorCode Visit(Run *run, int32_t c, Visitor *visitor)
{
  KSP            ksp = run->system->ksp;
  Vec            b = ksp->vec_rhs, x = ksp->vec_sol;
  PetscErrorCode error;

  PetscFunctionBegin;
  PetscCall(MatDenseGetColumnVecRead(run->batch->B, run->batch->first + c, &ksp->vec_rhs));
  PetscCall(MatDenseGetColumnVec(run->batch->X, run->batch->first + c, &ksp->vec_sol));
  error = visitor(run, c);
  PetscCall(MatDenseRestoreColumnVec(run->batch->X, run->batch->first + c, &ksp->vec_sol));
  PetscCall(MatDenseRestoreColumnVecRead(run->batch->B, run->batch->first + c, &ksp->vec_rhs));
  ksp->vec_rhs = b;
  ksp->vec_sol = x;
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Shortfall(const Run *run, int32_t c)
{
  return PetscMax(run->norms[c].plain / run->columns[c].goal.plain, run->norms[c].scaled / run->columns[c].goal.scaled);
}

/* A column that needs nothing, or is not finite, stays zero. */
static PetscErrorCode TakeResidual(Run *run, int32_t c)
{
  JBUASystem *system = run->system;
  Column     *column = run->columns + c;

  PetscFunctionBegin;
  run->norms[c] = system->fitness;
  column->running =
      (PetscBool)(PetscIsNormalReal(system->fitness.plain) && PetscIsNormalReal(system->fitness.scaled) && Shortfall(run, c) > 1 / below);
  column->way = run->orthomin.energy ? 0 : system->fitness.scaled;
  PetscCall(column->running ? JBUAPackVector(system->packed, system->r, system->fitness.plain, c, run->r)
                            : JBUASingleClearColumn(run->r, c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Enter(Run *run, int32_t c)
{
  JBUASystem       *system = run->system;
  KSP               ksp    = system->ksp;
  const KSPNormType chosen = ksp->normtype_set;
  const PetscReal   rtol   = below * PetscMax(ksp->rtol, 100 * PETSC_MACHINE_EPSILON);

  PetscFunctionBegin;
  PetscCall(JBUAMeasure(system, PETSC_TRUE));
  run->columns[c].goal =
      (JBUANorms){chosen == KSP_NORM_PRECONDITIONED ? PETSC_MAX_REAL : PetscMax(rtol * system->fitness.plain, below * ksp->abstol),
                  PetscMax(rtol * system->fitness.scaled, below * ksp->abstol) * (chosen == KSP_NORM_DEFAULT ? slack : 1)};
  if (!ksp->guess_zero) PetscCall(JBUAMeasure(system, PETSC_FALSE));
  if (run->method->strategy.had_decoupled && run->orthomin.energy && PetscIsNormalReal(system->fitness.plain))
    PetscCall(JBUASolveDecoupled(system));
  run->columns[c].highest = JBUAHighestResidual(ksp, system->fitness.scaled);
  PetscCall(TakeResidual(run, c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Commit(Run *run, int32_t c)
{
  return JBUAAddSingle(run->system, run->x, c, run->system->ksp->vec_sol);
}

static PetscErrorCode Replace(Run *run, int32_t c)
{
  PetscFunctionBegin;
  PetscCall(Commit(run, c));
  PetscCall(JBUASingleClearColumn(run->x, c));
  PetscCall(JBUAMeasure(run->system, PETSC_FALSE));
  PetscCall(TakeResidual(run, c));
  run->method->idr.f_known = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a generation. A column whose residual has run away loses its correction, and ends the run, since it may hold NaN. */
static PetscErrorCode Judge(Run *run, int32_t c, JBUAFate *fate)
{
  Column         *column = run->columns + c;
  const PetscBool energy = run->orthomin.energy;
  const PetscReal error  = energy ? run->orthomin.length[c] / 2 : run->norms[c].scaled;

  PetscFunctionBegin;
  run->batch->its[c]++;
  column->way = energy ? PetscHypotReal(column->way, 2 * error) : PetscMax(column->way, error);
  if (!(run->norms[c].scaled <= column->highest)) {
    *fate = JBUA_MUTANT_USELESS;
    PetscCall(JBUASingleClearColumn(run->x, c));
  } else if (Shortfall(run, c) <= 1) {
    column->running = run->method->idr.f_known = PETSC_FALSE;
    PetscCall(JBUASingleClearColumn(run->r, c));
  } else if (JBUAReplacementIsDue(run->method, error, column->way, Shortfall(run, c)) && JBUAIDRIsBetweenCycles(&run->method->idr) &&
             run->batch->its[c] < run->system->ksp->max_it)
    PetscCall(Visit(run, c, Replace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Breed(Run *run, JBUAFate *fate)
{
  JBUAAccelerated *method = run->method;
  const PetscBool  idr    = (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_IDR);
  Vec              source = run->r;
  JBUAMutant       mutant;

  PetscFunctionBegin;
  if (idr) PetscCall(JBUAIDRSource(&method->idr, run->system, run->r, &source));
  PetscCall(JBUARunMutation(run->system, JBUAAcceleratedMutation(method), source, 1, &mutant));
  PetscCall(PetscLogEventBegin(JBUA_Recombine, run->system->ksp, 0, 0, 0));
  PetscCall(idr ? JBUAIDRStep(&method->idr, run->system, mutant, run->x, run->r, run->norms, fate)
                : JBUAOrthominStep(&run->orthomin, run->system, mutant, run->x, run->r, run->norms));
  PetscCall(PetscLogEventEnd(JBUA_Recombine, run->system->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Run *run)
{
  const JBUAStrategy *strategy  = &run->method->strategy;
  const PetscReal     gain      = strategy->two_level.active ? poor_gain : strategy->gain * (PetscReal)strategy->candidate.sweeps / 3;
  JBUAFate            fate      = JBUA_MUTANT_KEPT;
  PetscReal           shortfall = 1;

  PetscFunctionBegin;
  for (int32_t c = 0; c < JBUA_BATCH; c++) {
    PetscCall(c < run->batch->count ? Visit(run, c, Enter) : JBUASingleClearColumn(run->r, c));
    if (run->columns[c].running) shortfall = PetscMax(shortfall, Shortfall(run, c));
  }

  const PetscReal budget = PetscMin(10 + PetscLogReal(shortfall) / gain, (PetscReal)run->system->ksp->max_it);
  PetscBool       any    = (PetscBool)(shortfall > 1);

  for (PetscInt its = 0; any && fate == JBUA_MUTANT_KEPT && (PetscReal)its < budget; its++) {
    PetscCall(Breed(run, &fate));
    any = PETSC_FALSE;
    for (int32_t c = 0; c < run->batch->count; c++) {
      if (run->columns[c].running) PetscCall(Judge(run, c, &fate));
      if (run->columns[c].running) any = PETSC_TRUE;
    }
  }
  for (int32_t c = 0; c < run->batch->count; c++) PetscCall(Visit(run, c, Commit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plan is for a solve from zero. */
static PetscErrorCode Prepare(JBUAMethod *base, PetscBool *fused)
{
  JBUAAccelerated    *method   = base->data;
  JBUASystem         *system   = base->system;
  const JBUAStrategy *strategy = &method->strategy;

  PetscFunctionBegin;
  *fused = PETSC_FALSE;
  if (!JBUAIsCurrent(strategy, system) || !JBUAMayPack(system)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!strategy->two_level.active && (strategy->gain == 0 || strategy->trials || strategy->two_level.due))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAcceleratedClear(base));
  PetscCall(JBUABorrow(system, &system->r));
  method->batched   = PETSC_TRUE;
  system->batched   = (PetscBool)!strategy->two_level.active; /* whose shortcut is made for one order */
  system->shortfall = 1 / PetscMax(system->ksp->rtol, PETSC_MACHINE_EPSILON);
  PetscCall(strategy->two_level.active ? JBUAAcceleratedRestart(method) : JBUAPlanSolve(method));
  *fused = (PetscBool)(JBUACanRefine(system) && JBUAMayFuse(method, strategy->candidate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedBatch(JBUAMethod *base, JBUABatch *batch)
{
  JBUAAccelerated *method   = base->data;
  JBUASystem      *system   = base->system;
  JBUAStrategy    *strategy = &method->strategy;
  Run              run      = {.method = method, .system = system, .batch = batch};

  PetscFunctionBegin;
  PetscCall(Prepare(base, &batch->advanced));
  if (!batch->advanced) PetscFunctionReturn(PETSC_SUCCESS);
  run.orthomin.energy = (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_CG);
  method->fall        = strategy->fall;
  PetscCall(JBUANarrowScaling(system));
  PetscCall(JBUABorrowSingle(system, JBUA_BATCH, &run.r));
  PetscCall(JBUABorrowSingle(system, JBUA_BATCH, &run.x));
  PetscCall(VecZeroEntries(run.x));
  PetscCall(Advance(&run));
  JBUAOrthominRestart(&run.orthomin, system);
  JBUAIDRRestart(&method->idr, system);
  JBUAReturnAll(system);
  PetscFunctionReturn(PETSC_SUCCESS);
}
