/* Decimal text to the nearest double, as strtod() gives it, but several times faster and in no locale. */
#pragma once

#include <stdbool.h>

static inline bool IsDigit(char c)
{
  return (unsigned char)(c - '0') < 10;
}

/* Reads [sign] digits [. or , digits] [exponent], where the exponent is C's or one of Fortran's: D+03, Q+03, or +103 with no letter.
   Returns the character after it, or NULL if there is no number; sets *mark to the decimal mark, or to 0. A number too large
   gives an infinity. Eight bytes after the end of the number must be readable. */
const char *NumberParse(const char text[], double *value, char *mark);
