/* Writing matrices and vectors. Every call is collective, and values read back bit for bit. */
#pragma once

#include "io/columns.h"

typedef enum {
  WRITE_BINARY, /* PETSc's: for any name but these */
  WRITE_MARKET, /* .mtx, or - */
  WRITE_CSV,    /* .csv: numbers alone, with commas between them */
  WRITE_TEXT    /* .txt: the same with spaces */
} WriteFormat;

WriteFormat WriteFormatOf(const char path[]);

/* A Vec or an array. In PETSc binary, several columns make a Mat that has every entry. */
PetscErrorCode WriteColumns(const char path[], const Columns *columns);

/* A, as triplets in the two plain formats. In PETSc binary the right-hand sides follow it, if there are any. */
PetscErrorCode WriteSystem(const char path[], Mat A, const Columns *rhs);
