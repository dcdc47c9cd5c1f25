/* What the numbers in one column of a table could be. */
#include "io/formats/table/table.h"

bool ColumnHoldsIndices(const Table *table, int64_t column, Range *range)
{
  *range = (Range){INT64_MAX, 0};
  for (int64_t row = 0; row < TableRows(table); row++) {
    const PetscScalar value = TableAt(table, row, column);
    const PetscReal   real  = PetscRealPart(value);

    if (value != real || real < 0 || real > 0x1p62 || real != PetscFloorReal(real)) return false;
    *range = (Range){PetscMin(range->least, (int64_t)real), PetscMax(range->most, (int64_t)real)};
  }
  return true;
}

static int CompareIndices(const void *left, const void *right)
{
  const int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;

  return (a > b) - (a < b);
}

/* How many different indices the column holds, or 0 after a fault. */
static int64_t CountDistinct(const Table *table, int64_t column, Fault *fault)
{
  const int64_t rows     = TableRows(table);
  size_t        capacity = 0;
  int64_t      *indices = Reserve(NULL, &capacity, (size_t)rows, sizeof(*indices), fault), count = 0;
  bool          sorted = true;

  if (!indices) return 0;
  for (int64_t row = 0; row < rows; row++) {
    indices[row] = TableWholeAt(table, row, column);
    sorted       = sorted && (!row || indices[row - 1] <= indices[row]);
  }
  if (!sorted) qsort(indices, (size_t)rows, sizeof(*indices), CompareIndices);
  for (int64_t row = 0; row < rows; row++) count += !row || indices[row - 1] != indices[row];
  free(indices);
  return count;
}

bool ColumnHasNoGap(const Table *table, int64_t column, Range *range, Fault *fault)
{
  return ColumnHoldsIndices(table, column, range) && range->least <= 1 &&
         CountDistinct(table, column, fault) == range->most - range->least + 1;
}

bool ColumnNumbersRows(const Table *table, int64_t column, Fault *fault)
{
  Range range;

  return ColumnHoldsIndices(table, column, &range) && range.least <= 1 && range.most - range.least + 1 == TableRows(table) &&
         CountDistinct(table, column, fault) == TableRows(table);
}

bool ColumnHoldsLabels(const Table *table, int64_t column, Range *range, Fault *fault)
{
  return ColumnHoldsIndices(table, column, range) && range->most - range->least + 1 >= TableRows(table) &&
         CountDistinct(table, column, fault) == TableRows(table);
}

bool ColumnsAgree(const Table *table, int64_t first, int64_t second, int64_t offset)
{
  for (int64_t row = 0; row < TableRows(table); row++) {
    if (TableAt(table, row, first) != TableAt(table, row, second) + (PetscReal)offset) return false;
  }
  return true;
}
