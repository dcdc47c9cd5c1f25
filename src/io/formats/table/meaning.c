/* What a table's columns are: the triplets of a sparse matrix, an index and values, or values alone. */
#include "io/formats/table/table.h"

typedef struct {
  int64_t least, most;
} Range;

static int64_t Rows(const Table *table)
{
  return table->lines - table->top;
}

static int64_t WholeAt(const Table *table, int64_t row, int64_t column)
{
  return (int64_t)PetscRealPart(TableAt(table, row, column));
}

/* Whether the column holds only whole numbers that are not negative. */
static bool HoldsIndices(const Table *table, int64_t column, Range *range)
{
  *range = (Range){INT64_MAX, 0};
  for (int64_t row = 0; row < Rows(table); row++) {
    const PetscScalar value = TableAt(table, row, column);
    const PetscReal   real  = PetscRealPart(value);

    if (value != real || real < 0 || real > 0x1p62 || real != PetscFloorReal(real)) return false;
    *range = (Range){PetscMin(range->least, (int64_t)real), PetscMax(range->most, (int64_t)real)};
  }
  return true;
}

/* Whether the column holds every index from *base on, up to its largest, where *base is 0 or 1. */
static bool HasNoGap(const Table *table, int64_t column, int64_t *base, int64_t *count, Fault *fault)
{
  int64_t missing;
  Range   range;
  bool   *seen;

  if (!HoldsIndices(table, column, &range) || range.least > 1 || range.most - range.least >= Rows(table)) return false;
  *base  = range.least;
  *count = missing = range.most - range.least + 1;
  if (!(seen = calloc((size_t)*count, sizeof(*seen)))) return FaultSet(fault, 0, "out of memory");
  for (int64_t row = 0; row < Rows(table); row++) {
    bool *place = &seen[WholeAt(table, row, column) - *base];

    missing -= !*place;
    *place = true;
  }
  free(seen);
  return !missing;
}

/* In any order. */
static bool NumbersRows(const Table *table, int64_t column, int64_t *base, Fault *fault)
{
  int64_t count;

  return HasNoGap(table, column, base, &count, fault) && count == Rows(table);
}

static bool HasIndex(const Table *table, int64_t *base, Fault *fault)
{
  return table->width > 1 && NumbersRows(table, 0, base, fault);
}

static bool HasNamelessIndex(const Table *table)
{
  return table->heading.nameless && table->heading.names == table->width && table->width > 1;
}

/* pandas calls unnamed columns 0, 1, 2 and so on. */
static bool TopCounts(const Table *table)
{
  for (int64_t column = 0; column < table->width; column++) {
    if (table->numbers[column] != (PetscReal)column) return false;
  }
  return table->plain_top && !table->heading.names;
}

static bool ColumnsAgree(const Table *table, int64_t first, int64_t second)
{
  for (int64_t row = 0; row < Rows(table); row++) {
    if (TableAt(table, row, first) != TableAt(table, row, second)) return false;
  }
  return true;
}

/* A square table is a dense matrix, unless as triplets it leaves no row or column empty. */
static bool AreTriplets(Table *table, int64_t left, Range ranges[2], Fault *fault)
{
  const int64_t width = table->width - left;
  int64_t       base, count;

  if (width < 3 || width > 4 || !HoldsIndices(table, left, &ranges[0]) || !HoldsIndices(table, left + 1, &ranges[1])) return false;
  if (Rows(table) != width || table->heading.sparse) return true;
  if (!HasNoGap(table, left, &base, &count, fault) || !HasNoGap(table, left + 1, &base, &count, fault)) return false;
  table->doubt = "this is read as row, column and value on each line, though it could be a dense matrix; Matrix Market would say which";
  return true;
}

/* Sets left. With four columns, the first may be pandas' index or the row of a complex entry. */
static bool FindTriplets(Table *table, Range ranges[2], Fault *fault)
{
  int64_t    base;
  const bool labelled =
      HasNamelessIndex(table) || (table->width == 4 && Rows(table) > 4 && HasIndex(table, &base, fault) && !ColumnsAgree(table, 0, 1));

  if (!AreTriplets(table, labelled, ranges, fault)) return false;
  table->left = labelled;
  return true;
}

/* Matrix Market without its banner starts with the rows, the columns and the count, which would pass for an entry in the last corner. */
static bool StartsWithSizes(const Table *table, const Range ranges[2])
{
  const int64_t rows = WholeAt(table, 0, 0), columns = WholeAt(table, 0, 1);

  if (!table->plain_top || table->left || Rows(table) < 2 || rows < ranges[0].most || columns < ranges[1].most) return false;
  if (TableAt(table, 0, 2) == (PetscReal)(Rows(table) - 1)) return true;
  for (int64_t row = 1; row < Rows(table); row++) {
    if (WholeAt(table, row, 0) == rows && WholeAt(table, row, 1) == columns) return true;
  }
  return false;
}

