/* Lines that end in LF, CRLF or CR, and the fields on them. */
#include <strings.h>
#include "io/formats/scanner.h"

/* Comments and blanks that a file may hold: they cost no memory, but without a limit they could take for ever. */
#define FILLER_FREE       ((uint64_t)64 << 20)
#define FILLER_PER_RECORD 256

#define QUOTE_LENGTH 40

/* Buffers more whole lines. */
static bool Refill(Scanner *scanner)
{
  Stream     *stream = scanner->stream;
  const char *last;

  if (scanner->limit) stream->next += scanner->limit - stream->next;
  scanner->cursor = scanner->limit = NULL;
  if (stream->produced > FILLER_FREE + FILLER_PER_RECORD * (uint64_t)scanner->records) {
    return FaultSet(stream->fault, scanner->line, "expands without end: expected entries, found over 64 MiB of comments and blanks");
  }
  if (!StreamPeek(stream, STREAM_CAPACITY) || FaultFound(stream->fault)) return false;
  last = stream->end;
  if (!stream->ended && last[-1] == '\r') last--; /* its LF may be yet to come */
  while (last > stream->next && !IsLineEnd(last[-1])) last--;
  if (last == stream->next) {
    scanner->cursor = last;
    if (!stream->ended) {
      return FaultSet(stream->fault, scanner->line + 1, "line too long: expected at most %zu bytes, found no line end after %s",
                      STREAM_CAPACITY, ScannerQuoteLine(scanner));
    }
    scanner->unterminated = true;
    *stream->end++        = '\n';
    last                  = stream->end;
  }
  scanner->cursor = stream->next;
  scanner->limit  = last;
  return true;
}

bool ScannerNextRawLine(Scanner *scanner)
{
  const char *c = scanner->cursor;

  if (scanner->limit) {
    while (!IsLineEnd(*c)) c++;
    scanner->cursor = c + 1 + (c[0] == '\r' && c + 1 < scanner->limit && c[1] == '\n');
  }
  if ((!scanner->limit || scanner->cursor == scanner->limit) && !Refill(scanner)) return false;
  scanner->line++;
  scanner->line_start = scanner->cursor;
  return true;
}

bool ScannerNextLine(Scanner *scanner)
{
  do {
    if (!ScannerNextRawLine(scanner)) return false;
    scanner->cursor = SkipBlanks(scanner->cursor);
  } while (IsLineEnd(*scanner->cursor));
  return true;
}

bool ScannerNextRecord(Scanner *scanner)
{
  while (ScannerNextLine(scanner)) {
    if (IsComment(*scanner->cursor)) continue;
    scanner->records++;
    return true;
  }
  return false;
}

bool ScannerAcceptWord(Scanner *scanner, const char word[])
{
  const char *c = scanner->cursor;

  /* Not strncasecmp(), for which a Turkish I is no capital i. */
  for (; *word; word++, c++) {
    if (*word != (*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c)) return false;
  }
  if (!IsFieldEnd(c)) return false;
  scanner->cursor = SkipBlanks(c);
  return true;
}

bool StartsLikeNumber(const char c[])
{
  Scanner word = {.cursor = c};

  if (*c == '(') c++; /* as Python writes a complex number */
  return IsDigit(*c) || (*c && strchr("+-.", *c)) || strncmp(c, "\xe2\x88\x92", 3) == 0 || ScannerAcceptWord(&word, "nan") ||
         ScannerAcceptWord(&word, "inf");
}

/* 1,250 and 1.250 could each be a little over one, or over a thousand. */
static bool CouldBeThousands(const char *begin, const char end[], char mark)
{
  begin += *begin == '-' || *begin == '+';
  return mark && end - begin >= 5 && end - begin <= 7 && *begin != '0' && end[-4] == mark && IsDigit(end[-3]) && IsDigit(end[-2]);
}

/* MATLAB and NumPy write indices as 1.0000000e+00. */
bool ScannerAcceptSpeltInteger(Scanner *scanner, int64_t *value)
{
  double      number;
  char        mark;
  const char *end = NumberParse(scanner->cursor, &number, &mark);

  if (!end || !IsFieldEnd(end) || number != floor(number)) return false;
  if (CouldBeThousands(scanner->cursor, end, mark)) return false;
  *value          = fabs(number) < 0x1p63 ? (int64_t)number : number < 0 ? -INT64_MAX : INT64_MAX;
  scanner->cursor = SkipBlanks(end);
  return true;
}

