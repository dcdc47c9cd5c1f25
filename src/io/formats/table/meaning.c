/* What a table is: the triplets of a sparse matrix, an index and values, or values alone. */
#include "io/formats/table/table.h"

/* pandas calls unnamed columns 0, 1, 2 and so on. */
static bool TopCounts(const Table *table)
{
  for (int64_t column = 0; column < table->width; column++) {
    if (table->numbers[column] != (PetscReal)column) return false;
  }
  return table->plain_top && !table->names_line && !table->heading.last.line && !table->heading.sparse;
}

static bool RefuseTop(const Table *table, Fault *fault)
{
  return FaultSet(fault, table->first_line,
                  "ambiguous: expected an entry or names, found 0 1 2, which could be either; name the columns, or write 2.0");
}

/* Those numbers are names if there is a line too many, and the rest are spelt otherwise. */
static bool FindTop(Table *table, int64_t known_rows, Fault *fault)
{
  if (table->lines != 1 + (known_rows ? known_rows : table->width) || table->lines <= 2 || !TopCounts(table)) return true;
  if (table->plain) return known_rows || table->width < 3 || RefuseTop(table, fault);
  table->top = 1;
  if (table->width == 1) table->doubt = "the first line, 0, is read as the name that pandas gives a column, since there is a line too many";
  return true;
}

/* Node, dof, node, dof and value, from a diagonal entry on. The order of the unknowns, which a load must share, is not in the file. */
static bool IsAbaqusMatrix(const Table *table)
{
  Range dofs[2];

  if (table->width != 5 || (table->columns[4].spelling & SPELT_DIGITS)) return false;
  for (int k = 0; k < 4; k++) {
    if (table->columns[k].spelling != SPELT_DIGITS || TableAt(table, 0, k) != TableAt(table, 0, k % 2)) return false;
  }
  return ColumnHoldsIndices(table, 1, &dofs[0]) && ColumnHoldsIndices(table, 3, &dofs[1]) && dofs[0].least && dofs[1].least;
}

static bool SizeDense(Table *table, Fault *fault)
{
  int64_t columns = 0;

  for (int64_t k = 0; k < table->width; k++) columns += !table->columns[k].is_label;
  if (!columns) return FaultSet(fault, table->names_line, "missing value: expected a column of values, found only an index; add one");
  table->header = (Header){.format  = columns == 1 ? FORMAT_COLUMN : FORMAT_TABLE,
                           .dense   = true,
                           .rows    = TableRows(table),
                           .columns = columns,
                           .entries = TableRows(table) * columns,
                           .line    = table->last_line};
  return !FaultFound(fault);
}

bool TableInterpret(Table *table, int64_t known_rows, Fault *fault)
{
  const Heading *heading  = &table->heading;
  const int64_t  promised = heading->sparse ? heading->sizes[2] : heading->dense ? heading->sizes[0] : 0;

  table->row = table->column = table->value = table->imaginary = -1;
  if (table->lines < promised) {
    return FaultSet(fault, table->last_line, "truncated: expected %" PRId64 " lines of numbers as the comments say, found %" PRId64,
                    promised, table->lines);
  }
  if (heading->dense) return SizeDense(table, fault);
  if (!heading->sparse && !(TableNameColumns(table, known_rows, fault) && FindTop(table, known_rows, fault))) return false;
  if (TableFindTriplets(table, known_rows, fault))
    return TopCounts(table) && !table->plain ? RefuseTop(table, fault) : TableSizeTriplets(table, fault);
  if (heading->sparse)
    return FaultSet(fault, table->first_line, "bad index: expected row, column and value on each line, found other numbers");
  if (!known_rows && IsAbaqusMatrix(table)) {
    return FaultSet(fault, table->first_line,
                    "Abaqus matrix: expected row, column and value, found node, dof, node, dof and value; write it with "
                    "*MATRIX OUTPUT, FORMAT=COORDINATE, or give a dense table decimal points");
  }
  return !FaultFound(fault) && TableFindIndex(table, known_rows, fault) && SizeDense(table, fault);
}
