/* Reading a table's numbers, and giving them out as entries. */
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

static bool ReadNumber(Table *table, Scanner *scanner, const Dialect *dialect, int64_t column, PetscScalar *value)
{
  const char *c = scanner->cursor + (*scanner->cursor == '-');
  PetscReal   real;

  if (table->plain || (table->plain_top && !table->lines) || (table->plain_left && !column)) {
    while (IsDigit(*c)) c++;
    if (!IsFieldEnd(c)) {
      table->plain      = false;
      table->plain_top  = table->plain_top && table->lines;
      table->plain_left = table->plain_left && column;
    }
  }
  if (dialect->complex_numbers) return ReadComplex(scanner, value);
  if (!ScannerReadReal(scanner, "a number", &real)) return false;
  *value = real;
  return true;
}

static bool ReadRow(Table *table, Scanner *scanner, const Dialect *dialect, size_t *capacity)
{
  const int64_t start  = table->lines * table->width;
  int64_t       column = 0;
  char          what[96];

  if (dialect->commas) ReplaceCommas(scanner);
  for (; !ScannerAtLineEnd(scanner) && *scanner->cursor != ']' && (!table->lines || column < table->width); column++) {
    PetscScalar *grown = Reserve(table->numbers, capacity, (size_t)(start + column + 1), sizeof(PetscScalar), scanner->stream->fault);

    if (!grown) return false;
    table->numbers = grown;
    if (!ReadNumber(table, scanner, dialect, column, &grown[start + column])) return false;
  }
  if (!table->lines++) table->width = column;
  table->last_line = scanner->line;
  scanner->records += column;
  if (column == table->width && (ScannerAtLineEnd(scanner) || *scanner->cursor == ']')) return true;
  if (column == table->width && table->heading.names > table->width) {
    return FaultSet(scanner->stream->fault, table->first_line,
                    "missing value: expected as many numbers as on line %" PRId64 ", found %" PRId64, scanner->line, table->width);
  }
  if (table->width == 1) (void)snprintf(what, sizeof(what), "one number a line");
  else (void)snprintf(what, sizeof(what), "%" PRId64 " numbers as on line %" PRId64, table->width, table->first_line);
  return ScannerRefuse(scanner, column < table->width ? "missing value" : "extra field", what);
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
    if (!closed && !IsComment(*scanner->cursor) && !(table->heading.petsc && StartsWith(scanner, "Process ["))) return true;
  }
  return false;
}

bool TableOpen(Table *table, Scanner *scanner, const Limits *limits, Header *header)
{
  const Dialect dialect  = TableFindDialect(table, scanner);
  Fault        *fault    = scanner->stream->fault;
  size_t        capacity = 0;

  table->first_line = scanner->line;
  table->plain = table->plain_top = table->plain_left = true;
  if (dialect.complex_numbers && !PetscDefined(USE_COMPLEX)) {
    return FaultSet(fault, scanner->line,
                    "complex file on a real build: expected real numbers, found imaginary parts; build jbua with a complex PETSc");
  }
  do {
    if (!ReadRow(table, scanner, &dialect, &capacity) || !CheckGrowth(table, limits, fault)) return false;
  } while (NextRow(table, scanner));
  if (FaultFound(fault) || !TableInterpret(table, limits->known_rows, fault)) return false;
  *header = table->header;
  return LimitsCheck(limits, header, fault);
}

static PetscInt IndexAt(const Table *table, int64_t row, int64_t column)
{
  return (PetscInt)((int64_t)PetscRealPart(TableAt(table, row, column)) - table->base);
}

static Entry Triplet(const Table *table, int64_t row)
{
  const int64_t left  = table->left;
  Entry         entry = {IndexAt(table, row, left), IndexAt(table, row, left + 1), TableAt(table, row, left + 2)};

  if (table->width > left + 3) {
    const PetscReal parts[2] = {PetscRealPart(entry.value), PetscRealPart(TableAt(table, row, left + 3))};

    entry.value = ScalarFromParts(parts);
  }
  return entry;
}

static Entry Cell(const Table *table, int64_t cell)
{
  const int64_t row = cell / table->header.columns, column = cell % table->header.columns;

  return (Entry){table->indexed ? IndexAt(table, row, 0) : (PetscInt)row, (PetscInt)column, TableAt(table, row, table->left + column)};
}

void TableRead(Table *table, Batch *batch)
{
  for (batch->count = 0; batch->count < BATCH_CAPACITY && table->done < table->header.entries; table->done++) {
    batch->entries[batch->count++] = table->header.dense ? Cell(table, table->done) : Triplet(table, table->done);
  }
}

void TableClose(Table *table)
{
  free(table->numbers);
}
