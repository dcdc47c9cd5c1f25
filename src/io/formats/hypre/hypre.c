/* Reading the parts of hypre's IJ text. Only the last shows the size, so all are read before the first entry is given out. */
#include "io/formats/hypre/hypre.h"

typedef struct {
  bool        vector;
  Span        rows, columns; /* of the parts so far */
  Span        used;          /* the columns that entries lie in */
  EntryList   list;          /* with the file's own column numbers */
  size_t      done;
  const char *doubt;
} Hypre;

static bool Extend(Span *whole, Span part, const char kind[], const Scanner *scanner)
{
  if (!SpanLength(part)) return true;
  if (!SpanLength(*whole)) whole->first = part.first;
  else if (part.first != whole->last + 1) {
    return FaultSet(scanner->stream->fault, scanner->line,
                    "wrong part: expected it to go on from %s %" PRId64 ", found %" PRId64 "; is it left from another run of hypre?", kind,
                    whole->last + 1, part.first);
  }
  whole->last = part.last;
  return true;
}

static bool ReadIndex(Scanner *scanner, const char kind[], Span span, int64_t *index)
{
  const char *field = scanner->cursor;
  const bool  whole = ScannerAcceptInteger(scanner, index);
  char        what[96];

  if (whole && *index >= span.first && *index <= span.last) return true;
  scanner->cursor = field;
  (void)snprintf(what, sizeof(what), "a %s from %" PRId64 " to %" PRId64 " in hypre's IJ text", kind, span.first, span.last);
  return ScannerRefuse(scanner, whole ? "index out of range" : "bad index", what);
}

/* A complex hypre writes the imaginary part after a comma. */
static bool ReadValue(Scanner *scanner, PetscScalar *value)
{
  PetscReal parts[2] = {0, 0};

  if (!ScannerReadReal(scanner, "a number", &parts[0])) return false;
  if (!ScannerAtLineEnd(scanner) && scanner->cursor[-2] == ',') {
    if (!PetscDefined(USE_COMPLEX)) return ScannerRefuse(scanner, "complex file on a real build", "a real number alone");
    if (!ScannerReadReal(scanner, "an imaginary part", &parts[1])) return false;
  }
  *value = ScalarFromParts(parts);
  return ScannerAtLineEnd(scanner) || ScannerRefuse(scanner, "extra field", "the end of the line after one entry");
}

static Header HeaderSoFar(const Hypre *hypre)
{
  return (Header){.format  = FORMAT_HYPRE,
                  .dense   = hypre->vector,
                  .rows    = SpanLength(hypre->rows),
                  .columns = hypre->vector ? 1 : SpanLength(hypre->columns),
                  .entries = (int64_t)hypre->list.count};
}

static bool CheckGrowth(const Hypre *hypre, const Limits *limits, Fault *fault)
{
  Header so_far = HeaderSoFar(hypre);

  so_far.columns = PetscMax(so_far.columns, so_far.rows);
  return LimitsCheck(limits, &so_far, fault);
}

/* rows is the part's. *row is that of the last entry, and a vector must have each in turn. */
static bool ReadEntry(Hypre *hypre, Scanner *scanner, Span rows, int64_t *row)
{
  const Span reach  = {0, PETSC_MAX_INT - 1};
  int64_t    column = 0;
  Entry      entry;

  if (hypre->vector && *row < rows.last) rows = (Span){*row + 1, *row + 1};
  else if (hypre->vector || !SpanLength(rows)) return ScannerRefuse(scanner, "too many entries", "no more than the first line says");
  if (!ReadIndex(scanner, "row", rows, row) || (!hypre->vector && !ReadIndex(scanner, "column", reach, &column))) return false;
  if (!ReadValue(scanner, &entry.value)) return false;
  hypre->used  = (Span){PetscMin(hypre->used.first, column), PetscMax(hypre->used.last, column)};
  entry.row    = (PetscInt)(*row - hypre->rows.first);
  entry.column = (PetscInt)column;
  return EntryListAppend(&hypre->list, &entry, 1, scanner->stream->fault);
}

