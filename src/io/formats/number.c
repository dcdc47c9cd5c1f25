/* A number is w 10^q, with w its first 19 digits. That product is formed in extended precision, whose error is bounded: if both ends
   of the bound round to the same double, that double is the nearest. Otherwise, about once in 200 numbers, strtod() decides. */
#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "io/formats/number.h"

#define WORD_DIGITS 19  /* 10^19 < 2^64 */
#define MAX_POWER   280 /* w 10^q is a normal double for |q| up to this */
#define TIE_DIGITS  770 /* a tie between two doubles has fewer significant digits */

typedef struct {
  const char *begin, *end; /* the digits, with the decimal mark among them */
  int64_t     exponent;    /* of the last digit */
} Decimal;

static long double PowerOfTen(int64_t q)
{
  static long double table[2 * MAX_POWER + 1];
  long double       *power = &table[q + MAX_POWER];

  if (*power == 0) {
    char text[32];

    (void)snprintf(text, sizeof(text), "1e%d", (int)q);
    *power = strtold(text, NULL);
  }
  return *power;
}

/* Whether w 10^q, give or take the relative error, has one nearest double. */
static inline bool Round(uint64_t w, int64_t q, long double error, double *value)
{
  long double product;

  if (q < -MAX_POWER || q > MAX_POWER) return false;
  product = (long double)w * PowerOfTen(q);
  *value  = (double)(product * (1 - error));
  return *value == (double)(product * (1 + error));
}

/* The number without its leading zeros and its decimal mark, which is all that a locale could change. */
static double RoundLong(const Decimal *decimal)
{
  char     digits[TIE_DIGITS + 32] = "0";
  int      count                   = 0;
  int64_t  dropped                 = 0;
  uint64_t w                       = 0;
  double   value;

  for (const char *c = decimal->begin; c < decimal->end; c++) {
    if (!IsDigit(*c) || (!count && *c == '0')) continue;
    if (count < WORD_DIGITS) w = 10 * w + (uint64_t)(*c - '0');
    if (count < TIE_DIGITS) digits[count++] = *c;
    else {
      dropped++;
      if (*c != '0') digits[count - 1] = '1'; /* all that matters now is that the number is above a tie */
    }
  }
  if (!count) return 0;
  if (count >= WORD_DIGITS && Round(w, decimal->exponent + dropped + count - WORD_DIGITS, 1e-18L + 3 * LDBL_EPSILON, &value)) return value;
  (void)snprintf(digits + count, 32, "e%" PRId64, decimal->exponent + dropped);
  return strtod(digits, NULL);
}

/* Appends a run of digits to *w, modulo 2^64. */
static inline const char *ParseDigits(const char *c, uint64_t *w)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  /* Eight at a time: neighbouring bytes merge into pairs, then fours, then all eight. */
  for (uint64_t v;; c += 8) {
    memcpy(&v, c, 8);
    v ^= 0x3030303030303030;
    if ((v | (v + 0x7676767676767676)) & 0x8080808080808080) break; /* some byte is above 9 */
    v  = (10 * v + (v >> 8)) & 0x00ff00ff00ff00ff;
    v  = (100 * v + (v >> 16)) & 0x0000ffff0000ffff;
    *w = 100000000 * *w + ((10000 * v + (v >> 32)) & 0xffffffff);
  }
#endif
  for (; IsDigit(*c); c++) *w = 10 * *w + (uint64_t)(*c - '0');
  return c;
}

static inline const char *ParseExponent(const char *text, char mark, int64_t *exponent)
{
  const char  lower  = (char)(*text | 0x20);
  const bool  letter = lower == 'e' || lower == 'd' || lower == 'q';
  const char *sign = text + letter, *first = sign + (*sign == '-' || *sign == '+'), *c = first;
  int64_t     size = 0;

  if (first == text) return text;
  for (; IsDigit(*c); c++) {
    if (size < INT32_MAX) size = 10 * size + (*c - '0');
  }
  if (letter ? c == first : !mark || c != first + 3) return text;
  *exponent += *sign == '-' ? -size : size;
  return c;
}

const char *NumberParse(const char text[], double *value, char *mark)
{
  const bool  wide_minus = *text == '\xe2' && text[1] == '\x88' && text[2] == '\x92'; /* U+2212, from word processors */
  const char *c          = text + (wide_minus ? 3 : *text == '-' || *text == '+');
  Decimal     decimal    = {.begin = c};
  uint64_t    w          = 0;
  int64_t     digits;

  for (; IsDigit(*c); c++) w = 10 * w + (uint64_t)(*c - '0');
  digits = c - decimal.begin;
  *mark  = *c == '.' || (*c == ',' && IsDigit(c[1])) ? *c : '\0';
  if (*mark) {
    const char *fraction = c + 1;

    c                = ParseDigits(fraction, &w);
    decimal.exponent = fraction - c;
    digits += c - fraction;
  }
  if (!digits) return NULL;
  decimal.end = c;
  c           = ParseExponent(c, *mark, &decimal.exponent);
  for (const char *lead = decimal.begin; digits > WORD_DIGITS && (*lead == '0' || *lead == *mark); lead++) digits -= *lead == '0';

  /* At most four roundings, of half an epsilon each: w, the power, the product and the bound. */
  if (digits > WORD_DIGITS || !Round(w, decimal.exponent, 3 * LDBL_EPSILON, value)) *value = RoundLong(&decimal);
  *value *= 1 - 2 * (wide_minus || *text == '-'); /* no branch, since signs are as good as random */
  return c;
}
