/* The streams that decode other streams. Each is chosen by the first bytes, never by the file's name. */
#pragma once

#include "io/stream.h"

/* Each returns the new top of the stack, which is the stream itself if there is nothing to decode, or after a fault. */
Stream *DecodeGzip(Stream *stream);
Stream *DecodeCompressed(Stream *stream); /* bzip2, xz, zstd */
Stream *DecodeArchive(Stream *stream);    /* tar, zip: empty until ArchiveNextMember() */
Stream *DecodeUnicode(Stream *stream);    /* UTF-16 and UTF-32 to UTF-8; drops a byte-order mark */

/* Makes the stream of an archive that of its next regular file, and returns the file's path. NULL at the end or after a fault. */
const char *ArchiveNextMember(Stream *archive);
