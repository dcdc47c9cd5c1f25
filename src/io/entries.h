/* What every format is read as: a header, then batches of entries. */
#pragma once

#include "io/fault.h"

typedef enum {
  FORMAT_NONE,
  FORMAT_COORDINATE, /* Matrix Market */
  FORMAT_ARRAY,      /* Matrix Market */
  FORMAT_COLUMN,     /* numbers, one a line */
  FORMAT_TABLE,      /* numbers, several a line */
  FORMAT_TRIPLETS,   /* row, column and value, with no banner */
  FORMAT_BINARY,     /* a PETSc Mat */
  FORMAT_BINARY_VEC, /* a PETSc Vec */
  FORMAT_BOEING,     /* Harwell-Boeing or Rutherford-Boeing */
  FORMAT_NUMPY,      /* a dense array */
  FORMAT_SCIPY,      /* a sparse matrix */
  FORMAT_HYPRE       /* IJ text */
} Format;

typedef enum {
  MIRRORING_GENERAL,
  MIRRORING_SYMMETRIC,
  MIRRORING_SKEW,
  MIRRORING_HERMITIAN
} Mirroring;

typedef struct {
  Format    format;
  Mirroring symmetry;
  bool      dense; /* the file gives values without their positions */
  int64_t   rows, columns;
  int64_t   entries;    /* in the file, before mirroring */
  int64_t   line;       /* of the sizes, or 0 */
  PetscInt  block_size; /* if the file gives one, or 0 */
} Header;

typedef struct {
  PetscInt    row, column; /* from 0 */
  PetscScalar value;
} Entry;

/* Copies the parts, since arithmetic would lose the sign of a zero. A real build takes the first. */
static inline PetscScalar ScalarFromParts(const PetscReal parts[2])
{
  PetscScalar value;

  memcpy(&value, parts, sizeof(value));
  return value;
}

/* A column that marks an entry as the value of an earlier one: PETSc binary gives all positions first, then all values in that order. */
#define ENTRY_LATE_VALUE (-1)

#define BATCH_CAPACITY 16384

typedef struct {
  int   count; /* 0 after the last entry */
  Entry entries[BATCH_CAPACITY];
} Batch;

/* Entries in the order of the file. */
typedef struct {
  Entry *entries;
  size_t count, capacity;
  size_t valued; /* how many have had their late value */
} EntryList;

/* Compressed rows with ascending columns. */
typedef struct {
  PetscInt    *starts, *columns;
  PetscScalar *values;
} CompressedRows;

/* Makes room for count items in an array that grows with what a file holds. Returns the array, or NULL and leaves it as it was. */
void *Reserve(void *array, size_t *capacity, size_t count, size_t item_size, Fault *fault);

bool EntryListAppend(EntryList *list, const Entry entries[], size_t count, Fault *fault);
void EntryListFree(EntryList *list);

/* Empties the list, whose rows are first to first + rows - 1, into compressed rows. Duplicates are summed in the order of the file. */
bool EntryListCompress(EntryList *list, PetscInt first, PetscInt rows, CompressedRows *compressed, Fault *fault);
void CompressedRowsFree(CompressedRows *compressed);
