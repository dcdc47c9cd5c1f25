/* The reports of `jbua spectrum`, as text and as JSON. */
#include "cli/commands/spectrum/study.h"
#include "cli/report/text.h"

#define FIELD 32

static const char *const mutation_names[] = {"jacobi", "gauss_seidel"};

PetscErrorCode StudyGetEnds(JBUASpectrum spectrum, Eigenvalue ends[2])
{
  const PetscReal *re, *im, *error;
  PetscInt         n;

  PetscFunctionBegin;
  ends[0] = ends[1] = (Eigenvalue){NAN, NAN};
  PetscCall(JBUASpectrumGetEigenvalues(spectrum, &n, &re, &im, &error));
  for (PetscInt i = 0; i < n; i++) {
    if (error[i] > 1e-6 * PetscMax(1, PetscHypotReal(re[i], im[i]))) continue;
    if (!(ends[0].re <= re[i])) ends[0] = (Eigenvalue){re[i], im[i]};
    if (!(ends[1].re >= re[i])) ends[1] = (Eigenvalue){re[i], im[i]};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *FormatEigenvalue(Eigenvalue lambda, char text[FIELD])
{
  if (PetscAbsReal(lambda.im) <= PETSC_SMALL * PetscAbsReal(lambda.re)) (void)snprintf(text, FIELD, "%.6g", (double)lambda.re);
  else (void)snprintf(text, FIELD, "%.6g%+.6gi", (double)lambda.re, (double)lambda.im);
  return text;
}

/* With the digits that show how far a value is from 1, but none beyond its error. */
static const char *FormatEstimate(JBUAEstimate estimate, char text[FIELD])
{
  const double wanted = fmax(7, 4 - log10(fabs(estimate.value - 1))), known = ceil(log10(estimate.value / estimate.error));

  if (PetscIsInfOrNanReal(estimate.value)) return "unknown";
  if (estimate.converged) (void)snprintf(text, FIELD, "%.*g", (int)fmax(1, fmin(fmin(wanted, known), 15)), (double)estimate.value);
  else (void)snprintf(text, FIELD, "%.4g?", (double)estimate.value);
  return text;
}

static const char *FormatSweeps(PetscReal sweeps, char text[FIELD])
{
  if (PetscIsInfOrNanReal(sweeps)) return PetscIsNanReal(sweeps) ? "unknown" : "diverges";
  (void)snprintf(text, FIELD, sweeps < 1e7 ? "%.0f" : "%.2g", (double)sweeps);
  return text;
}

PetscErrorCode StudyPrintOptimum(MPI_Comm comm, const JBUAOptimum *optimum, const Eigenvalue ends[2])
{
  char first[FIELD], second[FIELD];

  PetscFunctionBegin;
  if (!PetscIsNanReal(ends[0].re))
    PetscCall(PetscPrintf(comm, "  eigenvalues  of the preconditioned matrix include %s and %s\n", FormatEigenvalue(ends[0], first),
                          FormatEigenvalue(ends[1], second)));
  if (!optimum->converged) {
    PetscCall(PetscPrintf(comm, "  omega*       unknown: the estimates did not converge"));
    if (optimum->exists) PetscCall(PetscPrintf(comm, " (a guess is %.3g)", (double)optimum->omega.value));
    PetscCall(PetscPrintf(comm, "\n"));
  } else if (!optimum->exists) PetscCall(PetscPrintf(comm, "  omega*       none: rho is at least 1 for every omega\n"));
  else {
    PetscCall(PetscPrintf(comm, "  converges    for %.6g < omega < %.6g\n", (double)optimum->lower, (double)optimum->upper));
    PetscCall(PetscPrintf(comm, "  omega*       %.6g, with rho %s\n", (double)optimum->omega.value, FormatEstimate(optimum->rho, first)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintSample(MPI_Comm comm, const Sample *sample, const char remark[])
{
  char rho[FIELD], norm[FIELD], sweeps[FIELD];

  PetscFunctionBegin;
  if (!sample->rho.converged || (sample->has_norm && !sample->norm.converged && !PetscIsNanReal(sample->norm.value)))
    remark = "  ? did not converge";
  PetscCall(PetscPrintf(comm, "  %-12.6g %-17s %-17s %9s%s\n", (double)sample->omega, FormatEstimate(sample->rho, rho),
                        sample->has_norm ? FormatEstimate(sample->norm, norm) : "-", FormatSweeps(sample->sweeps, sweeps), remark));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyPrintSpectrum(MPI_Comm comm, const Study *study)
{
  char       name[PETSC_MAX_PATH_LEN];
  Eigenvalue ends[2];
  PetscInt   rows;
  PC         pc;
  PCType     type;

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(name, study->system.name, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(MatGetSize(study->system.A, &rows, NULL));
  PetscCall(KSPGetPC(study->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  PetscCall(PetscPrintf(comm, "%s: %" PetscInt_FMT " row%s, ", name, rows, rows == 1 ? "" : "s"));
  if (study->mutation == KSP_JBUA_MUTATION_JACOBI) PetscCall(PetscPrintf(comm, "Jacobi mutation with preconditioner %s\n", type));
  else PetscCall(PetscPrintf(comm, "Gauss-Seidel mutation\n"));
  if (study->system.moved_rows)
    PetscCall(PetscPrintf(comm, "  rows         %" PetscInt_FMT " interchanged, as the diagonal had %" PetscInt_FMT " zeros\n",
                          study->system.moved_rows, study->system.zero_diagonals));
  PetscCall(StudyGetEnds(study->spectrum, ends));
  PetscCall(StudyPrintOptimum(comm, &study->optimum, ends));
  PetscCall(PetscPrintf(comm, "\n  %-12s %-17s %-17s %9s to %g\n", "omega", "rho", "2-norm", "sweeps", (double)study->rtol));
  for (PetscInt i = 0; i < study->count; i++) PetscCall(PrintSample(comm, &study->samples[i], ""));
  if (study->optimum.exists && study->optimum.converged) PetscCall(PrintSample(comm, &study->best, "  omega*"));
  PetscCall(PetscPrintf(comm, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyPrintSolve(MPI_Comm comm, const Study *study)
{
  const char *reason, *caution;
  PetscInt    generations;

  PetscFunctionBegin;
  PetscCall(KSPGetConvergedReasonString(study->ksp, &reason));
  PetscCall(KSPGetIterationNumber(study->ksp, &generations));
  PetscCall(JBUASpectrumGetCaution(study->spectrum, &caution));
  if (caution && !generations) PetscCall(PetscPrintf(comm, "  Caution: %s\n", caution)); /* else the check has said so */
  PetscCall(PetscPrintf(comm, "  The solve ended with %s\n", reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void StudyWriteOptimum(Json *json, const JBUAOptimum *optimum, const Eigenvalue ends[2])
{
  const PetscBool known = optimum->exists && optimum->converged ? PETSC_TRUE : PETSC_FALSE;

  JsonBool(json, "converged", optimum->converged);
  JsonReal(json, "omega_opt", known ? optimum->omega.value : NAN);
  JsonReal(json, "rho_opt", known ? optimum->rho.value : NAN);
  if (known) JsonReals(json, "interval", 2, (PetscReal[]){optimum->lower, optimum->upper});
  else JsonNull(json, "interval");
  JsonArray(json, "eigenvalues");
  for (PetscInt i = 0; i < 2 && !PetscIsNanReal(ends[i].re); i++) JsonReals(json, NULL, 2, (PetscReal[]){ends[i].re, ends[i].im});
  JsonClose(json);
}

static double NormOf(const Sample *sample)
{
  return sample->has_norm && sample->norm.converged ? sample->norm.value : NAN;
}

static void WriteSamples(Json *json, const Study *study)
{
  JsonArray(json, "samples");
  for (const Sample *sample = study->samples; sample < study->samples + study->count; sample++) {
    JsonObject(json, NULL);
    JsonReal(json, "omega", sample->omega);
    JsonReal(json, "rho", sample->rho.value);
    JsonReal(json, "error", sample->rho.error);
    JsonBool(json, "converged", sample->rho.converged);
    JsonReal(json, "norm", NormOf(sample));
    JsonReal(json, "sweeps", sample->sweeps);
    JsonClose(json);
  }
  JsonClose(json);
}

static void WriteVerdicts(Json *json, const Study *study)
{
  static const char *const claims[]   = {"contraction", "shape", "part_i", "part_ii"};
  static const char *const verdicts[] = {"confirmed", "outside", "too_close", "violated"};

  JsonObject(json, "theorems");
  for (size_t claim = 0; claim < PETSC_STATIC_ARRAY_LENGTH(claims); claim++) {
    JsonObject(json, claims[claim]);
    for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(verdicts); v++) JsonInt(json, verdicts[v], study->verdicts[claim][v]);
    JsonClose(json);
  }
  JsonClose(json);
}

PetscErrorCode StudyWriteJson(MPI_Comm comm, const Study *study)
{
  const PetscBool  known = study->optimum.exists && study->optimum.converged ? PETSC_TRUE : PETSC_FALSE;
  const PetscReal *evolved;
  const char      *caution;
  Eigenvalue       ends[2];
  PetscInt         rows, generations, size;
  Json             json;

  PetscFunctionBegin;
  PetscCall(MatGetSize(study->system.A, &rows, NULL));
  PetscCall(StudyGetEnds(study->spectrum, ends));
  PetscCall(JBUASpectrumGetCaution(study->spectrum, &caution));
  PetscCall(KSPGetIterationNumber(study->ksp, &generations));
  PetscCall(KSPJBUAGetEvolvedOmega(study->ksp, &size, &evolved));
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "matrix", study->system.name);
  JsonInt(&json, "rows", rows);
  JsonInt(&json, "moved_rows", study->system.moved_rows);
  JsonString(&json, "mutation", mutation_names[study->mutation]);
  JsonReal(&json, "rtol", study->rtol);
  StudyWriteOptimum(&json, &study->optimum, ends);
  JsonReal(&json, "norm_opt", NormOf(&study->best));
  JsonReal(&json, "sweeps_opt", known ? study->best.sweeps : NAN);
  JsonString(&json, "caution", caution);
  WriteSamples(&json, study);
  JsonInt(&json, "generations", generations);
  JsonReals(&json, "omega_evolved", size, evolved);
  WriteVerdicts(&json, study);
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}
