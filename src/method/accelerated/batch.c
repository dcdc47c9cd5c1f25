/* Fused generations on a batch of right-hand sides, with what the last solve has learnt. Each column has a recurrence of its own, and
   leaves when its updated residual meets the tolerance. Nothing is adapted or reported here: an ordinary solve finishes each column. */
#include "method/accelerated/accelerated.h"
#include "kernel/sweeps/fused.h"
#include "krylov/orthomin.h"

static const PetscReal below     = 0.9; /* the tolerance, so that the true residual is likely to meet it too */
static const PetscReal poor_gain = 0.1; /* of a generation with the coarse space; without it, a third of the last solve's */

typedef struct {
  PetscBool running;
  JBUANorms goal;
  PetscReal highest, way;
} Column;

typedef struct {
  JBUAAccelerated *method;
  JBUASolve       *solve;
  JBUAOperator    *op;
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
  KSP            ksp = run->solve->ksp;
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
  JBUASolve *solve  = run->solve;
  Column    *column = run->columns + c;

  PetscFunctionBegin;
  run->norms[c] = solve->norms;
  column->running =
      (PetscBool)(PetscIsNormalReal(solve->norms.plain) && PetscIsNormalReal(solve->norms.scaled) && Shortfall(run, c) > 1 / below);
  column->way = run->orthomin.energy ? 0 : solve->norms.scaled;
  PetscCall(column->running ? JBUAPackVector(solve->op->packing.mat, solve->r, solve->norms.plain, c, run->r)
                            : JBUASingleClearColumn(run->r, c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tolerance of an ordinary solve, so far as an updated residual can be believed. */
static PetscReal Goal(KSP ksp, PetscReal of_b)
{
  return below * PetscMax(JBUATolerance(ksp, of_b), JBUA_BELIEVED_SHARE * of_b);
}

static PetscErrorCode Enter(Run *run, int32_t c)
{
  JBUASolve *solve = run->solve;
  KSP        ksp   = solve->ksp;

  PetscFunctionBegin;
  PetscCall(JBUAMeasure(solve, PETSC_TRUE));
  run->columns[c].goal = (JBUANorms){ksp->normtype == KSP_NORM_PRECONDITIONED ? PETSC_MAX_REAL : Goal(ksp, solve->norms.plain),
                                     Goal(ksp, solve->norms.scaled) * (JBUATestsBothNorms(ksp) ? JBUA_SLACK : 1)};
  if (!ksp->guess_zero) PetscCall(JBUAMeasure(solve, PETSC_FALSE));
  if (run->method->strategy.had_decoupled && run->orthomin.energy && PetscIsNormalReal(solve->norms.plain))
    PetscCall(JBUASolveDecoupled(solve));
  run->columns[c].highest = JBUAHighestResidual(run->method, solve->norms.scaled);
  PetscCall(TakeResidual(run, c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Commit(Run *run, int32_t c)
{
  return JBUAAddSingle(run->op, run->x, c, run->solve->ksp->vec_sol);
}

static PetscErrorCode Replace(Run *run, int32_t c)
{
  PetscFunctionBegin;
  PetscCall(Commit(run, c));
  PetscCall(JBUASingleClearColumn(run->x, c));
  PetscCall(JBUAMeasure(run->solve, PETSC_FALSE));
  PetscCall(TakeResidual(run, c));
  JBUAIDRResidualChanged(&run->method->run.idr);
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
    *fate = JBUA_STEP_USELESS;
    PetscCall(JBUASingleClearColumn(run->x, c));
  } else if (Shortfall(run, c) <= 1) {
    column->running = PETSC_FALSE;
    JBUAIDRResidualChanged(&run->method->run.idr);
    PetscCall(JBUASingleClearColumn(run->r, c));
  } else if (JBUAReplacementIsDue(run->method, error, column->way, Shortfall(run, c)) && JBUAIDRIsBetweenCycles(&run->method->run.idr) &&
             run->batch->its[c] < run->solve->ksp->max_it)
    PetscCall(Visit(run, c, Replace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CG and GCR take one column only, and Orthomin stands in for both. */
static JBUARecurrence RecurrenceOf(Run *run)
{
  if (JBUARouteOf(run->method) == JBUA_ROUTE_IDR) return JBUARecurrenceOf(run->method, JBUA_ROUTE_IDR);
  return (JBUARecurrence){&JBUAOrthominOps, &run->orthomin};
}

static PetscErrorCode Iterate(Run *run, JBUAFate *fate)
{
  const JBUARecurrence recurrence = RecurrenceOf(run);
  JBUAIterate          iterate    = {.x = run->x, .r = run->r, .norms = run->norms};
  JBUAPreconditioned   next;

  PetscFunctionBegin;
  PetscCall(JBUAPreconditionFor(recurrence, &run->method->cycle, run->op, &iterate, 1, &next));
  PetscCall(PetscLogEventBegin(JBUA_Recombine, run->solve->ksp, 0, 0, 0));
  PetscCall(recurrence.ops->step(recurrence.state, run->op, &iterate, next, fate));
  PetscCall(PetscLogEventEnd(JBUA_Recombine, run->solve->ksp, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Run *run)
{
  const JBUAStrategy *strategy = &run->method->strategy;
  const PetscReal     gain =
      run->method->cycle.two_level ? poor_gain : strategy->ledger.sweep_gain * (PetscReal)strategy->ledger.plan.sweeps / 3;
  JBUAFate  fate      = JBUA_STEP_TAKEN;
  PetscReal shortfall = 1;

  PetscFunctionBegin;
  for (int32_t c = 0; c < JBUA_BATCH; c++) {
    PetscCall(c < run->batch->count ? Visit(run, c, Enter) : JBUASingleClearColumn(run->r, c));
    if (run->columns[c].running) shortfall = PetscMax(shortfall, Shortfall(run, c));
  }

  const PetscReal budget = PetscMin(10 + PetscLogReal(shortfall) / gain, (PetscReal)run->solve->ksp->max_it);
  PetscBool       any    = (PetscBool)(shortfall > 1);

  for (PetscInt its = 0; any && fate == JBUA_STEP_TAKEN && (PetscReal)its < budget; its++) {
    PetscCall(Iterate(run, &fate));
    any = PETSC_FALSE;
    for (int32_t c = 0; c < run->batch->count; c++) {
      if (run->columns[c].running) PetscCall(Judge(run, c, &fate));
      if (run->columns[c].running) any = PETSC_TRUE;
    }
  }
  for (int32_t c = 0; c < run->batch->count; c++) PetscCall(Visit(run, c, Commit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ledger does not see a batch. So solves that end at their limit go one by one, until they have added up to a try of the coarse space.
 */
static PetscBool MayYetClimb(const JBUAStrategy *strategy)
{
  return (PetscBool)(strategy->ledger.spent > 0 && !strategy->traits.closed[JBUA_RUNG_COARSE] &&
                     !JBUAHasHadTurn(&strategy->ledger, JBUA_RUNG_COARSE));
}

/* The plan is for a solve from zero. A batch sets no rung up, and does not leave the one that the last solve found best. */
static PetscErrorCode Prepare(JBUAMethod *base, PetscBool *fused)
{
  JBUAAccelerated *method   = base->data;
  JBUASolve       *solve    = base->solve;
  JBUAStrategy    *strategy = &method->strategy;
  const PetscBool  local    = JBUAIsLocal(strategy->ledger.plan.rung);

  PetscFunctionBegin;
  *fused = PETSC_FALSE;
  if (!JBUAIsCurrent(strategy, solve) || !JBUAMayPack(solve->op)) PetscFunctionReturn(PETSC_SUCCESS);
  if (local ? !(strategy->ledger.sweep_gain > 0) || strategy->ledger.stalls || MayYetClimb(strategy)
            : strategy->ledger.plan.rung != JBUA_RUNG_COARSE)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAAcceleratedClear(base));
  strategy->traits.batched = PETSC_TRUE;
  strategy->ledger.to_gain = -PetscLogReal(PetscClipInterval(solve->ksp->rtol, PETSC_MACHINE_EPSILON, 0.5));
  JBUALedgerBeginSolve(&strategy->ledger, 1);
  JBUAUpdateTraits(method);

  const JBUAPlan plan = JBUADecide(&strategy->ledger, &strategy->traits, PETSC_FALSE);

  if (plan.rung != (local ? JBUA_RUNG_PACKED : JBUA_RUNG_COARSE) || !(local || plan.lagged || strategy->traits.ready[plan.rung]))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUABorrow(solve->op, &solve->r));
  if (local) JBUAOrderForBatch(solve->op); /* a shortcut is made for one order */
  PetscCall(JBUAClimb(method, PETSC_FALSE));
  *fused = (PetscBool)(!solve->verdict && JBUACanRefine(solve->op) && JBUAPlanOf(method).arithmetic == JBUA_ARITHMETIC_FUSED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAAcceleratedBatch(JBUAMethod *base, JBUABatch *batch)
{
  JBUAAccelerated *method   = base->data;
  JBUASolve       *solve    = base->solve;
  JBUAStrategy    *strategy = &method->strategy;
  Run              run      = {.method = method, .solve = solve, .op = solve->op, .batch = batch};

  PetscFunctionBegin;
  PetscCall(Prepare(base, &batch->advanced));
  if (!batch->advanced) PetscFunctionReturn(PETSC_SUCCESS);
  run.orthomin.energy = (PetscBool)(JBUARouteOf(method) == JBUA_ROUTE_CG);
  method->run.fall    = strategy->fall;
  PetscCall(JBUANarrowScaling(solve->op));
  PetscCall(JBUABorrowSingle(solve->op, JBUA_BATCH, &run.r));
  PetscCall(JBUABorrowSingle(solve->op, JBUA_BATCH, &run.x));
  PetscCall(VecZeroEntries(run.x));
  PetscCall(Advance(&run));
  PetscCall(RecurrenceOf(&run).ops->restart(RecurrenceOf(&run).state, solve->op, &(JBUAIterate){.x = run.x, .r = run.r}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
