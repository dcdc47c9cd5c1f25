/* Printed beside found, as text and as JSON. */
#include "cli/commands/paper/paper.h"

#define FIELD 24

static const char *const quantity_keys[]   = {"iterations", "residual", "omega"};
static const char *const quantity_titles[] = {"iterations to the threshold", "residual norms", "relaxation factors"};

/* Counts and factors within a tenth, or two iterations; residuals within a factor of ten. */
static PetscBool Agrees(Quantity quantity, const Cell *cell)
{
  const PetscReal difference = PetscAbsReal(cell->found - cell->printed);

  if (PetscIsInfOrNanReal(cell->printed) || PetscIsInfOrNanReal(cell->found))
    return cell->printed == cell->found ? PETSC_TRUE : PETSC_FALSE;
  if (quantity == QUANTITY_RESIDUAL) return PetscAbsReal(PetscLog10Real(cell->found / cell->printed)) <= 1 ? PETSC_TRUE : PETSC_FALSE;
  return difference <= PetscMax(0.1 * PetscAbsReal(cell->printed), quantity == QUANTITY_ITERATIONS ? 2 : 0) ? PETSC_TRUE : PETSC_FALSE;
}

static const char *Format(Quantity quantity, PetscReal value, const char absent[], char text[FIELD])
{
  if (PetscIsInfOrNanReal(value)) return PetscIsNanReal(value) ? absent : "diverges";
  if (quantity == QUANTITY_RESIDUAL) (void)snprintf(text, FIELD, "%.2e", (double)value);
  else (void)snprintf(text, FIELD, "%.*f", quantity == QUANTITY_OMEGA ? 4 : value < 100 && value != PetscFloorReal(value), (double)value);
  return text;
}

static PetscBool HasRho(const Sheet *sheet)
{
  for (PetscInt row = 0; row < sheet->rows; row++)
    if (!PetscIsNanReal(sheet->cells[row][0].rho)) return PETSC_TRUE;
  return PETSC_FALSE;
}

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

static void AddCell(Line *line, const Sheet *sheet, const Cell *cell)
{
  char printed[FIELD], found[FIELD], rho[FIELD] = "-";

  Add(line, "  %9s %9s %c", Format(sheet->quantity, cell->printed, "-", printed), Format(sheet->quantity, cell->found, "fails", found),
      Agrees(sheet->quantity, cell) ? '=' : ' ');
  if (!PetscIsNanReal(cell->rho)) (void)snprintf(rho, sizeof(rho), "%.5g", (double)cell->rho);
  if (HasRho(sheet)) Add(line, " %8s", rho);
}

static PetscErrorCode PrintCells(const Sheet *sheet)
{
  const int width = sheet->quantity == QUANTITY_ITERATIONS ? 26 : 9;
  Line      top = {""}, second = {""};

  PetscFunctionBegin;
  Add(&top, "\n  %-*s", width, "");
  Add(&second, "  %-*s", width, sheet->row_heading);
  for (PetscInt column = 0; column < SHEET_COLUMNS && sheet->headings[column]; column++) {
    Add(&top, "  %19s  %*s", sheet->headings[column], HasRho(sheet) ? 9 : 0, "");
    Add(&second, "  %9s %9s  %s", "printed", "found", HasRho(sheet) ? "      rho" : "");
  }
  PetscCall(PrintLine(&top));
  PetscCall(PrintLine(&second));
  for (PetscInt row = 0; row < sheet->rows; row++) {
    const Cell *cells = sheet->cells[row];
    Line        line = {""}, remarks = {""};

    Add(&line, "  %-*s", width, sheet->labels[row]);
    for (PetscInt column = 0; column < SHEET_COLUMNS && sheet->headings[column]; column++) {
      AddCell(&line, sheet, &cells[column]);
      if (cells[column].solved && cells[column].solved < PAPER_RUNS)
        Add(&remarks, "  (%s: %" PetscInt_FMT " of %d runs)", sheet->headings[column], cells[column].solved, PAPER_RUNS);
    }
    Add(&line, "%s", remarks.text);
    PetscCall(PrintLine(&line));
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
    PetscCall(PetscPrintf(PETSC_COMM_SELF, "\n  problem      %s; threshold %g\n", sheet->problem, (double)sheet->threshold));
    PetscCall(StudyPrintOptimum(PETSC_COMM_SELF, &sheet->optimum, sheet->ends));
  }
  PetscCall(PrintCells(sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteValue(Json *json, const char key[], PetscReal value)
{
  if (value == PAPER_DIVERGES) JsonString(json, key, "diverges");
  else JsonReal(json, key, value);
}

void SheetWriteJson(Json *json, const Sheet *sheet)
{
  JsonObject(json, NULL);
  JsonInt(json, sheet->table ? "table" : "figure", sheet->table ? sheet->table : 3);
  JsonString(json, "problem", sheet->problem);
  JsonReal(json, "threshold", sheet->threshold);
  JsonString(json, "quantity", quantity_keys[sheet->quantity]);
  JsonObject(json, "spectrum");
  StudyWriteOptimum(json, &sheet->optimum, sheet->ends);
  JsonClose(json);
  JsonArray(json, "results");
  for (PetscInt row = 0; row < sheet->rows; row++) {
    for (PetscInt column = 0; column < SHEET_COLUMNS && sheet->headings[column]; column++) {
      const Cell *cell = &sheet->cells[row][column];

      JsonObject(json, NULL);
      JsonString(json, "row", sheet->labels[row]);
      JsonString(json, "column", sheet->headings[column]);
      WriteValue(json, "printed", cell->printed);
      WriteValue(json, "found", cell->found);
      JsonBool(json, "agrees", Agrees(sheet->quantity, cell));
      if (sheet->quantity == QUANTITY_ITERATIONS) {
        JsonInt(json, "runs_solved", cell->solved);
        JsonReal(json, "rho", cell->rho);
      }
      JsonClose(json);
    }
  }
  JsonClose(json);
  JsonClose(json);
}
