/* bzip2, xz and zstd data and tar and zip archives, through libarchive. */
#include <archive.h>
#include <archive_entry.h>
#include "io/streams/stream.h"

#define MAX_MEMBERS 100000

/* Browsers sometimes compress a download again. */
#define MAX_COMPRESSIONS 3

/* Small enough that what libarchive has taken is a fair measure of what it has unpacked. */
#define FEED_SIZE ((size_t)16 << 10)

typedef struct {
  struct archive *handle;
  int             members;
} Archive;

static void Refuse(const Stream *stream)
{
  const char *why = archive_error_string(((const Archive *)stream->state)->handle);

  FaultSet(stream->fault, 0, "truncated or damaged: cannot unpack it (%.200s); was the download cut short?", why ? why : "bad data");
}

static la_ssize_t Feed(struct archive *handle, void *source, const void **bytes)
{
  Stream      *below = source;
  const size_t held = StreamPeek(below, 1), count = PetscMin(held, FEED_SIZE);

  (void)handle;
  *bytes = below->next;
  below->next += count;
  return FaultFound(below->fault) ? -1 : (la_ssize_t)count;
}

static size_t Read_Archive(Stream *stream, char bytes[], size_t count)
{
  const la_ssize_t got = archive_read_data(((Archive *)stream->state)->handle, bytes, count);

  if (got < 0) Refuse(stream);
  return got < 0 ? 0 : (size_t)got;
}

static void Close_Archive(Stream *stream)
{
  (void)archive_read_free(((Archive *)stream->state)->handle);
}

/* Enables one format and one filter only: the full lists hold filters that run other programs. */
static Stream *Open(Stream *below, int (*format)(struct archive *), int (*filter)(struct archive *))
{
  static const StreamType type   = {Read_Archive, Close_Archive, sizeof(Archive)};
  Stream                 *stream = StreamCreate(&type, below, below->fault);
  struct archive         *handle;

  if (!stream) return below;
  stream->ended = true;
  handle = ((Archive *)stream->state)->handle = archive_read_new();
  if (!handle) FaultSet(below->fault, 0, "out of memory");
  else if (format(handle) || filter(handle) || archive_read_open(handle, below, NULL, Feed, NULL)) Refuse(stream);
  return FaultFound(below->fault) ? StreamClose(stream) : stream;
}

const char *ArchiveNextMember(Stream *stream)
{
  Archive              *archive = stream->state;
  struct archive_entry *entry;

  while (true) {
    int status;

    /* Reading through a member, rather than letting libarchive skip it, keeps the limit on expansion in force. */
    StreamSkip(stream, UINT64_MAX);
    if (++archive->members > MAX_MEMBERS) FaultSet(stream->fault, 0, "expected an archive of at most %d files, found more", MAX_MEMBERS);
    if (FaultFound(stream->fault)) return NULL;
    status = archive_read_next_header(archive->handle, &entry);
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
      if (status != ARCHIVE_EOF) Refuse(stream);
      return NULL;
    }
    stream->ended = false;
    if (archive_entry_filetype(entry) == AE_IFREG && archive_entry_pathname(entry)) return archive_entry_pathname(entry);
  }
}

static Stream *DecodeCompressed(Stream *stream)
{
  Stream *top = stream;

  if (StreamShows(stream, 0, "BZh", 3)) top = Open(stream, archive_read_support_format_raw, archive_read_support_filter_bzip2);
  else if (StreamShows(stream, 0, "\3757zXZ", 6)) top = Open(stream, archive_read_support_format_raw, archive_read_support_filter_xz);
  else if (StreamShows(stream, 0, "(\xb5/\xfd", 4)) top = Open(stream, archive_read_support_format_raw, archive_read_support_filter_zstd);
  if (top != stream) ArchiveNextMember(top); /* to libarchive, bare data is an archive of one file */
  return top;
}

Stream *DecodeCompressions(Stream *stream)
{
  for (int k = 0; k < MAX_COMPRESSIONS && !FaultFound(stream->fault); k++) {
    Stream *top = DecodeGzip(stream);

    stream = top == stream ? DecodeCompressed(top) : top;
  }
  return stream;
}

Stream *DecodeArchive(Stream *stream)
{
  const bool tar = StreamShows(stream, 257, "ustar", 6) || StreamShows(stream, 257, "ustar  ", 8);

  if (!tar && !StreamShows(stream, 0, "PK\3\4", 4)) return stream;
  return Open(stream, tar ? archive_read_support_format_tar : archive_read_support_format_zip_streamable, archive_read_support_filter_none);
}
