/* Names and numbers as the reports write them. */
#include <petscsys.h>
#include <float.h>
#include "cli/report/text.h"

size_t TextCharacterLength(const char text[])
{
  static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char  *bytes   = (const unsigned char *)text;

  if (bytes[0] < 0x80) return 1;
  if (bytes[0] < 0xc0 || bytes[0] >= 0xf8) return 0;

  const size_t length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
  unsigned     code   = bytes[0] & (0x7fU >> length);

  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | (bytes[i] & 0x3f);
  }
  if (code >= 0xd800 && code < 0xe000) return 0; /* surrogates */
  return code >= least[length] && code <= 0x10ffff ? length : 0;
}

void TextMakePrintable(char text[])
{
  for (; *text; text++)
    if ((unsigned char)*text < ' ' || *text == 0x7f) *text = ' ';
}

void TextWriteNumber(FILE *file, double value)
{
  char text[32];

  for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
    (void)snprintf(text, sizeof(text), "%.*g", digits, value);
    if (strtod(text, NULL) == value) break;
  }
  (void)fputs(text, file);
}

int TextEditDistance(const char from[], const char to[])
{
  enum {
    LONGEST = 63
  };
  const int m = (int)strnlen(from, LONGEST), n = (int)strnlen(to, LONGEST);
  int       d[LONGEST + 1][LONGEST + 1] = {{0}}; /* between the first i letters of one and the first j of the other */

  for (int i = 0; i <= m; i++) {
    for (int j = 0; j <= n; j++) {
      if (!i || !j) d[i][j] = i + j;
      else d[i][j] = PetscMin(PetscMin(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (from[i - 1] != to[j - 1]));
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) d[i][j] = PetscMin(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[m][n];
}
