/* -ksp_jbua_check_theorems. During the solve the generations are only copied; they are judged once it has ended, so it cannot change. */
#include <petsc/private/kspimpl.h>
#include "spectrum/theorems/check.h"
#include "spectrum/solvers/krylov.h"
#include "spectrum/theorems/theorems.h"
#include "base/shield.h"

#define KEY            "JBUATally"
#define FAILURE_LENGTH 256

struct JBUACheckData {
  KSP             ksp;
  KSPJBUAMutation mutation;
  PetscInt        count;
  PetscSegBuffer  generations, reals, steps; /* the arrays of each generation follow one another in the last two */
};

PetscErrorCode JBUACheckBegin(KSP ksp, KSPJBUAMutation mutation, JBUACheck *check)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(check));
  (*check)->ksp      = ksp;
  (*check)->mutation = mutation;
  PetscCall(PetscSegBufferCreate(sizeof(JBUAGeneration), 64, &(*check)->generations));
  PetscCall(PetscSegBufferCreate(sizeof(PetscReal), 256, &(*check)->reals));
  PetscCall(PetscSegBufferCreate(sizeof(JBUAAdaptationStep), 64, &(*check)->steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Append(PetscSegBuffer buffer, const void *items, PetscInt count, size_t size)
{
  void *copy;

  PetscFunctionBegin;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSegBufferGet(buffer, count, &copy));
  PetscCall(PetscMemcpy(copy, items, (size_t)count * size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACheckGeneration(JBUACheck check, const JBUAGeneration *generation)
{
  PetscFunctionBegin;
  PetscCall(Append(check->generations, generation, 1, sizeof(*generation)));
  PetscCall(Append(check->reals, generation->omega, generation->size, sizeof(PetscReal)));
  PetscCall(Append(check->reals, generation->fitness, generation->size, sizeof(PetscReal)));
  PetscCall(Append(check->steps, generation->step, generation->steps, sizeof(JBUAAdaptationStep)));
  check->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The copies, with their pointers mended. They belong to the check. */
static PetscErrorCode GetGenerations(JBUACheck check, JBUAGeneration **generations)
{
  JBUAAdaptationStep *steps;
  PetscReal          *reals;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferExtractInPlace(check->generations, generations));
  PetscCall(PetscSegBufferExtractInPlace(check->reals, &reals));
  PetscCall(PetscSegBufferExtractInPlace(check->steps, &steps));
  for (JBUAGeneration *generation = *generations; generation < *generations + check->count; generation++) {
    generation->omega   = reals;
    generation->fitness = reals + generation->size;
    generation->step    = steps;
    reals += 2 * generation->size;
    steps += generation->steps;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounding in b − Ax is about ε ‖|A| |x|‖, which a product with x under random signs estimates. A residual that is updated rather than
   recomputed also keeps the rounding of its largest value, and drifts like a random walk. */
static PetscErrorCode EstimateNoise(JBUACheck check, const JBUAGeneration generations[], PetscReal *noise)
{
  KSP       ksp = check->ksp;
  Mat       A;
  Vec       x, y;
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(JBUASetNoise(x, 0));
  if (ksp->vec_sol) PetscCall(VecPointwiseMult(x, x, ksp->vec_sol));
  PetscCall(MatMult(A, x, y));
  PetscCall(VecNorm(y, NORM_2, &size));
  for (PetscInt k = 0; k < check->count; k++)
    if (generations[k].safeguard == JBUA_SAFEGUARD_IDLE) size = PetscMax(generations[k].fitness[0], size);
  *noise = 16 * PETSC_MACHINE_EPSILON * PetscSqrtReal((PetscReal)check->count) * size;
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Theorem 1 speaks of a solution. The part of b along the null space of the residual's form stays in every residual. */
static PetscErrorCode TestSolvable(KSP ksp, PetscBool transposed, JBUATheorems *theorems)
{
  const JBUABasis *null = &theorems->spectrum->null[theorems->form];
  PetscReal        whole, outside;
  Vec              part;

  PetscFunctionBegin;
  if (!null->count || !ksp->vec_rhs) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(ksp->vec_rhs, &part));
  PetscCall(VecCopy(ksp->vec_rhs, part));
  PetscCall(VecNorm(part, NORM_2, &whole));
  PetscCall(JBUABasisProject(null, transposed, part));
  PetscCall(VecAXPY(part, -1, ksp->vec_rhs));
  PetscCall(VecNorm(part, NORM_2, &outside));
  PetscCall(VecDestroy(&part));
  theorems->unsolvable = outside > JBUA_ACCURACY * whole ? PETSC_TRUE : PETSC_FALSE;
  theorems->noise += 4 * outside;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* rows may be NULL. */
static PetscErrorCode Judge(JBUACheck check, PetscViewer rows, PetscBool csv, JBUATheorems *theorems)
{
  const PetscBool transposed = check->ksp->transpose_solve, jacobi = check->mutation == KSP_JBUA_MUTATION_JACOBI ? PETSC_TRUE : PETSC_FALSE;
  JBUAGeneration *generations;

  PetscFunctionBegin;
  /* The fitness is the norm of the residual. A transposed Jacobi sweep maps that by I − ωAᵀBᵀ, the transpose of I − ωBA. */
  theorems->form = transposed && jacobi ? JBUA_FORM_ERROR : JBUA_FORM_RESIDUAL;
  PetscCall(GetGenerations(check, &generations));
  PetscCall(EstimateNoise(check, generations, &theorems->noise));
  PetscCall(JBUASpectrumOf(check->ksp, check->mutation, jacobi ? PETSC_FALSE : transposed, &theorems->spectrum));
  PetscCall(TestSolvable(check->ksp, jacobi ? transposed : PETSC_FALSE, theorems));
  PetscCall(JBUAJudgeShape(theorems, check->count, generations));
  for (const JBUAGeneration *generation = generations; generation < generations + check->count; generation++) {
    JBUAContraction contraction;
    JBUAMove        moves[2];

    PetscCall(JBUAJudgeGeneration(theorems, generation, &contraction));
    if (rows && !generation->steps) PetscCall(JBUAReportRow(rows, csv, generation->number, &contraction, NULL));
    for (PetscInt i = 0; i < generation->steps; i++) {
      PetscCall(JBUAJudgeStep(theorems, &generation->step[i], moves));
      if (rows) PetscCall(JBUAReportRow(rows, csv, generation->number, &contraction, moves));
    }
  }
  PetscCall(JBUAJudgeOutcome(theorems, check->count, generations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the first message, which is that of the error itself, and prints nothing. */
static PetscErrorCode KeepFailure(MPI_Comm comm, int line, const char function[], const char file[], PetscErrorCode code,
                                  PetscErrorType type, const char message[], void *failure)
{
  (void)comm, (void)line, (void)file;
  if (type == PETSC_ERROR_INITIAL && !*(char *)failure)
    (void)snprintf(failure, FAILURE_LENGTH, "%s (in %s)", message && message[0] ? message : "an error", function);
  return code;
}

/* The solve has its own outcome, so an error in the estimates is reported and goes no further. Without one, failure is empty. */
static PetscErrorCode JudgeOrExplain(JBUACheck check, PetscViewer rows, PetscBool csv, JBUATheorems *theorems, char failure[FAILURE_LENGTH])
{
  PetscErrorCode error;

  PetscFunctionBegin;
  PetscCall(PetscPushErrorHandler(KeepFailure, failure));
  error = Judge(check, rows, csv, theorems);
  PetscCall(PetscPopErrorHandler());
  if (!error) failure[0] = '\0';
  else {
    *theorems = (JBUATheorems){.tally[JBUA_CLAIM_SHAPE][JBUA_FINDING_NOT_CONVERGED] = 1};
    if (!failure[0]) (void)snprintf(failure, FAILURE_LENGTH, "error %d", (int)error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As an index set of counts by claim and verdict, which the KSP then owns. */
static PetscErrorCode KeepTally(KSP ksp, const JBUATheorems *theorems)
{
  PetscInt counts[JBUA_CLAIMS][JBUA_VERDICTS];
  IS       tally;

  PetscFunctionBegin;
  for (PetscInt claim = 0; claim < JBUA_CLAIMS; claim++)
    for (PetscInt verdict = 0; verdict < JBUA_VERDICTS; verdict++)
      counts[claim][verdict] = JBUACountVerdicts(theorems->tally[claim], (JBUAVerdict)verdict);
  JBUACallUnviewed(ISCreateGeneral(PETSC_COMM_SELF, JBUA_CLAIMS * JBUA_VERDICTS, &counts[0][0], PETSC_COPY_VALUES, &tally));
  PetscCall(PetscObjectCompose((PetscObject)ksp, KEY, (PetscObject)tally));
  PetscCall(ISDestroy(&tally));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACheckEnd(JBUACheck *check, PetscViewer viewer, PetscViewerFormat format)
{
  const PetscBool csv      = format == PETSC_VIEWER_ASCII_CSV ? PETSC_TRUE : PETSC_FALSE;
  JBUATheorems    theorems = {0};
  PetscViewer     rows = format == PETSC_VIEWER_ASCII_INFO ? NULL : viewer, summary = viewer;
  KSP             ksp                     = (*check)->ksp;
  char            failure[FAILURE_LENGTH] = "";

  PetscFunctionBegin;
  if (rows) PetscCall(JBUAReportHeader(rows, csv));
  if ((*check)->count) JBUACallUntrapped(JudgeOrExplain(*check, rows, csv, &theorems, failure)); /* NaN stands for unknown */
  PetscCall(KeepTally(ksp, &theorems));
  PetscCall(PetscViewerFlush(viewer));
  if (csv) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm((PetscObject)ksp), &summary)); /* a CSV file holds rows alone */
  if (failure[0]) PetscCall(PetscViewerASCIIPrintf(summary, "%sThe theorem checks could not be made: %s\n", csv ? "# " : "", failure));
  else PetscCall(JBUAReportSummary(summary, csv ? "# " : "", &theorems));
  PetscCall(PetscViewerFlush(summary));

  PetscCall(PetscSegBufferDestroy(&(*check)->generations));
  PetscCall(PetscSegBufferDestroy(&(*check)->reals));
  PetscCall(PetscSegBufferDestroy(&(*check)->steps));
  PetscCall(PetscFree(*check));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  KSPJBUAGetVerdictCount - Gets how often the theorem checks of the last checked solve reached a verdict on a claim

  Not Collective

  Input Parameters:
+ ksp     - the solver, after a solve with `KSPJBUASetCheckTheorems()` or `-ksp_jbua_check_theorems`
. claim   - the part of the theorems
- verdict - the verdict

  Output Parameter:
. count - how often

  Level: intermediate

.seealso: `KSPJBUA`, `KSPJBUASetCheckTheorems()`, `KSPJBUAGetSpectrum()`
@*/
PetscErrorCode KSPJBUAGetVerdictCount(KSP ksp, JBUAClaim claim, JBUAVerdict verdict, PetscInt *count)
{
  const PetscInt *counts;
  IS              tally;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ksp, KSP_CLASSID, 1);
  PetscAssertPointer(count, 4);
  PetscCheck((unsigned)claim < JBUA_CLAIMS && (unsigned)verdict < JBUA_VERDICTS, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown claim %d or verdict %d", (int)claim, (int)verdict);
  PetscCall(PetscObjectQuery((PetscObject)ksp, KEY, (PetscObject *)&tally));
  PetscCheck(tally, PETSC_COMM_SELF, PETSC_ERR_ORDER, "No solve has been checked: call KSPJBUASetCheckTheorems() before KSPSolve()");
  PetscCall(ISGetIndices(tally, &counts));
  *count = counts[claim * JBUA_VERDICTS + verdict];
  PetscCall(ISRestoreIndices(tally, &counts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
