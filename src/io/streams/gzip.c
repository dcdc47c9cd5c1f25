/* gzip, through zlib. libarchive could unpack it too, but skips the checksum, so a damaged download would give wrong digits. */
#include <zlib.h>
#include "io/streams/stream.h"

typedef struct {
  z_stream zlib;
  bool     between_parts;
} Gzip;

static bool IsGzip(Stream *stream)
{
  return StreamShows(stream, 0, "\x1f\x8b", 2);
}

static size_t Read_Gzip(Stream *stream, char bytes[], size_t count)
{
  Gzip     *gzip  = stream->state;
  z_stream *zlib  = &gzip->zlib;
  Stream   *below = stream->below;

  zlib->next_out  = (Bytef *)bytes;
  zlib->avail_out = (uInt)count;
  while (zlib->avail_out == count && !FaultFound(stream->fault)) {
    int status;

    /* A file may be several gzip files in a row, and padding may follow the last. */
    if (gzip->between_parts && (!IsGzip(below) || inflateReset(zlib) != Z_OK)) break;
    zlib->avail_in      = (uInt)StreamPeek(below, 1);
    zlib->next_in       = (Bytef *)below->next;
    status              = inflate(zlib, Z_NO_FLUSH);
    below->next         = (char *)zlib->next_in;
    gzip->between_parts = status == Z_STREAM_END;
    if (status == Z_BUF_ERROR) {
      FaultSet(stream->fault, 0, "truncated: expected more gzip data, found the end after %" PRIu64 " bytes; was the download cut short?",
               below->produced);
    } else if (status != Z_OK && status != Z_STREAM_END) {
      FaultSet(stream->fault, 0, "damaged gzip data (%s); download the file again", zlib->msg ? zlib->msg : zError(status));
    }
  }
  return count - zlib->avail_out;
}

static void Close_Gzip(Stream *stream)
{
  (void)inflateEnd(&((Gzip *)stream->state)->zlib);
}

Stream *DecodeGzip(Stream *stream)
{
  static const StreamType type = {Read_Gzip, Close_Gzip, sizeof(Gzip)};
  Stream                 *top  = IsGzip(stream) ? StreamCreate(&type, stream, stream->fault) : NULL;

  if (!top) return stream;
  if (inflateInit2(&((Gzip *)top->state)->zlib, MAX_WBITS + 16) == Z_OK) return top; /* + 16 asks for the gzip wrapper */
  FaultSet(stream->fault, 0, "out of memory");
  return StreamClose(top);
}
