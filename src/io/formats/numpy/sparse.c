/* Where each element of data belongs, in each of SciPy's layouts. */
#include "io/formats/numpy/sparse.h"

struct SparseLayout {
  const char *name;
  int         dimensions; /* of data */
  bool        by_columns;
  bool (*check)(Sparse *sparse);                                  /* the other arrays against data; sets the header's entries */
  bool (*locate)(Sparse *sparse, int64_t k, int64_t position[2]); /* false if element k is padding */
};

static bool CheckIndices(const Sparse *sparse, const Array *array, const char name[], int64_t count, int64_t least, int64_t most)
{
  if ((array->kind != 'i' && array->kind != 'u') || array->count != count) {
    return FaultSet(sparse->fault, 0, "damaged sparse matrix: expected %" PRId64 " integers in %s.npy, found %" PRId64 "%s", count, name,
                    array->count, array->count == count ? " of another type" : "");
  }
  for (int64_t k = 0; k < count; k++) {
    const int64_t index = ArrayInteger(array, k);

    if (index >= least && index <= most) continue;
    return FaultSet(sparse->fault, 0, "index out of range: expected %s[%" PRId64 "] from %" PRId64 " to %" PRId64 ", found %" PRId64, name,
                    k, least, most, index);
  }
  return true;
}

static bool CheckCompressed(Sparse *sparse)
{
  const bool    by_columns = sparse->layout->by_columns;
  const int64_t sides[2]   = {sparse->header.rows / sparse->block[0], sparse->header.columns / sparse->block[1]};
  const int64_t blocks = sparse->data.shape[0], majors = sides[by_columns];
  bool          ascending;

  if (!CheckIndices(sparse, &sparse->indptr, "indptr", majors + 1, 0, blocks)) return false;
  ascending = ArrayInteger(&sparse->indptr, 0) == 0 && ArrayInteger(&sparse->indptr, majors) == blocks;
  for (int64_t k = 0; k < majors && ascending; k++) ascending = ArrayInteger(&sparse->indptr, k) <= ArrayInteger(&sparse->indptr, k + 1);
  if (!ascending)
    return FaultSet(sparse->fault, 0, "damaged sparse matrix: expected indptr to rise from 0 to %" PRId64 ", found otherwise", blocks);
  return CheckIndices(sparse, &sparse->indices, "indices", blocks, 0, sides[!by_columns] - 1);
}

/* The subscripts of element k of data, in either order of storage. */
static void Subscripts(const Array *data, int64_t k, int64_t subscripts[ARRAY_MAX_DIMENSIONS])
{
  for (int step = 0; step < data->dimensions; step++) {
    const int d = data->by_columns ? step : data->dimensions - 1 - step;

    subscripts[d] = step + 1 < data->dimensions ? k % data->shape[d] : k;
    if (step + 1 < data->dimensions) k /= data->shape[d];
  }
}

static bool LocateCompressed(Sparse *sparse, int64_t k, int64_t position[2])
{
  const bool by_columns               = sparse->layout->by_columns;
  int64_t    at[ARRAY_MAX_DIMENSIONS] = {0};

  Subscripts(&sparse->data, k, at);
  if (at[0] == 0) sparse->major = 0;
  while (ArrayInteger(&sparse->indptr, sparse->major + 1) <= at[0]) sparse->major++;
  position[by_columns]  = sparse->major * sparse->block[0] + at[1];
  position[!by_columns] = ArrayInteger(&sparse->indices, at[0]) * sparse->block[1] + at[2];
  return true;
}

static bool CheckBlocks(Sparse *sparse)
{
  const int64_t rows = sparse->data.shape[1], columns = sparse->data.shape[2];

  if (!rows || !columns || sparse->header.rows % rows || sparse->header.columns % columns) {
    return FaultSet(sparse->fault, 0, "damaged sparse matrix: expected blocks that divide it, found %" PRId64 " x %" PRId64, rows, columns);
  }
  sparse->block[0] = rows, sparse->block[1] = columns;
  return CheckCompressed(sparse);
}

static bool CheckCoordinates(Sparse *sparse)
{
  return CheckIndices(sparse, &sparse->row, "row", sparse->data.count, 0, sparse->header.rows - 1) &&
         CheckIndices(sparse, &sparse->col, "col", sparse->data.count, 0, sparse->header.columns - 1);
}

