/* What a file format is. The reader tries each in its table, by the first bytes of a part and never by the file's name. */
#pragma once

#include "io/limits.h"
#include "io/streams/stream.h"

/* What may be wrong with a file that has been read to its end. */
enum {
  DOUBT_ONE_TRIANGLE = 1, /* a square coordinate file says "general" and has entries on only one side of the diagonal */
  DOUBT_THOUSANDS    = 2  /* every decimal comma could as well separate thousands */
};

/* The state is the format's own, and zero at first. open and read return false after recording a fault. */
typedef struct {
  size_t state_size;
  bool   text;                     /* it may come in UTF-16 or UTF-32 */
  bool (*is_next)(Stream *stream); /* NULL for the last format, which takes or refuses all else */
  bool (*open)(void *state, Stream *stream, const Limits *limits, Header *header); /* reads up to the first entry */
  bool (*read)(void *state, Batch *batch); /* the next entries, with their mirror images if the matrix has a symmetry */
  void (*close)(void *state);
  bool (*rhs_is_next)(const void *state); /* this and the next may be NULL */
  int (*doubts)(const void *state);
} FormatOps;

extern const FormatOps binary_format, market_format;
