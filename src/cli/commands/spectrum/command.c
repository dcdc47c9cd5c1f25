/* jbua spectrum: ρ(ω) and ω* for a matrix, and the theorem checks on a solve with it. */
#include "cli/problems/nodes.h"
#include "cli/commands/commands.h"
#include "cli/commands/spectrum/study.h"

#define DEFAULT_SAMPLES 20
#define NORM_ROWS       20000 /* up to here a singular value solve for every sample is quick */

/* Beside CSV, all other output goes to standard error. */
static PetscErrorCode ReadFormat(MPI_Comm comm, StudyFormat *format)
{
  PetscBool json, csv = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(JsonRequested(&json));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-csv", &csv, NULL));
  PetscCheck(!json || !csv, comm, PETSC_ERR_USER_INPUT, "-json and -csv cannot share standard output");
  *format = json ? STUDY_JSON : csv ? STUDY_CSV : STUDY_TEXT;
  if (csv) PETSC_STDOUT = stderr;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSamples(MPI_Comm comm, Study *study)
{
  char      text[32 * STUDY_MAX_SAMPLES], *end;
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-omega", text, sizeof(text), &given));
  for (const char *word = text; given; word = end + 1) {
    const double omega = strtod(word, &end);

    PetscCheck(end != word && (!*end || *end == ',') && fabs(omega) <= 1e100, comm, PETSC_ERR_USER_INPUT,
               "Option -omega takes finite numbers with commas between them, not \"%s\"", text);
    PetscCheck(study->count < STUDY_MAX_SAMPLES, comm, PETSC_ERR_USER_INPUT, "Option -omega takes at most %d factors", STUDY_MAX_SAMPLES);
    study->samples[study->count++].omega = (PetscReal)omega;
    if (!*end) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 2, or the multiple of it by a power of ten that shows the factors that converge. */
static PetscReal Reach(const JBUAOptimum *optimum)
{
  const PetscReal limit = optimum->lower < 0 ? optimum->lower : optimum->upper;

  if (!optimum->exists) return 2;
  return 2 * PetscSignReal(limit) * PetscPowReal(10, PetscCeilReal(PetscLog10Real(PetscAbsReal(limit) / 2.001)));
}

static PetscErrorCode ShowProducts(JBUASpectrum spectrum, PetscInt64 products, void *ctx)
{
  Study *study = ctx;

  (void)spectrum;
  if (ProgressIsDue(&study->progress))
    ProgressShow(&study->progress, "%s   %" PetscInt64_FMT " products   %.1f s", study->task, products, MPI_Wtime() - study->start);
  return PETSC_SUCCESS;
}

static PetscErrorCode Measure(MPI_Comm comm, Study *study, PetscBool with_norm, Sample *sample)
{
  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(study->task, sizeof(study->task), "estimating at omega %g", (double)sample->omega));
  PetscCall(JBUASpectrumComputeRadius(study->spectrum, sample->omega, &sample->rho));
  PetscCall(JBUASpectrumComputeSweeps(study->spectrum, sample->omega, study->rtol, &sample->sweeps));
  if (with_norm) PetscCall(JBUASpectrumComputeNorm(study->spectrum, sample->omega, &sample->norm));
  sample->has_norm = with_norm;
  PetscCall(StudyReportSample(comm, study, sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Estimate(MPI_Comm comm, Study *study)
{
  PetscBool norms = PETSC_TRUE, given;
  PetscInt  rows;

  PetscFunctionBegin;
  PetscCall(MatGetSize(study->system.A, &rows, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-norm", &norms, &given));
  if (!given && rows > NORM_ROWS) norms = PETSC_FALSE;
  PetscCall(KSPJBUAGetSpectrum(study->ksp, &study->spectrum));
  PetscCall(JBUASpectrumSetMonitor(study->spectrum, ShowProducts, study));
  PetscCall(PetscStrncpy(study->task, "finding omega*", sizeof(study->task)));
  ProgressShow(&study->progress, "%s", study->task);
  PetscCall(JBUASpectrumComputeOptimum(study->spectrum, &study->optimum));
  PetscCall(StudyReportOptimum(comm, study));
  if (!study->count)
    for (; study->count < DEFAULT_SAMPLES; study->count++)
      study->samples[study->count].omega = Reach(&study->optimum) * (PetscReal)(study->count + 1) / DEFAULT_SAMPLES;
  for (PetscInt i = 0; i < study->count; i++) PetscCall(Measure(comm, study, norms, &study->samples[i]));
  study->best.omega = study->optimum.omega.value;
  if (StudyHasOptimum(study)) PetscCall(Measure(comm, study, norms, &study->best));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The curve spans the path and the factors that converge, and has points at ω*, where it has a corner, and where ρ returns to 1. */
static PetscErrorCode Draw(MPI_Comm comm, const char path[], Study *study, PlotCurve *curve)
{
  const PetscInt intervals = study->mutation == KSP_JBUA_MUTATION_JACOBI ? 400 : 50;
  PetscReal      left = 1.25 * study->optimum.lower, right = study->optimum.exists ? 1.25 * study->optimum.upper : 2;
  char           method[64];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < curve->length * curve->size; i++) {
    left  = PetscMin(left, 1.05 * curve->path_omega[i]);
    right = PetscMax(right, 1.05 * curve->path_omega[i]);
  }
  if (study->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL) right = PetscMin(right, 2);
  curve->optimum  = study->optimum;
  curve->observed = study->observed;
  curve->points   = intervals + 3;
  PetscCall(PetscMalloc2(curve->points, &curve->omega, curve->points, &curve->rho));
  for (PetscInt i = 0; i <= intervals; i++) curve->omega[i] = left + (right - left) * (PetscReal)i / (PetscReal)intervals;
  curve->omega[intervals + 1] = study->optimum.omega.value;
  curve->omega[intervals + 2] = study->optimum.lower + study->optimum.upper;
  PetscCall(PetscStrncpy(study->task, "drawing the curve", sizeof(study->task)));
  PetscCall(PetscSortReal(curve->points, curve->omega));
  for (PetscInt i = 0; i < curve->points; i++) PetscCall(JBUASpectrumComputeRadius(study->spectrum, curve->omega[i], &curve->rho[i]));
  PetscCall(PlotNameMethod(study->ksp, sizeof(method), method));
  ProgressErase(&study->progress);
  PetscCall(PlotSpectrum(comm, path, method, study->system.name, curve));
  PetscCall(PetscFree2(curve->omega, curve->rho));
  PetscCall(PetscFree2(curve->generation, curve->path_omega));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Status(const Study *study)
{
  for (int claim = 0; claim <= JBUA_CLAIM_BETTER; claim++)
    if (study->verdicts[claim][JBUA_VERDICT_VIOLATED]) return STATUS_FAILURE;
  for (PetscInt i = 0; i < study->count; i++)
    if (!study->samples[i].rho.converged) return STATUS_FAILURE;
  return study->optimum.converged ? STATUS_SUCCESS : STATUS_FAILURE;
}

PetscErrorCode CommandSpectrum(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  Study     study = {0};
  PlotCurve curve = {0};
  char      picture[PETSC_MAX_PATH_LEN];
  PetscBool plot;

  PetscFunctionBegin;
  PetscCall(ReadFormat(comm, &study.format));
  PetscCall(ReadSamples(comm, &study));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-plot", picture, sizeof(picture), &plot));
  PetscCall(PlotCheck(comm, plot ? picture : NULL, count, arguments));
  PetscCall(ProgressBeginSolve(comm, &study.progress));
  study.start = MPI_Wtime();
  PetscCall(SystemLoad(comm, arguments[0], count > 1 ? arguments[1] : NULL, INTERCHANGE_ALWAYS, &study.system));
  PetscCall(SystemKeepFirstRhs(&study.system));
  PetscCall(NodesAttach(comm, &(Nodes){.coordinates = "none"}, &study.system, &(Nodes){0}));
  PetscCall(StudyCreateSolver(comm, &study));
  PetscCall(StudyReportSystem(comm, &study));
  PetscCall(Estimate(comm, &study));

  PetscCall(PetscStrncpy(study.task, "checking the theorems", sizeof(study.task)));
  PetscCall(StudySolve(&study, plot ? &curve : NULL));
  PetscCall(StudyReportSolve(comm, &study));
  if (plot) PetscCall(Draw(comm, picture, &study, &curve));
  if (study.format == STUDY_JSON) PetscCall(StudyWriteJson(comm, &study));
  *status = Status(&study);
  PetscCall(KSPDestroy(&study.ksp));
  (void)fclose(study.summary);
  PetscCall(SystemDestroy(&study.system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
