/* Puts a slice's values where its layout reads their columns. */
#include "kernel/packedimpl.h"

/* Term by term, so that the lanes do not wait for each other, and with no branch, since padding follows no pattern. */
static inline __attribute__((always_inline)) void Fill(const JBUASlice *slice, const JBUARows *rows, size_t size)
{
  const JBUASlice s      = *slice;
  const int32_t  *column = rows->column, first_row = rows->first_row;
  const double   *value = rows->value;
  int32_t         next[LANES];

  if (rows->start[LANES] - rows->start[0] == s.terms * LANES) {
    value += rows->start[0];
    for (int32_t t = 0; t < s.terms; t++)
      _Pragma("GCC unroll 16") for (int32_t lane = 0; lane < LANES; lane++)
          JBUAPutValue(s.values, size, t * LANES + lane, value[lane * s.terms + t]);
    return;
  }
  memcpy(next, rows->start, sizeof(next));
  for (int32_t t = 0; t < s.terms; t++) {
    for (int32_t lane = 0; lane < LANES; lane++) {
      const int32_t k = next[lane], found = (k < rows->start[lane + 1]) & (JBUASliceColumn(&s, first_row, t, lane) == column[k]);

      JBUAPutValue(s.values, size, t * LANES + lane, value[k & -found]);
      next[lane] = k + found;
    }
  }
}

void JBUASliceFill(const JBUASlice *slice, const JBUARows *rows, size_t size)
{
  if (size == sizeof(float)) Fill(slice, rows, sizeof(float));
  else Fill(slice, rows, sizeof(double));
}
