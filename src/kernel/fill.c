/* Puts a slice's values where its layout reads their columns. */
#include "kernel/packedimpl.h"

static inline __attribute__((always_inline)) void Put(void *values, size_t size, int32_t place, double value)
{
  if (size == sizeof(float)) ((float *)values)[place] = (float)value;
  else ((double *)values)[place] = value;
}

static inline __attribute__((always_inline)) void Fill(const JBUASlice *slice, const JBUARows *rows, size_t size)
{
  const int32_t terms  = slice->terms;
  void         *values = slice->values;
  int32_t       rest   = terms * LANES;

  for (int32_t lane = 0; lane < LANES; lane++) {
    const int32_t length = rows->start[lane + 1] - rows->start[lane], *column = rows->column + rows->start[lane];
    const double *value = rows->value + rows->start[lane];

    if (length >= terms) {
      for (int32_t t = 0; t < terms; t++) Put(values, size, t * LANES + lane, value[t]);
      for (int32_t k = terms; k < length; k++) Put(values, size, rest++, value[k]);
      continue;
    }
    for (int32_t t = 0, k = 0; t < terms; t++) {
      const int32_t found = (k < length) & (JBUASliceColumn(slice, rows->first_row, t, lane) == column[k]);

      Put(values, size, t * LANES + lane, found ? value[k] : 0);
      k += found;
    }
  }
}

void JBUASliceFill(const JBUASlice *slice, const JBUARows *rows, size_t size)
{
  if (size == sizeof(float)) Fill(slice, rows, sizeof(float));
  else Fill(slice, rows, sizeof(double));
}
