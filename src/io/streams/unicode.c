/* UTF-16 and UTF-32 as UTF-8. Only comments hold more than the basic plane, so anything beyond it becomes a question mark. */
#include "io/streams/stream.h"

typedef struct {
  size_t width; /* bytes in a code unit */
  bool   big_endian;
} Encoding;

static uint32_t Unit(const Encoding *encoding, const char bytes[])
{
  uint32_t unit = 0;

  for (size_t k = 0; k < encoding->width; k++) unit = unit << 8 | (uint8_t)bytes[encoding->big_endian ? k : encoding->width - 1 - k];
  return unit;
}

/* A character that does not fit waits for the next call, unless it is the first: that one spills into the slack. */
static size_t Read_Unicode(Stream *stream, char bytes[], size_t count)
{
  const Encoding *encoding = stream->state;
  Stream         *below    = stream->below;
  size_t          length   = 0;

  for (; length < count && StreamPeek(below, encoding->width) >= encoding->width; below->next += encoding->width) {
    const uint32_t unit = Unit(encoding, below->next);
    const size_t   size = unit < 0x80 || unit > 0xffff ? 1 : unit < 0x800 ? 2 : 3;

    if (length + size > count && length) break;
    if (size == 1) bytes[length++] = (char)(unit < 0x80 ? unit : '?');
    if (size == 2) bytes[length++] = (char)(0xc0 | unit >> 6);
    if (size == 3) bytes[length++] = (char)(0xe0 | unit >> 12);
    if (size == 3) bytes[length++] = (char)(0x80 | (unit >> 6 & 0x3f));
    if (size >= 2) bytes[length++] = (char)(0x80 | (unit & 0x3f));
  }
  return length;
}

static bool IsAsciiText(uint32_t unit)
{
  return (unit >= ' ' && unit < 0x7f) || (unit >= '\t' && unit <= '\r');
}

/* By its byte-order mark or, without one, by two characters of ASCII. */
static bool Recognise(Stream *stream, const Encoding *encoding)
{
  if (StreamPeek(stream, 2 * encoding->width) < 2 * encoding->width) return false;
  if (Unit(encoding, stream->next) == 0xfeff) return true;
  return IsAsciiText(Unit(encoding, stream->next)) && IsAsciiText(Unit(encoding, stream->next + encoding->width));
}

Stream *DecodeUnicode(Stream *stream)
{
  static const StreamType type        = {Read_Unicode, NULL, sizeof(Encoding)};
  static const Encoding   encodings[] = {{4, false}, {4, true}, {2, false}, {2, true}};
  Stream                 *top         = NULL;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(encodings) && !top; k++) {
    if (Recognise(stream, &encodings[k]) && (top = StreamCreate(&type, stream, stream->fault))) *(Encoding *)top->state = encodings[k];
  }
  if (!top) top = stream;
  /* Twice, since a converter may put its own mark before the old one. */
  for (int k = 0; k < 2 && StreamShows(top, 0, "\xef\xbb\xbf", 3); k++) top->next += 3;
  return top;
}
