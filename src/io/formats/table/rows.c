/* Reading a table's numbers, line by line, and noting how each column is spelt and where it stands. */
#include "io/formats/table/table.h"

/* The collection's largest matrix has 226 million rows. */
#define MAX_LINES ((int64_t)1 << 28)

/* The scanner takes a comma before a digit for a decimal mark, and a semicolon for a blank. */
static void ReplaceCommas(Scanner *scanner)
{
  char *buffer = scanner->stream->buffer;
  bool  quoted = false;

  for (char *c = buffer + (scanner->line_start - buffer); !IsLineEnd(*c); c++) {
    if (*c == '"') quoted = !quoted;
    if (*c == ',' && !quoted) *c = ';';
  }
  scanner->cursor = SkipBlanks(scanner->cursor);
}

/* One part of a complex number. It is copied, since NumberParse() would take 1.5+200 for a number with Fortran's exponent. */
static const char *ParsePart(const char text[], double *value)
{
  char        part[64 + STREAM_SLACK] = "", mark;
  const char *end;

  for (size_t k = 0; k < 64 && !IsLineEnd(text[k]); k++) {
    if (k && (text[k] == '+' || text[k] == '-') && (text[k - 1] | 0x20) != 'e') break;
    part[k] = text[k];
  }
  end = NumberParse(part, value, &mark);
  return end && isfinite(*value) ? text + (end - part) : NULL;
}

/* 1.5, 2j, 1.5+2i, Python's (1.5+2j) or PETSc's 1.5 + 2. i */
static bool ReadComplex(Scanner *scanner, PetscScalar *value)
{
  const bool  bracket = *scanner->cursor == '(';
  double      real = 0, imaginary = 0;
  const char *c = ParsePart(scanner->cursor + bracket, &real);

  if (c && (*c == 'i' || *c == 'j')) imaginary = real, real = 0, c++;
  else if (c && (*c == '+' || *c == '-' || strncmp(c, " + ", 3) == 0 || strncmp(c, " - ", 3) == 0)) {
    const bool spaced = *c == ' ', negated = spaced && c[1] == '-';

    c = ParsePart(c + (spaced ? 3 : 0), &imaginary);
    if (c) c += *c == ' ';
    c = c && (*c == 'i' || *c == 'j') ? c + 1 : NULL;
    if (negated) imaginary = -imaginary;
  }
  if (!c || (bracket && *c++ != ')') || !IsFieldEnd(c)) return ScannerRefuse(scanner, "bad value", "a finite number such as 1.5+2j");
  *value          = ScalarFromParts((const PetscReal[]){(PetscReal)real, (PetscReal)imaginary});
  scanner->cursor = SkipBlanks(c);
  return true;
}

static int Spelling(const char *c, bool first_row)
{
  for (c += *c == '-'; IsDigit(*c);) c++;
  if (*c != '.' && IsFieldEnd(c)) return SPELT_DIGITS;
  return first_row && (c[strspn(c, ".,0123456789")] | 0x20) == 'e' ? SPELT_EXPONENT : SPELT_POINT;
}

/* The separators just before c. Tabs count only where they cannot be padding. */
static int64_t CountSeparators(const char *line, const char *c, const Dialect *dialect)
{
  int64_t marks = 0, tabs = 0;

  for (; c > line && (c[-1] == ' ' || c[-1] == ';' || c[-1] == '\t' || c[-1] == ',' || c[-1] == '"'); c--) {
    marks += c[-1] == ';' || c[-1] == ',';
    tabs += c[-1] == '\t';
  }
  return marks || dialect->commas ? marks : tabs;
}

/* A run of separators passes for one, so a number that is not in its column's cell would slip into a neighbour's place. */
static bool PlaceNumber(Table *table, const Scanner *scanner, const Dialect *dialect, int64_t k, size_t *capacity)
{
  const int64_t separators = CountSeparators(scanner->line_start, scanner->cursor, dialect);
  const int64_t cell       = k ? table->columns[k - 1].cell + PetscMax(separators, 1) : separators;
  const int     spelling   = Spelling(scanner->cursor, !table->lines);
  Fault        *fault      = scanner->stream->fault;

  if (!table->lines) {
    Column *grown = Reserve(table->columns, capacity, (size_t)k + 1, sizeof(Column), fault);

    if (!grown) return false;
    table->columns   = grown;
    grown[k]         = (Column){.cell = cell};
    table->plain_top = table->plain_top && spelling == SPELT_DIGITS;
  }
  table->columns[k].spelling |= spelling;
  table->plain = table->plain && spelling == SPELT_DIGITS;
  if (cell == table->columns[k].cell) return true;
  return FaultSet(fault, cell > table->columns[k].cell ? scanner->line : table->first_line,
                  "missing value: expected a number in cell %" PRId64 " as on line %" PRId64
                  ", found an empty cell; write 0 if that is meant, and align columns with spaces",
                  PetscMin(cell, table->columns[k].cell) + 1, cell > table->columns[k].cell ? table->first_line : scanner->line);
}

