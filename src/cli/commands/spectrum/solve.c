/* The solver that `jbua spectrum` studies, and its solve under the theorem checks. */
#include "cli/commands/spectrum/study.h"
#include "cli/problems/structure/sums.h"
#include "base/rate.h"

#define GENERATIONS 1000
#define PATH_LENGTH 512

/* A file cannot attach a null space, so the commonest one is looked for. The tolerance allows for entries written with 13 digits. */
static PetscErrorCode AttachConstants(MPI_Comm comm, Study *study)
{
  const PetscReal tolerance = 4096 * PETSC_MACHINE_EPSILON;
  MatNullSpace    constants;

  PetscFunctionBegin;
  PetscCall(SumsVanish(study->system.A, PETSC_FALSE, tolerance, &study->null_rows));
  PetscCall(SumsVanish(study->system.A, PETSC_TRUE, tolerance, &study->null_columns));
  PetscCall(MatNullSpaceCreate(comm, PETSC_TRUE, 0, NULL, &constants));
  if (study->null_rows) PetscCall(MatSetNullSpace(study->system.A, constants));
  if (study->null_columns) PetscCall(MatSetTransposeNullSpace(study->system.A, constants));
  PetscCall(MatNullSpaceDestroy(&constants));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyCreateSolver(MPI_Comm comm, Study *study)
{
  PC          pc;
  PetscViewer viewer;
  KSPNormType norm;
  PetscBool   is_jbua, accelerate = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(AttachConstants(comm, study));
  PetscCall(KSPCreate(comm, &study->ksp));
  PetscCall(KSPGetPC(study->ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(study->ksp, KSPJBUA));
  PetscCall(KSPSetTolerances(study->ksp, 1e-8, 0, PETSC_DEFAULT, GENERATIONS));
  PetscCall(KSPSetNormType(study->ksp, KSP_NORM_UNPRECONDITIONED)); /* the paper's fitness */
  PetscCall(KSPSetOperators(study->ksp, study->system.A, study->system.A));
  study->summary = tmpfile();
  PetscCheck(study->summary, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open a temporary file");
  PetscCall(PetscViewerASCIIOpenWithFILE(comm, study->summary, &viewer));
  PetscCall(KSPJBUASetCheckTheorems(study->ksp, viewer, PETSC_VIEWER_ASCII_INFO));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(KSPSetFromOptions(study->ksp));

  PetscCall(PetscObjectTypeCompare((PetscObject)study->ksp, KSPJBUA, &is_jbua));
  if (is_jbua) PetscCall(KSPJBUAGetAccelerate(study->ksp, &accelerate));
  PetscCall(KSPGetNormType(study->ksp, &norm));
  PetscCheck(is_jbua && !accelerate && norm != KSP_NORM_NONE, comm, PETSC_ERR_USER_INPUT,
             "jbua spectrum studies the paper's method: leave out -ksp_type, -ksp_jbua_accelerate and -ksp_norm_type none");
  PetscCall(KSPJBUAGetMutation(study->ksp, &study->mutation));
  PetscCall(KSPGetTolerances(study->ksp, &study->rtol, NULL, NULL, NULL));
  PetscCheck(study->rtol > 0, comm, PETSC_ERR_USER_INPUT, "Option -ksp_rtol must be above 0, since the sweeps to expect depend on it");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The picture's axis is logarithmic, so later generations are kept ever more sparsely: 512 points reach generation 10⁸. */
static PetscErrorCode RecordPath(KSP ksp, PetscInt done, PetscReal residual, void *ctx)
{
  PlotCurve       *curve = ctx;
  const PetscInt   last  = curve->length ? curve->generation[curve->length - 1] : 0;
  const PetscReal *omega;

  PetscFunctionBegin;
  (void)residual;
  if (curve->length == PATH_LENGTH || done < last + last / 32) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPJBUAGetEvolvedOmega(ksp, &curve->size, &omega));
  if (!curve->length) PetscCall(PetscMalloc2(PATH_LENGTH, &curve->generation, PATH_LENGTH * curve->size, &curve->path_omega));
  PetscCall(PetscArraycpy(curve->path_omega + curve->length * curve->size, omega, curve->size));
  curve->generation[curve->length++] = done + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Study         *study;
  PetscSegBuffer residuals;
  PetscInt       count;
} Watcher;

static PetscErrorCode Watch(KSP ksp, PetscInt done, PetscReal residual, void *ctx)
{
  Watcher   *watcher = ctx;
  PetscReal *last;

  PetscFunctionBegin;
  (void)ksp;
  PetscCall(PetscSegBufferGet(watcher->residuals, 1, &last));
  *last = residual;
  watcher->count++;
  if (ProgressIsDue(&watcher->study->progress))
    ProgressShow(&watcher->study->progress, "generation %" PetscInt_FMT "   %.1f s", done, MPI_Wtime() - watcher->study->start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ObserveRate(const Watcher *watcher, PetscReal *rate)
{
  const PetscInt count = watcher->count;
  PetscReal     *residuals;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferExtractInPlace(watcher->residuals, &residuals));
  *rate = count ? JBUAObservedRate(count - 1, residuals[(count - 1) / 2], residuals[count - 1]) : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudySolve(Study *study, PlotCurve *curve)
{
  Watcher watcher = {.study = study};
  Vec     x;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferCreate(sizeof(PetscReal), 1024, &watcher.residuals));
  PetscCall(KSPMonitorSet(study->ksp, Watch, &watcher, NULL));
  if (curve) PetscCall(KSPMonitorSet(study->ksp, RecordPath, curve, NULL));
  PetscCall(MatCreateVecs(study->system.A, &x, NULL));
  PetscCall(KSPSolve(study->ksp, study->system.b, x));
  PetscCall(VecDestroy(&x));
  PetscCall(KSPMonitorCancel(study->ksp));
  PetscCall(ObserveRate(&watcher, &study->observed));
  PetscCall(PetscSegBufferDestroy(&watcher.residuals));

  PetscCall(KSPJBUAGetSpectrum(study->ksp, &study->spectrum));
  for (int claim = 0; claim <= JBUA_CLAIM_BETTER; claim++)
    for (int verdict = 0; verdict <= JBUA_VERDICT_VIOLATED; verdict++)
      PetscCall(KSPJBUAGetVerdictCount(study->ksp, (JBUAClaim)claim, (JBUAVerdict)verdict, &study->verdicts[claim][verdict]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
