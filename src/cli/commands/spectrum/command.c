/* jbua spectrum: ρ(ω) and ω* for a matrix, and the theorem checks on a solve with it. */
#include "cli/commands/commands.h"
#include "cli/report/plot.h"
#include "cli/commands/spectrum/study.h"

#define GENERATIONS     1000
#define DEFAULT_SAMPLES 20
#define NORM_ROWS       20000 /* up to here a singular value solve for every sample is quick */
#define PATH_LENGTH     512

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

static PetscErrorCode CreateSolver(MPI_Comm comm, Study *study)
{
  PC          pc;
  PetscViewer viewer;
  KSPNormType norm;
  PetscBool   is_jbua, accelerate = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(KSPCreate(comm, &study->ksp));
  PetscCall(KSPGetPC(study->ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetType(study->ksp, KSPJBUA));
  PetscCall(KSPSetTolerances(study->ksp, 1e-8, 0, PETSC_DEFAULT, GENERATIONS));
  PetscCall(KSPSetNormType(study->ksp, KSP_NORM_UNPRECONDITIONED)); /* the paper's fitness */
  PetscCall(KSPSetOperators(study->ksp, study->system.A, study->system.A));
  PetscCall(PetscViewerASCIIGetStdout(comm, &viewer));
  PetscCall(KSPJBUASetCheckTheorems(study->ksp, viewer, PETSC_VIEWER_ASCII_INFO));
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

/* 2, or the multiple of it by a power of ten that shows the factors that converge. */
static PetscReal Reach(const JBUAOptimum *optimum)
{
  const PetscReal limit = optimum->lower < 0 ? optimum->lower : optimum->upper;

  if (!optimum->exists) return 2;
  return 2 * PetscSignReal(limit) * PetscPowReal(10, PetscCeilReal(PetscLog10Real(PetscAbsReal(limit) / 2.001)));
}

static PetscErrorCode Measure(const Study *study, PetscBool with_norm, Sample *sample)
{
  PetscFunctionBegin;
  PetscCall(JBUASpectrumComputeRadius(study->spectrum, sample->omega, &sample->rho));
  PetscCall(JBUASpectrumComputeSweeps(study->spectrum, sample->omega, study->rtol, &sample->sweeps));
  if (with_norm) PetscCall(JBUASpectrumComputeNorm(study->spectrum, sample->omega, &sample->norm));
  sample->has_norm = with_norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Estimate(Study *study)
{
  PetscBool norms = PETSC_TRUE, given;
  PetscInt  rows;

  PetscFunctionBegin;
  PetscCall(MatGetSize(study->system.A, &rows, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-norm", &norms, &given));
  if (!given && rows > NORM_ROWS) norms = PETSC_FALSE;
  PetscCall(KSPJBUAGetSpectrum(study->ksp, &study->spectrum));
  PetscCall(JBUASpectrumComputeOptimum(study->spectrum, &study->optimum));
  study->best.omega = study->optimum.omega.value;
  if (study->optimum.exists && study->optimum.converged) PetscCall(Measure(study, norms, &study->best));
  if (!study->count)
    for (; study->count < DEFAULT_SAMPLES; study->count++)
      study->samples[study->count].omega = Reach(&study->optimum) * (PetscReal)(study->count + 1) / DEFAULT_SAMPLES;
  for (PetscInt i = 0; i < study->count; i++) PetscCall(Measure(study, norms, &study->samples[i]));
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

static PetscErrorCode Solve(Study *study)
{
  Vec x;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(study->system.A, &x, NULL));
  PetscCall(KSPSolve(study->ksp, study->system.b, x));
  PetscCall(VecDestroy(&x));
  PetscCall(KSPJBUAGetSpectrum(study->ksp, &study->spectrum));
  for (int claim = 0; claim <= JBUA_CLAIM_BETTER; claim++)
    for (int verdict = 0; verdict <= JBUA_VERDICT_VIOLATED; verdict++)
      PetscCall(KSPJBUAGetVerdictCount(study->ksp, (JBUAClaim)claim, (JBUAVerdict)verdict, &study->verdicts[claim][verdict]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The curve spans the path and the factors that converge, and has a point at ω*, where it has a corner. */
static PetscErrorCode Draw(MPI_Comm comm, const char path[], const Study *study, PlotCurve *curve)
{
  const char    *folder_end = strrchr(study->system.name, '/');
  const PetscInt intervals  = study->mutation == KSP_JBUA_MUTATION_JACOBI ? 400 : 50;
  PetscReal      left = 1.25 * study->optimum.lower, right = study->optimum.exists ? 1.25 * study->optimum.upper : 2;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < curve->length * curve->size; i++) {
    left  = PetscMin(left, 1.05 * curve->path_omega[i]);
    right = PetscMax(right, 1.05 * curve->path_omega[i]);
  }
  if (study->mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL) right = PetscMin(right, 2);
  curve->optimum = study->optimum;
  curve->points  = intervals + 2;
  PetscCall(PetscMalloc2(curve->points, &curve->omega, curve->points, &curve->rho));
  for (PetscInt i = 0; i <= intervals; i++) curve->omega[i] = left + (right - left) * (PetscReal)i / (PetscReal)intervals;
  curve->omega[intervals + 1] = study->optimum.omega.value;
  PetscCall(PetscSortReal(curve->points, curve->omega));
  for (PetscInt i = 0; i < curve->points; i++) PetscCall(JBUASpectrumComputeRadius(study->spectrum, curve->omega[i], &curve->rho[i]));
  PetscCall(PlotSpectrum(comm, path, folder_end ? folder_end + 1 : study->system.name, curve));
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
  PetscBool plot, as_json;

  PetscFunctionBegin;
  PetscCall(JsonRequested(&as_json));
  PetscCall(ReadSamples(comm, &study));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-plot", picture, sizeof(picture), &plot));
  PetscCall(PlotCheck(comm, plot ? picture : NULL, count, arguments));
  PetscCall(SystemLoad(comm, arguments[0], NULL, INTERCHANGE_ALWAYS, &study.system));
  PetscCall(CreateSolver(comm, &study));
  PetscCall(Estimate(&study));
  if (!as_json) PetscCall(StudyPrintSpectrum(comm, &study));

  if (plot) PetscCall(KSPMonitorSet(study.ksp, RecordPath, &curve, NULL));
  PetscCall(Solve(&study));
  if (plot) PetscCall(Draw(comm, picture, &study, &curve));
  PetscCall(as_json ? StudyWriteJson(comm, &study) : StudyPrintSolve(comm, &study));
  *status = Status(&study);
  PetscCall(KSPDestroy(&study.ksp));
  PetscCall(SystemDestroy(&study.system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
