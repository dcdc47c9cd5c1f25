/* Whether a column of a dense table is an index or values. A name settles it. Where nothing does, the table is refused. */
#include "io/formats/table/table.h"

static int64_t Base(const Table *table, int64_t column)
{
  Range range;

  (void)ColumnHoldsIndices(table, column, &range);
  return range.least;
}

/* A second index must agree with the first. */
static bool Adopt(Table *table, int64_t column, Fault *fault)
{
  table->columns[column].is_label = true;
  if (table->row < 0) table->row = column, table->base = Base(table, column);
  return ColumnsAgree(table, column, table->row, Base(table, column) - table->base) ||
         FaultSet(fault, table->names_line,
                  "ambiguous: expected one index, found that columns %" PRId64 " and %" PRId64 " order the rows differently; remove one",
                  table->row + 1, column + 1);
}

static bool RefuseIndex(const Table *table, int64_t column, Fault *fault)
{
  return FaultSet(fault, table->names_line,
                  "bad index: expected column %" PRId64 " to number the %" PRId64 " rows from 0 or 1, as its name says, found other "
                  "numbers or repeats; renumber it, or put the rows in the matrix's order and remove it",
                  column + 1, TableRows(table));
}

/* Beside a named index, pandas' own only counts the lines. */
static bool FollowNames(Table *table, bool weak_too, Fault *fault)
{
  for (int64_t k = 0; k < table->width; k++) {
    const Name name = table->columns[k].name;
    const bool weak = name.weak || name.role == ROLE_COLUMN || table->width == 1;

    if (!RoleIsIndex(name.role) || (name.weak && !weak_too) || (table->width == 1 && table->lines == 1)) continue;
    if (ColumnNumbersRows(table, k, fault)) {
      if (!Adopt(table, k, fault)) return false;
    } else if (!weak) return RefuseIndex(table, k, fault);
  }
  if (table->columns[0].name.role != ROLE_EMPTY) return true;
  table->columns[0].is_label = true;
  if (table->row >= 0) return true;
  if (ColumnNumbersRows(table, 0, fault)) return Adopt(table, 0, fault);
  return FaultSet(fault, table->first_line, "bad index: expected a first column that numbers the rows from 0 or 1, found gaps or repeats");
}

/* Whether the columns from the first on are all named as values. One such name may be chance, as in the title "Force, kN". */
static bool NamedValues(const Table *table, int64_t first, bool weak_too)
{
  for (int64_t k = first; k < table->width; k++) {
    if (table->columns[k].name.role != ROLE_VALUE || (table->columns[k].name.weak && !weak_too)) return false;
  }
  return true;
}

/* Whether a first column that numbers the rows can only be an index: the rest is a square matrix, or is named as values, or is one
   nameless column that is spelt otherwise. */
static bool RestIsValues(Table *table, int64_t known_rows)
{
  if (NamedValues(table, 1, false) || (table->width == 2 && !table->names_line && !table->plain)) return true;
  if (known_rows || TableRows(table) != table->width - 1) return false;
  if (!table->names_line) table->doubt = "the first column is read as an index, which leaves a square matrix; a header confirms that";
  return true;
}

/* Whether the column could number the rows or name their nodes. Any whole numbers could, so there must be a further sign: they
   have no gap, or the other columns have decimal points, or a name hints at it. */
static bool CouldBeIndex(const Table *table, int64_t k, Fault *fault)
{
  const Column *column = &table->columns[k];
  const bool    apart  = column->spelling == SPELT_DIGITS && !table->plain;
  Range         range;

  if (column->is_label || (k && column->name.role == ROLE_VALUE) || column->name.role == ROLE_IMAGINARY) return false;
  if (RoleIsIndex(column->name.role) && column->name.role != ROLE_COLUMN) return ColumnHoldsLabels(table, k, &range, fault);
  if (table->row >= 0 || column->spelling == SPELT_POINT) return false;
  if (k) return apart && TableRows(table) > 2 && ColumnNumbersRows(table, k, fault);
  if (TableRows(table) <= 2) return ColumnNumbersRows(table, k, fault);
  return ColumnHoldsLabels(table, k, &range, fault) && ((apart && range.least) || range.most - range.least + 1 == TableRows(table));
}

static bool Rises(const Table *table)
{
  for (int64_t row = 1; row < TableRows(table); row++) {
    if (PetscRealPart(TableAt(table, row, 0)) <= PetscRealPart(TableAt(table, row - 1, 0))) return false;
  }
  return TableRows(table) > 2;
}

/* Of a first column that is read as values. jbua writes its own with decimal points. */
static const char *Doubt(const Table *table, Fault *fault)
{
  if (table->row >= 0) return NULL;
  if (ColumnNumbersRows(table, 0, fault))
    return "the first column is read as values, though it numbers the rows; name it index if it is one";
  if (table->columns[0].spelling != SPELT_DIGITS || !Rises(table)) return NULL;
  return "the first column is read as values, since it does not number the rows from 0 or 1";
}

/* But for its names, a square table is a matrix, and a single line a vector. */
bool TableFindIndex(Table *table, int64_t known_rows, Fault *fault)
{
  const int64_t rows  = TableRows(table);
  const Column *first = &table->columns[0];
  const bool    may   = table->width > 1 && (known_rows ? rows > 1 || known_rows == 1 : rows > 1 && rows != table->width);

  if (!FollowNames(table, may, fault)) return false;
  if (!may || NamedValues(table, 0, true)) return true;
  if (table->row < 0 && first->name.role != ROLE_VALUE && first->spelling == SPELT_DIGITS && ColumnNumbersRows(table, 0, fault) &&
      RestIsValues(table, known_rows))
    return Adopt(table, 0, fault);
  for (int64_t k = 0; k < table->width; k++) {
    if (!CouldBeIndex(table, k, fault)) continue;
    return FaultSet(fault, table->first_line,
                    "ambiguous: expected an index or values in column %" PRId64 ", found whole numbers that could be either; "
                    "name the columns in a header, such as index,value or value1,value2 or row,col,value",
                    k + 1);
  }
  if (!table->doubt) table->doubt = Doubt(table, fault);
  return true;
}