static bool LocateCoordinates(Sparse *sparse, int64_t k, int64_t position[2])
{
  position[0] = ArrayInteger(&sparse->row, k);
  position[1] = ArrayInteger(&sparse->col, k);
  return true;
}

/* data[d, j] is in column j of diagonal d. Zeros fill the gaps of a diagonal, and are no entries. */
static bool LocateDiagonals(Sparse *sparse, int64_t k, int64_t position[2])
{
  int64_t at[ARRAY_MAX_DIMENSIONS] = {0};

  Subscripts(&sparse->data, k, at);
  position[0] = at[1] - ArrayInteger(&sparse->offsets, at[0]);
  position[1] = at[1];
  return position[0] >= 0 && position[0] < sparse->header.rows && position[1] < sparse->header.columns &&
         ArrayScalar(&sparse->data, k) != 0;
}

static bool CheckDiagonals(Sparse *sparse)
{
  int64_t position[2];

  if (!CheckIndices(sparse, &sparse->offsets, "offsets", sparse->data.shape[0], -INT64_MAX / 2, INT64_MAX / 2)) return false;
  for (int64_t k = 0; k < sparse->data.count; k++) sparse->header.entries -= !LocateDiagonals(sparse, k, position);
  return true;
}

static const SparseLayout layouts[] = {
    {"csr", 1, false, CheckCompressed, LocateCompressed}, {"csc", 1, true, CheckCompressed, LocateCompressed},
    {"bsr", 3, false, CheckBlocks, LocateCompressed},     {"coo", 1, false, CheckCoordinates, LocateCoordinates},
    {"dia", 2, false, CheckDiagonals, LocateDiagonals},
};

/* The name is in bytes, or in four bytes a letter. */
static bool FindLayout(Sparse *sparse)
{
  const Array *format = &sparse->format;
  char         name[8];
  size_t       length = 0;

  (void)snprintf(name, sizeof(name), "%s", sparse->row.kind ? "coo" : "csr");
  if (format->kind) {
    for (size_t k = 0; format->count == 1 && k < format->item_size && length + 1 < sizeof(name); k++) {
      if (format->bytes[k]) name[length++] = (char)(format->bytes[k] >= 'a' && format->bytes[k] <= 'z' ? format->bytes[k] : '?');
    }
    name[length] = '\0';
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(layouts); k++) {
    sparse->layout = &layouts[k];
    if (strcmp(name, layouts[k].name) == 0) return true;
  }
  return FaultSet(sparse->fault, 0, "unknown sparse format: expected csr, csc, bsr, coo or dia, found \"%s\"", name);
}

bool SparseOpen(Sparse *sparse, const Limits *limits, Header *header, Fault *fault)
{
  sparse->fault    = fault;
  sparse->block[0] = sparse->block[1] = 1;
  if (!FindLayout(sparse) || !CheckIndices(sparse, &sparse->shape, "shape", 2, 0, INT64_MAX - 1) ||
      !ArrayCheckNumeric(&sparse->data, fault))
    return false;
  if (sparse->data.dimensions != sparse->layout->dimensions) {
    return FaultSet(fault, 0, "damaged sparse matrix: expected %d dimensions in data.npy, found %d", sparse->layout->dimensions,
                    sparse->data.dimensions);
  }
  sparse->header = (Header){.format  = FORMAT_SCIPY,
                            .rows    = ArrayInteger(&sparse->shape, 0),
                            .columns = ArrayInteger(&sparse->shape, 1),
                            .entries = sparse->data.count};
  if (!LimitsCheck(limits, &sparse->header, fault) || !sparse->layout->check(sparse)) return false;
  *header = sparse->header;
  return true;
}

bool SparseRead(Sparse *sparse, Batch *batch)
{
  for (batch->count = 0; batch->count < BATCH_CAPACITY && sparse->done < sparse->data.count; sparse->done++) {
    Entry  *entry = &batch->entries[batch->count];
    int64_t position[2];

    if (!sparse->layout->locate(sparse, sparse->done, position)) continue;
    *entry = (Entry){(PetscInt)position[0], (PetscInt)position[1], 0};
    if (!ArrayValue(&sparse->data, sparse->done, entry, sparse->fault)) return false;
    batch->count++;
  }
  return true;
}
