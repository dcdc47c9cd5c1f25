/* Finding and reading the banner, %%MatrixMarket OBJECT FORMAT FIELD SYMMETRY. */
#include <strings.h>
#include "io/formats/market/market.h"

#define MAX_TITLE_LINES 100

typedef struct {
  const char *word;
  int         meaning;
} Keyword;

static const Keyword objects[]    = {{"matrix", false}, {"vector", true}, {NULL, 0}};
static const Keyword formats[]    = {{"coordinate", FORMAT_COORDINATE}, {"array", FORMAT_ARRAY}, {NULL, 0}};
static const Keyword fields[]     = {{"real", FIELD_REAL},
                                     {"double", FIELD_REAL},
                                     {"integer", FIELD_REAL},
                                     {"unsigned-integer", FIELD_REAL},
                                     {"complex", FIELD_COMPLEX},
                                     {"pattern", FIELD_PATTERN},
                                     {NULL, 0}};
static const Keyword symmetries[] = {{"general", MIRRORING_GENERAL},
                                     {"symmetric", MIRRORING_SYMMETRIC},
                                     {"skew-symmetric", MIRRORING_SKEW},
                                     {"hermitian", MIRRORING_HERMITIAN},
                                     {NULL, 0}};

static bool ReadKeyword(Scanner *scanner, const Keyword keywords[], const char what[], int *meaning)
{
  for (; keywords->word; keywords++) {
    *meaning = keywords->meaning;
    if (ScannerAcceptWord(scanner, keywords->word)) return true;
  }
  return ScannerRefuse(scanner, "bad banner", what);
}

static bool ReadKeywords(Market *market)
{
  Scanner *scanner = &market->scanner;
  int      vector = 0, format = 0, field = 0, symmetry = 0;

  if (!ReadKeyword(scanner, objects, "matrix or vector", &vector) || !ReadKeyword(scanner, formats, "coordinate or array", &format) ||
      !ReadKeyword(scanner, fields, "real, integer, complex or pattern", &field) ||
      !ReadKeyword(scanner, symmetries, "general, symmetric, skew-symmetric or hermitian", &symmetry)) {
    return false;
  }
  if (!ScannerAtLineEnd(scanner)) return ScannerRefuse(scanner, "bad banner", "the end of the line");
  if (field == FIELD_PATTERN && format == FORMAT_ARRAY) {
    return FaultSet(scanner->stream->fault, scanner->line, "bad banner: expected an array of values, found \"pattern\"");
  }
  if (field == FIELD_COMPLEX && !PetscDefined(USE_COMPLEX)) {
    return FaultSet(scanner->stream->fault, scanner->line,
                    "complex file on a real build: expected real, integer or pattern, found \"complex\"; build jbua with a complex PETSc");
  }
  market->vector          = vector;
  market->field           = (Field)field;
  market->header.format   = (Format)format;
  market->header.dense    = format == FORMAT_ARRAY;
  market->header.symmetry = market->mirror.symmetry = (Mirroring)symmetry;
  return true;
}

/* Consumes "%%MatrixMarket", with any number of % signs. A comment such as "% MatrixMarket file from ..." is no banner. */
static bool AcceptBanner(Scanner *scanner)
{
  const char *start = scanner->cursor, *word = start + strspn(start, "%"), *keywords;
  bool        found;

  scanner->cursor = SkipBlanks(word);
  found           = word > start && ScannerAcceptWord(scanner, "matrixmarket");
  keywords        = scanner->cursor;
  if (found && BlankLength(word)) {
    found = (ScannerAcceptWord(scanner, "matrix") || ScannerAcceptWord(scanner, "vector")) &&
            (ScannerAcceptWord(scanner, "coordinate") || ScannerAcceptWord(scanner, "array"));
  }
  scanner->cursor = found ? keywords : start;
  return found;
}

/* What a line suggests that the file is instead, or NULL. */
static const char *Diagnose(const Scanner *scanner)
{
  static const char *const signs[][2] = {
      {"<", "this is an HTML or XML page, probably an error page saved by a failed download"},
      {"version https://git", "this is a Git LFS pointer: fetch the file with git lfs pull"},
      {"MATLAB ", "for a MATLAB file, save the triplets of [i, j, v] = find(A) as text"},
      {"\x89HDF", "for an HDF5 file, use its Matrix Market form"},
      {"Octave-1-", "save an Octave variable with -text"},
      {"\x80", "this looks like a Python pickle, which is never run; use numpy.save or scipy.sparse.save_npz"},
      {"*CLOAD", "this is Abaqus's node, dof and load; write it with *MATRIX OUTPUT, FORMAT=COORDINATE"},
      {"Mat Object:", "have PETSc write the matrix as binary, or as ascii_matlab"},
  };

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(signs); k++) {
    if (strncasecmp(scanner->cursor, signs[k][0], strlen(signs[k][0])) == 0) return signs[k][1];
  }
  return NULL;
}

/* Whether a banner comes among the buffered lines, which makes this one a title even if it is a number or a date. */
static bool BannerFollows(const Scanner *scanner)
{
  Scanner copy = *scanner;

  for (int lines = 0; lines < MAX_TITLE_LINES && copy.cursor < copy.limit; copy.cursor++) {
    if (*copy.cursor == '%' && copy.cursor[1] != '%' && AcceptBanner(&copy)) return true;
    lines += IsLineEnd(*copy.cursor);
  }
  return false;
}

static bool IsMisspeltBanner(const char line[])
{
  return line[0] == '%' && line[1] == '%' && !IsFieldEnd(line + 2);
}

bool BannerRead(Market *market)
{
  Scanner    *scanner = &market->scanner;
  const char *hint    = NULL;
  char        first[sizeof(scanner->quote)];
  int64_t     first_line = 1, titles = 0;
  bool        may_be_table = true;

  while (titles < MAX_TITLE_LINES && ScannerNextLine(scanner)) {
    if (AcceptBanner(scanner)) return ReadKeywords(market);
    if (IsComment(*scanner->cursor) && !IsMisspeltBanner(scanner->cursor)) {
      TableNoteComment(&market->table, scanner);
      continue;
    }
    if (!hint) hint = Diagnose(scanner);
    if (hint || IsMisspeltBanner(scanner->cursor)) may_be_table = false;
    if (may_be_table && StartsLikeNumber(scanner->cursor) && !TableIsNumberedHeading(scanner)) {
      market->is_table = !BannerFollows(scanner);
      if (market->is_table) return true;
      may_be_table = false;
    }
    TableNoteHeading(&market->table, scanner);
    if (!titles++) {
      first_line = scanner->line;
      memcpy(first, ScannerQuoteLine(scanner), sizeof(first));
    }
  }
  if (!titles) (void)snprintf(first, sizeof(first), "%s", scanner->line ? "only comments and blanks" : "an empty file");
  return FaultSet(
      scanner->stream->fault, first_line,
      "no banner: expected \"%%%%MatrixMarket matrix coordinate real general\" or the like, or a table of numbers, found %s%s%s", first,
      hint ? "; " : "", hint ? hint : "");
}
