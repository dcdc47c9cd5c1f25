/* From entries in any order to compressed rows. Memory comes from malloc(), so that a lack of it is a fault like any other. */
#include <sys/mman.h>
#include <unistd.h>
#include "io/entries.h"

/* Rows up to this length are sorted by insertion. */
#define SHORT_ROW 32

static bool OutOfMemory(Fault *fault, size_t count)
{
  return FaultSet(fault, 0, "out of memory with %zu entries on one rank; use more ranks or nodes", count);
}

/* Touching fresh memory a small page at a time costs as much as parsing does. */
static void *WithHugePages(void *array, PETSC_UNUSED size_t bytes)
{
#if defined(MADV_HUGEPAGE)
  const size_t offset = (uintptr_t)array % (size_t)sysconf(_SC_PAGESIZE);

  if (array && bytes >= (size_t)4 << 20) (void)madvise((char *)array - offset, offset + bytes, MADV_HUGEPAGE);
#endif
  return array;
}

static void *Zeros(size_t count, size_t item_size)
{
  return WithHugePages(calloc(count, item_size), count * item_size);
}

void *Reserve(void *array, size_t *capacity, size_t count, size_t item_size, Fault *fault)
{
  const size_t wanted = count + count / 4 + 16;

  if (array && count <= *capacity) return array;
  array = WithHugePages(realloc(array, wanted * item_size), wanted * item_size);
  if (array) *capacity = wanted;
  else OutOfMemory(fault, count);
  return array;
}

bool EntryListAppend(EntryList *list, const Entry entries[], size_t count, Fault *fault)
{
  Entry *grown;

  if (!count) return true;
  if (entries[0].column == ENTRY_LATE_VALUE) {
    for (size_t k = 0; k < count; k++) list->entries[list->valued++].value = entries[k].value;
    return true;
  }
  if (list->count + count > (size_t)PETSC_MAX_INT)
    return FaultSet(fault, 0, "too large for 32-bit indices; use a PETSc with 64-bit indices");
  if (!(grown = Reserve(list->entries, &list->capacity, list->count + count, sizeof(Entry), fault))) return false;
  memcpy(grown + list->count, entries, count * sizeof(Entry));
  list->entries = grown;
  list->count += count;
  return true;
}

void EntryListFree(EntryList *list)
{
  free(list->entries);
  *list = (EntryList){0};
}

void CompressedRowsFree(CompressedRows *compressed)
{
  free(compressed->starts);
  free(compressed->columns);
  free(compressed->values);
  *compressed = (CompressedRows){0};
}

/* A counting sort, which keeps the order within each row. starts has rows + 2 zeros. */
static void GroupByRow(const EntryList *list, PetscInt first, PetscInt rows, const CompressedRows *compressed)
{
  PetscInt *next = compressed->starts + 1;

  for (size_t k = 0; k < list->count; k++) next[list->entries[k].row - first + 1]++;
  for (PetscInt i = 0; i < rows; i++) next[i + 1] += next[i];
  for (size_t k = 0; k < list->count; k++) {
    const Entry   *entry = &list->entries[k];
    const PetscInt place = next[entry->row - first]++;

    compressed->columns[place] = entry->column;
    compressed->values[place]  = entry->value;
  }
}

static int CompareColumnThenRow(const void *left, const void *right)
{
  const Entry *a = left, *b = right;

  return a->column != b->column ? (a->column > b->column) - (a->column < b->column) : (a->row > b->row) - (a->row < b->row);
}

/* Stable. scratch has room for the row. */
static void SortRow(PetscInt length, PetscInt columns[], PetscScalar values[], Entry scratch[])
{
  PetscInt sorted = 1;

  while (sorted < length && columns[sorted - 1] <= columns[sorted]) sorted++;
  if (sorted < length && length > SHORT_ROW) {
    for (PetscInt k = 0; k < length; k++) scratch[k] = (Entry){k, columns[k], values[k]};
    qsort(scratch, (size_t)length, sizeof(Entry), CompareColumnThenRow);
    for (PetscInt k = 0; k < length; k++) {
      columns[k] = scratch[k].column;
      values[k]  = scratch[k].value;
    }
    return;
  }
  for (; sorted < length; sorted++) {
    const Entry entry = {0, columns[sorted], values[sorted]};
    PetscInt    k     = sorted;

    for (; k > 0 && columns[k - 1] > entry.column; k--) {
      columns[k] = columns[k - 1];
      values[k]  = values[k - 1];
    }
    columns[k] = entry.column;
    values[k]  = entry.value;
  }
}

static bool SortAndSum(PetscInt first, PetscInt rows, const CompressedRows *compressed, Entry scratch[], Fault *fault)
{
  PetscInt    *starts = compressed->starts, *columns = compressed->columns, kept = 0;
  PetscScalar *values = compressed->values;

  for (PetscInt i = 0, k = 0; i < rows; i++) {
    SortRow(starts[i + 1] - k, columns + k, values + k, scratch);
    for (; k < starts[i + 1]; k++) {
      if (kept == starts[i] || columns[kept - 1] != columns[k]) {
        columns[kept]  = columns[k];
        values[kept++] = values[k];
      } else if (PetscIsInfOrNanScalar(values[kept - 1] += values[k])) {
        return FaultSet(fault, 0, "non-finite value: the duplicates of entry (%" PetscInt_FMT ", %" PetscInt_FMT ") overflow when summed",
                        first + i + 1, columns[k] + 1);
      }
    }
    starts[i + 1] = kept;
  }
  return true;
}

bool EntryListCompress(EntryList *list, PetscInt first, PetscInt rows, CompressedRows *compressed, Fault *fault)
{
  bool done;

  compressed->starts  = Zeros((size_t)rows + 2, sizeof(PetscInt));
  compressed->columns = Zeros(list->count + 1, sizeof(PetscInt));
  compressed->values  = Zeros(list->count + 1, sizeof(PetscScalar));
  if (compressed->starts && compressed->columns && compressed->values) {
    GroupByRow(list, first, rows, compressed);
    done = SortAndSum(first, rows, compressed, list->entries, fault);
  } else done = OutOfMemory(fault, list->count);
  EntryListFree(list);
  return done;
}
