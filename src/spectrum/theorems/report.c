/* The rows and the summary of the theorem checks. */
#include "spectrum/theorems/theorems.h"

static const char *const verdict_names[JBUA_VERDICTS] = {"confirmed", "outside", "too_close", "violated"};

typedef struct {
  PetscBool csv;
  size_t    length;
  char      text[512];
} Line;

/* Under CSV a field has a comma before it and no padding. */
static void AddField(Line *line, int width, const char text[])
{
  const char *separator = !line->length ? "" : line->csv ? "," : " ";
  const int   added =
      snprintf(line->text + line->length, sizeof(line->text) - line->length, "%s%-*s", separator, line->csv ? 0 : width, text);

  line->length = PetscMin(line->length + (size_t)added, sizeof(line->text) - 1);
}

/* A number that did not converge is no fact: a table marks it with ?, and CSV leaves it out. */
static void AddNumber(Line *line, PetscReal value, PetscBool converged)
{
  char text[40] = "";

  if (PetscIsInfOrNanReal(value)) (void)snprintf(text, sizeof(text), "%s", line->csv ? "" : "-");
  else if (!line->csv) (void)snprintf(text, sizeof(text), converged ? "%.10g" : "%.4g?", (double)value);
  else if (converged) (void)snprintf(text, sizeof(text), "%.17g", (double)value);
  AddField(line, 14, text);
}

static void AddFinding(Line *line, JBUAFinding finding)
{
  const char *verdict = finding == JBUA_FINDING_NONE ? "" : verdict_names[JBUAFindings[finding].verdict];
  const char *reason  = finding == JBUA_FINDING_NONE ? "" : JBUAFindings[finding].name;

  AddField(line, 9, verdict[0] || line->csv ? verdict : "-");
  AddField(line, 11, reason[0] || line->csv ? reason : "-");
}

static PetscErrorCode PrintLine(PetscViewer viewer, Line *line)
{
  while (line->length && line->text[line->length - 1] == ' ') line->text[--line->length] = '\0';
  return PetscViewerASCIIPrintf(viewer, "%s\n", line->text);
}

PetscErrorCode JBUAReportHeader(PetscViewer viewer, PetscBool csv)
{
  static const struct {
    const char *name;
    int         width;
  } columns[] = {{"generation", 10},  {"omega_x", 14}, {"omega_x_new", 14}, {"rho_x", 14},    {"rho_x_new", 14},    {"part_i", 9},
                 {"part_i_why", 11},  {"omega_y", 14}, {"omega_y_new", 14}, {"rho_y", 14},    {"rho_y_new", 14},    {"part_ii", 9},
                 {"part_ii_why", 11}, {"norm", 14},    {"contraction", 14}, {"theorem_1", 9}, {"theorem_1_why", 11}};
  Line line   = {.csv = csv};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(columns); i++) AddField(&line, columns[i].width, columns[i].name);
  return PrintLine(viewer, &line);
}

PetscErrorCode JBUAReportRow(PetscViewer viewer, PetscBool csv, PetscInt generation, const JBUAContraction *contraction,
                             const JBUAMove moves[])
{
  const JBUAMove none = {NAN, NAN, JBUAEstimateUnknown(), JBUAEstimateUnknown(), JBUA_FINDING_NONE};
  Line           line = {.csv = csv};
  char           number[24];

  (void)snprintf(number, sizeof(number), "%" PetscInt_FMT, generation);
  AddField(&line, 10, number);
  for (PetscInt i = 0; i < 2; i++) {
    const JBUAMove *move = moves ? &moves[i] : &none;

    AddNumber(&line, move->before, PETSC_TRUE);
    AddNumber(&line, move->after, PETSC_TRUE);
    AddNumber(&line, move->rho_before.value, move->rho_before.converged);
    AddNumber(&line, move->rho_after.value, move->rho_after.converged);
    AddFinding(&line, move->finding);
  }
  AddNumber(&line, contraction->norm.value, contraction->norm.converged);
  AddNumber(&line, contraction->ratio, PETSC_TRUE);
  AddFinding(&line, contraction->finding);
  return PrintLine(viewer, &line);
}

