/* Numbers in rows and columns with no banner, as spreadsheets, pandas, NumPy, MATLAB, Octave and PETSc's ASCII viewers write them.
   What the columns mean shows only in all of them together, so a table is read whole before its first entry is given out. */
#pragma once

#include "io/formats/format.h"
#include "io/formats/table/names.h"

#define MAX_CANDIDATES 16

/* What the lines above the numbers say. */
typedef struct {
  Names   last, last_words;           /* the last that is no comment, split at its separator and at blanks */
  Names   candidates[MAX_CANDIDATES]; /* the latest that hold a known name, in a ring */
  int64_t noted;                      /* how many have gone into it */
  bool    last_commas, named_commas;  /* commas separate the last line's fields, or those of some line of names */
  bool    column_first;               /* some line speaks of the column before the row */
  int64_t error_line;                 /* one that starts with a spreadsheet's error, or 0 */
  bool    petsc;                      /* an ASCII viewer wrote the file */
  bool    dense;                      /* Octave's word for it */
  bool    sparse;                     /* the same, with */
  int64_t sizes[3];                   /* the rows, the columns and the nonzeros */
} Heading;

/* How the numbers are written. */
typedef struct {
  bool commas; /* separate fields, and are no decimal marks */
  bool complex_numbers;
} Dialect;

/* A column's spelling is the union of its numbers'. */
enum {
  SPELT_DIGITS   = 1,
  SPELT_POINT    = 2, /* or in any other way */
  SPELT_EXPONENT = 4  /* in the first row; savetxt and MATLAB's save write even indices so */
};

typedef struct {
  int64_t cell; /* its place in a line, where empty cells count */
  int     spelling;
  Name    name;
  bool    is_label; /* it gives no entries of a dense table */
} Column;

typedef struct {
  int64_t least, most;
} Range;

typedef struct {
  Heading      heading;
  PetscScalar *numbers; /* by rows */
  Column      *columns;
  int64_t      lines, width;
  int64_t      cells;                 /* of the first line, with the empty ones */
  int64_t      first_line, last_line; /* in the file */
  bool         plain_top;             /* the first row is written in digits alone, */
  bool         plain;                 /* and so is all else */
  const char  *doubt;

  /* What they mean. */
  Header  header;
  int64_t names_line;                    /* of the columns' names, or 0 */
  int64_t top;                           /* rows of labels above the entries */
  int64_t row, column, value, imaginary; /* the columns that hold these, or -1; in a dense table, value moves along the row */
  int64_t base;                          /* of the indices: 0 or 1 */
  int64_t done;                          /* entries given out */
} Table;

static inline int64_t TableRows(const Table *table)
{
  return table->lines - table->top;
}

static inline PetscScalar TableAt(const Table *table, int64_t row, int64_t column)
{
  return table->numbers[(table->top + row) * table->width + column];
}

static inline int64_t TableWholeAt(const Table *table, int64_t row, int64_t column)
{
  return (int64_t)PetscRealPart(TableAt(table, row, column));
}

/* columns.c: what a column's numbers could be. Indices are whole and not negative. */
bool ColumnHoldsIndices(const Table *table, int64_t column, Range *range);
bool ColumnHasNoGap(const Table *table, int64_t column, Range *range, Fault *fault);    /* every index from 0 or 1 to its largest */
bool ColumnNumbersRows(const Table *table, int64_t column, Fault *fault);               /* and each once, in any order */
bool ColumnHoldsLabels(const Table *table, int64_t column, Range *range, Fault *fault); /* any indices, each once */
bool ColumnsAgree(const Table *table, int64_t first, int64_t second, int64_t offset);   /* first = second + offset */

/* heading.c: the scanner is on a line above the numbers. A numbered heading is pandas' for unnamed columns after an index. */
bool TableIsNumberedHeading(const Scanner *scanner);
void TableNoteHeading(Table *table, const Scanner *scanner);
void TableNoteComment(Table *table, const Scanner *scanner);

/* fit.c: gives the columns the names of the line that fits them best. */
bool TableNameColumns(Table *table, int64_t known_rows, Fault *fault);

/* dialect.c: judges by the buffered lines, from the scanner's on. May set the doubt. */
bool TableFindDialect(Table *table, const Scanner *scanner, Dialect *dialect);

/* rows.c: reads all numbers. The scanner is on the first. */
bool TableReadRows(Table *table, Scanner *scanner, const Limits *limits);

/* triplets.c */
bool TableCouldBeTriplets(const Table *table, int64_t left, Fault *fault); /* from that column on, with no empty row or column */
bool TableFindTriplets(Table *table, int64_t known_rows, Fault *fault);    /* whether it is, and in which columns */
bool TableSizeTriplets(Table *table, Fault *fault);                        /* then sets the header */

/* index.c: for a dense table, finds the column that gives each row's place, if there is one. */
bool TableFindIndex(Table *table, int64_t known_rows, Fault *fault);

/* meaning.c: sets the header and what follows it. known_rows is 0 unless the table is to hold vectors of that length. */
bool TableInterpret(Table *table, int64_t known_rows, Fault *fault);

/* table.c: the scanner is on the first number. */
bool TableOpen(Table *table, Scanner *scanner, const Limits *limits, Header *header);
void TableRead(Table *table, Batch *batch);
void TableClose(Table *table);
