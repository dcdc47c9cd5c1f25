/* Tables of row, column and value: whether this is one, which column is which, and the size of the matrix. */
#include "io/formats/table/table.h"

/* The only column from the first on that has this role, or -1. */
static int64_t Named(const Table *table, int64_t first, Role role, bool weak_too)
{
  int64_t found = -1, count = 0;

  for (int64_t k = first; k < table->width; k++) {
    const Name name = table->columns[k].name;

    if (name.role == role && (weak_too || !name.weak)) found = k, count++;
  }
  return count == 1 ? found : -1;
}

static bool IsPlaced(const Table *table, int64_t k)
{
  return k == table->row || k == table->column || k == table->value || k == table->imaginary || table->columns[k].is_label;
}

/* Gives the places that no name has claimed to the columns that are left, in order. Returns how many columns remain. */
static int64_t PlaceTheRest(Table *table, bool imaginary_too)
{
  int64_t *const places[] = {&table->row, &table->column, &table->value, &table->imaginary};
  int64_t        spare    = 0;

  for (int64_t k = 0, next = 0; k < table->width; k++) {
    if (IsPlaced(table, k)) continue;
    while (next < 3 + imaginary_too && *places[next] >= 0) next++;
    if (next < 3 + imaginary_too) *places[next] = k;
    else spare++;
  }
  return spare;
}

static bool PlacesHoldIndices(const Table *table)
{
  Range range;

  return ColumnHoldsIndices(table, table->row, &range) && ColumnHoldsIndices(table, table->column, &range);
}

/* Whether the header names both indices. Letters such as i and j must be borne out, since a dense table may have them too. */
static bool FollowNames(Table *table, Fault *fault)
{
  table->row    = Named(table, 0, ROLE_ROW, true);
  table->column = Named(table, 0, ROLE_COLUMN, table->row >= 0);
  if (table->row < 0) table->row = Named(table, 0, ROLE_INDEX, false);
  if (table->row < 0 || table->column < 0) return false;
  if (!table->columns[table->row].name.weak && !table->columns[table->column].name.weak) return true;
  if (table->width < 3 || table->width > 5 || !PlacesHoldIndices(table)) return false;
  return TableRows(table) != table->width || Named(table, 0, ROLE_VALUE, true) >= 0 || TableCouldBeTriplets(table, 0, fault);
}

static bool PlaceNamedValues(Table *table, Fault *fault)
{
  int64_t spare;

  for (int64_t k = 0; k < table->width; k++)
    table->columns[k].is_label = table->columns[k].name.role == ROLE_EMPTY || table->columns[k].name.role == ROLE_INDEX;
  table->value     = Named(table, 0, ROLE_VALUE, false);
  table->imaginary = Named(table, 0, ROLE_IMAGINARY, false);
  spare            = PlaceTheRest(table, table->value < 0);
  if (table->value < 0)
    return FaultSet(fault, table->names_line, "missing value: expected a column of values, found only row and column; add one");
  if (!spare) return true;
  return FaultSet(fault, table->names_line,
                  "extra field: expected row, column and value, found %" PRId64 " more column%s of numbers; keep only those three", spare,
                  spare > 1 ? "s" : "");
}

bool TableCouldBeTriplets(const Table *table, int64_t left, Fault *fault)
{
  const int64_t width = table->width - left;
  Range         range;

  return width >= 3 && width <= 4 && ColumnHasNoGap(table, left, &range, fault) && ColumnHasNoGap(table, left + 1, &range, fault);
}

/* A square table is a dense matrix, unless as triplets it leaves no row or column empty. Then only the spelling can tell. */
static bool SquareIsTriplets(Table *table, int64_t left, Fault *fault)
{
  const int indices = table->columns[left].spelling | table->columns[left + 1].spelling;

  if (!TableCouldBeTriplets(table, left, fault)) return false;
  if (indices == SPELT_DIGITS && !(table->columns[left + 2].spelling & SPELT_DIGITS)) {
    table->doubt = "this is read as row, column and value on each line, though it could be a dense matrix; Matrix Market would say which";
    return true;
  }
  if (indices != SPELT_POINT) {
    return FaultSet(fault, table->first_line,
                    "ambiguous: expected a dense matrix or row, column and value, found numbers that could be either; "
                    "add the header row,col,value, or write a dense matrix with decimal points, as 2.0");
  }
  table->doubt = "this is read as a dense matrix, though it could be row, column and value on each line; a header would say so";
  return false;
}

/* Whether the first column only counts the lines. Of four, it could also be the row of a complex entry. */
static bool StartsWithLabels(const Table *table, Fault *fault)
{
  const Name name = table->columns[0].name;

  if (name.role == ROLE_EMPTY) return true;
  if (table->width < 3 || table->width > 4 || ColumnsAgree(table, 0, 1, 0)) return false;
  if (table->width == 3 && Named(table, 1, ROLE_VALUE, false) == 2) return false;
  return ((RoleIsIndex(name.role) && !name.weak) || (table->width == 4 && TableRows(table) > 4)) && ColumnNumbersRows(table, 0, fault);
}

