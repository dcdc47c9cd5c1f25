/* The CSV writer. */
#include "cli/report/csv.h"
#include "cli/report/text.h"

/* Writes what comes before a field, and tells whether this rank writes. */
static PetscBool Field(Csv *csv)
{
  if (!csv->file) return PETSC_FALSE;
  if (csv->column++) (void)fputc(',', csv->file);
  return PETSC_TRUE;
}

void CsvString(Csv *csv, const char value[])
{
  if (!Field(csv) || !value) return;

  const char first   = value[strspn(value, " ")];
  const int  formula = first && strchr("=+-@\t\r\n", first);
  const int  quoted  = formula || strpbrk(value, "\",;\t\r\n");

  if (quoted) (void)fputs(formula ? "\"'" : "\"", csv->file);
  for (; *value; value++) {
    if (*value == '"') (void)fputc('"', csv->file);
    (void)fputc(*value, csv->file);
  }
  if (quoted) (void)fputc('"', csv->file);
}

void CsvReal(Csv *csv, double value)
{
  if (Field(csv) && isfinite(value)) TextWriteNumber(csv->file, value);
}

void CsvEndRow(Csv *csv)
{
  if (csv->file) (void)fputc('\n', csv->file);
  csv->column = 0;
}
