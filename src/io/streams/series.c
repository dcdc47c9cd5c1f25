/* Finding the files of a series by their names. */
#include <errno.h>
#include <sys/stat.h>
#include "io/streams/series.h"

#define DIGITS 5

static const char *PathOf(const Stream *stream)
{
  while (stream->below) stream = stream->below;
  return stream->path;
}

/* The digits of the name's last extension, or of the one before it. NULL if neither is a number. */
static const char *FindNumber(const char path[])
{
  int extensions = 0;

  for (const char *c = path + strlen(path); c > path && c[-1] != '/' && extensions < 2; c--) {
    if (c[-1] != '.') continue;
    if (strspn(c, "0123456789") == DIGITS && (c[DIGITS] == '.' || !c[DIGITS])) return c;
    extensions++;
  }
  return NULL;
}

int SeriesNumber(const Stream *stream)
{
  const char *digits = FindNumber(PathOf(stream));

  return digits ? (int)strtol(digits, NULL, 10) : -1;
}

Stream *SeriesOpen(const Stream *stream, int number)
{
  const char *own = PathOf(stream), *digits = FindNumber(own);
  char        path[PETSC_MAX_PATH_LEN + 16];
  struct stat status;
  Stream     *other;

  if (FaultFound(stream->fault)) return NULL;
  (void)snprintf(path, sizeof(path), "%.*s%0*d%s", (int)(digits - own), own, DIGITS, number, digits + DIGITS);
  if (lstat(path, &status) != 0 && errno == ENOENT) return NULL;
  FaultSetFile(stream->fault, path, NULL);
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) { /* a FIFO could wait for ever */
    FaultSet(stream->fault, 0, "cannot open: expected a regular file, found another kind");
    return NULL;
  }
  if (!(other = StreamOpen(path, stream->fault))) return NULL;
  return DecodeUnicode(DecodeCompressions(other));
}

void SeriesClose(const Stream *stream, Stream *other)
{
  while (other) other = StreamClose(other);
  FaultSetFile(stream->fault, PathOf(stream), NULL);
}