static bool ReadPart(Hypre *hypre, Stream *stream, bool first, const Limits *limits)
{
  Scanner scanner  = {.stream = stream};
  Fault  *fault    = stream->fault;
  Span    spans[2] = {{0, -1}, {0, -1}};
  int64_t row;
  int     count;

  if (!ScannerNextRecord(&scanner)) return FaultSet(fault, 0, "truncated: expected a part of hypre's IJ text, found nothing");
  count = HypreAcceptSpans(&scanner, spans);
  if (first) hypre->vector = count == 1;
  if (count != 2 - hypre->vector) {
    scanner.cursor = scanner.line_start;
    return FaultSet(fault, scanner.line, "wrong part: expected the first and last row%s as in the first part, found %s",
                    hypre->vector ? "" : " and column", ScannerQuoteLine(&scanner));
  }
  if (!Extend(&hypre->rows, spans[0], "row", &scanner) || !Extend(&hypre->columns, spans[1], "column", &scanner)) return false;
  if ((double)SpanLength(hypre->rows) >= (double)PETSC_MAX_INT) return CheckGrowth(hypre, limits, fault);
  for (row = spans[0].first - 1; ScannerNextRecord(&scanner);) {
    if (!ReadEntry(hypre, &scanner, spans[0], &row)) return false;
    if (hypre->list.count % BATCH_CAPACITY == 0 && !CheckGrowth(hypre, limits, fault)) return false;
  }
  if (row < spans[0].last && hypre->vector) {
    return FaultSet(fault, scanner.line, "truncated: expected rows up to %" PRId64 " as the first line says, found the end of the file",
                    spans[0].last);
  }
  if (row < spans[0].last) hypre->doubt = "a part ends before its last row, so it may have been cut short";
  return !FaultFound(fault);
}

/* Nothing says how many parts there are, but a missing one leaves entries outside the columns. */
static bool CheckWhole(const Hypre *hypre, bool in_series, Fault *fault)
{
  const bool inside = hypre->vector || (hypre->used.first >= hypre->columns.first && hypre->used.last <= hypre->columns.last);

  if (inside && (in_series || hypre->rows.first <= 1)) return true;
  if (inside) {
    return FaultSet(fault, 0, "missing part: expected hypre's IJ text from row 0 or 1, found it from %" PRId64 "; name its file NAME.00000",
                    hypre->rows.first);
  }
  return FaultSet(fault, 0,
                  "missing part: expected entries in columns %" PRId64 " to %" PRId64 ", found one in %" PRId64
                  "; keep all of hypre's NAME.00000, NAME.00001 and so on together, and name the first",
                  hypre->columns.first, hypre->columns.last, hypre->used.last > hypre->columns.last ? hypre->used.last : hypre->used.first);
}

static bool Open(void *state, Stream *stream, const Limits *limits, Header *header)
{
  Hypre    *hypre  = state;
  Fault    *fault  = stream->fault;
  const int number = SeriesNumber(stream);

  *hypre = (Hypre){.rows = {0, -1}, .columns = {0, -1}, .used = {INT64_MAX, -1}};
  if (number > 0) return FaultSet(fault, 0, "wrong part: expected the first of hypre's IJ text, found a later one; name NAME.00000");
  if (!ReadPart(hypre, stream, true, limits)) return false;
  for (int next = 1; number == 0; next++) {
    Stream *part = SeriesOpen(stream, next);

    if (!part) break;
    (void)ReadPart(hypre, part, false, limits);
    SeriesClose(stream, part);
  }
  if (FaultFound(fault) || !CheckWhole(hypre, number == 0, fault)) return false;
  *header = HeaderSoFar(hypre);
  return LimitsCheck(limits, header, fault);
}

static bool Read(void *state, Batch *batch)
{
  Hypre *hypre = state;

  for (batch->count = 0; batch->count < BATCH_CAPACITY && hypre->done < hypre->list.count; batch->count++) {
    batch->entries[batch->count] = hypre->list.entries[hypre->done++];
    batch->entries[batch->count].column -= (PetscInt)hypre->columns.first;
  }
  return true;
}

static void Close(void *state)
{
  EntryListFree(&((Hypre *)state)->list);
}

static const char *Doubt(const void *state)
{
  return ((const Hypre *)state)->doubt;
}

const FormatOps hypre_format = {sizeof(Hypre), true, HypreIsNext, Open, Read, Close, NULL, Doubt, NULL};
