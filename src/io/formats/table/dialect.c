/* Whether a comma between digits separates two numbers or is a decimal mark. The first buffer of lines decides; a later line that
   disagrees has the wrong number of fields, or mixes two marks, and is refused. */
#include "io/formats/table/table.h"

/* A tight comma is one before a digit, outside quotes. Each of the first eight is true if some line shows it. */
typedef struct {
  bool    tight;
  bool    bare;   /* a line has no tight comma */
  bool    spaced; /* a line has one, and blanks or semicolons between its fields */
  bool    padded; /* a line has one, and also a comma and blanks between its fields */
  bool    semicolon;
  bool    point;
  bool    separator; /* a decimal point, two commas in a field, or a comma that is not between digits */
  bool    fraction;  /* a needless zero after a comma, as in 1,05 */
  bool    thousands; /* every comma could separate thousands */
  bool    counting;  /* the lines start with 0, 1, 2 and so on, or with 1, 2, 3 */
  bool    complex_numbers;
  int64_t lines, first;
} Evidence;

static bool SeparatesThousands(const char *line, const char *comma)
{
  const char *group = comma;

  while (group > line && IsDigit(group[-1])) group--;
  return comma > group && comma - group <= 3 && (group == line || group[-1] != '.') && strspn(comma + 1, "0123456789") == 3;
}

static bool IsImaginaryUnit(const char *line, const char *c)
{
  const char *before = c - 1 - (c > line + 1 && c[-1] == ' ');

  return (*c == 'i' || *c == 'j') && c > line && (IsDigit(*before) || *before == '.') && (IsFieldEnd(c + 1) || c[1] == ')' || c[1] == ',');
}

static bool FollowsComma(const char *line, const char *c)
{
  while (c > line && (*c == ' ' || *c == '\t')) c--;
  return *c == ',';
}

static void SurveyLine(const char *line, Evidence *evidence)
{
  bool    quoted = false, spaced = false, padded = false;
  int     commas = 0;
  int64_t lead   = 0;

  for (const char *c = line; IsDigit(*c) && c < line + 18; c++) lead = 10 * lead + (*c - '0');
  if (!evidence->lines) evidence->first = lead;
  evidence->counting = evidence->counting && IsDigit(*line) && evidence->first <= 1 && lead == evidence->first + evidence->lines;
  for (const char *c = line; !IsLineEnd(*c) && !IsComment(*c); c++) {
    if (*c == '"') quoted = !quoted;
    else if (*c != ',' && BlankLength(c)) {
      if (StartsLikeNumber(c + BlankLength(c))) *(FollowsComma(line, c) ? &padded : &spaced) = true;
      if (*c == ';' && StartsLikeNumber(c + 1)) evidence->semicolon = true;
    } else if (*c == '.') evidence->separator = evidence->point = true;
    else if (IsImaginaryUnit(line, c)) evidence->complex_numbers = true;
    if (*c != ',' || quoted) continue;
    if (IsDigit(c[1])) {
      commas++;
      evidence->separator = evidence->separator || commas > 1 || !IsDigit(c[-1]);
      evidence->fraction  = evidence->fraction || (c[1] == '0' && IsDigit(c[2]));
      evidence->thousands = evidence->thousands && SeparatesThousands(line, c);
    } else if (StartsLikeNumber(c + 1)) evidence->separator = true, evidence->thousands = false;
    else if (IsLineEnd(c[1]) || c[1] == ',') evidence->separator = true;
  }
  evidence->tight  = evidence->tight || commas;
  evidence->bare   = evidence->bare || !commas;
  evidence->spaced = evidence->spaced || (commas && spaced);
  evidence->padded = evidence->padded || (commas && padded);
  evidence->lines++;
}

static Evidence Survey(const Scanner *scanner)
{
  Evidence evidence = {.thousands = true, .counting = true};

  for (const char *c = scanner->line_start; c < scanner->limit; c++) {
    const char *line = c;

    c = SkipBlanks(c);
    if (c > line && c[-1] == '"') c--; /* so that quotes pair up */
    if (StartsLikeNumber(SkipBlanks(c)) || *c == ',') SurveyLine(c, &evidence);
    while (!IsLineEnd(*c)) c++;
  }
  return evidence;
}

static bool CommasSeparate(Table *table, const Evidence *evidence, Fault *fault)
{
  const Heading *heading  = &table->heading;
  const bool     counting = evidence->counting && evidence->lines > 1, one_name = heading->last_words.filled == 1;

  if (heading->last_commas && !(evidence->tight && evidence->semicolon)) return true;
  if (!evidence->tight || evidence->spaced) return false;
  if (heading->named_commas && !evidence->bare) return true;
  if (evidence->padded && !evidence->point) return false;
  if (evidence->separator && !evidence->thousands) return true;
  if (evidence->fraction || evidence->padded) return false;
  if (counting && !evidence->bare && !one_name) {
    return FaultSet(fault, table->first_line,
                    "ambiguous: expected an index and a value or one number, found a comma that could be a separator or a decimal mark; "
                    "add the header index,value, or use decimal points");
  }
  if (counting || (!evidence->bare && !one_name)) {
    table->doubt = "a comma could be a separator or a decimal mark, and is read as a decimal mark, so 1,250 is 1.25; "
                   "if it separates columns, add a header such as index,value; if thousands, remove it";
  }
  return false;
}

bool TableFindDialect(Table *table, const Scanner *scanner, Dialect *dialect)
{
  const Evidence evidence = Survey(scanner);
  Fault         *fault    = scanner->stream->fault;

  if (evidence.complex_numbers && !PetscDefined(USE_COMPLEX)) {
    return FaultSet(fault, scanner->line,
                    "complex file on a real build: expected real numbers, found imaginary parts; build jbua with a complex PETSc");
  }
  *dialect = (Dialect){CommasSeparate(table, &evidence, fault), evidence.complex_numbers};
  return !FaultFound(fault);
}
