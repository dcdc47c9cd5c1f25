/* Fields of fixed width may touch, and may hold blanks. But some programs do not keep to the width that they declare, so a line with
   just the right number of separate fields is read by those. */
#include "io/formats/boeing/fortran.h"

#define MAX_WIDTH 64
#define MAX_COUNT 9999

/* Fortran ignores blanks and letter case in a format. */
static char Peek(const char **c)
{
  while (**c == ' ') ++*c;
  return (char)(**c >= 'a' && **c <= 'z' ? **c - 'a' + 'A' : **c);
}

static bool Accept(const char **c, char wanted)
{
  const bool found = Peek(c) == wanted;

  *c += found;
  return found;
}

static int Count(const char **c, int fallback)
{
  int count = 0;

  if (!IsDigit(Peek(c))) return fallback;
  for (; IsDigit(**c); ++*c) count = PetscMin(10 * count + (**c - '0'), MAX_COUNT);
  return count;
}

/* Iw, Fw.d, Ew.d, Ew.dEe, ESw.d, ENw.d, Dw.d or Gw.d */
static bool ParseDescriptor(const char **c, FortranFormat *format)
{
  const char letter = Peek(c);

  if (!letter || !strchr("IFEDG", letter)) return false;
  ++*c;
  if (letter == 'E' && !Accept(c, 'S')) (void)Accept(c, 'N');
  format->width += Count(c, 0);
  if (Accept(c, '.')) format->decimals = Count(c, 0);
  if (Accept(c, 'E')) (void)Count(c, 0);
  if (letter == 'I') format->decimals = 0;
  return true;
}

/* One descriptor, with repeat counts, groups, a scale factor and skipped columns. A skip within a group repeats with it. */
static bool ParseFormat(const char **c, FortranFormat *format)
{
  int descriptors = 0;

  *format = (FortranFormat){.per_line = 1};
  if (!Accept(c, '(')) return false;
  for (int depth = 1; depth;) {
    const bool negative = Accept(c, '-');
    const int  count    = Count(c, 1);

    if (Accept(c, 'P')) format->scale = negative ? -count : count;
    else if (Accept(c, 'X')) *(depth > 1 ? &format->width : &format->indent) += depth > 1 || !descriptors ? count : 0;
    else if (Accept(c, ')')) depth--;
    else if (!Accept(c, ',')) {
      if (Accept(c, '(')) depth++;
      else if (descriptors++ || !ParseDescriptor(c, format)) return false;
      format->per_line = PetscMin(format->per_line * count, MAX_COUNT);
    }
    if (format->width > MAX_WIDTH || format->indent > MAX_COUNT) return false;
  }
  return descriptors && format->per_line && format->width;
}

bool FortranReadFormat(Scanner *scanner, FortranFormat *format)
{
  const char *c = scanner->cursor = SkipBlanks(scanner->cursor);

  if (!ParseFormat(&c, format)) return ScannerRefuse(scanner, "bad Fortran format", "one such as (16I5) or (1P,4E20.12)");
  scanner->cursor = SkipBlanks(c);
  return true;
}

void FortranBegin(FortranArray *array, Scanner *scanner, const FortranFormat *format, int64_t count, int64_t record)
{
  *array = (FortranArray){
      .scanner = scanner, .format = *format, .left = count, .record = record, .lines = array->lines, .implied = array->implied};
}

static bool IsSpace(char c)
{
  return c == ' ' || c == '\t';
}

static bool NextLine(FortranArray *array)
{
  Scanner    *scanner = array->scanner;
  const char *c, *end;
  int64_t     words = 0, fields, to_record;

  if (!ScannerNextLine(scanner)) {
    return FaultSet(scanner->stream->fault, scanner->line,
                    "truncated: expected %" PRId64 " more numbers, found the end of the file; was the download cut short?", array->left);
  }
  for (c = end = scanner->line_start; !IsLineEnd(*c); c++) {
    if (IsSpace(*c)) continue;
    words += c == scanner->line_start || IsSpace(c[-1]);
    end = c + 1;
  }
  fields           = (end - scanner->line_start - array->format.indent + array->format.width - 1) / array->format.width;
  to_record        = (array->left - 1) % array->record + 1;
  array->on_line   = (int)PetscMin(array->format.per_line, fields == to_record ? to_record : array->left);
  array->separated = words == array->on_line;
  array->done      = 0;
  array->lines++;
  scanner->records += array->on_line;
  scanner->cursor = scanner->line_start;
  for (int k = 0; k < array->format.indent && !array->separated && !IsLineEnd(*scanner->cursor); k++) scanner->cursor++;
  return true;
}

