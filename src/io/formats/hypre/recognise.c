/* Telling hypre's IJ text, which has no banner, from a table. A name such as A.00000 vouches for parts too short to tell. */
#include "io/formats/hypre/hypre.h"

#define HEAD_BYTES 500

/* Moves to the next line with data in a text that ends with a zero byte. False unless that line is whole. */
static bool NextHeadLine(Scanner *head)
{
  while (true) {
    head->cursor += strspn(head->cursor, " \t\r\n");
    if (!strpbrk(head->cursor, "\r\n")) return false;
    if (!IsComment(*head->cursor)) return true;
    head->cursor += strcspn(head->cursor, "\r\n");
  }
}

static int SkipFields(Scanner *head)
{
  int count = 0;

  for (; !ScannerAtLineEnd(head); count++) {
    head->cursor += strcspn(head->cursor, " \t\r\n");
    head->cursor += strspn(head->cursor, " \t");
  }
  return count;
}

int HypreAcceptSpans(Scanner *scanner, Span spans[2])
{
  int count = 0;

  if (!IsLineEnd(scanner->cursor[strspn(scanner->cursor, "0123456789- \t")])) return 0;
  for (; count < 2 && !ScannerAtLineEnd(scanner); count++) {
    Span *span = &spans[count];

    if (!ScannerAcceptInteger(scanner, &span->first) || !ScannerAcceptInteger(scanner, &span->last)) return 0;
    if (span->first < 0 || span->first > INT64_MAX / 2 || span->last > INT64_MAX / 2 || span->last < span->first - 1) return 0;
  }
  return ScannerAtLineEnd(scanner) ? count : 0;
}

/* A table of two columns could start likewise, but would hardly go on to count the rows that its first line announces. */
static bool CountsRows(Scanner *head, Span rows, bool in_series)
{
  int64_t count = 0, row;

  for (; NextHeadLine(head); count++) {
    if (!ScannerAcceptInteger(head, &row) || row != rows.first + count) return false;
    if (!in_series && (count >= SpanLength(rows) || head->cursor[strspn(head->cursor, "0123456789-")] != '.')) return false;
    if (SkipFields(head) != 1) return false;
  }
  return in_series ? count > 0 || !SpanLength(rows) : count > 1;
}

bool HypreIsNext(Stream *stream)
{
  char         text[HEAD_BYTES + STREAM_SLACK] = "";
  const size_t held                            = StreamPeek(stream, HEAD_BYTES);
  const bool   in_series                       = SeriesNumber(stream) >= 0;
  Scanner      head                            = {.cursor = text};
  Span         spans[2];
  int          count;

  memcpy(text, stream->next, PetscMin(held, HEAD_BYTES));
  if (held < HEAD_BYTES) text[held] = '\n'; /* the last line may lack its end */
  if (!NextHeadLine(&head) || !(count = HypreAcceptSpans(&head, spans))) return false;
  if (count == 1) return CountsRows(&head, spans[0], in_series);
  if (!NextHeadLine(&head)) return in_series && !SpanLength(spans[0]);
  return SkipFields(&head) == 3 || (in_series && strstr(text, " , "));
}
