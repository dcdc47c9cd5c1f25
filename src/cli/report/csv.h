/* Comma-separated values (RFC 4180), a field at a time. With a NULL file every call does nothing. */
#pragma once

#include "base/compat.h"

typedef struct {
  FILE *file;
  int   column;
} Csv;

/* Text that a spreadsheet would run as a formula gets a leading apostrophe. NULL, and a number that is not finite, are an empty field. */
void CsvString(Csv *csv, const char value[]);
void CsvReal(Csv *csv, double value);
void CsvEndRow(Csv *csv);
