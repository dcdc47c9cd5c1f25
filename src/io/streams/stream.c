/* The buffer that all streams share, and the stream of a file. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include "io/streams/stream.h"

/* The matrices of the SuiteSparse collection shrink by far less than this. */
#define EXPANSION_FREE  ((uint64_t)64 << 20)
#define EXPANSION_RATIO 200

/* Constant arrays shrink as far as deflate goes, which is 1032 times. */
#define PROMISED_RATIO 1000

static size_t Read_File(Stream *stream, char bytes[], size_t count)
{
  ssize_t got;

  do got = read(*(const int *)stream->state, bytes, count);
  while (got < 0 && errno == EINTR);
  if (got < 0) FaultSet(stream->fault, 0, "cannot read: %s", strerror(errno));
  return got < 0 ? 0 : (size_t)got;
}

static void Close_File(Stream *stream)
{
  (void)close(*(const int *)stream->state);
}

static const StreamType file_type = {Read_File, Close_File, sizeof(int)};

Stream *StreamCreate(const StreamType *type, Stream *below, Fault *fault)
{
  Stream *stream = malloc(sizeof(*stream));
  void   *state  = calloc(1, type->state_size);
  char   *buffer = calloc(1, STREAM_CAPACITY + STREAM_SLACK);

  if (stream && state && buffer) {
    *stream = (Stream){.type = type, .state = state, .below = below, .fault = fault, .buffer = buffer, .next = buffer, .end = buffer};
    return stream;
  }
  free(stream);
  free(state);
  free(buffer);
  FaultSet(fault, 0, "out of memory");
  return NULL;
}

Stream *StreamOpen(const char path[], Fault *fault)
{
  const int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
  Stream   *stream;

  if (descriptor < 0) {
    FaultSet(fault, 0, "cannot open: %s", strerror(errno));
    return NULL;
  }
  stream = StreamCreate(&file_type, NULL, fault);
  if (!stream) {
    (void)close(descriptor);
    return NULL;
  }
  *(int *)stream->state = descriptor;
  (void)snprintf(stream->path, sizeof(stream->path), "%s", path);
  return stream;
}

Stream *StreamClose(Stream *stream)
{
  Stream *below = stream->below;

  if (stream->type->close) stream->type->close(stream);
  free(stream->state);
  free(stream->buffer);
  free(stream);
  return below;
}

void StreamPromise(Stream *stream, double bytes)
{
  while (stream->below) stream = stream->below;
  stream->promised = (uint64_t)fmin((double)stream->promised + bytes, 0x1p62);
}

static void CheckExpansion(const Stream *stream)
{
  const Stream *file = stream;
  uint64_t      consumed;

  while (file->below) file = file->below;
  consumed = file->produced - (uint64_t)(file->end - file->next);
  if (stream->produced <= EXPANSION_FREE + EXPANSION_RATIO * consumed + PetscMin(file->promised, PROMISED_RATIO * consumed)) return;
  FaultSet(stream->fault, 0,
           "expands without end: expected at most 64 MiB plus %d times the compressed size, found %" PRIu64 " bytes from %" PRIu64
           "; if the file is genuine, unpack it first",
           EXPANSION_RATIO, stream->produced, consumed);
}

size_t StreamPeek(Stream *stream, size_t count)
{
  size_t held = (size_t)(stream->end - stream->next);

  if (held >= count || stream->ended) return held;
  stream->next = memmove(stream->buffer, stream->next, held);
  stream->end  = stream->next + held;
  while (held < count && !stream->ended) {
    const size_t got = stream->type->read(stream, stream->end, STREAM_CAPACITY - held);

    held += got;
    stream->end += got;
    stream->produced += got;
    if (stream->below) CheckExpansion(stream);
    stream->ended = !got || FaultFound(stream->fault);
  }
  return held;
}

bool StreamShows(Stream *stream, size_t offset, const char bytes[], size_t count)
{
  return StreamPeek(stream, offset + count) >= offset + count && memcmp(stream->next + offset, bytes, count) == 0;
}

bool StreamLookAhead(Stream *stream, uint64_t offset, char bytes[], size_t *count)
{
  const size_t held = StreamPeek(stream, STREAM_CAPACITY);
  off_t        position;
  ssize_t      got;

  if (stream->ended || offset + *count <= held) {
    *count = offset < held ? PetscMin(*count, held - offset) : 0;
    if (*count) memcpy(bytes, stream->next + offset, *count);
    return true;
  }
  if (stream->below || (position = lseek(*(const int *)stream->state, 0, SEEK_CUR)) < 0) return false;
  got = pread(*(const int *)stream->state, bytes, *count, (off_t)((uint64_t)position - held + offset));
  if (got >= 0) *count = (size_t)got;
  return got >= 0;
}

uint64_t StreamSkip(Stream *stream, uint64_t count)
{
  uint64_t skipped = 0;

  for (size_t held; skipped < count && (held = StreamPeek(stream, 1));) {
    const size_t step = PetscMin(held, count - skipped);

    stream->next += step;
    skipped += step;
  }
  return skipped;
}
