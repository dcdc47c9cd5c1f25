/* Which line above a table is its header, and which name belongs to which column. */
#include "io/formats/table/table.h"

typedef enum {
  FIT_NONE,
  FIT_CELLS,  /* each name is above its column */
  FIT_ORDER,  /* there is a name for each column, once the empty ones are left out */
  FIT_SHIFTED /* the same, but for a first column that numbers the rows, as R writes it */
} Fit;

static bool NamesBothIndices(const Names *names)
{
  return NamesFind(names, ROLE_ROW) >= 0 && NamesFind(names, ROLE_COLUMN) >= 0;
}

static Fit FindFit(const Table *table, const Names *names, Fault *fault)
{
  if (names->separator != ' ' && names->count == table->columns[table->width - 1].cell + 1) return FIT_CELLS;
  if (names->filled == table->width) return FIT_ORDER;
  if (names->filled && names->filled + 1 == table->width && (names->quoted || (names->filled > 2 && NamesBothIndices(names))) &&
      ColumnNumbersRows(table, 0, fault))
    return FIT_SHIFTED;
  if (table->width == 3 && names->filled > 3 && NamesBothIndices(names) && NamesFind(names, ROLE_ROW) + NamesFind(names, ROLE_COLUMN) == 1)
    return FIT_ORDER; /* a remark follows the names */
  return FIT_NONE;
}

/* A title may have as many words as there are columns, and a row of units has as many cells. */
static int Merit(const Names *names)
{
  const bool indexed = NamesFind(names, ROLE_INDEX) >= 0 || NamesFind(names, ROLE_ROW) >= 0;

  return 4 * NamesBothIndices(names) + 2 * (names->separator != ' ') + (indexed || NamesFind(names, ROLE_EMPTY) == 0);
}

static bool CouldBeTitle(const Names *names)
{
  return names->separator == ' ' && !names->quoted && (NamesFind(names, ROLE_UNKNOWN) >= 0 || !NamesHaveIndex(names));
}

/* The latest of those with most merit, or NULL. One with a known name goes before one without, unless it could be a title. */
static const Names *Choose(const Table *table, Fault *fault)
{
  const Heading *heading = &table->heading;
  const Names   *best = NULL, *last = &heading->last;

  for (int64_t k = PetscMax(heading->noted - MAX_CANDIDATES, 0); k < heading->noted; k++) {
    const Names *names = &heading->candidates[k % MAX_CANDIDATES];

    if (FindFit(table, names, fault) != FIT_NONE && (!best || Merit(names) >= Merit(best))) best = names;
  }
  if (CouldBeTitle(last) || FindFit(table, last, fault) == FIT_NONE) return best;
  return !best || (Merit(last) > Merit(best) && (CouldBeTitle(best) || NamesFind(last, ROLE_EMPTY) == 0)) ? last : best;
}

static Name NameAt(const Names *names, int64_t place)
{
  return place < MAX_NAMES ? names->names[place] : (Name){ROLE_UNKNOWN, false};
}

static void Assign(Table *table, const Names *names, Fit fit)
{
  for (int64_t k = 0, place = 0; k < table->width; k++) {
    Column *column = &table->columns[k];

    if (fit == FIT_CELLS) column->name = NameAt(names, column->cell);
    else if (fit == FIT_SHIFTED && !k) column->name.role = ROLE_EMPTY;
    else {
      while (NameAt(names, place).role == ROLE_EMPTY) place++;
      column->name = NameAt(names, place++);
    }
    if (column->name.role == ROLE_EMPTY && (k || table->width == 1)) column->name.role = ROLE_UNKNOWN;
    if ((CouldBeTitle(names) || (names->numbers && !names->counting)) && RoleIsIndex(column->name.role)) column->name.weak = true;
  }
  table->names_line = names->line;
}

/* A name with an empty cell below it in every row, or with no cell at all. */
static bool CheckSurplus(Table *table, const Names *names, Fault *fault)
{
  const int named = names->filled + (names->names[0].role == ROLE_EMPTY && names->counting && !table->columns[0].cell);

  if (names->separator == ' ' || named <= table->width) return true;
  if (names->count <= table->cells || (NamesBothIndices(names) && table->width < 3)) {
    return FaultSet(fault, table->first_line,
                    "missing value: expected a number under each of the %d names on line %" PRId64 ", found %" PRId64
                    "; fill the empty cells, or remove their column",
                    named, names->line, table->width);
  }
  if (names->line == table->heading.last.line && (names->separator != ',' || table->heading.last_commas))
    table->doubt = "the header has more names than there are columns of numbers";
  return true;
}

/* Whether the size shows that no row is missing. Triplets can have any number of rows. */
static bool HasAllRows(const Table *table, int64_t known_rows, Fault *fault)
{
  if (known_rows) return table->lines == known_rows;
  return table->lines == table->width && table->heading.last.names[0].role != ROLE_EMPTY && !TableCouldBeTriplets(table, 0, fault);
}

/* Columns of values may be numbered, beside an index. */
static bool NumbersColumns(const Table *table, const Names *names, Fault *fault)
{
  return RoleIsIndex(names->names[0].role) || (names->counting && names->numbers + 1 >= table->width && ColumnNumbersRows(table, 0, fault));
}

/* A row whose first cell is no number passes for a title, and the table would lose it. */
static bool CouldBeFirstRow(const Table *table, int64_t known_rows, Fault *fault)
{
  const Names  *fields = &table->heading.last, *words = &table->heading.last_words;
  const int64_t width = table->width;

  if (known_rows && HasAllRows(table, known_rows, fault)) return false;
  if (fields->placeholder || words->placeholder) return fields->count == width || words->count == width;
  if (fields->numbers && fields->numbers == fields->filled && !fields->counting) return true; /* the cell is empty */
  if (fields->line + 1 != table->first_line || NumbersColumns(table, fields, fault) || HasAllRows(table, known_rows, fault)) return false;
  if (width == 1) return table->lines + 1 == known_rows && words->final_numbers;
  return words->final_numbers >= width || (fields->count == width && fields->final_numbers >= (fields->separator == ' ' ? width - 1 : 1));
}

bool TableNameColumns(Table *table, int64_t known_rows, Fault *fault)
{
  const Heading *heading = &table->heading;
  const Names   *names   = Choose(table, fault);

  if (CouldBeFirstRow(table, known_rows, fault)) {
    return FaultSet(fault, heading->last.line,
                    "bad value: expected names or %" PRId64 " number%s, found what could be a row whose first cell is no number; "
                    "mend the cell, or put # before a title",
                    table->width, table->width > 1 ? "s" : "");
  }
  if (!known_rows && table->width == 1 && heading->last_words.final_numbers && heading->last.line + 1 == table->first_line)
    table->doubt = "the line above the numbers ends in one, and is read as a title; a # before it confirms that";
  if (names) {
    Assign(table, names, FindFit(table, names, fault));
    return CheckSurplus(table, names, fault);
  }
  for (int64_t k = 0; k < PetscMin(heading->noted, MAX_CANDIDATES); k++) {
    if (NamesBothIndices(&heading->candidates[k]) && !CheckSurplus(table, &heading->candidates[k], fault)) return false;
  }
  return CheckSurplus(table, &heading->last, fault);
}
