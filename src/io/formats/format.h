/* What a file format is. The reader tries each in its table, by the first bytes of a part and never by the file's name. */
#pragma once

#include "io/limits.h"
#include "io/streams/stream.h"

/* The state is the format's own, and zero at first. A call that fails records a fault, and returns false. */
typedef struct {
  size_t state_size;
  bool   text;                     /* it may come in UTF-16 or UTF-32 */
  bool (*is_next)(Stream *stream); /* NULL for the last format, which takes or refuses all else */
  bool (*open)(void *state, Stream *stream, const Limits *limits, Header *header); /* reads up to the first entry */
  bool (*read)(void *state, Batch *batch); /* the next entries, with their mirror images if the matrix has a symmetry */
  void (*close)(void *state);

  /* These may be NULL. */
  bool (*open_rhs)(void *state, const Limits *limits, Header *header); /* after the matrix; false without a fault if there is none */
  const char *(*doubt)(const void *state); /* after the last entry: a warning about how the file was read, or NULL */
  bool (*finish)(void *state);             /* after the last part that is wanted: checks the rest of the file */
} FormatOps;

extern const FormatOps binary_format, npy_format, npz_format, boeing_format, hypre_format, market_format;
