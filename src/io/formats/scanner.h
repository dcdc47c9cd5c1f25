/* The lines and fields of a text file, parsed where they lie in the stream's buffer. Every call that returns false or fails to
   find what it expects has recorded a fault with the line, unless it says otherwise. */
#pragma once

#include "io/formats/number.h"
#include "io/streams/stream.h"

typedef struct {
  Stream     *stream;
  const char *line_start;   /* of the current line */
  const char *cursor;       /* in that line */
  const char *limit;        /* the lines before this are whole, each with its line end */
  int64_t     line;         /* from 1 */
  int64_t     records;      /* lines of data so far */
  bool        unterminated; /* the file's last line is buffered and had no line end */
  char        mark;         /* the decimal mark in use, or 0 */
  int64_t     mark_line;    /* where it first appeared */
  bool        sure_comma;   /* some decimal comma could not have been a thousands separator */
  char        quote[200];
} Scanner;

static inline bool IsLineEnd(char c)
{
  return c == '\n' || c == '\r';
}

static inline bool IsComment(char c)
{
  return c == '%' || c == '#';
}

/* Bytes of the blank at c, or 0. Ctrl-Z ends DOS files, and text pasted from a page has no-break spaces. Spreadsheets add quotes,
   semicolons and commas; only a comma before a digit is a decimal mark. */
static inline int BlankLength(const char c[])
{
  if (*c == ' ' || *c == '\t' || *c == '\f' || *c == '\v' || *c == '\x1a' || *c == '\xa0') return 1;
  if (*c == '"' || *c == ';' || (*c == ',' && !IsDigit(c[1]))) return 1;
  return *c == '\xc2' && c[1] == '\xa0' ? 2 : 0;
}

static inline bool IsFieldEnd(const char c[])
{
  return *c == ' ' || IsLineEnd(*c) || BlankLength(c) || IsComment(*c);
}

static inline const char *SkipBlanks(const char *c)
{
  while (*c == ' ') c++;
  for (int length; !IsDigit(*c) && !IsLineEnd(*c) && (length = BlankLength(c));) c += length;
  return c;
}

/* Whether the line has no more fields. Records no fault. */
static inline bool ScannerAtLineEnd(const Scanner *scanner)
{
  return IsLineEnd(*scanner->cursor) || IsComment(*scanner->cursor);
}

/* Whether a number starts at c, be it a bad one. */
bool StartsLikeNumber(const char c[]);

/* Moves to the first byte of the next line. False also at the end of the file. */
bool ScannerNextRawLine(Scanner *scanner);

/* Move to the first field of the next line that is not blank; a record is no comment either. False also at the end of the file. */
bool ScannerNextLine(Scanner *scanner);
bool ScannerNextRecord(Scanner *scanner);

/* Consumes the field if it is this word, in any letter case. Records no fault. */
bool ScannerAcceptWord(Scanner *scanner, const char word[]);

/* Consumes the field if it is a whole number, however written; one too large becomes INT64_MAX. Records no fault. */
bool ScannerAcceptSpeltInteger(Scanner *scanner, int64_t *value);

static inline bool ScannerAcceptInteger(Scanner *scanner, int64_t *value)
{
  const char *c = scanner->cursor;
  uint64_t    w = 0;

  for (; IsDigit(*c); c++) w = 10 * w + (uint64_t)(*c - '0');
  if (c == scanner->cursor || c > scanner->cursor + 18 || !IsFieldEnd(c)) return ScannerAcceptSpeltInteger(scanner, value);
  *value          = (int64_t)w;
  scanner->cursor = SkipBlanks(c);
  return true;
}

/* Consumes a whole number that is not negative; cause and what are those of the refusal. */
bool ScannerReadCount(Scanner *scanner, const char cause[], const char what[], int64_t *count);

/* Consumes a finite number; what names it in a refusal. */
bool ScannerReadReal(Scanner *scanner, const char what[], PetscReal *value);

/* A warning if every decimal comma so far could as well separate thousands, or NULL. */
const char *ScannerDoubt(const Scanner *scanner);

/* The field at the cursor, or the rest of the line: in quotes, cut short, and with odd bytes escaped. Lasts until the next call. */
const char *ScannerQuoteField(Scanner *scanner);
const char *ScannerQuoteLine(Scanner *scanner);

/* Records "cause: expected what, found" the field at the cursor, and a hint if the line suggests one. Returns false. */
bool ScannerRefuse(Scanner *scanner, const char cause[], const char what[]) __attribute__((cold));
