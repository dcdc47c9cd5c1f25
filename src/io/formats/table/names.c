/* Splitting a line above a table into fields. */
#include "io/formats/table/names.h"

/* The character after c, or after the quotes or brackets that open there and close on the line, as in A(i,j). */
static const char *Step(const char *c)
{
  const char  closer = *c == '"' ? '"' : *c == '(' ? ')' : *c == '[' ? ']' : '\0';
  const char *end    = c + 1;

  while (closer && end < c + 200 && *end != closer && !IsLineEnd(*end)) end++;
  return closer && *end == closer ? end + 1 : c + 1;
}

static bool Holds(const char *c, char wanted)
{
  while (!IsLineEnd(*c) && *c != wanted) c = Step(c);
  return *c == wanted;
}

char NamesFindSeparator(const char text[])
{
  for (const char *separator = ";\t,"; *separator; separator++) {
    if (Holds(text, *separator)) return *separator;
  }
  return ' ';
}

static bool Separates(char c, char separator)
{
  return c == separator || (separator == ' ' && (c == '\t' || c == ',' || c == ';'));
}

static bool IsPadding(char c)
{
  return c == ' ' || c == '\t' || c == '"';
}

static void NoteNumber(Names *names, const char *begin, const char *end, double *previous)
{
  double      value;
  char        mark;
  const char *stop = NumberParse(begin + (*begin == '['), &value, &mark);

  if (!stop || stop < end) {
    names->final_numbers = 0;
    return;
  }
  if (stop > end) value = (double)strtol(begin, NULL, 10); /* the comma was the separator */
  names->counting = names->numbers ? names->counting && value == *previous + 1 : value == 0 || value == 1;
  names->numbers++;
  names->final_numbers++;
  *previous = value;
}

Names NamesSplit(const char text[], char separator, int64_t line)
{
  Names  names    = {.line = line, .separator = separator, .quoted = *text == '"'};
  double previous = 0;
  int    place    = 0;

  for (const char *c = text; !IsLineEnd(*c); c += !IsLineEnd(*c)) {
    const char *begin = c, *end;

    while (!IsLineEnd(*c) && !Separates(*c, separator)) c = Step(c);
    if (separator == ' ' && (c == begin || (place && (*begin == '(' || *begin == '[') && Step(begin) > begin + 1))) continue; /* a unit */
    for (end = c; end > begin && IsPadding(end[-1]);) end--;
    while (begin < end && IsPadding(*begin)) begin++;
    if (!place) names.placeholder = NameIsPlaceholder(begin, end);
    if (place < MAX_NAMES) names.names[place] = NameOf(begin, end);
    place++;
    if (begin == end) continue;
    names.count = place;
    names.filled++;
    names.prose  = names.prose || NameIsProse(begin, end);
    names.serial = names.serial || (IsDigit(end[-1]) && !StartsLikeNumber(begin));
    NoteNumber(&names, begin, end, &previous);
  }
  return names;
}

int NamesFind(const Names *names, Role role)
{
  int place = PetscMin(names->count, MAX_NAMES) - 1;

  while (place >= 0 && names->names[place].role != role) place--;
  return place;
}

bool NamesHaveIndex(const Names *names)
{
  return NamesFind(names, ROLE_INDEX) >= 0 || NamesFind(names, ROLE_ROW) >= 0 || NamesFind(names, ROLE_COLUMN) >= 0;
}
