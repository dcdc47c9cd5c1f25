/* The data of each picture, in the form that its script in share/plot expects. */
#include "cli/report/plot.h"
#include "cli/report/gnuplot.h"
#include "io/streams/output.h"

/* More rows than this add nothing that a picture can show. */
#define MOST_ROWS 4000

#define TITLE_LENGTH 512

extern const char plot_history[], plot_profile[], plot_methods[], plot_spectrum[];

/* values[row * columns + column], unless the picture says otherwise. */
typedef struct {
  PetscInt           rows, columns;
  const PetscReal   *values, *residual;
  const char *const *names;
} Table;

typedef struct {
  double low, high;
} Range;

static const Range empty_range = {INFINITY, -INFINITY};

static void Widen(Range *range, double value)
{
  if (isfinite(value)) *range = (Range){fmin(range->low, value), fmax(range->high, value)};
}

static void WriteAndWiden(FILE *file, double value, Range *range)
{
  GnuplotWriteNumber(file, value);
  Widen(range, value);
}

static void SetRange(FILE *file, const char low[], const char high[], Range range)
{
  GnuplotSetNumber(file, low, range.low <= range.high ? range.low : 0);
  GnuplotSetNumber(file, high, range.low <= range.high ? range.high : 0);
}

/* Every row at first, then evenly spaced ones, and the last. */
static PetscBool IsDrawn(PetscInt row, PetscInt rows)
{
  return row < MOST_ROWS || row % (rows / MOST_ROWS) == 0 || row == rows - 1 ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode PlotCheck(MPI_Comm comm, const char path[], PetscInt count, const char *const inputs[])
{
  PetscFunctionBegin;
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GnuplotCheck(comm, path));
  PetscCall(OutputCheck(comm, path, count, inputs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlotNameMethod(KSP ksp, size_t size, char name[])
{
  static const char *const names[2][2] = {{"JBUA", "Jacobi-SR"}, {"GSBUA", "Gauss-Seidel-SR"}};
  KSPJBUAMutation          mutation;
  KSPJBUAAdaptation        adaptation;
  PC                       pc;
  PCType                   type;

  PetscFunctionBegin;
  PetscCall(KSPJBUAGetMutation(ksp, &mutation));
  PetscCall(KSPJBUAGetAdaptation(ksp, &adaptation));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  if (mutation == KSP_JBUA_MUTATION_GAUSS_SEIDEL || !strcmp(type, PCJACOBI))
    PetscCall(PetscStrncpy(name, names[mutation][adaptation], size));
  else PetscCall(PetscSNPrintf(name, size, "%s with %s", names[mutation][adaptation], type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Title(const char method[], const char matrix[], char title[TITLE_LENGTH])
{
  const char *folder_end = strrchr(matrix, '/');

  (void)snprintf(title, TITLE_LENGTH, "%s on %s", method, folder_end ? folder_end + 1 : matrix);
  return title;
}

static void WriteHistory(FILE *file, const void *data)
{
  const PlotSolve *solve = data;
  Range            steps = {0, 0}, decades = empty_range, factors = empty_range;

  (void)fputs("$history << END\n", file);
  if (!solve->length) (void)fputs("0 NaN\n", file);
  for (PetscInt k = 0; k < solve->length; k++) {
    if (!IsDrawn(k, solve->length)) continue;
    WriteAndWiden(file, solve->work ? solve->work[k] : (double)k, &steps);
    WriteAndWiden(file, log10(solve->residual[k]), &decades);
    for (PetscInt i = 0; i < solve->size; i++) WriteAndWiden(file, solve->omega[k * solve->size + i], &factors);
    (void)fputc('\n', file);
  }
  (void)fputs("END\n", file);
  GnuplotSetNumber(file, "last", steps.high);
  GnuplotSetInt(file, "points", solve->length);
  GnuplotSetInt(file, "slots", solve->length ? solve->size : 0);
  GnuplotSetNames(file, 1, &solve->step);
  SetRange(file, "lowest", "highest", decades);
  SetRange(file, "omega_low", "omega_high", factors);
}

PetscErrorCode PlotHistory(MPI_Comm comm, const char path[], const char method[], const char matrix[], const PlotSolve *solve)
{
  char title[TITLE_LENGTH];

  return GnuplotDraw(comm, path,
                     &(GnuplotPicture){plot_history, 560, solve->size ? 480 : 340, Title(method, matrix, title), WriteHistory, solve});
}

/* The solver's time over the best time on the problem, and infinity where it failed. */
static double Slowdown(const Table *table, PetscInt problem, PetscInt solver)
{
  const PetscReal *seconds = table->values + problem * table->columns;
  const double     instant = 1e-9;
  double           best    = seconds[solver];

  if (!(best >= 0)) return INFINITY;
  for (PetscInt s = 0; s < table->columns; s++)
    if (seconds[s] >= 0) best = fmin(best, seconds[s]);
  return fmax(seconds[solver], instant) / fmax(best, instant);
}

static void WriteProfileSteps(FILE *file, const Table *table, PetscInt solver, double widest)
{
  double limit = 0, next = 1;

  while (limit < widest) {
    PetscInt solved = 0;

    limit = next;
    next  = widest;

    for (PetscInt p = 0; p < table->rows; p++) {
      const double slowdown = Slowdown(table, p, solver);

      if (slowdown <= limit) solved++;
      else next = fmin(next, slowdown);
    }
    GnuplotWriteNumber(file, limit);
    GnuplotWriteNumber(file, (double)solved / (double)PetscMax(table->rows, 1));
    (void)fputc('\n', file);
  }
  (void)fputs("\n\n", file);
}

static void WriteProfile(FILE *file, const void *data)
{
  const Table *table     = data;
  Range        slowdowns = {1, 2};

  for (PetscInt p = 0; p < table->rows; p++)
    for (PetscInt s = 0; s < table->columns; s++) Widen(&slowdowns, 1.2 * Slowdown(table, p, s));
  (void)fputs("$profile << END\n", file);
  for (PetscInt s = 0; s < table->columns; s++) WriteProfileSteps(file, table, s, slowdowns.high);
  (void)fputs("END\n", file);
  GnuplotSetNumber(file, "widest", slowdowns.high);
  GnuplotSetInt(file, "solvers", table->columns);
  GnuplotSetNames(file, table->columns, table->names);
}

PetscErrorCode PlotProfile(MPI_Comm comm, const char path[], const char title[], PetscInt solvers, const char *const names[],
                           PetscInt problems, const PetscReal seconds[])
{
  const Table table = {.rows = problems, .columns = solvers, .values = seconds, .names = names};

  return GnuplotDraw(comm, path, &(GnuplotPicture){plot_profile, 640, 380, title, WriteProfile, &table});
}

static void WriteMethods(FILE *file, const void *data)
{
  const Table *table   = data;
  Range        decades = empty_range;

  (void)fputs("$methods << END\n", file);
  for (PetscInt k = 0; k < table->rows; k++) {
    GnuplotWriteNumber(file, (double)k);
    for (PetscInt m = 0; m < table->columns; m++) WriteAndWiden(file, log10(table->residual[m * table->rows + k]), &decades);
    (void)fputc('\n', file);
  }
  (void)fputs("END\n", file);
  GnuplotSetInt(file, "last", table->rows - 1);
  GnuplotSetInt(file, "methods", table->columns);
  GnuplotSetNames(file, table->columns, table->names);
  SetRange(file, "lowest", "highest", decades);
}

PetscErrorCode PlotMethods(MPI_Comm comm, const char path[], const char title[], PetscInt methods, const char *const names[],
                           PetscInt length, const PetscReal residual[])
{
  const Table table = {.rows = length, .columns = methods, .residual = residual, .names = names};

  return GnuplotDraw(comm, path, &(GnuplotPicture){plot_methods, 560, 440, title, WriteMethods, &table});
}

/* The height of the drawn curve at omega, and NaN beyond its ends. */
static double Height(const PlotCurve *curve, double omega)
{
  for (PetscInt i = 1; i < curve->points; i++) {
    const double left = curve->omega[i - 1], right = curve->omega[i];

    if (left <= omega && omega <= right && left < right)
      return (curve->rho[i - 1].value * (right - omega) + curve->rho[i].value * (omega - left)) / (right - left);
  }
  return NAN;
}

static void WritePath(FILE *file, const PlotCurve *curve)
{
  (void)fputs("$path << END\n", file);
  for (PetscInt k = 0; k < curve->length; k++) {
    const PetscReal *omega = curve->path_omega + k * curve->size;

    GnuplotWriteNumber(file, (double)curve->generation[k]);
    for (PetscInt i = 0; i < curve->size; i++) GnuplotWriteNumber(file, omega[i]);
    for (PetscInt i = 0; i < curve->size; i++) GnuplotWriteNumber(file, Height(curve, omega[i]));
    (void)fputc('\n', file);
  }
  (void)fputs("END\n", file);
  GnuplotSetInt(file, "slots", curve->length ? curve->size : 0);
  GnuplotSetInt(file, "last", curve->length ? curve->generation[curve->length - 1] : 0);
}

static void WriteSpectrum(FILE *file, const void *data)
{
  const PlotCurve   *curve    = data;
  const JBUAOptimum *optimum  = &curve->optimum;
  Range              radii    = {1, 1};
  PetscInt           doubtful = 0;

  (void)fputs("$curve << END\n", file);
  for (PetscInt i = 0; i < curve->points; i++) {
    GnuplotWriteNumber(file, curve->omega[i]);
    WriteAndWiden(file, curve->rho[i].value, &radii);
    (void)fprintf(file, " %d\n", (int)curve->rho[i].converged);
    doubtful += !curve->rho[i].converged;
  }
  (void)fputs("END\n", file);
  WritePath(file, curve);
  if (optimum->exists) radii.high = fmin(radii.high, 2.5); /* the valley matters, not the wall beyond it */
  SetRange(file, "bottom", "top", radii);
  SetRange(file, "left", "right", (Range){curve->omega[0], curve->omega[curve->points - 1]});
  GnuplotSetInt(file, "doubtful", doubtful);
  GnuplotSetInt(file, "optimal", optimum->exists && optimum->converged);
  GnuplotSetNumber(file, "omega_opt", optimum->omega.value);
  GnuplotSetNumber(file, "rho_opt", optimum->rho.value > optimum->rho.error ? optimum->rho.value : 0);
  GnuplotSetNumber(file, "observed", curve->observed);
  GnuplotSetNumber(file, "digits", optimum->exists && optimum->rho.value < 1 ? 4 - log10(1 - optimum->rho.value) : 4);
}

PetscErrorCode PlotSpectrum(MPI_Comm comm, const char path[], const char method[], const char matrix[], const PlotCurve *curve)
{
  const int panels = 1 + (curve->optimum.exists && curve->optimum.converged) + (curve->length > 0);
  char      title[TITLE_LENGTH];

  return GnuplotDraw(comm, path,
                     &(GnuplotPicture){plot_spectrum, 560, 160 + 170 * panels, Title(method, matrix, title), WriteSpectrum, curve});
}
