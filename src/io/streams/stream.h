/* Buffered bytes, read once from start to end, so that a pipe is as good as a file. Decoders are streams stacked on other streams. */
#pragma once

#include "io/fault.h"

/* Also the longest line. The fuzzer lowers it, so that its short inputs meet the ends of the buffer. */
#ifndef STREAM_CAPACITY
  #define STREAM_CAPACITY ((size_t)1 << 20)
#endif

/* Bytes after the buffer that a parser may load, and that may take a missing final line end. */
#define STREAM_SLACK 16

typedef struct Stream Stream;

typedef struct {
  size_t (*read)(Stream *stream, char bytes[], size_t count); /* at least one byte, or 0 at the end or after a fault */
  void (*close)(Stream *stream);                              /* may be NULL */
  size_t state_size;
} StreamType;

struct Stream {
  const StreamType *type;
  void             *state; /* the type's own, zero at first */
  Stream           *below; /* NULL for the file itself */
  Fault            *fault;
  char             *buffer;
  char             *next, *end; /* the bytes that are buffered and not yet consumed */
  uint64_t          produced;   /* bytes put in the buffer so far */
  bool              ended;

  /* Of the file itself. */
  char     path[PETSC_MAX_PATH_LEN];
  uint64_t promised; /* bytes that headers within it have announced */
};

/* These return NULL after recording a fault. The path "-" is standard input. */
Stream *StreamOpen(const char path[], Fault *fault);
Stream *StreamCreate(const StreamType *type, Stream *below, Fault *fault);

/* Closes the top of a stack, and returns the stream below it. */
Stream *StreamClose(Stream *stream);

/* Buffers count <= STREAM_CAPACITY bytes unless the stream ends first, and returns how many are buffered. */
size_t StreamPeek(Stream *stream, size_t count);

/* Whether the bytes at this offset from the next one equal these. */
bool StreamShows(Stream *stream, size_t offset, const char bytes[], size_t count);

/* Copies up to *count bytes from far ahead and sets *count to how many there are. False if they are out of reach, as in a pipe. */
bool StreamLookAhead(Stream *stream, uint64_t offset, char bytes[], size_t *count);

/* A header that has passed the limits announces so many bytes. They have an end, so they may have shrunk more than others. */
void StreamPromise(Stream *stream, double bytes);

/* Consumes up to count bytes, and returns how many there were. */
uint64_t StreamSkip(Stream *stream, uint64_t count);

/* The decoders are chosen by the first bytes, never by the file's name.
   Each returns the new top of the stack, which is the stream itself if there is nothing to decode, or after a fault. */
Stream *DecodeGzip(Stream *stream);
Stream *DecodeCompressions(Stream *stream); /* gzip, bzip2, xz or zstd, and again if the file was compressed again */
Stream *DecodeArchive(Stream *stream);      /* tar, zip: empty until ArchiveNextMember() */
Stream *DecodeUnicode(Stream *stream);      /* UTF-16 and UTF-32 to UTF-8; drops a byte-order mark */

/* Makes the stream of an archive that of its next regular file, and returns the file's path. NULL at the end or after a fault. */
const char *ArchiveNextMember(Stream *archive);
