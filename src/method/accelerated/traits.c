/* Tells the ladder what the system is like, and which rungs the host's settings and the facts leave open. */
#include "method/accelerated/accelerated.h"

static const PetscReal unseen_entries = 10; /* a row, of a matrix that shows none */

PetscErrorCode JBUATakeCensus(JBUASolve *solve, JBUASample sample, JBUACensus *census)
{
  PetscInt    size;
  PetscMPIInt ranks;
  PetscBool   readable, saddle_point;

  PetscFunctionBegin;
  PetscCall(JBUAIsReadable(solve->op, &readable));
  PetscCall(JBUAIsSaddlePoint(solve->op, &saddle_point));
  PetscCall(VecGetSize(solve->ksp->vec_sol, &size));
  PetscCallMPI(MPI_Comm_size(JBUAComm(solve->op), &ranks));
  *census = (JBUACensus){.rows            = (PetscReal)PetscMax(size, 1),
                         .ranks           = (PetscReal)ranks,
                         .entries         = sample.entries > 0 ? sample.entries / (PetscReal)size : unseen_entries,
                         .tiled           = sample.tiled,
                         .on_diagonals    = sample.on_diagonals,
                         .in_scalar_tiles = sample.in_scalar_tiles,
                         .scalar_tiles    = sample.scalar_tiles,
                         .flow            = sample.flow,
                         .cell            = sample.cell,
                         .convective      = (PetscBool)(sample.flow > JBUA_CONVECTION),
                         .converted       = (PetscBool)!readable,
                         .balanced        = (PetscBool)(sample.balanced || sample.coupled_nodes || saddle_point),
                         .saddle_point    = saddle_point,
                         .modes           = (PetscBool)(solve->op->modes != NULL)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *CloseTwoLevel(const JBUAAccelerated *method, JBUARung rung)
{
  const JBUASolve    *solve    = method->solve;
  const JBUASettings *settings = solve->settings;
  const JBUASample   *sample   = &method->strategy.sample;
  const PetscBool     careful  = (PetscBool)(rung == JBUA_RUNG_CAREFUL);

  if (settings->coarse == KSP_JBUA_COARSE_NEVER) return "as requested";
  if (PetscDefined(USE_COMPLEX) && solve->ksp->transpose_solve) return "it does not solve with a complex transpose";

  if (settings->nested && careful != settings->careful) return "the level above has chosen";
  if (careful && (settings->precision == KSP_JBUA_PRECISION_SINGLE || !solve->op->facts.diagonal)) return "as requested";
  if (settings->coarse == KSP_JBUA_COARSE_ALWAYS) return NULL;
  if (!solve->op->facts.diagonal) return "only -ksp_jbua_coarse always adds it to another preconditioner than Jacobi";
  if (settings->sweeps > 0 || settings->ancestors >= 0) return "only -ksp_jbua_coarse always adds it to pinned sweeps or ancestors";
  if (!method->strategy.traits.closed[JBUA_RUNG_SPLIT] && !JBUAHasHadTurn(&method->strategy.ledger, JBUA_RUNG_SPLIT))
    return "the system is a saddle point";
  if (sample->hollow) return "the diagonal has a block of zeros";
  if (!careful && solve->op->facts.zero_in_equation >= 0) return "the diagonal has zeros";
  if (!careful && sample->coupled_nodes && solve->op->facts.pointwise) return "the diagonal says little without its node blocks";
  return NULL;
}

static const char *CloseSplit(const JBUAAccelerated *method)
{
  const JBUASettings *settings = method->solve->settings;

  if (!method->strategy.traits.census.saddle_point) return "the system is no saddle point";
  if (settings->coarse == KSP_JBUA_COARSE_NEVER || settings->sweeps > 0 || settings->work || method->strategy.traits.ordered)
    return "as requested";
  return NULL;
}

static const char *CloseRescue(const JBUAAccelerated *method)
{
  const JBUASettings *settings = method->solve->settings;

  if (!settings->rescue) return "as requested";
  if (settings->sweeps > 0 || settings->precision != KSP_JBUA_PRECISION_AUTO) return "the sweeps or the precision are pinned";
  if (settings->coarse == KSP_JBUA_COARSE_NEVER) return "the coarse space is turned off";
  if (!method->op->facts.jacobi) return "the host has chosen the preconditioner";
  return JBUASourceOfEntries(method->op) ? NULL : "the matrix has no entries to read";
}

static const char *CloseOrdered(const JBUAAccelerated *method)
{
  const JBUASettings *settings = method->solve->settings;
  const JBUAFacts    *facts    = &method->op->facts;

  if (method->strategy.traits.ordered) return NULL;
  if (settings->mutation_given || settings->nested || settings->sweeps > 0 || !facts->diagonal) return "as requested";
  if (settings->kernel == KSP_JBUA_KERNEL_PLAIN) return "as requested";
  if (!facts->stock) return "the matrix has no entries to read";
  if (facts->zero_diagonal >= 0) return "the diagonal has zeros";
  return method->strategy.traits.indefinite ? "the system is indefinite" : NULL;
}

/* A coarse space that the host has asked for is left only if it stalls. Where links span many decades, sweeps alone can meet the tolerance
   while whole regions of x are wrong. */
static const char *CloseLocal(const JBUAAccelerated *method, JBUARung rung)
{
  const JBUASettings *settings = method->solve->settings;
  const JBUATraits   *traits   = &method->strategy.traits;
  const JBUALedger   *ledger   = &method->strategy.ledger;
  const PetscBool     judged   = JBUAIsLocal(ledger->plan.rung) ? JBUAHasHadTurn(ledger, JBUA_RUNG_COARSE) : ledger->turn.measured;

  if (!traits->closed[JBUA_RUNG_COARSE] || (settings->careful && !traits->closed[JBUA_RUNG_CAREFUL])) {
    if (settings->coarse == KSP_JBUA_COARSE_ALWAYS && (settings->nested || !judged)) return "as requested";
    if (settings->work && !traits->census.convective) return "a short solve's residual does not show its smooth error";
    if (method->strategy.sample.weak_links && JBUATestsBothNorms(method->solve->ksp))
      return "some links are too weak for the residual to show the error";
  }
  if (rung == JBUA_RUNG_ORDERED) return CloseOrdered(method);
  if (traits->ordered) return "as requested";
  if (rung == JBUA_RUNG_PACKED) return traits->may_pack ? NULL : "the matrix cannot be packed";
  return traits->may_pack && settings->kernel == KSP_JBUA_KERNEL_PACKED ? "as requested" : NULL;
}

/* The rungs above are up to date. */
static const char *Close(const JBUAAccelerated *method, JBUARung rung)
{
  if (JBUAIsRescue(rung)) return CloseRescue(method);
  if (rung == JBUA_RUNG_SPLIT) return CloseSplit(method);
  return JBUAIsLocal(rung) ? CloseLocal(method, rung) : CloseTwoLevel(method, rung);
}

void JBUAUpdateTraits(JBUAAccelerated *method)
{
  const JBUASolve  *solve  = method->solve;
  const JBUACoarse *coarse = &method->cycle.coarse;
  JBUATraits       *traits = &method->strategy.traits;
  const PetscBool   formed = (PetscBool)(coarse->formed == method->relaxed->revision &&
                                       (method->relaxed == method->op || method->surrogate.revision == method->op->revision));

  traits->may_pack           = JBUAMayPack(method->op);
  traits->may_pack_triangles = JBUAMayPackTriangles(method->op);
  traits->monotone           = (PetscBool)(!(method->op->facts.diagonal || traits->ordered) || solve->settings->ancestors >= 0 ||
                                 solve->ksp->max_it <= JBUA_GMRES_STEPS);
  for (JBUARung rung = JBUA_RUNGS; rung-- > 0;) {
    const char *why = Close(method, rung);

    traits->closed[rung] = why ? why : method->strategy.obstacle[rung];
    if (JBUAIsRescue(rung)) traits->ready[rung] = JBUARescueIsReady(&method->rescue, method->op, rung);
  }
  traits->ready[JBUA_RUNG_PACKED]  = method->op->packing.filled;
  traits->ready[JBUA_RUNG_ORDERED] = (PetscBool)(JBUAOrderedCopyOf(method->op)->revision == method->op->revision);
  traits->ready[JBUA_RUNG_COARSE]  = (PetscBool)(formed && !coarse->plan.careful);
  traits->ready[JBUA_RUNG_CAREFUL] = (PetscBool)(formed && coarse->plan.careful);
  traits->ready[JBUA_RUNG_SPLIT]   = JBUASaddleIsReady(&method->saddle, method->op);
  traits->inherited = (PetscBool)(coarse->P.group && coarse->revision != method->op->revision && !coarse->plan.careful && !traits->nested);
  traits->may_lag   = JBUAMayLag(method);
  traits->must_lag  = solve->ksp->pc->reusepreconditioner;
}