static PetscErrorCode ReportClaim(PetscViewer viewer, const char margin[], const char title[], const PetscInt tally[])
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "%s  %s: %" PetscInt_FMT " confirmed, %" PetscInt_FMT " outside the hypotheses, %" PetscInt_FMT
                                   " too close to call, %" PetscInt_FMT " violated\n",
                                   margin, title, JBUACountVerdicts(tally, JBUA_VERDICT_CONFIRMED),
                                   JBUACountVerdicts(tally, JBUA_VERDICT_OUTSIDE), JBUACountVerdicts(tally, JBUA_VERDICT_TOO_CLOSE),
                                   JBUACountVerdicts(tally, JBUA_VERDICT_VIOLATED)));
  for (PetscInt finding = JBUA_FINDING_NOT_CONVERGED; finding < JBUA_FINDINGS; finding++)
    if (tally[finding])
      PetscCall(PetscViewerASCIIPrintf(viewer, "%s  %8" PetscInt_FMT " %s\n", margin, tally[finding], JBUAFindings[finding].meaning));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportEvolved(PetscViewer viewer, const char margin[], const JBUATheorems *theorems)
{
  const JBUAOptimum *optimum = &theorems->optimum;
  const double       evolved = theorems->evolved, best = optimum->omega.value;
  char               rho[40] = "rho not converged";

  PetscFunctionBegin;
  if (theorems->rho_evolved.converged) (void)snprintf(rho, sizeof(rho), "rho %.10g", (double)theorems->rho_evolved.value);
  if (optimum->converged && optimum->exists)
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s  Evolved omega %.6g (%s) is %.2f%% %s omega* %.6g (rho %.10g)\n", margin, evolved, rho,
                                     100 * fabs(evolved / best - 1), evolved < best ? "below" : "above", best, (double)optimum->rho.value));
  else
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s  Evolved omega %.6g (%s); %s\n", margin, evolved, rho,
                                     optimum->converged ? "there is no omega*" : "the estimate of omega* did not converge"));
  if (optimum->converged && optimum->exists && !(optimum->lower < evolved && evolved < optimum->upper))
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "%s    It is outside the range that converges, %.6g < omega < %.6g: held fixed, it would diverge\n",
                                     margin, (double)optimum->lower, (double)optimum->upper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportRate(PetscViewer viewer, const char margin[], const JBUATheorems *theorems)
{
  const JBUAOptimum *optimum  = &theorems->optimum;
  const double       observed = theorems->observed, best = optimum->rho.value;
  char               beside[96] = "";

  PetscFunctionBegin;
  if (PetscIsInfOrNanReal(theorems->observed)) PetscFunctionReturn(PETSC_SUCCESS);
  if (optimum->converged && optimum->exists) {
    const int length = snprintf(beside, sizeof(beside), ", beside rho(omega*) %.10g", best);

    if (0 < observed && observed < 1 && best > optimum->rho.error && best + optimum->rho.error < 1)
      (void)snprintf(beside + length, sizeof(beside) - (size_t)length, ": %.3g times as fast", log(observed) / log(best));
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s  Observed rate %.10g over the second half%s\n", margin, observed, beside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAReportSummary(PetscViewer viewer, const char margin[], const JBUATheorems *theorems)
{
  const JBUAFindingInfo *shape = &JBUAFindings[theorems->shape];
  const char            *caution;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "%sTheorem checks over %" PetscInt_FMT " generation%s\n", margin, theorems->generations,
                                   theorems->generations == 1 ? "" : "s"));
  if (!theorems->generations) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReportClaim(viewer, margin, "Theorem 1, contraction", theorems->tally[JBUA_CLAIM_CONTRACTION]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s  Theorem 2, shape of rho: %s%s\n", margin,
                                   shape->verdict == JBUA_VERDICT_CONFIRMED ? "as assumed"
                                   : shape->verdict == JBUA_VERDICT_OUTSIDE ? "not as assumed: "
                                                                            : "unknown: ",
                                   shape->meaning));
  PetscCall(ReportClaim(viewer, margin, "Theorem 2 (i), the less fit factor", theorems->tally[JBUA_CLAIM_WORSE]));
  PetscCall(ReportClaim(viewer, margin, "Theorem 2 (ii), the fitter factor", theorems->tally[JBUA_CLAIM_BETTER]));
  PetscCall(ReportEvolved(viewer, margin, theorems));
  PetscCall(ReportRate(viewer, margin, theorems));
  if (theorems->spectrum->null[theorems->spectrum->form].count)
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s  A null space of dimension %" PetscInt_FMT " is left out\n", margin,
                                     theorems->spectrum->null[theorems->spectrum->form].count));
  PetscCall(JBUASpectrumGetCaution(theorems->spectrum, &caution));
  if (caution) PetscCall(PetscViewerASCIIPrintf(viewer, "%s  Caution: %s\n", margin, caution));
  PetscFunctionReturn(PETSC_SUCCESS);
}
