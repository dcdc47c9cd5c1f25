/* A sheet as text: printed beside found, in as many blocks of columns as it takes to fit a terminal. */
#include "cli/commands/paper/paper.h"

#define WIDTH 80
#define FIELD 24

static const char *const quantity_titles[]       = {"iterations to the threshold", "residual norms", "relaxation factors"};
static const char *const reading_names[READINGS] = {"letter", "safeguard"};

/* A line that is built from pieces, and printed without its trailing blanks. */
typedef struct {
  char text[256];
} Line;

static PETSC_ATTRIBUTE_FORMAT(2, 3) void Add(Line *line, const char format[], ...)
{
  const size_t length = strlen(line->text);
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(line->text + length, sizeof(line->text) - length, format, arguments);
  va_end(arguments);
}

static PetscErrorCode PrintLine(Line *line)
{
  for (size_t length = strlen(line->text); length && line->text[length - 1] == ' ';) line->text[--length] = '\0';
  return PetscPrintf(PETSC_COMM_SELF, "%s\n", line->text);
}

static const char *Format(Quantity quantity, PetscReal value, const char absent[], char text[FIELD])
{
  if (PetscIsInfOrNanReal(value)) return PetscIsNanReal(value) ? absent : "diverges";
  if (quantity == QUANTITY_RESIDUAL) (void)snprintf(text, FIELD, "%.2e", (double)value);
  else (void)snprintf(text, FIELD, "%.*f", quantity == QUANTITY_OMEGA ? 4 : value < 100 && value != PetscFloorReal(value), (double)value);
  return text;
}

/* What a column shows beside the printed figure. */
typedef struct {
  int       readings; /* 2 if the safeguard changes any of its cells */
  PetscBool rho;
  int       width;
} Layout;

static Layout LayOut(const Sheet *sheet, PetscInt column)
{
  Layout layout = {.readings = 1};

  for (PetscInt row = 0; row < sheet->rows; row++) {
    const Cell *cell = &sheet->cells[row][column];
    char        texts[READINGS][FIELD];

    if (strcmp(Format(sheet->quantity, cell->found[0], "", texts[0]), Format(sheet->quantity, cell->found[1], "", texts[1])) != 0)
      layout.readings = READINGS;
    if (!PetscIsNanReal(cell->rho)) layout.rho = PETSC_TRUE;
  }
  layout.width = 10 + 12 * layout.readings + (layout.rho ? 9 : 0);
  return layout;
}

static void AddHeadings(Line *top, Line *second, const char heading[], Layout layout)
{
  const int end = 8 + 12 * layout.readings;

  Add(top, "%*s%*s", end, heading, layout.width - end, "");
  Add(second, " %9s", "printed");
  if (layout.readings == 1) Add(second, " %9s  ", "found");
  else Add(second, " %9s   %9s  ", reading_names[TO_THE_LETTER], reading_names[SAFEGUARDED]);
  if (layout.rho) Add(second, " %8s", "rho");
}

static void AddCell(Line *line, const Sheet *sheet, const Cell *cell, Layout layout)
{
  char text[FIELD] = "-";

  Add(line, " %9s", Format(sheet->quantity, cell->printed, "-", text));
  for (int reading = 0; reading < layout.readings; reading++)
    Add(line, " %9s %c", Format(sheet->quantity, cell->found[reading], "fails", text),
        SheetAgrees(sheet, cell, (Reading)reading) ? '=' : ' ');
  (void)snprintf(text, sizeof(text), "%.5g", (double)cell->rho);
  if (layout.rho) Add(line, " %8s", PetscIsNanReal(cell->rho) ? "-" : text);
}

