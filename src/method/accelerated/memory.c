/* What one solve leaves to the next. */
#include "method/accelerated/accelerated.h"

/* A user who asks for ||b − A x|| has that made least, and rows of like size do not repay their weights. */
PetscErrorCode JBUAAcceleratedClear(JBUAMethod *base)
{
  JBUAAccelerated  *method = base->data;
  JBUASolve        *solve  = base->solve;
  const KSPNormType chosen = solve->ksp->normtype_set;

  PetscFunctionBegin;
  PetscCall(JBUAGCREnd(&method->run.gcr, solve->op));
  PetscCall(JBUASurrogateEnd(&method->surrogate)); /* an error may have ended the last solve */
  method->run                     = (JBUAProgress){0};
  method->solve                   = solve;
  method->op                      = solve->op;
  method->coarse_solver           = base->coarse_solver;
  method->rescue.host             = base->rescue_pc;
  method->strategy.traits.batched = PETSC_FALSE;
  if (!method->relaxed) method->relaxed = solve->op;
  if (chosen == KSP_NORM_UNPRECONDITIONED) PetscFunctionReturn(PETSC_SUCCESS);
  if (chosen == KSP_NORM_PRECONDITIONED || !solve->op->facts.like_rows || solve->op->null_space) PetscCall(JBUAWeighRows(solve->op));
  method->run.weights = solve->op->weights;
  PetscCall(JBUAChooseProjection(solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool RulesOutCG(const JBUASolve *solve)
{
  return (PetscBool)(solve->op->facts.mixed_signs || (solve->settings->ancestors >= 0 && solve->settings->ancestors != 1));
}

static JBUATraits FirstTraits(const JBUASolve *solve, JBUACensus census, JBUASample sample)
{
  const JBUASettings  *settings = solve->settings;
  const JBUAFacts     *facts    = &solve->op->facts;
  const PetscBool      ordered  = (PetscBool)(settings->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL);
  const PetscBool      delicate = (PetscBool)(settings->precision == KSP_JBUA_PRECISION_AUTO && (facts->wide_range || sample.weak_links));
  const PetscBool      unscaled = (PetscBool)(ordered && !facts->diagonal); /* nothing then gives the units of single precision */
  const JBUAArithmetic roughest =
      settings->precision == KSP_JBUA_PRECISION_FULL || delicate || unscaled ? JBUA_ARITHMETIC_FULL : JBUA_ARITHMETIC_FUSED;

  return (JBUATraits){.census        = census,
                      .diagonal      = facts->diagonal,
                      .pinned_sweeps = PetscMax(settings->sweeps, 0),
                      .nested        = settings->nested,
                      .must_lag      = solve->ksp->pc->reusepreconditioner,
                      .ordered       = ordered,
                      .route         = RulesOutCG(solve) ? JBUA_ROUTE_GCR : JBUA_ROUTE_CG,
                      .indefinite    = (PetscBool)(facts->zero_in_equation >= 0 || census.saddle_point),
                      .longest       = settings->sweeps > 0 ? settings->sweeps : JBUA_MAX_FACTORS,
                      .roughest      = {roughest, roughest}};
}

/* New values in a pattern of as many entries are taken to be like the old ones: the progress will show where they are not. So are new
   modes, if the old ones served well. Without a coarse space, a tiny system or a pinned schedule starts anew, so that it repeats. */
static PetscBool AreAlike(const JBUAStrategy *old, const JBUAStrategy *new)
{
  const JBUACensus *before = &old->traits.census, *now = &new->traits.census;
  const PetscBool   refreshed = (PetscBool)(old->modes && new->modes && old->ledger.plan.rung == JBUA_RUNG_COARSE);

  if (!old->revision || before->rows != now->rows || (before->entries != now->entries && !new->traits.must_lag)) return PETSC_FALSE;
  if (old->diagonal != new->diagonal || old->node != new->node || (old->modes != new->modes && !refreshed)) return PETSC_FALSE;
  if (!JBUAIsLocal(old->ledger.plan.rung)) return PETSC_TRUE;
  return (PetscBool)(new->diagonal && !JBUAIsTiny(now) && !new->traits.pinned_sweeps && old->traits.route != JBUA_ROUTE_MINRES);
}

/* Under Jacobi the top of the spectrum depends on the mesh far more than on the coefficients. Faults of rounding are inherited, but
   not the caution that weak links called for. */
static void Inherit(const JBUAStrategy *old, JBUAStrategy *new)
{
  new->ledger = old->ledger;
  JBUALedgerTakeNewValues(&new->ledger);
  if (JBUAIsGeneral(old->traits.route)) new->traits.route = old->traits.route;
  for (int local = 0; local < 2 && !old->sample.weak_links; local++)
    new->traits.roughest[local] = PetscMin(new->traits.roughest[local], old->traits.roughest[local]);
  new->traits.census.factors      = old->traits.census.factors;
  new->traits.census.eliminations = old->traits.census.eliminations;
  new->decoupled = new->had_decoupled = old->had_decoupled;
  if (!new->diagonal || new->traits.route != old->traits.route) return;
  new->top.ellipse           = old->top.ellipse;
  new->surrogate_top.ellipse = old->surrogate_top.ellipse;
  new->factors               = old->factors;
  new->fitted                = old->fitted;
  new->ordered               = old->ordered;
  new->search                = old->search;
}

PetscErrorCode JBUATakeNewValues(JBUAAccelerated *method)
{
  JBUASolve    *solve = method->solve;
  JBUAOperator *op    = solve->op;
  JBUAStrategy *old   = &method->strategy;
  JBUAStrategy new    = {.revision      = op->revision,
                         .diagonal      = op->facts.diagonal,
                         .node          = op->facts.node,
                         .transposed    = old->revision ? old->transposed : solve->ksp->transpose_solve,
                         .ledger        = JBUALedgerCreate(),
                         .top           = {.bound = PETSC_MAX_REAL},
                         .surrogate_top = {.bound = PETSC_MAX_REAL}};
  JBUACensus census;

  PetscFunctionBegin;
  PetscCall(JBUASampleRows(op, &new.sample));
  PetscCall(JBUATakeCensus(solve, new.sample, &census));
  new.traits = FirstTraits(solve, census, new.sample);
  if (op->modes) PetscCall(PetscObjectGetId((PetscObject)op->modes, &new.modes));
  if (op->null_space) PetscCall(PetscObjectGetId((PetscObject)op->null_space, &new.null_space));
  if (AreAlike(old, &new)) Inherit(old, &new);

  const PetscBool same_spaces = (PetscBool)(old->modes == new.modes && old->null_space == new.null_space);

  *old = new;
  if (new.decoupled && !JBUAIsGeneral(new.traits.route)) PetscCall(JBUAFindDecoupled(op));

  /* A flow starts on ordered sweeps, which must not be packed for CG first. */
  JBUAUpdateTraits(method);
  if (census.convective && !old->traits.closed[JBUA_RUNG_ORDERED] && !JBUAIsTiny(&census)) old->traits.route = JBUA_ROUTE_GCR;
  if (same_spaces && !solve->settings->work) PetscCall(JBUAOfferLag(method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The direction matters only where rows have no neighbours: they are columns of the transpose, so CG may suit one direction alone. The
   spectrum and the coarse space serve both. */
PetscErrorCode JBUATakeNewDirection(JBUAAccelerated *method)
{
  JBUASolve      *solve     = method->solve;
  JBUAStrategy   *strategy  = &method->strategy;
  const PetscBool general   = JBUAIsGeneral(strategy->traits.route);
  PetscBool       hermitian = PETSC_FALSE;

  PetscFunctionBegin;
  strategy->transposed = solve->ksp->transpose_solve;
  if (RulesOutCG(solve) || !(general || strategy->decoupled)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAFindDecoupled(solve->op));
  if (!solve->op->decoupled.any && !strategy->had_decoupled) PetscFunctionReturn(PETSC_SUCCESS);
  strategy->decoupled     = PETSC_TRUE;
  strategy->had_decoupled = solve->op->decoupled.any;
  PetscCall(JBUAIsHermitian(solve->op, &hermitian));
  if (hermitian == general) strategy->traits.route = hermitian ? JBUA_ROUTE_CG : JBUA_ROUTE_GCR;
  PetscFunctionReturn(PETSC_SUCCESS);
}
