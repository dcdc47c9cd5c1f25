/* Noting what the titles, the column names and the comments above a table say, before its width is known. */
#include "io/formats/table/table.h"

static bool FirstCellIsEmpty(const Scanner *scanner)
{
  const char *c = scanner->line_start;

  if (c[0] == '"' && c[1] == '"') c += 2;
  return *c == ',' || *c == ';' || *c == '\t';
}

/* A row of numbers may be indented by a tab too, but then the next one is. */
bool TableIsNumberedHeading(const Scanner *scanner)
{
  Scanner copy = *scanner;
  int64_t name;

  if (!FirstCellIsEmpty(scanner)) return false;
  for (int64_t k = 0; !ScannerAtLineEnd(&copy); k++) {
    if (!ScannerAcceptInteger(&copy, &name) || name != k) return false;
  }
  while (copy.cursor < copy.limit && (IsLineEnd(*copy.cursor) || *copy.cursor == ' ')) copy.cursor++;
  return copy.cursor < copy.limit && IsDigit(copy.cursor[*copy.cursor == '"']);
}

/* In prose a space follows a comma. */
static bool HasTightComma(const char *c)
{
  for (bool quoted = false; !IsLineEnd(*c); c++) {
    if (*c == '"') quoted = !quoted;
    if (*c == ',' && !quoted && c[1] != ' ') return true;
  }
  return false;
}

/* "Load vector" and "Force values" are titles, so words without an index are names only as in "value1 value2". */
static void Keep(Heading *heading, const Names *names)
{
  const bool names_values = NamesFind(names, ROLE_VALUE) >= 0 && (names->separator != ' ' || names->serial);

  if (!names->prose && (names_values || NamesHaveIndex(names))) heading->candidates[heading->noted++ % MAX_CANDIDATES] = *names;
}

/* A name may hold blanks, or blanks may part the names even on a line with a separator, so the line is kept both ways. */
static void NoteNames(Heading *heading, const Names *fields, const Names *words)
{
  const int column = NamesFind(words, ROLE_COLUMN);

  if (!words->numbers) Keep(heading, words);
  if (fields->separator != ' ') Keep(heading, fields);
  heading->column_first = heading->column_first || (column >= 0 && column < NamesFind(words, ROLE_ROW));
}

static bool CommasPartNames(const Names *fields, const Names *words)
{
  return fields->separator == ',' && fields->filled > 1 && !words->prose && (NamesHaveIndex(fields) || fields->filled == words->filled);
}

void TableNoteHeading(Table *table, const Scanner *scanner)
{
  Heading    *heading = &table->heading;
  const char *text    = scanner->line_start;

  heading->last        = NamesSplit(text, NamesFindSeparator(text), scanner->line);
  heading->last_words  = NamesSplit(text, ' ', scanner->line);
  heading->last_commas = HasTightComma(text);
  heading->named_commas =
      heading->named_commas || (NamesHaveIndex(&heading->last) && CommasPartNames(&heading->last, &heading->last_words));
  heading->petsc = heading->petsc || strncmp(scanner->cursor, "Vec Object:", strlen("Vec Object:")) == 0;
  NoteNames(heading, &heading->last, &heading->last_words);
}

/* A spreadsheet takes the comment's mark for part of the first cell, and may quote that cell. */
static const char *CommentText(const Scanner *scanner)
{
  const char *mark = scanner->cursor;

  if (mark > scanner->line_start && mark[-1] == '"' && NamesSplit(mark - 1, ' ', 0).filled > 1) return mark - 1;
  return mark + strspn(mark, "#% ");
}

/* numpy.savetxt makes a comment of its header. People add a label or brackets, as in "# format: (col, row, value)". */
static void NoteCommentedNames(Heading *heading, const char *text, int64_t line)
{
  const char *label_end;
  Names       fields, words;

  for (label_end = text; !IsLineEnd(*label_end) && !strchr(":,;\t", *label_end);) label_end++;
  if (*label_end == ':') text = label_end + 1 + strspn(label_end + 1, " \t");
  text += *text == '(' || *text == '[';
  fields = NamesSplit(text, NamesFindSeparator(text), line);
  words  = NamesSplit(text, ' ', line);
  if (CommasPartNames(&fields, &words) && !words.numbers && (NamesHaveIndex(&fields) || HasTightComma(text))) heading->named_commas = true;
  NoteNames(heading, &fields, &words);
}

/* Octave describes a variable in comments such as "# type: sparse matrix". */
void TableNoteComment(Table *table, const Scanner *scanner)
{
  Heading *heading = &table->heading;
  Scanner  copy    = *scanner;

  copy.cursor = SkipBlanks(copy.cursor + 1);
  if (IsSpreadsheetError(scanner->cursor)) heading->error_line = scanner->line;
  if (ScannerAcceptWord(&copy, "type:")) {
    heading->sparse = ScannerAcceptWord(&copy, "sparse");
    heading->dense  = !heading->sparse && ScannerAcceptWord(&copy, "matrix");
  } else if (ScannerAcceptWord(&copy, "rows:")) (void)ScannerAcceptInteger(&copy, &heading->sizes[0]);
  else if (ScannerAcceptWord(&copy, "columns:") && ScannerAcceptInteger(&copy, &heading->sizes[1])) return;
  else if (ScannerAcceptWord(&copy, "nnz:")) (void)ScannerAcceptInteger(&copy, &heading->sizes[2]);
  else NoteCommentedNames(heading, CommentText(scanner), scanner->line);
}
