/* PCSetUp(): finds what the matrix is like, plans a cycle for it, and builds all of that. There is no controller to fall back on, so a
   spectrum on which definiteness depends is bounded, or estimated in earnest. */
#include "pc/pcjbuaimpl.h"
#include "base/matrix.h"
#include "base/shield.h"
#include "base/vector.h"
#include "krylov/estimate.h"

static const PetscReal foreseen_sweeps = 100; /* of a solve, beside which reordering is judged */

/* On each side of the correction. They share one pass over the matrix, and save the host's iterations, which cost most under GMRES. */
static const PetscInt hermitian_sweeps = 3, general_sweeps = 5, next_level_sweeps = 2;

/* Without a coarse space. An odd number is definite even if the estimate has fallen short. */
static const PetscInt lone_sweeps = 3;

static PetscErrorCode CheckMatrix(PC pc)
{
  PetscBool stored, congruent;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc->pmat, &stored, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ,
                                      MATMPISBAIJ, MATSEQSELL, MATMPISELL, ""));
  PetscCheck(stored, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "-pc_type jbua needs an AIJ, BAIJ, SBAIJ or SELL matrix, not %s: give KSPSetOperators() an assembled one as its second matrix",
             ((PetscObject)pc->pmat)->type_name);
  PetscCall(MatHasCongruentLayouts(pc->pmat, &congruent));
  PetscCheck(congruent, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_SIZ,
             "-pc_type jbua needs a square matrix, with its rows and columns distributed alike");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It has no array. */
