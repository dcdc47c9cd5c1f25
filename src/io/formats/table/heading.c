/* What the titles, the column names and the comments above a table say about it. */
#include <strings.h>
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
  copy.cursor += 1 + (copy.cursor[0] == '\r' && copy.cursor[1] == '\n');
  return copy.cursor < copy.limit && IsDigit(*copy.cursor);
}

/* In prose a space follows a comma. */
static bool HasSeparatingComma(const char *c)
{
  for (bool quoted = false; !IsLineEnd(*c); c++) {
    if (*c == '"') quoted = !quoted;
    if (*c == ',' && !quoted && c[1] != ' ') return true;
  }
  return false;
}

static bool IsAmong(const char name[], size_t length, const char *const names[])
{
  for (; *names; names++) {
    if (strlen(*names) == length && strncasecmp(name, *names, length) == 0) return true;
  }
  return false;
}

void TableNoteHeading(Table *table, const Scanner *scanner)
{
  static const char *const indices[2][9] = {{"row", "rows", "i", "index", "idx", "id", "node", "dof"}, {"col", "cols", "column", "j"}};
  Heading                 *heading       = &table->heading;
  const char              *c             = scanner->cursor + (*scanner->cursor == ',');

  heading->commas    = HasSeparatingComma(scanner->line_start);
  heading->nameless  = FirstCellIsEmpty(scanner);
  heading->petsc     = heading->petsc || strncmp(c, "Vec Object:", strlen("Vec Object:")) == 0;
  heading->places[0] = heading->places[1] = 0;
  for (heading->names = heading->nameless; !IsLineEnd(*c); heading->names++) {
    const char *name = c;

    while (!IsLineEnd(*c) && !BlankLength(c) && *c != ',') c++;
    for (int k = 0; k < 2; k++) {
      if (!heading->places[k] && IsAmong(name, (size_t)(c - name), indices[k])) heading->places[k] = heading->names + 1;
    }
    c = SkipBlanks(c + (*c == ','));
  }
}

/* Octave describes a variable in comments such as "# type: sparse matrix", and numpy.savetxt makes one of its header. */
void TableNoteComment(Table *table, const Scanner *scanner)
{
  Heading *heading = &table->heading;
  Scanner  copy    = *scanner;

  copy.cursor = SkipBlanks(copy.cursor + 1);
  if (ScannerAcceptWord(&copy, "type:")) {
    heading->sparse = ScannerAcceptWord(&copy, "sparse");
    heading->dense  = !heading->sparse && ScannerAcceptWord(&copy, "matrix");
  } else if (ScannerAcceptWord(&copy, "rows:")) (void)ScannerAcceptInteger(&copy, &heading->sizes[0]);
  else if (ScannerAcceptWord(&copy, "columns:")) (void)ScannerAcceptInteger(&copy, &heading->sizes[1]);
  else if (ScannerAcceptWord(&copy, "nnz:")) (void)ScannerAcceptInteger(&copy, &heading->sizes[2]);
  else if (*scanner->cursor == '#' && HasSeparatingComma(copy.cursor) && !heading->names) heading->names = 2;
}
