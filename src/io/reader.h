/* The matrix in a file and the right-hand side stored with it, whatever their packaging and format. Serial: it runs on rank 0. */
#pragma once

#include "io/formats/format.h"

#define MEMBER_NAME_SIZE 512

typedef enum {
  PART_NONE, /* the end of the file, or a fault */
  PART_MATRIX,
  PART_RHS
} Part;

typedef struct {
  const char      *path; /* for messages */
  Fault           *fault;
  Limits           limits;
  bool             wants_rhs;
  Stream          *top;                                                           /* of the stack of decoders */
  Stream          *archive;                                                       /* in that stack, or NULL */
  Part             part;                                                          /* the one being read */
  const FormatOps *format;                                                        /* of that part */
  void            *state;                                                         /* the format's */
  char             matrix_member[MEMBER_NAME_SIZE], rhs_member[MEMBER_NAME_SIZE]; /* without the extension; empty until found */
} Reader;

/* Failures show in the fault. Call ReaderClose() afterwards, whatever the result. */
void ReaderOpen(Reader *reader, const char path[], const Limits *limits, bool wants_rhs, Fault *fault);
void ReaderClose(Reader *reader);

/* Moves to the next part, once all entries of the last have been read. Parts come in any order, and a later one of the same kind
   replaces an earlier one. */
Part ReaderNextPart(Reader *reader, Header *header);

/* The next entries of the part; none at its end or after a fault. */
void ReaderRead(Reader *reader, Batch *batch);

/* After the part's last entry: a warning about how it was read, or NULL. The text is static. */
const char *ReaderDoubt(const Reader *reader);