static PetscErrorCode CreateModelVector(Mat A, Vec *like)
{
  PetscInt rows, size, block;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(MatGetSize(A, &size, NULL));
  PetscCall(MatGetBlockSize(A, &block));
  PetscCall(JBUAVecCreateWithArray(PetscObjectComm((PetscObject)A), block, rows, size, NULL, like));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The operator's A is Pmat too. A host's KSP takes care of its null space. */
static PetscErrorCode BeginUse(PC pc)
{
  PC_JBUA *jbua = pc->data;
  JBUAUse  use  = {.settings = {.seed = 1, .uses_modes = PETSC_TRUE, .keeps_null_space = PETSC_TRUE, .sweeps_only = PETSC_TRUE},
                   .counts   = &jbua->counts};

  PetscFunctionBegin;
  if (!jbua->like) PetscCall(CreateModelVector(pc->pmat, &jbua->like));
  if (!jbua->jacobi) PetscCall(PCCreate(PetscObjectComm((PetscObject)pc), &jbua->jacobi));
  PetscCall(PCSetOptionsPrefix(jbua->jacobi, JBUA_PRIVATE_PREFIX));
  PetscCall(PCSetType(jbua->jacobi, PCJACOBI));
  PetscCall(PCSetErrorIfFailure(jbua->jacobi, pc->erroriffailure)); /* which a set-up passes on to the matrix */
  PetscCall(PCSetOperators(jbua->jacobi, pc->pmat, pc->pmat));
  PetscCall(PCJBUACreateModes(pc, &use.modes));
  use.pc   = jbua->jacobi;
  use.like = jbua->like;
  PetscCall(JBUAOperatorBegin(&jbua->op, &use));
  PetscCall(MatNullSpaceDestroy(&use.modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsSingle(const PC_JBUA *jbua)
{
  return (PetscBool)(jbua->settings.precision == KSP_JBUA_PRECISION_SINGLE && !jbua->op.facts.wide_range);
}

PetscErrorCode PCJBUAChooseKernel(PC pc)
{
  PC_JBUA    *jbua     = pc->data;
  const char *obstacle = NULL;

  PetscFunctionBegin;
  if (jbua->ordered) PetscCall(JBUAChooseOrderedKernel(&jbua->op, jbua->op.ordering.copy->format, &obstacle));
  else if (!jbua->op.transposed) PetscCall(JBUAChooseSweepKernel(&jbua->op, IsSingle(jbua), foreseen_sweeps));
  PetscCheck(!obstacle, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONGSTATE, "-pc_type jbua cannot be transposed: %s", obstacle);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing will watch their progress, so each set of values has its factor guessed and tested anew. */
static PetscErrorCode OrderSweeps(PC_JBUA *jbua, PetscBool hermitian, const char *obstacle[])
{
  JBUAOrderedChoice choice = {0};

  PetscFunctionBegin;
  PetscCall(PetscLogEventEnd(JBUA_Fit, jbua->op.owner, 0, 0, 0)); /* packing has an event of its own */
  PetscCall(JBUASetUpOrdered(&jbua->op, IsSingle(jbua), (PetscBool)(hermitian && !jbua->op.facts.mixed_signs), &choice, obstacle));
  PetscCall(PetscLogEventBegin(JBUA_Fit, jbua->op.owner, 0, 0, 0));
  jbua->ordered = (PetscBool) !*obstacle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where convection dominates, ordered sweeps need no spectrum and no coarse space. */
static PetscErrorCode FollowFlow(PC_JBUA *jbua)
{
  JBUASample  sample;
  const char *obstacle;

  PetscFunctionBegin;
  PetscCall(JBUASampleRows(&jbua->op, &sample));
  if (sample.flow > JBUA_CONVECTION) PetscCall(OrderSweeps(jbua, PETSC_FALSE, &obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindHermitianSpectrum(JBUAOperator *op, JBUAEllipse *spectrum)
{
  PetscReal bound = PETSC_MAX_REAL;
  PetscBool readable;

  PetscFunctionBegin;
  PetscCall(JBUAIsReadable(op, &readable));
  if (readable && !op->facts.mixed_signs) PetscCall(JBUAGetScaling(op));
  if (readable && !op->facts.mixed_signs) PetscCall(JBUAGershgorinBound(op->A, op->dinv, JBUA_DOMINANT_BOUND, &bound));
  if (bound <= JBUA_DOMINANT_BOUND) *spectrum = (JBUAEllipse){0, bound, 0};
  else PetscCall(JBUAEstimateSpectrum(op, (JBUAEstimatePlan){.hermitian = PETSC_TRUE}, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix that is Hermitian but for Dirichlet rows whose columns stay counts as Hermitian, though its transpose needs its own cycle. */
static PetscErrorCode Examine(PC_JBUA *jbua, PetscBool *hermitian)
{
  JBUAOperator *op = &jbua->op;

  PetscFunctionBegin;
  PetscCall(JBUAForgetDecoupled(op));
  PetscCall(JBUAWeighRows(op));
  PetscCall(JBUAIsHermitian(op, hermitian));
  jbua->symmetric = (PetscBool)(*hermitian && !op->facts.mixed_signs && !PetscDefined(USE_COMPLEX));
  if (!*hermitian) PetscCall(JBUAFindDecoupled(op));
  if (!*hermitian && JBUAHasDecoupled(op)) PetscCall(JBUAIsHermitian(op, hermitian));
  jbua->spectrum.lambda_max = 0;
  if (*hermitian) PetscCall(FindHermitianSpectrum(op, &jbua->spectrum));
  if (jbua->spectrum.lambda_max == 0) {
    *hermitian = jbua->symmetric = PETSC_FALSE;
    PetscCall(JBUAEstimateSpectrum(op, (JBUAEstimatePlan){.rough = PETSC_TRUE}, &jbua->spectrum));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Noise shows no spectrum of a matrix that is zero, and then any will do. */
static PetscErrorCode CheckFinite(PC_JBUA *jbua)
{
  JBUAOperator *op = &jbua->op;
  PetscReal     norm;
  Vec           noise, product;

  PetscFunctionBegin;
  PetscCall(JBUABorrowNoise(op, JBUA_STREAM_NOISE, &noise));
  PetscCall(JBUABorrow(op, &product));
  PetscCall(JBUAMult(op, noise, product));
  PetscCall(JBUAVecNorm(op, product, &norm));
  JBUAReturn(op, &noise);
  JBUAReturn(op, &product);
  if (PetscIsInfOrNanReal(norm)) jbua->failure = "the matrix holds NaN or Inf";
  jbua->spectrum = (JBUAEllipse){0, JBUA_RITZ_MARGIN, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fit(PC pc, PetscBool *hermitian)
{
  PC_JBUA *jbua = pc->data;

  PetscFunctionBegin;
  jbua->failure = NULL;
  jbua->ordered = jbua->symmetric = PETSC_FALSE;
  PetscCall(BeginUse(pc));
  if (jbua->op.facts.zero_in_equation >= 0) jbua->failure = "the matrix has a zero on its diagonal: for a saddle point, use PCFIELDSPLIT";
  else if (jbua->settings.relaxation == PC_JBUA_RELAXATION_AUTO) PetscCall(FollowFlow(jbua));
  if (!jbua->failure && !jbua->ordered) PetscCall(Examine(jbua, hermitian));
  if (!jbua->failure && !jbua->ordered && !PetscIsNormalReal(jbua->spectrum.lambda_max)) PetscCall(CheckFinite(jbua));
  if (!jbua->failure && jbua->settings.relaxation == PC_JBUA_RELAXATION_GAUSS_SEIDEL)
    PetscCall(OrderSweeps(jbua, *hermitian, &jbua->failure));
  PetscCall(JBUAOperatorReleaseJacobi(&jbua->op));
  PetscCall(PCDestroy(&jbua->jacobi));
  PetscCall(JBUAWorkTrim(&jbua->op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpCycle(PC pc, PetscBool hermitian)
{
  PC_JBUA              *jbua     = pc->data;
  const PCJBUASettings *settings = &jbua->settings;
  const PetscBool       flows    = (PetscBool)(jbua->ordered && settings->relaxation == PC_JBUA_RELAXATION_AUTO);
  const PetscInt        usual    = jbua->ordered ? 1 : jbua->next_level ? next_level_sweeps : hermitian ? hermitian_sweeps : general_sweeps;
  const JBUACoarsePlan  coarse   = {.solver         = &jbua->coarse_solver,
                                    .linear         = PETSC_TRUE,
                                    .insist         = jbua->next_level,
                                    .hermitian      = hermitian,
                                    .rows_unscaled  = jbua->rows_unscaled,
                                    .aggregate_size = settings->aggregate_size,
                                    .precision      = settings->precision};
  JBUACyclePlan         plan     = {
                  .sweeps = settings->sweeps > 0 ? settings->sweeps : usual, .spectrum = jbua->spectrum, .hermitian = hermitian, .coarse = &coarse};

  PetscFunctionBegin;
  jbua->obstacle = flows ? "convection dominates" : "as requested";
  if (settings->coarse && !flows) PetscCall(JBUACycleSetUp(&jbua->cycle, &jbua->op, &plan, &jbua->obstacle));
  if (!jbua->obstacle) PetscFunctionReturn(PETSC_SUCCESS);

  plan.sweeps = settings->sweeps > 0 ? settings->sweeps : jbua->ordered ? 1 : lone_sweeps;
  plan.coarse = NULL;
  PetscCall(JBUACycleDropCoarse(&jbua->cycle, PETSC_FALSE));
  PetscCall(JBUACycleSetUp(&jbua->cycle, &jbua->op, &plan, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  PC_JBUA  *jbua      = pc->data;
  PetscBool hermitian = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(CheckMatrix(pc));
  PetscCall(PetscLogEventBegin(JBUA_Fit, pc, 0, 0, 0));
  JBUACallUntrapped(Fit(pc, &hermitian));
  PetscCall(PetscLogEventEnd(JBUA_Fit, pc, 0, 0, 0));
  pc->failedreason = jbua->failure ? PC_SUBPC_ERROR : PC_NOERROR;
  if (jbua->failure) {
    PetscCall(PetscInfo(pc, "%s\n", jbua->failure));
    PetscCheck(!pc->erroriffailure, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG, "-pc_type jbua has failed: %s", jbua->failure);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!jbua->ordered) PetscCall(JBUAForgetOrdering(&jbua->op));
  PetscCall(PCJBUAChooseKernel(pc));
  PetscCall(SetUpCycle(pc, hermitian));

  const PetscBool multiplies = (PetscBool)(jbua->ordered ? JBUACycleSweeps(&jbua->cycle) > 1 : !jbua->op.packing.in_use);

  PetscCall(multiplies ? JBUAFreezeEntries(&jbua->op) : JBUAForgetEntries(&jbua->op));
  PetscCall(JBUAWorkTrim(&jbua->op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The time of the next level is part of the coarse set-up of this one, and no other event counts it again. */
PetscErrorCode PCSetUp_JBUA(PC pc)
{
  const PetscLogEvent events[] = {JBUA_Fit, JBUA_Pack, JBUA_CoarseSetUp};
  const size_t        silenced = ((PC_JBUA *)pc->data)->next_level ? PETSC_STATIC_ARRAY_LENGTH(events) : 0;
  PetscErrorCode      error;

  PetscFunctionBegin;
  for (size_t k = 0; k < silenced; k++) PetscCall(PetscLogEventDeactivatePush(events[k]));
  error = SetUp(pc);
  for (size_t k = 0; k < silenced; k++) PetscCall(PetscLogEventDeactivatePop(events[k]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