/* Copies the next field without its blanks. */
static bool NextField(FortranArray *array, char field[MAX_WIDTH + STREAM_SLACK])
{
  Scanner    *scanner = array->scanner;
  const char *c;
  int         length = 0;

  if (array->done == array->on_line && !NextLine(array)) return false;
  c = scanner->cursor;
  if (array->separated) {
    while (IsSpace(*c)) c++;
    for (; !IsLineEnd(*c) && !IsSpace(*c); c++) {
      if (length < MAX_WIDTH) field[length++] = *c;
      else field[0] = '?'; /* too long for a number */
    }
  } else {
    for (; c < scanner->cursor + array->format.width && !IsLineEnd(*c); c++) {
      if (!IsSpace(*c)) field[length++] = *c;
    }
  }
  for (int k = 0; k < length; k++) {
    if (field[k] <= ' ' || field[k] > '~') field[k] = '?';
  }
  memset(field + length, 0, STREAM_SLACK);
  scanner->cursor = c;
  array->done++;
  array->left--;
  return true;
}

static bool Refuse(const FortranArray *array, const char cause[], const char what[], const char field[])
{
  return FaultSet(array->scanner->stream->fault, array->scanner->line, "%s: expected %s in field %d, found \"%s\"",
                  *field ? cause : "missing value", what, array->done, field);
}

bool FortranReadIndex(FortranArray *array, const char what[], int64_t least, int64_t most, int64_t *index)
{
  char        field[MAX_WIDTH + STREAM_SLACK], range[128];
  const char *c = field;

  if (!NextField(array, field)) return false;
  for (*index = 0; IsDigit(*c) && c < field + 18; c++) *index = 10 * *index + (*c - '0');
  if (c > field && !*c && *index >= least && *index <= most) return true;
  (void)snprintf(range, sizeof(range), "%s from %" PRId64 " to %" PRId64, what, least, most);
  return Refuse(array, *c ? "bad index" : "index out of range", range, field);
}

/* Rewrites the field with the exponent that the format implies, so that it is rounded only once. False if it is no number. */
static bool ApplyFormat(FortranArray *array, const char field[], char text[2 * MAX_WIDTH])
{
  const int   sign = *field == '-' || *field == '+', length = sign + (int)strspn(field + sign, "0123456789.");
  const char *tail = field + length, *digits = tail + (*tail && strchr("EeDdQq", *tail));
  long        exponent = -array->format.scale;
  char       *end;

  if (*tail) {
    exponent = strtol(digits, &end, 10);
    if (end == digits || *end) return false;
    exponent = PetscMax(-MAX_COUNT, PetscMin(exponent, MAX_COUNT));
  }
  if (!memchr(field, '.', (size_t)length) && array->format.decimals) {
    exponent -= array->format.decimals;
    array->implied = array->implied || field[sign + (int)strspn(field + sign, "0")];
  }
  memset(text, 0, 2 * (size_t)MAX_WIDTH);
  (void)snprintf(text, 2 * (size_t)MAX_WIDTH, "%.*se%ld", length, field, exponent);
  return true;
}

bool FortranReadReal(FortranArray *array, PetscReal *value)
{
  char        field[MAX_WIDTH + STREAM_SLACK], text[2 * MAX_WIDTH], mark;
  const char *end;
  double      number;

  if (!NextField(array, field)) return false;
  end = NumberParse(field, &number, &mark);
  if (!end || *end || mark != '.' || (array->format.scale && !strpbrk(field, "EeDd"))) {
    end = ApplyFormat(array, field, text) ? NumberParse(text, &number, &mark) : NULL;
  }
  if (!end || *end) return Refuse(array, "bad value", "a number", field);
  *value = (PetscReal)number;
  return PetscAbsReal(*value) <= PETSC_MAX_REAL || Refuse(array, "non-finite value", "a finite number", field);
}