static bool RefuseSpreadsheetError(Fault *fault, int64_t line)
{
  return FaultSet(fault, line, "bad value: expected a number, found a spreadsheet's error such as #N/A");
}

static bool ReadNumber(Scanner *scanner, const Dialect *dialect, PetscScalar *value)
{
  PetscReal real;

  if (*scanner->cursor == '#') return RefuseSpreadsheetError(scanner->stream->fault, scanner->line);
  if (dialect->complex_numbers) return ReadComplex(scanner, value);
  if (!ScannerReadReal(scanner, "a number", &real)) return false;
  *value = real;
  return true;
}

static inline bool AtRowEnd(const Scanner *scanner)
{
  return (ScannerAtLineEnd(scanner) && !IsSpreadsheetError(scanner->cursor)) || *scanner->cursor == ']';
}

static bool RefuseWidth(const Table *table, Scanner *scanner, int64_t found)
{
  char what[96];

  if (found == table->width && table->heading.last.count > table->width) {
    return FaultSet(scanner->stream->fault, table->first_line,
                    "missing value: expected as many numbers as on line %" PRId64 ", found %" PRId64, scanner->line, table->width);
  }
  if (table->width == 1) (void)snprintf(what, sizeof(what), "one number a line");
  else (void)snprintf(what, sizeof(what), "%" PRId64 " numbers as on line %" PRId64, table->width, table->first_line);
  return ScannerRefuse(scanner, found < table->width ? "missing value" : "extra field", what);
}

/* The capacities are those of the numbers and of the columns. */
static bool ReadRow(Table *table, Scanner *scanner, const Dialect *dialect, size_t capacities[2])
{
  const int64_t start = table->lines * table->width;
  int64_t       k     = 0;

  if (dialect->commas) ReplaceCommas(scanner);
  for (; !AtRowEnd(scanner) && (!table->lines || k < table->width); k++) {
    PetscScalar *grown = Reserve(table->numbers, &capacities[0], (size_t)(start + k + 1), sizeof(PetscScalar), scanner->stream->fault);

    if (!grown) return false;
    table->numbers = grown;
    if (!PlaceNumber(table, scanner, dialect, k, &capacities[1]) || !ReadNumber(scanner, dialect, &grown[start + k])) return false;
  }
  if (!table->lines++) {
    table->width = k;
    table->cells = table->columns[k - 1].cell + 1 + CountSeparators(scanner->line_start, scanner->cursor, dialect);
  }
  table->last_line = scanner->line;
  scanner->records += k;
  return (k == table->width && AtRowEnd(scanner)) || RefuseWidth(table, scanner, k);
}

static bool CheckGrowth(const Table *table, const Limits *limits, Fault *fault)
{
  const int64_t most   = limits->known_rows ? limits->known_rows : MAX_LINES;
  const Header  so_far = {.rows = table->lines, .columns = table->width, .entries = table->lines * table->width, .line = table->last_line};

  if (table->lines > most + (limits->known_rows ? 1 << 20 : 0)) {
    return FaultSet(fault, so_far.line, "wrong length: expected at most %" PRId64 " numbers in a column, found %" PRId64 " and no end",
                    most, table->lines);
  }
  return so_far.entries % BATCH_CAPACITY >= table->width || LimitsCheck(limits, &so_far, fault);
}

static bool StartsWith(const Scanner *scanner, const char text[])
{
  return strncmp(scanner->cursor, text, strlen(text)) == 0;
}

/* Moves to the next line of numbers. PETSc names each rank before its values, and closes an array for MATLAB with a bracket. */
static bool NextRow(const Table *table, Scanner *scanner)
{
  bool closed = *scanner->cursor == ']';

  while (ScannerNextLine(scanner)) {
    const bool again =
        StartsWith(scanner, "# name:") || StartsWith(scanner, "Vec Object:") || (closed && StartsLikeNumber(scanner->cursor));

    if (again) {
      return FaultSet(scanner->stream->fault, scanner->line,
                      "ambiguous: expected one matrix or vector, found a second; save each in its own file");
    }
    closed = closed || *scanner->cursor == ']';
    if (!closed && !AtRowEnd(scanner) && !(table->heading.petsc && StartsWith(scanner, "Process ["))) return true;
  }
  return false;
}

bool TableReadRows(Table *table, Scanner *scanner, const Limits *limits)
{
  Fault  *fault         = scanner->stream->fault;
  size_t  capacities[2] = {0, 0};
  Dialect dialect;

  table->first_line = scanner->line;
  table->plain = table->plain_top = true;
  if (table->heading.error_line) return RefuseSpreadsheetError(fault, table->heading.error_line);
  if (!TableFindDialect(table, scanner, &dialect)) return false;
  do {
    if (!ReadRow(table, scanner, &dialect, capacities) || !CheckGrowth(table, limits, fault)) return false;
  } while (NextRow(table, scanner));
  return !FaultFound(fault);
}
