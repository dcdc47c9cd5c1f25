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
  return names->separator == ' ' && !names->quoted && NamesFind(names, ROLE_UNKNOWN) >= 0;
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
  if (names->separator == ' ' || names->filled <= table->width) return true;
  if (names->count <= table->cells || NamesBothIndices(names)) {
    return FaultSet(fault, table->first_line,
                    "missing value: expected a number under each of the %d names on line %" PRId64 ", found %" PRId64
                    "; fill the empty cells, or remove their column",
                    names->filled, names->line, table->width);
  }
  if (names->separator != ',' || table->heading.last_commas) table->doubt = "the header has more names than there are columns of numbers";
  return true;
}

/* A line with a bad first cell passes for a title, and the table would lose its first row. The size may show that none is lost. */
static bool CouldBeFirstRow(const Table *table, int64_t known_rows, Fault *fault)
{
  const Names *fields = &table->heading.last, *words = &table->heading.last_words;
  const bool   as_wide = fields->count == table->width || words->count == table->width;

  if (known_rows ? table->lines == known_rows : table->lines == table->width && table->width > 4) return false;
  if (fields->placeholder || words->placeholder) return as_wide;
  if (fields->numbers && fields->numbers == fields->filled && !fields->counting) return true;
  if (table->width == 1 || fields->line + 1 != table->first_line || RoleIsIndex(fields->names[0].role)) return false;
  if (!known_rows && table->lines == table->width && fields->names[0].role != ROLE_EMPTY && !TableCouldBeTriplets(table, 0, fault))
    return false;
  if (fields->counting && fields->numbers + 1 == table->width && ColumnNumbersRows(table, 0, fault)) return false;
  return (fields->count == table->width && fields->final_numbers + (fields->separator == ' ' ? 1 : table->width - 1) >= table->width) ||
         words->final_numbers >= table->width;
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
  if (names) Assign(table, names, FindFit(table, names, fault));
  return CheckSurplus(table, names ? names : &heading->last, fault);
}
