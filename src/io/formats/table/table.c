/* Giving a table's numbers out as entries. */
#include "io/formats/table/table.h"

bool TableOpen(Table *table, Scanner *scanner, const Limits *limits, Header *header)
{
  Fault *fault = scanner->stream->fault;

  if (!TableReadRows(table, scanner, limits) || !TableInterpret(table, limits->known_rows, fault)) return false;
  *header = table->header;
  return LimitsCheck(limits, header, fault);
}

static PetscInt IndexAt(const Table *table, int64_t row, int64_t column)
{
  return (PetscInt)(TableWholeAt(table, row, column) - table->base);
}

static Entry Triplet(const Table *table, int64_t row)
{
  Entry entry = {IndexAt(table, row, table->row), IndexAt(table, row, table->column), TableAt(table, row, table->value)};

  if (table->imaginary >= 0) {
    const PetscReal parts[2] = {PetscRealPart(entry.value), PetscRealPart(TableAt(table, row, table->imaginary))};

    entry.value = ScalarFromParts(parts);
  }
  return entry;
}

static Entry NextCell(Table *table)
{
  const int64_t row = table->done / table->header.columns, column = table->done % table->header.columns;

  table->value = column ? table->value + 1 : 0;
  while (table->columns[table->value].is_label) table->value++;
  return (Entry){table->row < 0 ? (PetscInt)row : IndexAt(table, row, table->row), (PetscInt)column, TableAt(table, row, table->value)};
}

void TableRead(Table *table, Batch *batch)
{
  for (batch->count = 0; batch->count < BATCH_CAPACITY && table->done < table->header.entries; table->done++) {
    batch->entries[batch->count++] = table->header.dense ? NextCell(table) : Triplet(table, table->done);
  }
}

void TableClose(Table *table)
{
  free(table->numbers);
  free(table->columns);
}
