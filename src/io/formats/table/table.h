/* Numbers in rows and columns with no banner, as spreadsheets, pandas, NumPy, MATLAB, Octave and PETSc's ASCII viewers write them.
   What the columns mean shows only in all of them together, so a table is read whole before its first entry is given out. */
#pragma once

#include "io/formats/format.h"
#include "io/formats/scanner.h"

/* What the lines above the numbers say. */
typedef struct {
  int     names;     /* fields in the last of them, or 0 */
  int     places[2]; /* of the names of a row index and of a column index among them, from 1, or 0 */
  bool    commas;    /* separate those names */
  bool    nameless;  /* the first of several columns has no name, as pandas writes its index */
  bool    petsc;     /* an ASCII viewer wrote the file */
  bool    dense;     /* Octave's word for it */
  bool    sparse;    /* the same, with */
  int64_t sizes[3];  /* the rows, the columns and the nonzeros */
} Heading;

/* How the numbers are written. */
typedef struct {
  bool commas; /* separate fields, and are no decimal marks */
  bool complex_numbers;
} Dialect;

typedef struct {
  Heading      heading;
  PetscScalar *numbers; /* by rows */
  int64_t      lines, width;
  int64_t      first_line, last_line; /* in the file */
  bool         plain_top;             /* the first row is written in digits alone, */
  bool         plain_left;            /* and so is the first column */
  bool         plain;                 /* and all else */
  const char  *doubt;

  /* What they mean. */
  Header  header;
  int64_t top, left; /* rows and columns of labels before the entries */
  bool    indexed;   /* the first column gives each row's place */
  int64_t base;      /* of the indices: 0 or 1 */
  int64_t done;      /* entries given out */
} Table;

static inline PetscScalar TableAt(const Table *table, int64_t row, int64_t column)
{
  return table->numbers[(table->top + row) * table->width + column];
}

/* heading.c: the scanner is on a line above the numbers. A numbered heading is pandas' for unnamed columns after an index. */
bool TableIsNumberedHeading(const Scanner *scanner);
void TableNoteHeading(Table *table, const Scanner *scanner);
void TableNoteComment(Table *table, const Scanner *scanner);

/* dialect.c: judges by the buffered lines, from the scanner's on. May set the doubt. */
Dialect TableFindDialect(Table *table, const Scanner *scanner);

/* meaning.c: sets the header and what follows it. known_rows is 0 unless the table is to hold vectors of that length. */
bool TableInterpret(Table *table, int64_t known_rows, Fault *fault);

/* table.c: the scanner is on the first number. */
bool TableOpen(Table *table, Scanner *scanner, const Limits *limits, Header *header);
void TableRead(Table *table, Batch *batch);
void TableClose(Table *table);
