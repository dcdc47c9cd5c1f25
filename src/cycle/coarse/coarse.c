/* Builds the coarse space, and keeps what outlives new values. */
#include "cycle/coarse/coarseimpl.h"
#include "base/vector.h"

PetscLogEvent JBUA_CoarseSetUp;

/* The nodes of an aggregate; more with given modes, each of which widens the coarse matrix. Along a line of strong links it ends sooner. */
static const PetscInt usual_nodes = 24, nodes_a_mode = 2, nodes_a_step = 5, fewest_steps = 4;

static const PetscInt shortcut_nodes = 10; /* smaller aggregates make the shortcut nearly as large as A */

static PetscErrorCode HasSameOrigin(const JBUAOperator *op, Mat A, JBUAModes modes, const JBUACoarse *coarse, JBUAOrigin *origin,
                                    PetscBool *same)
{
  int changed;

  PetscFunctionBegin;
  *origin = (JBUAOrigin){.pattern = op->packing.pattern, .block = modes.block, .given = modes.given, .added = modes.added};
  if (!op->packing.inspected || op->packing.obstacle) PetscCall(JBUACsrPattern(A, &origin->pattern, NULL));
  changed = !coarse->P.group || origin->pattern != coarse->origin.pattern || origin->block != coarse->origin.block ||
            origin->given != coarse->origin.given || origin->added != coarse->origin.added;
  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  *same = (PetscBool)!changed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountModes(MatNullSpace given, uint32_t added, PetscInt *width)
{
  PetscBool constant = PETSC_TRUE;
  PetscInt  count    = 0;

  PetscFunctionBegin;
  if (given) PetscCall(MatNullSpaceGetVecs(given, &constant, &count, NULL));
  *width = PetscMin(count + (constant ? 1 : 0) + __builtin_popcount(added), JBUA_MAX_WIDTH);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Coarsen(JBUACoarse *coarse, const JBUAOperator *op, Mat A, JBUAModes modes, PetscInt width)
{
  const PetscInt asked = coarse->plan.aggregate_size, block = modes.given ? width : modes.block;
  const PetscInt nodes = asked > 0 ? asked : usual_nodes + (modes.given ? nodes_a_mode * width : 0);
  MPI_Comm       comm  = PetscObjectComm((PetscObject)A);
  PetscInt       own, rows, padded;

  PetscFunctionBegin;
  PetscCall(JBUAAggregate(A, modes, PetscMax(nodes / nodes_a_step, fewest_steps), nodes, &coarse->P, &own));
  PetscCallMPI(MPIU_Allreduce(&own, &coarse->aggregates, 1, MPIU_INT, MPI_SUM, comm));
  coarse->revision = op->revision;
  coarse->P.width  = width;
  coarse->size     = coarse->aggregates * block;

  rows   = coarse->P.groups * width;
  padded = rows + width;
  PetscCall(PetscCalloc1(2 * padded, &coarse->arrays));
  PetscCall(JBUAVecCreateWithArray(comm, block, rows, coarse->size, coarse->arrays, &coarse->rhs));
  PetscCall(JBUAVecCreateWithArray(comm, block, rows, coarse->size, coarse->arrays + padded, &coarse->solution));
  PetscCall(VecDuplicate(coarse->rhs, &coarse->mass));
  PetscCall(VecDuplicate(coarse->rhs, &coarse->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyMatrices(JBUACoarse *coarse)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&coarse->matrix));
  PetscCall(MatDestroy(&coarse->prolongator));
  PetscCall(MatDestroy(&coarse->restriction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormMatrix(JBUACoarse *coarse, JBUAOperator *op, Mat A, JBUAModes modes, PetscReal omega)
{
  MatNullSpace coarse_modes = NULL;
  JBUAMembers  members;
  PetscInt     rows, all_rows;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatGetSize(A, &all_rows, NULL));
  PetscCall(JBUAMembersCreate(&coarse->P, rows, &members));
  PetscCall(JBUAPackedTransferFree(&coarse->packed));
  PetscCall(JBUAShortcutFree(&coarse->shortcut));
  PetscCall(PetscFree(coarse->P.weight));
  if (!coarse->plan.hermitian && !coarse->plan.rows_unscaled) PetscCall(JBUAWeighRestriction(op, A, members, &coarse->P));
  coarse->weighed = (PetscBool)(coarse->P.weight != NULL);
  if (modes.given) PetscCall(JBUAFitBasis(op->modes, coarse->origin, members, &coarse->P, coarse->rhs, &coarse_modes));
  PetscCall(DestroyMatrices(coarse));
  if (omega != 0 && JBUACanRefine(op) && op->facts.pointwise && all_rows / modes.block >= shortcut_nodes * coarse->aggregates)
    PetscCall(JBUAShortcutBegin(&coarse->shortcut, op->packing.mat, &coarse->P, omega, op->facts.usual_dinv));
  PetscCall(coarse->plan.smoothed ? JBUASmoothedGalerkin(A, coarse) : JBUAGalerkin(A, members, coarse));
  PetscCall(MatSetNearNullSpace(coarse->matrix, coarse_modes));
  PetscCall(MatNullSpaceDestroy(&coarse_modes));
  PetscCall(JBUAMembersDestroy(&members));
  if (!coarse->move.holders) PetscCall(JBUAChooseDirect(coarse, op));
  PetscCall(JBUAMoveCoarseMatrix(coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A level that hardly shrinks is of use only if it brings stranded nodes to their links. So the next one must shrink. */
static PetscErrorCode IsStranded(Mat A, PetscInt block, PetscBool *is)
{
  PetscReal share;

  PetscFunctionBegin;
  PetscCall(JBUAFindStranded(A, block, &share));
  *is = (PetscBool)(share > JBUA_MANY_STRANDED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindModes(JBUAOperator *op, PetscBool insist, JBUAModes *modes, const char *obstacle[])
{
  PetscBool congruent = PETSC_FALSE;
  Mat       A;

  PetscFunctionBegin;
  PetscCall(JBUAGetEntries(op, &A));
  if (A) PetscCall(MatHasCongruentLayouts(A, &congruent));
  *obstacle = "it needs an AIJ, BAIJ, SBAIJ or SELL matrix with rows and columns distributed alike";
  if (!congruent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAChooseModes(op, A, modes));
  *obstacle = modes->plausible || insist ? NULL : "constants are not near the null space, and no near-null space is attached";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseForesee(JBUAOperator *op, PetscBool insist, const char *obstacle[])
{
  JBUAModes unused;

  return FindModes(op, insist, &unused, obstacle);
}

static PetscErrorCode Build(JBUACoarse *coarse, JBUAOperator *op, const JBUACoarsePlan *plan, PetscReal omega, const char *obstacle[])
{
  JBUAModes  modes = {0};
  Mat        A;
  JBUAOrigin origin;
  PetscInt   rows, width = 1;
  PetscBool  same = PETSC_FALSE, stranded = PETSC_FALSE, usable;

  PetscFunctionBegin;
  PetscCall(FindModes(op, plan->insist, &modes, obstacle));
  if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUAGetEntries(op, &A));
  PetscCall(CountModes(op->modes, modes.added, &width));
  PetscCall(HasSameOrigin(op, A, modes, coarse, &origin, &same));
  if (width != coarse->P.width) same = PETSC_FALSE;
  if (!same) PetscCall(JBUACoarseReset(coarse));
  else if (plan->hermitian != coarse->plan.hermitian || plan->precision != coarse->plan.precision)
    PetscCall(JBUACoarseForgetValues(coarse)); /* the solver is chosen again */
  coarse->plan   = *plan;
  coarse->formed = 0;
  if (same) coarse->inherited = (PetscBool)(coarse->revision != op->revision);
  else PetscCall(Coarsen(coarse, op, A, modes, width));
  coarse->origin = origin;
  PetscCall(MatGetSize(A, &rows, NULL));

  const PetscBool large = (PetscBool)(coarse->size > rows - rows / 3);

  *obstacle = "the rows do not form aggregates";
  if (large) PetscCall(IsStranded(A, modes.block, &stranded));
  if (coarse->size == 0 || (large && !stranded)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FormMatrix(coarse, op, A, modes, omega));
  if (large) PetscCall(IsStranded(coarse->matrix, coarse->size / coarse->aggregates, &stranded));
  if (stranded && !coarse->direct) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JBUACoarseSolverSetUp(coarse, op, &usable));
  *obstacle = usable ? NULL : "the coarse solver failed";
  if (usable) coarse->formed = op->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseSetUp(JBUACoarse *coarse, JBUAOperator *op, const JBUACoarsePlan *plan, PetscReal omega, const char *obstacle[])
{
  PetscFunctionBegin;
  *obstacle = NULL;
  if (plan->lag == JBUA_LAG_FAR) PetscCall(JBUAShortcutFree(&coarse->shortcut));
  if ((plan->lag ? coarse->formed != 0 : coarse->formed == op->revision) && plan->hermitian == coarse->plan.hermitian)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(JBUA_CoarseSetUp, op->owner, 0, 0, 0));
  PetscCall(Build(coarse, op, plan, omega, obstacle));
  PetscCall(PetscLogEventEnd(JBUA_CoarseSetUp, op->owner, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseForgetValues(JBUACoarse *coarse)
{
  PetscFunctionBegin;
  coarse->formed = 0;
  if (coarse->matrix && coarse->plan.solver->ksp) PetscCall(KSPReset(coarse->plan.solver->ksp));
  PetscCall(MatDestroy(&coarse->batch_rhs));
  PetscCall(MatDestroy(&coarse->batch_solution));
  PetscCall(DestroyMatrices(coarse));
  PetscCall(JBUAMoveReset(&coarse->move));
  PetscCall(JBUAPackedTransferFree(&coarse->packed));
  PetscCall(JBUAShortcutFree(&coarse->shortcut));
  PetscCall(JBUAFreeBasis(&coarse->P));
  PetscCall(PetscFree(coarse->P.weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACoarseReset(JBUACoarse *coarse)
{
  PetscFunctionBegin;
  PetscCall(JBUACoarseForgetValues(coarse));
  PetscCall(VecDestroy(&coarse->mass));
  PetscCall(VecDestroy(&coarse->rhs));
  PetscCall(VecDestroy(&coarse->solution));
  PetscCall(VecDestroy(&coarse->work));
  PetscCall(PetscFree(coarse->arrays));
  PetscCall(PetscFree(coarse->P.group));
  *coarse = (JBUACoarse){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
