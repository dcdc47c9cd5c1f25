/* hypre's IJ text, as HYPRE_IJMatrixPrint() and HYPRE_IJVectorPrint() write it: one file for each rank, NAME.00000, NAME.00001 and so on.
   A matrix's part starts with its first and last row and its first and last column, and then has row, column and value on each line.
   A vector's has its first and last row, and then row and value. */
#pragma once

#include "io/formats/format.h"
#include "io/formats/scanner.h"
#include "io/streams/series.h"

typedef struct {
  int64_t first, last; /* none if last < first, as on a rank without rows */
} Span;

static inline int64_t SpanLength(Span span)
{
  return span.last - span.first + 1;
}

/* recognise.c: consumes a part's first line. Returns how many spans it holds: one for a vector, two for a matrix, or none if it holds
   anything else. Records no fault. */
int HypreAcceptSpans(Scanner *scanner, Span spans[2]);

bool HypreIsNext(Stream *stream);
