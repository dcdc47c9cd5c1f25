/* One array in NumPy's .npy format. Only numbers and short words are read: an array of objects is a pickle, and is refused. */
#pragma once

#include "io/formats/format.h"

#define ARRAY_MAGIC          "\x93NUMPY"
#define ARRAY_MAX_DIMENSIONS 3

typedef struct {
  char    kind;      /* NumPy's: b, i, u, f, c, S or U; 0 until the array has been read */
  size_t  item_size; /* in bytes */
  bool    big_endian, by_columns;
  int     dimensions;
  int64_t shape[ARRAY_MAX_DIMENSIONS], count;
  char   *bytes;
} Array;

static inline bool ArrayIsText(const Array *array)
{
  return array->kind == 'S' || array->kind == 'U';
}

/* Sets all but the bytes of an array that is zero at first. */
bool ArrayReadHeader(Array *array, Stream *stream);

/* Reads the whole array, which is zero at first, as its bytes arrive. Free it whatever the result. */
bool ArrayRead(Array *array, Stream *stream, const Limits *limits);
void ArrayFree(Array *array);

/* Element k, as they are stored. An integer beyond int64_t comes out negative. */
int64_t     ArrayInteger(const Array *array, int64_t k);
PetscScalar ArrayScalar(const Array *array, int64_t k);

/* Sets the value of an entry whose position is set. False, with a fault, if it is not finite. */
bool ArrayValue(const Array *array, int64_t k, Entry *entry, Fault *fault);

/* Whether the array can give the entries of a matrix in this build. */
bool ArrayCheckNumeric(const Array *array, Fault *fault);

/* The array as a dense matrix or a vector: its header, and its next entries after *done. */
bool ArrayOpenDense(const Array *array, const Limits *limits, Header *header, Fault *fault);
bool ArrayReadDense(const Array *array, int64_t *done, Batch *batch, Fault *fault);
