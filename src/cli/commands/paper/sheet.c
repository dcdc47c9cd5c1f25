/* Whether a result agrees with the paper's, and a sheet as JSON. */
#include "cli/commands/paper/paper.h"

static const char *const quantity_keys[] = {"iterations", "residual", "omega"};

/* Counts and factors within a tenth, or two iterations; residuals within a factor of ten. */
PetscBool SheetAgrees(const Sheet *sheet, const Cell *cell, Reading reading)
{
  const PetscReal printed = cell->printed, found = cell->found[reading];

  if (PetscIsInfOrNanReal(printed) || PetscIsInfOrNanReal(found)) return printed == found ? PETSC_TRUE : PETSC_FALSE;
  if (sheet->quantity == QUANTITY_RESIDUAL) return PetscAbsReal(PetscLog10Real(found / printed)) <= 1 ? PETSC_TRUE : PETSC_FALSE;
  return PetscAbsReal(found - printed) <= PetscMax(0.1 * PetscAbsReal(printed), sheet->quantity == QUANTITY_ITERATIONS ? 2 : 0)
             ? PETSC_TRUE
             : PETSC_FALSE;
}

static void WriteValue(Json *json, const char key[], PetscReal value)
{
  if (value == PAPER_DIVERGES) JsonString(json, key, "diverges");
  else JsonReal(json, key, value);
}

static void WriteReading(Json *json, const Sheet *sheet, const Cell *cell, Reading reading)
{
  WriteValue(json, "found", cell->found[reading]);
  JsonBool(json, "agrees", SheetAgrees(sheet, cell, reading));
  if (sheet->quantity == QUANTITY_ITERATIONS) JsonInt(json, "runs_solved", cell->solved[reading]);
}

static void WriteCourse(Json *json, const char key[], const Outcome *course, Reading reading)
{
  JsonObject(json, key);
  JsonReal(json, "peak", course->peak[reading]);
  WriteValue(json, "generations", course->iterations[reading]);
  JsonInt(json, "runs_solved", course->solved[reading]);
  JsonClose(json);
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
  if (sheet->has_course) {
    JsonObject(json, "course");
    WriteCourse(json, "letter", &sheet->course, TO_THE_LETTER);
    WriteCourse(json, "safeguard", &sheet->course, SAFEGUARDED);
    JsonClose(json);
  }
  JsonArray(json, "results");
  for (PetscInt row = 0; row < sheet->rows; row++) {
    for (PetscInt column = 0; column < SHEET_COLUMNS && sheet->headings[column]; column++) {
      const Cell *cell = &sheet->cells[row][column];

      JsonObject(json, NULL);
      JsonString(json, "row", sheet->labels[row]);
      JsonString(json, "column", sheet->headings[column]);
      WriteValue(json, "printed", cell->printed);
      WriteReading(json, sheet, cell, SAFEGUARDED);
      if (sheet->quantity == QUANTITY_ITERATIONS) JsonReal(json, "rho", cell->rho);
      JsonObject(json, "letter");
      WriteReading(json, sheet, cell, TO_THE_LETTER);
      JsonClose(json);
      JsonClose(json);
    }
  }
  JsonClose(json);
  JsonClose(json);
}
