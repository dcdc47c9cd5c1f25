/* Matrix Market files. Text without their banner is handed on as a table. */
#pragma once

#include "io/formats/mirror.h"
#include "io/formats/table/table.h"

typedef enum {
  FIELD_REAL, /* or integer */
  FIELD_COMPLEX,
  FIELD_PATTERN
} Field;

typedef struct {
  Scanner     scanner;
  Header      header;
  Field       field;
  bool        vector;      /* the banner says vector: entries have one index */
  int64_t     done;        /* entries read */
  PetscInt    row, column; /* of an array's next value */
  Mirror      mirror;
  const char *doubt;
  bool        is_table;
  Table       table;
} Market;

/* banner.c: sets the format, symmetry and field; or is_table, and leaves the cursor on the first number. */
bool BannerRead(Market *market);