static bool InterpretTriplets(Table *table, const Range ranges[2], Fault *fault)
{
  const int64_t *sizes = table->heading.sizes, last = Rows(table) - 1, left = table->left;
  Header        *header = &table->header;

  if (table->width - left == 4 && !PetscDefined(USE_COMPLEX)) {
    return FaultSet(fault, table->first_line,
                    "complex file on a real build: expected row, column and value, found a fourth number; build jbua with a complex PETSc");
  }
  if (!table->heading.sparse && StartsWithSizes(table, ranges)) {
    return FaultSet(fault, table->first_line,
                    "no banner: expected an entry, found what looks like a line of sizes; add \"%%%%MatrixMarket matrix coordinate real "
                    "general\" above it");
  }
  if (TopCounts(table) && !table->plain) {
    return FaultSet(fault, table->first_line,
                    "ambiguous: expected an entry or names, found 0 1 2, which could be either; name the columns, or write 2.0");
  }
  table->base = ranges[0].least && ranges[1].least;
  if (!ranges[0].least != !ranges[1].least) table->doubt = "indices are read as counting from 0, though only one of their columns has a 0";
  *header = (Header){.format  = FORMAT_TRIPLETS,
                     .rows    = ranges[0].most + 1 - table->base,
                     .columns = ranges[1].most + 1 - table->base,
                     .entries = Rows(table),
                     .line    = table->last_line};
  if (table->heading.sparse) {
    if (header->rows > sizes[0] || header->columns > sizes[1]) {
      return FaultSet(fault, 0, "index out of range: expected entries within %" PRId64 " x %" PRId64 ", found %" PRId64 " x %" PRId64,
                      sizes[0], sizes[1], header->rows, header->columns);
    }
    header->rows = sizes[0], header->columns = sizes[1];
  }
  /* For MATLAB's spconvert, a zero in the last corner only states the size. */
  header->entries -= WholeAt(table, last, left) == ranges[0].most && WholeAt(table, last, left + 1) == ranges[1].most &&
                     TableAt(table, last, left + 2) == 0 && TableAt(table, last, table->width - 1) == 0;
  return true;
}

static bool Rises(const Table *table)
{
  for (int64_t row = 1; row < Rows(table); row++) {
    if (PetscRealPart(TableAt(table, row, 0)) <= PetscRealPart(TableAt(table, row - 1, 0))) return false;
  }
  return Rows(table) > 2;
}

/* Only a column that is written in digits alone is taken for an index. A square table is a matrix, and a single line a vector. */
static bool FindIndex(Table *table, int64_t known_rows, Fault *fault)
{
  const bool  may = table->width > 1 && (known_rows ? Rows(table) > 1 || known_rows == 1 : Rows(table) > 1 && Rows(table) != table->width);
  const char *doubt = NULL;

  if (HasNamelessIndex(table)) {
    table->indexed = HasIndex(table, &table->base, fault);
    return table->indexed || FaultSet(fault, table->first_line,
                                      "bad index: expected a first column that numbers the rows from 0 or 1, found gaps or repeats");
  }
  if (may && HasIndex(table, &table->base, fault)) {
    table->indexed = table->plain_left;
    if (!table->indexed) doubt = "the first column is read as values, though it numbers the rows; write an index in digits alone";
    else if (!table->heading.names && (table->width > 2 || table->plain))
      doubt = "the first column is read as an index; a header confirms that, and a decimal point in it makes it values";
  } else if (may && table->plain_left && Rises(table))
    doubt = "the first column is read as values, since it does not number the rows from 0 or 1";
  if (!table->doubt) table->doubt = doubt;
  return true;
}

/* The columns between make room. */
static void MoveColumn(Table *table, int64_t from, int64_t to)
{
  for (PetscScalar *row = table->numbers; from > to && row < table->numbers + table->lines * table->width; row += table->width) {
    const PetscScalar moved = row[from];

    memmove(row + to + 1, row + to, (size_t)(from - to) * sizeof(*row));
    row[to] = moved;
  }
}

/* Brings the columns that are named as indices to the front. A name also vouches for an index with a decimal point. */
static void FollowNames(Table *table, Fault *fault)
{
  const int64_t row = table->heading.places[0] - 1, column = table->heading.places[1] - 1, left = HasNamelessIndex(table);
  int64_t       base;

  if (table->heading.names != table->width || row < 0) return;
  if (column >= 0 && table->width - left == 3) {
    MoveColumn(table, column, left);
    MoveColumn(table, row + (row < column), left);
  } else if (column < 0 && !left && NumbersRows(table, row, &base, fault)) {
    MoveColumn(table, row, 0);
    table->plain_left = true;
  }
}

bool TableInterpret(Table *table, int64_t known_rows, Fault *fault)
{
  const Heading *heading  = &table->heading;
  const int64_t  promised = heading->sparse ? heading->sizes[2] : heading->dense ? heading->sizes[0] : 0;
  Range          ranges[2];
  int64_t        columns;

  if (table->lines < promised) {
    return FaultSet(fault, table->last_line, "truncated: expected %" PRId64 " lines of numbers as the comments say, found %" PRId64,
                    promised, table->lines);
  }
  if (heading->commas && heading->names > table->width) table->doubt = "the header has more names than there are columns of numbers";
  if (!heading->dense) {
    FollowNames(table, fault);
    table->top = !heading->sparse && table->lines == 1 + (known_rows ? known_rows : table->width) && table->lines > 2 && TopCounts(table) &&
                 !table->plain;
    if (table->top && table->width == 1)
      table->doubt = "the first line, 0, is read as the name that pandas gives a column, since there is a line too many";
    if ((!known_rows || heading->sparse) && FindTriplets(table, ranges, fault)) return InterpretTriplets(table, ranges, fault);
    if (heading->sparse)
      return FaultSet(fault, table->first_line, "bad index: expected row, column and value on each line, found other numbers");
    if (!FindIndex(table, known_rows, fault)) return false;
  }
  table->left   = table->indexed;
  columns       = table->width - table->left;
  table->header = (Header){.format  = columns == 1 ? FORMAT_COLUMN : FORMAT_TABLE,
                           .dense   = true,
                           .rows    = Rows(table),
                           .columns = columns,
                           .entries = Rows(table) * columns,
                           .line    = table->last_line};
  return !FaultFound(fault);
}