/* The columns from first up to end. */
static PetscErrorCode PrintBlock(const Sheet *sheet, int label_width, PetscInt first, PetscInt end)
{
  Line top = {""}, second = {""};

  PetscFunctionBegin;
  Add(&top, "\n  %*s", label_width, "");
  Add(&second, "  %-*s", label_width, sheet->row_heading);
  for (PetscInt column = first; column < end; column++) AddHeadings(&top, &second, sheet->headings[column], LayOut(sheet, column));
  PetscCall(PrintLine(&top));
  PetscCall(PrintLine(&second));
  for (PetscInt row = 0; row < sheet->rows; row++) {
    Line line = {""};

    Add(&line, "  %-*s", label_width, sheet->labels[row]);
    for (PetscInt column = first; column < end; column++) AddCell(&line, sheet, &sheet->cells[row][column], LayOut(sheet, column));
    PetscCall(PrintLine(&line));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintPartialMeans(const Sheet *sheet, PetscInt column)
{
  const int readings = LayOut(sheet, column).readings;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < sheet->rows; row++) {
    for (int reading = 0; reading < readings; reading++) {
      const PetscInt solved = sheet->cells[row][column].solved[reading];

      if (solved && solved < PAPER_RUNS)
        PetscCall(PetscPrintf(PETSC_COMM_SELF, "  %s at %s%s%s: %" PetscInt_FMT " of %d runs\n", sheet->headings[column],
                              sheet->labels[row], readings > 1 ? ", " : "", readings > 1 ? reading_names[reading] : "", solved,
                              PAPER_RUNS));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintCells(const Sheet *sheet)
{
  PetscInt columns     = 0;
  int      label_width = (int)strlen(sheet->row_heading);

  PetscFunctionBegin;
  while (columns < SHEET_COLUMNS && sheet->headings[columns]) columns++;
  for (PetscInt row = 0; row < sheet->rows; row++) label_width = PetscMax(label_width, (int)strlen(sheet->labels[row]));
  for (PetscInt first = 0; first < columns;) {
    /* Columns come in pairs, which stay together if they can. */
    const PetscInt pair = first + 1 < columns && 2 + label_width + LayOut(sheet, first).width + LayOut(sheet, first + 1).width - 2 <= WIDTH;

    PetscCall(PrintBlock(sheet, label_width, first, first + 1 + pair));
    first += 1 + pair;
  }
  for (PetscInt column = 0; column < columns; column++) PetscCall(PrintPartialMeans(sheet, column));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintCourse(const Outcome *course)
{
  const int readings = course->peak[TO_THE_LETTER] == course->peak[SAFEGUARDED] ? 1 : READINGS;

  PetscFunctionBegin;
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "\n  %-10s %16s %28s %12s\n", "JBUA", "largest residual", "generations to the threshold",
                        "runs solved"));
  for (int reading = 0; reading < readings; reading++) {
    char text[FIELD];

    PetscCall(PetscPrintf(PETSC_COMM_SELF, "  %-10s %16.0e %28s %12" PetscInt_FMT "\n", reading_names[reading],
                          (double)course->peak[reading], Format(QUANTITY_ITERATIONS, course->iterations[reading], "fails", text),
                          course->solved[reading]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetPrint(const Sheet *sheet, const Sheet *previous)
{
  PetscFunctionBegin;
  if (!previous || previous->table != sheet->table) {
    if (sheet->table)
      PetscCall(PetscPrintf(PETSC_COMM_SELF, "\nTable %" PetscInt_FMT ": %s\n", sheet->table, quantity_titles[sheet->quantity]));
    else PetscCall(PetscPrintf(PETSC_COMM_SELF, "\nFigure 3: residual histories, which -plot draws\n"));
  }
  if (!previous || previous->table != sheet->table || strcmp(previous->problem, sheet->problem) != 0) {
    PetscCall(PetscPrintf(PETSC_COMM_SELF, "\n  problem      %s\n  threshold    %g\n", sheet->problem, (double)sheet->threshold));
    PetscCall(StudyPrintOptimum(PETSC_COMM_SELF, &sheet->optimum, sheet->ends));
  }
  PetscCall(PrintCells(sheet));
  if (sheet->has_course) PetscCall(PrintCourse(&sheet->course));
  PetscFunctionReturn(PETSC_SUCCESS);
}
