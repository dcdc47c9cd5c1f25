/* Arrays that Fortran wrote under a format such as (16I5) or (1P,3D24.15). A call that fails records a fault, and returns false. */
#pragma once

#include "io/formats/scanner.h"

typedef struct {
  int per_line, width;
  int indent;   /* columns before the first field */
  int decimals; /* of a number without a decimal point */
  int scale;    /* a number without an exponent is 10^scale times its value */
} FortranFormat;

typedef struct {
  Scanner      *scanner;
  FortranFormat format;
  int64_t       left;          /* numbers yet to come */
  int64_t       record;        /* a line may also end after each multiple of so many numbers */
  int           on_line, done; /* fields of the current line, and how many have been read */
  bool          separated;     /* they are found by the blanks between them, and not by their columns */
  int64_t       lines;         /* read so far, of this array and those before it */
  bool          implied;       /* some number took its decimal point from the format */
} FortranArray;

/* Consumes the next format on the scanner's line. */
bool FortranReadFormat(Scanner *scanner, FortranFormat *format);

/* The array starts on the scanner's next line. */
void FortranBegin(FortranArray *array, Scanner *scanner, const FortranFormat *format, int64_t count, int64_t record);

/* what names the number in a refusal. */
bool FortranReadIndex(FortranArray *array, const char what[], int64_t least, int64_t most, int64_t *index);
bool FortranReadReal(FortranArray *array, PetscReal *value);
