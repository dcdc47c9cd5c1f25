/* Matrix Market files, and plain columns of numbers. */
#pragma once

#include "io/limits.h"
#include "io/scanner.h"

typedef enum {
  FIELD_REAL, /* or integer */
  FIELD_COMPLEX,
  FIELD_PATTERN
} Field;

typedef struct {
  Scanner    scanner;
  Header     header;
  Field      field;
  bool       vector;           /* the banner says vector: entries have one index */
  int64_t    done;             /* entries read */
  PetscInt   row, column;      /* of an array's next value */
  int64_t    triangle_line[2]; /* of the first entry below the diagonal, and above it, or 0 */
  PetscReal *numbers;          /* a plain column, which is read whole to learn its length */
} Market;

/* Reads up to the first entry. Call MarketClose() afterwards, whatever the result. */
bool MarketOpen(Market *market, Stream *stream, const Limits *limits);
void MarketClose(Market *market);

/* The next entries, with their mirror images if the matrix has a symmetry. */
bool MarketRead(Market *market, Batch *batch);

/* What may be wrong with a file that has been read to its end: a set of the flags below. */
int MarketDoubts(const Market *market);

enum {
  DOUBT_ONE_TRIANGLE = 1, /* a square coordinate file says "general" and has entries on only one side of the diagonal */
  DOUBT_THOUSANDS    = 2  /* every decimal comma could as well separate thousands */
};