static bool RefuseReal(Scanner *scanner, const char what[], bool overflows)
{
  const char *word = scanner->cursor + (*scanner->cursor == '-' || *scanner->cursor == '+');

  if (ScannerAtLineEnd(scanner)) return ScannerRefuse(scanner, "missing value", what);
  if (overflows || strncasecmp(word, "inf", 3) == 0 || strncasecmp(word, "nan", 3) == 0) {
    return ScannerRefuse(scanner, "non-finite value", "a finite number");
  }
  return ScannerRefuse(scanner, "bad value", what);
}

/* In a file with both marks, one of them separates thousands or fields, and there is no telling which. */
static bool AdoptMark(Scanner *scanner, char mark)
{
  if (scanner->mark) {
    return FaultSet(scanner->stream->fault, scanner->line,
                    "ambiguous value: expected a decimal %s as on line %" PRId64
                    ", found %s; use one decimal mark and no thousands separator",
                    scanner->mark == '.' ? "point" : "comma", scanner->mark_line, ScannerQuoteField(scanner));
  }
  scanner->mark      = mark;
  scanner->mark_line = scanner->line;
  return true;
}

/* Neither a percentage nor 1.#INF, as old Microsoft libraries print infinity, is a number and a comment. */
static bool IsSuffix(const char end[])
{
  return (*end == '%' && IsLineEnd(*SkipBlanks(end + 1))) || (*end == '#' && end[-1] == '.');
}

bool ScannerReadCount(Scanner *scanner, const char cause[], const char what[], int64_t *count)
{
  const char *field = scanner->cursor;

  if (ScannerAcceptInteger(scanner, count) && *count >= 0) return true;
  scanner->cursor = field;
  return ScannerRefuse(scanner, cause, what);
}

bool ScannerReadReal(Scanner *scanner, const char what[], PetscReal *value)
{
  double      number;
  char        mark;
  const char *end = NumberParse(scanner->cursor, &number, &mark);

  if (!end || !IsFieldEnd(end) || IsSuffix(end)) return RefuseReal(scanner, what, false);
  *value = (PetscReal)number;
  if (!(PetscAbsReal(*value) <= PETSC_MAX_REAL)) return RefuseReal(scanner, what, true);
  if (mark && mark != scanner->mark && !AdoptMark(scanner, mark)) return false;
  if (mark == ',' && !CouldBeThousands(scanner->cursor, end, mark)) scanner->sure_comma = true;
  scanner->cursor = SkipBlanks(end);
  return true;
}

const char *ScannerDoubt(const Scanner *scanner)
{
  if (scanner->mark != ',' || scanner->sure_comma) return NULL;
  return "commas are read as decimal marks, so 1,250 is 1.25; if they separate thousands, remove them";
}

static const char *Quote(Scanner *scanner, bool whole_line)
{
  const char *c   = scanner->cursor;
  char       *out = scanner->quote;

  *out++ = '"';
  for (; !IsLineEnd(*c) && (whole_line || !BlankLength(c)); c++) {
    if (c == scanner->cursor + QUOTE_LENGTH) {
      out += snprintf(out, 4, "...");
      break;
    }
    if ((*c >= ' ' && *c < '\x7f') || *c == '\t') *out++ = *c;
    else out += snprintf(out, 5, "\\x%02x", (unsigned char)*c);
  }
  memcpy(out, "\"", 2);
  return scanner->quote;
}

const char *ScannerQuoteField(Scanner *scanner)
{
  return ScannerAtLineEnd(scanner) ? "the end of the line" : Quote(scanner, false);
}

const char *ScannerQuoteLine(Scanner *scanner)
{
  return Quote(scanner, true);
}

bool ScannerRefuse(Scanner *scanner, const char cause[], const char what[])
{
  const char *found = ScannerQuoteField(scanner), *hint = "";

  if (!*scanner->cursor) hint = "; zero bytes suggest a truncated download";
  else if (strchr(found, ',')) hint = "; separate fields by blanks, and write no thousands separator";
  else if (scanner->unterminated) hint = "; the file ends within this line, so it may be truncated";
  return FaultSet(scanner->stream->fault, scanner->line, "%s: expected %s, found %s%s", cause, what, found, hint);
}