/* Whether a header may have meant another order. */
static bool OrderIsInDoubt(const Table *table)
{
  const Role row = table->columns[table->row].name.role, column = table->columns[table->column].name.role;

  return (table->heading.column_first || table->names_line) && row != ROLE_ROW && row != ROLE_INDEX && column != ROLE_COLUMN;
}

/* Row, column and value, in that order but for those that are named. */
static bool FollowOrder(Table *table, Fault *fault)
{
  const int64_t left = !table->heading.sparse && StartsWithLabels(table, fault), width = table->width - left;
  bool          found;

  if (width < 3 || width > 4) return false;
  table->row                 = Named(table, left, ROLE_ROW, false);
  table->column              = Named(table, left, ROLE_COLUMN, false);
  table->value               = Named(table, left, ROLE_VALUE, false);
  table->imaginary           = width == 4 ? Named(table, left, ROLE_IMAGINARY, false) : -1;
  table->columns[0].is_label = left;
  (void)PlaceTheRest(table, true);
  table->columns[0].is_label = false;
  if (NameSaysValues(table->columns[table->row].name) || NameSaysValues(table->columns[table->column].name)) return false;
  found = PlacesHoldIndices(table) && (TableRows(table) != width || table->heading.sparse || SquareIsTriplets(table, left, fault));
  if (found && !table->doubt && OrderIsInDoubt(table))
    table->doubt = "the first index is read as the row and the second as the column; a header such as row,col,value would say which";
  return found;
}

bool TableFindTriplets(Table *table, int64_t known_rows, Fault *fault)
{
  if (FollowNames(table, fault)) return PlaceNamedValues(table, fault);
  if ((!known_rows || table->heading.sparse) && FollowOrder(table, fault)) return true;
  table->row = table->column = table->value = table->imaginary = -1;
  return false;
}

/* Matrix Market without its banner starts with the rows, the columns and the count, which would pass for an entry in the last corner. */
static bool StartsWithSizes(const Table *table, const Range ranges[2])
{
  const int64_t rows = TableWholeAt(table, 0, table->row), columns = TableWholeAt(table, 0, table->column);

  if (!table->plain_top || table->row || TableRows(table) < 2 || rows < ranges[0].most || columns < ranges[1].most) return false;
  if (TableAt(table, 0, table->value) == (PetscReal)(TableRows(table) - 1)) return true;
  for (int64_t row = 1; row < TableRows(table); row++) {
    if (TableWholeAt(table, row, table->row) == rows && TableWholeAt(table, row, table->column) == columns) return true;
  }
  return false;
}

static bool CheckTriplets(const Table *table, Range ranges[2], Fault *fault)
{
  if (!ColumnHoldsIndices(table, table->row, &ranges[0]) || !ColumnHoldsIndices(table, table->column, &ranges[1])) {
    return FaultSet(fault, table->names_line,
                    "bad index: expected whole numbers from 0 or 1 under the names of the row and the column, found others");
  }
  if (table->imaginary >= 0 && !PetscDefined(USE_COMPLEX)) {
    return FaultSet(fault, table->first_line,
                    "complex file on a real build: expected row, column and value, found a fourth number; build jbua with a complex PETSc");
  }
  if (!table->heading.sparse && StartsWithSizes(table, ranges)) {
    return FaultSet(fault, table->first_line,
                    "no banner: expected an entry, found what looks like a line of sizes; add \"%%%%MatrixMarket matrix coordinate real "
                    "general\" above it");
  }
  return true;
}

/* For MATLAB's spconvert, a zero in the last corner only states the size. */
static bool EndsWithSizes(const Table *table, const Range ranges[2])
{
  const int64_t last = TableRows(table) - 1;

  return TableWholeAt(table, last, table->row) == ranges[0].most && TableWholeAt(table, last, table->column) == ranges[1].most &&
         TableAt(table, last, table->value) == 0 && (table->imaginary < 0 || TableAt(table, last, table->imaginary) == 0);
}

bool TableSizeTriplets(Table *table, Fault *fault)
{
  const int64_t *sizes  = table->heading.sizes;
  Header        *header = &table->header;
  Range          ranges[2];

  if (!CheckTriplets(table, ranges, fault)) return false;
  table->base = ranges[0].least && ranges[1].least;
  if (!ranges[0].least != !ranges[1].least) table->doubt = "indices are read as counting from 0, though only one of their columns has a 0";
  *header = (Header){.format  = FORMAT_TRIPLETS,
                     .rows    = ranges[0].most + 1 - table->base,
                     .columns = ranges[1].most + 1 - table->base,
                     .entries = TableRows(table) - EndsWithSizes(table, ranges),
                     .line    = table->last_line};
  if (!table->heading.sparse) return true;
  if (header->rows > sizes[0] || header->columns > sizes[1]) {
    return FaultSet(fault, 0, "index out of range: expected entries within %" PRId64 " x %" PRId64 ", found %" PRId64 " x %" PRId64,
                    sizes[0], sizes[1], header->rows, header->columns);
  }
  header->rows = sizes[0], header->columns = sizes[1];
  return true;
}
