/* Matrix Market files, and plain columns of numbers. */
#pragma once

#include "io/formats/format.h"
#include "io/formats/scanner.h"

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

/* banner.c: sets the format, symmetry and field. For a plain column, the cursor is left on the first number. */
bool BannerRead(Market *market);
