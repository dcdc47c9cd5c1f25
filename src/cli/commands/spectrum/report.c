/* The reports of `jbua spectrum`, as text and as CSV. */
#include "cli/commands/spectrum/study.h"
#include "cli/report/csv.h"
#include "cli/report/text.h"

#define FIELD 32

PetscErrorCode StudyGetEnds(JBUASpectrum spectrum, Eigenvalue ends[ENDS])
{
  const PetscReal *re, *im, *error;
  PetscReal        limit = PETSC_MAX_REAL;
  PetscInt         n;

  PetscFunctionBegin;
  ends[LEFTMOST] = ends[RIGHTMOST] = ends[LIMITING] = (Eigenvalue){NAN, NAN};
  PetscCall(JBUASpectrumGetEigenvalues(spectrum, &n, &re, &im, &error));
  for (PetscInt i = 0; i < n; i++) {
    if (error[i] > 1e-6 * PetscMax(1, PetscHypotReal(re[i], im[i]))) continue;
    if (!(ends[LEFTMOST].re <= re[i])) ends[LEFTMOST] = (Eigenvalue){re[i], im[i]};
    if (!(ends[RIGHTMOST].re >= re[i])) ends[RIGHTMOST] = (Eigenvalue){re[i], im[i]};
    /* |1 − ωλ| returns to 1 at ω = 2 Re λ / |λ|². */
    if (re[i] != 0 && 2 / PetscAbsReal(re[i] + im[i] * im[i] / re[i]) < limit) {
      limit          = 2 / PetscAbsReal(re[i] + im[i] * im[i] / re[i]);
      ends[LIMITING] = (Eigenvalue){re[i], im[i]};
    }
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
  if (estimate.converged && estimate.value <= estimate.error) return "0";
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

PetscErrorCode StudyPrintOptimum(MPI_Comm comm, const JBUAOptimum *optimum, const Eigenvalue ends[ENDS])
{
  char first[FIELD], second[FIELD];

  PetscFunctionBegin;
  if (!PetscIsNanReal(ends[LEFTMOST].re))
    PetscCall(PetscPrintf(comm, "  eigenvalues  of BA include %s and %s\n", FormatEigenvalue(ends[LEFTMOST], first),
                          FormatEigenvalue(ends[RIGHTMOST], second)));
  if (!optimum->converged) {
    PetscCall(PetscPrintf(comm, "  omega*       unknown: the estimates did not converge"));
    if (optimum->exists) PetscCall(PetscPrintf(comm, " (a guess is %.3g)", (double)optimum->omega.value));
    PetscCall(PetscPrintf(comm, "\n"));
  } else if (!optimum->exists) PetscCall(PetscPrintf(comm, "  omega*       none: rho is at least 1 for every omega\n"));
  else {
    PetscCall(PetscPrintf(comm, "  converges    for %.6g < omega < %.6g", (double)optimum->lower, (double)optimum->upper));
    if (PetscAbsReal(ends[LIMITING].im) > PETSC_SMALL * PetscAbsReal(ends[LIMITING].re))
      PetscCall(PetscPrintf(comm, ", limited by %s", FormatEigenvalue(ends[LIMITING], first)));
    PetscCall(PetscPrintf(comm, "\n"));
    PetscCall(PetscPrintf(comm, "  omega*       %.6g, with rho %s\n", (double)optimum->omega.value, FormatEstimate(optimum->rho, first)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintNullSpace(MPI_Comm comm, const Study *study)
{
  PetscFunctionBegin;
  if (!study->null_rows && !study->null_columns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPrintf(comm, "  singular     the %s sum to zero: all that follows is off that null space\n",
                        !study->null_columns ? "rows"
                        : study->null_rows   ? "rows and the columns"
                                             : "columns"));
  if (study->null_columns && study->system.rhs != SYSTEM_RHS_ONES && study->system.rhs != SYSTEM_RHS_RANDOM)
    PetscCall(PetscPrintf(comm, "               the solve leaves out the mean of b, which no x can reach\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyReportSystem(MPI_Comm comm, Study *study)
{
  char     name[PETSC_MAX_PATH_LEN];
  PetscInt rows;
  PC       pc;
  PCType   type;

  PetscFunctionBegin;
  if (study->format == STUDY_JSON) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(name, study->system.name, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(MatGetSize(study->system.A, &rows, NULL));
  PetscCall(KSPGetPC(study->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  PetscCall(PetscPrintf(comm, "%s%s: %" PetscInt_FMT " row%s, ", name, study->system.constant ? " with constant coefficients" : "", rows,
                        rows == 1 ? "" : "s"));
  if (study->mutation == KSP_JBUA_MUTATION_JACOBI) PetscCall(PetscPrintf(comm, "Jacobi mutation with preconditioner %s\n", type));
  else PetscCall(PetscPrintf(comm, "Gauss-Seidel mutation\n"));
  if (study->system.moved_rows)
    PetscCall(PetscPrintf(comm, "  rows         %" PetscInt_FMT " interchanged, as the diagonal had %" PetscInt_FMT " zeros\n",
                          study->system.moved_rows, study->system.zero_diagonals));
  PetscCall(PrintNullSpace(comm, study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginCsvRow(MPI_Comm comm, Csv *csv)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *csv = (Csv){.file = rank ? NULL : stdout};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyReportOptimum(MPI_Comm comm, Study *study)
{
  static const char *const columns[] = {"omega", "rho", "error", "norm", "sweeps", "optimal"};
  Eigenvalue               ends[ENDS];
  Csv                      csv;

  PetscFunctionBegin;
  if (study->format == STUDY_JSON) PetscFunctionReturn(PETSC_SUCCESS);
  ProgressErase(&study->progress);
  PetscCall(StudyGetEnds(study->spectrum, ends));
  PetscCall(StudyPrintOptimum(comm, &study->optimum, ends));
  if (study->format == STUDY_TEXT)
    PetscCall(PetscPrintf(comm, "\n  %-12s %-17s %-17s %9s to %g\n", "omega", "rho", "2-norm", "sweeps", (double)study->rtol));
  else {
    PetscCall(BeginCsvRow(comm, &csv));
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(columns); i++) CsvString(&csv, columns[i]);
    CsvEndRow(&csv);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSample(MPI_Comm comm, const Sample *sample, PetscBool optimal)
{
  Csv csv;

  PetscFunctionBegin;
  PetscCall(BeginCsvRow(comm, &csv));
  CsvReal(&csv, sample->omega);
  CsvReal(&csv, sample->rho.converged ? sample->rho.value : NAN);
  CsvReal(&csv, sample->rho.converged ? sample->rho.error : NAN);
  CsvReal(&csv, SampleNorm(sample));
  CsvReal(&csv, sample->sweeps);
  CsvString(&csv, optimal ? "true" : "false");
  CsvEndRow(&csv);
  (void)fflush(stdout);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintSample(MPI_Comm comm, const Sample *sample, PetscBool optimal)
{
  const char *remark = optimal ? "  omega*" : "";
  char        rho[FIELD], norm[FIELD], sweeps[FIELD];

  PetscFunctionBegin;
  if (!sample->rho.converged || (sample->has_norm && !sample->norm.converged && !PetscIsNanReal(sample->norm.value)))
    remark = "  ? did not converge";
  PetscCall(PetscPrintf(comm, "  %-12.6g %-17s %-17s %9s%s\n", (double)sample->omega, FormatEstimate(sample->rho, rho),
                        sample->has_norm ? FormatEstimate(sample->norm, norm) : "-", FormatSweeps(sample->sweeps, sweeps), remark));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyReportSample(MPI_Comm comm, Study *study, const Sample *sample)
{
  PetscFunctionBegin;
  if (study->format == STUDY_JSON) PetscFunctionReturn(PETSC_SUCCESS);
  ProgressErase(&study->progress);
  PetscCall((study->format == STUDY_CSV ? WriteSample : PrintSample)(comm, sample, sample == &study->best ? PETSC_TRUE : PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The summary of the theorem checks is passed on in every format: to standard error beside CSV or JSON. */
PetscErrorCode StudyReportSolve(MPI_Comm comm, Study *study)
{
  const char *reason, *caution;
  PetscInt    generations;

  PetscFunctionBegin;
  ProgressErase(&study->progress);
  if (study->format == STUDY_TEXT) PetscCall(PetscPrintf(comm, "\n"));
  rewind(study->summary);
  for (char line[512]; fgets(line, sizeof(line), study->summary);) PetscCall(PetscPrintf(PETSC_COMM_SELF, "%s", line));
  if (study->format == STUDY_JSON) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetConvergedReasonString(study->ksp, &reason));
  PetscCall(KSPGetIterationNumber(study->ksp, &generations));
  PetscCall(JBUASpectrumGetCaution(study->spectrum, &caution));
  if (caution && !generations) PetscCall(PetscPrintf(comm, "  Caution: %s\n", caution)); /* else the check has said so */
  PetscCall(PetscPrintf(comm, "  The solve ended with %s; %s\n", reason, system_rhs_words[study->system.rhs]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
