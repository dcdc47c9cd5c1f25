/* Harwell-Boeing and Rutherford-Boeing files. SuiteSparse's RBio is not used: it needs a file that it can open twice, reads no
   right-hand side, and cannot part fields that touch.

   A matrix has four lines of header: a title; counts of lines; its type, rows, columns and entries; Fortran formats. A fifth describes
   any right-hand sides. Then come compressed columns: pointers, row indices and values.
   Rutherford-Boeing keeps right-hand sides in a file of their own, with three lines of header: a title; kind and sizes; formats. */
#include <strings.h>
#include "io/formats/boeing/fortran.h"
#include "io/formats/format.h"
#include "io/formats/mirror.h"

#define HEADER_BYTES 400 /* three lines of 80 columns, with room to spare */

typedef struct {
  Scanner       scanner;
  Header        header, rhs; /* rhs has no columns if there is none */
  char          field;       /* r, i, c or p */
  FortranFormat pointers, indices, values, rhs_values;
  FortranArray  array;
  Mirror        mirror;
  PetscInt     *ends, *rows; /* of each column among the entries, and of each entry; unused if the part is dense */
  int64_t       lines;       /* of numbers, as the header counts them; 0 unless it has right-hand sides */
  int64_t       done;
  PetscInt      column;
} Boeing;

static char Lower(char c)
{
  return (char)(c | 0x20);
}

static bool IsAmong(char c, const char letters[])
{
  return strchr(letters, Lower(c)) != NULL;
}

/* As in "rhsrd case0001 r": right-hand sides, solutions or estimates; dense, sparse or elemental. */
static bool IsVectorsLine(const char line[])
{
  return (!strncasecmp(line, "rhs", 3) || !strncasecmp(line, "sln", 3) || !strncasecmp(line, "est", 3)) && IsAmong(line[3], "rls ") &&
         IsAmong(line[4], "dse ") && strcspn(line, "\r\n") > 17 && line[5] == ' ' && line[14] == ' ' && IsAmong(line[15], "ric") &&
         line[16] == ' ';
}

static const char *SkipLine(const char *c)
{
  c += strcspn(c, "\r\n");
  return c + (*c != '\0') + (c[0] == '\r' && c[1] == '\n');
}

static bool IsNext(Stream *stream)
{
  char         head[HEADER_BYTES + STREAM_SLACK] = "";
  const size_t held                              = StreamPeek(stream, HEADER_BYTES);
  const char  *second, *third;

  memcpy(head, stream->next, PetscMin(held, HEADER_BYTES));
  second = SkipLine(head);
  third  = SkipLine(second);
  if (IsVectorsLine(second)) return true;
  return second + strspn(second, " \t0123456789\r\n") >= third && strpbrk(second, "0123456789") && strpbrk(second, "0123456789") < third &&
         IsAmong(third[0], "rcpiq") && IsAmong(third[1], "suhzr") && IsAmong(third[2], "ae") &&
         IsDigit(third[3 + strspn(third + 3, " \t")]);
}

static bool NextHeaderLine(Scanner *scanner)
{
  return ScannerNextRawLine(scanner) ||
         FaultSet(scanner->stream->fault, scanner->line, "truncated: expected more of a Harwell-Boeing header, found the end of the file");
}

static bool ReadCount(Scanner *scanner, const char what[], int64_t *count)
{
  scanner->cursor = SkipBlanks(scanner->cursor);
  return ScannerReadCount(scanner, "bad Harwell-Boeing header", what, count);
}

static bool ReadSizes(Scanner *scanner, Header *header)
{
  header->line = scanner->line;
  return ReadCount(scanner, "the number of rows", &header->rows) && ReadCount(scanner, "the number of columns", &header->columns) &&
         ReadCount(scanner, "the number of entries", &header->entries);
}

static bool CheckKind(const Boeing *boeing, bool elemental)
{
  Fault        *fault = boeing->scanner.stream->fault;
  const int64_t line  = boeing->scanner.line;

  if (elemental) return FaultSet(fault, line, "not assembled: expected an assembled matrix, found one given by its finite elements");
  if (boeing->field != 'c' || PetscDefined(USE_COMPLEX)) return true;
  return FaultSet(fault, line,
                  "complex file on a real build: expected real, integer or pattern, found type C; build jbua with a complex PETSc");
}

static bool ReadVectorsHeader(Boeing *boeing)
{
  Scanner    *scanner = &boeing->scanner;
  const char *line    = scanner->cursor;

  boeing->field        = Lower(line[15]);
  boeing->header.dense = Lower(line[0]) != 'r' || Lower(line[4]) != 's';
  scanner->cursor += 16;
  if (!CheckKind(boeing, Lower(line[4]) == 'e') || !ReadSizes(scanner, &boeing->header) || !NextHeaderLine(scanner)) return false;
  if (!boeing->header.dense && !(FortranReadFormat(scanner, &boeing->pointers) && FortranReadFormat(scanner, &boeing->indices)))
    return false;
  return FortranReadFormat(scanner, &boeing->values);
}

/* F for full, or M for compressed columns as the matrix has. Guesses and solutions may follow them in the file, and are not read. */
static bool ReadRhsLine(Boeing *boeing)
{
  Scanner *scanner = &boeing->scanner;
  Header  *rhs     = &boeing->rhs;

  if (!NextHeaderLine(scanner)) return false;
  if (!IsAmong(*scanner->cursor, "fm")) return ScannerRefuse(scanner, "bad Harwell-Boeing header", "F or M for the right-hand sides");
  *rhs = (Header){.format = FORMAT_BOEING, .dense = Lower(*scanner->cursor) == 'f', .rows = boeing->header.rows, .line = scanner->line};
  for (int k = 0; k < 3 && !IsLineEnd(*scanner->cursor) && !IsDigit(*scanner->cursor); k++) scanner->cursor++;
  return ReadCount(scanner, "the number of right-hand sides", &rhs->columns) &&
         (rhs->dense || ReadCount(scanner, "the number of their entries", &rhs->entries));
}

static bool ReadMatrixHeader(Boeing *boeing)
{
  Scanner *scanner  = &boeing->scanner;
  Header  *header   = &boeing->header;
  int64_t  lines[5] = {0};
  char     symmetry;

  for (int k = 0; k < 5 && !IsLineEnd(*SkipBlanks(scanner->cursor)); k++) {
    if (!ReadCount(scanner, "a number of lines", &lines[k])) return false;
  }
  if (!NextHeaderLine(scanner)) return false;
  boeing->field    = IsAmong(scanner->cursor[0], "pq") ? 'p' : Lower(scanner->cursor[0]);
  symmetry         = Lower(scanner->cursor[1]);
  header->symmetry = symmetry == 's'   ? MIRRORING_SYMMETRIC
                     : symmetry == 'h' ? MIRRORING_HERMITIAN
                     : symmetry == 'z' ? MIRRORING_SKEW
                                       : MIRRORING_GENERAL;
  scanner->cursor += 3;
  if (!CheckKind(boeing, Lower(scanner->cursor[-1]) == 'e') || !ReadSizes(scanner, header)) return false;
  if (!MirrorCheckShape(header, scanner->stream->fault)) return false;
  if (!NextHeaderLine(scanner) || !FortranReadFormat(scanner, &boeing->pointers) || !FortranReadFormat(scanner, &boeing->indices))
    return false;
  if ((boeing->field != 'p' || lines[4]) && !FortranReadFormat(scanner, &boeing->values)) return false;
  if (!lines[4]) return true;
  for (int k = 1; k < 5; k++) boeing->lines += PetscMin(lines[k], INT32_MAX);
  boeing->rhs_values = boeing->values;
  return (*scanner->cursor != '(' || FortranReadFormat(scanner, &boeing->rhs_values)) && ReadRhsLine(boeing);
}

static bool Keep(Boeing *boeing, PetscInt **array, size_t *capacity, int64_t place, int64_t value)
{
  PetscInt *grown = Reserve(*array, capacity, (size_t)place + 1, sizeof(PetscInt), boeing->scanner.stream->fault);

  if (!grown) return false;
  *array       = grown;
  grown[place] = (PetscInt)value;
  return true;
}

static bool ReadPattern(Boeing *boeing)
{
  const Header *header      = &boeing->header;
  const int64_t end         = header->entries + 1;
  size_t        capacity[2] = {0, 0};
  int64_t       index;

  FortranBegin(&boeing->array, &boeing->scanner, &boeing->pointers, header->columns + 1, header->columns + 1);
  if (!FortranReadIndex(&boeing->array, "the first column pointer", header->columns ? 1 : end, 1, &index)) return false;
  for (int64_t j = 0; j < header->columns; j++) {
    if (!FortranReadIndex(&boeing->array, "a column pointer", j + 1 < header->columns ? index : end, end, &index)) return false;
    if (!Keep(boeing, &boeing->ends, &capacity[0], j, index - 1)) return false;
  }
  FortranBegin(&boeing->array, &boeing->scanner, &boeing->indices, header->entries, header->entries);
  for (int64_t k = 0; k < header->entries; k++) {
    if (!FortranReadIndex(&boeing->array, "a row index", 1, header->rows, &index)) return false;
    if (!Keep(boeing, &boeing->rows, &capacity[1], k, index - 1)) return false;
  }
  return true;
}

/* Reads up to the first value of the part that boeing->header describes. */
static bool BeginPart(Boeing *boeing, const Limits *limits, Header *header)
{
  Header       *part  = &boeing->header;
  const int64_t parts = boeing->field == 'c' ? 2 : 1;

  if (part->dense && __builtin_mul_overflow(part->rows, part->columns, &part->entries)) part->entries = INT64_MAX;
  *header        = *part;
  boeing->mirror = (Mirror){.symmetry = part->symmetry};
  boeing->done = boeing->column = 0;
  if (!LimitsCheck(limits, part, boeing->scanner.stream->fault) || (!part->dense && !ReadPattern(boeing))) return false;
  FortranBegin(&boeing->array, &boeing->scanner, &boeing->values, parts * part->entries,
               parts * (part->dense ? part->rows : part->entries));
  return true;
}

static bool Open(void *state, Stream *stream, const Limits *limits, Header *header)
{
  Boeing *boeing = state;

  boeing->scanner.stream = stream;
  boeing->header.format  = FORMAT_BOEING;
  for (int line = 0; line < 2; line++) {
    if (!NextHeaderLine(&boeing->scanner)) return false;
  }
  return (IsVectorsLine(boeing->scanner.cursor) ? ReadVectorsHeader(boeing) : ReadMatrixHeader(boeing)) &&
         BeginPart(boeing, limits, header);
}

static bool OpenRhs(void *state, const Limits *limits, Header *header)
{
  Boeing *boeing = state;

  if (!boeing->rhs.columns) return false;
  boeing->header = boeing->rhs;
  boeing->values = boeing->rhs_values;
  if (boeing->field == 'p') boeing->field = 'r';
  return BeginPart(boeing, limits, header);
}

static bool Read(void *state, Batch *batch)
{
  Boeing       *boeing = state;
  const Header *header = &boeing->header;

  for (batch->count = 0; batch->count < BATCH_CAPACITY - 1 && boeing->done < header->entries; boeing->done++) {
    PetscReal parts[2] = {1, 0};
    Entry     entry    = {(PetscInt)(boeing->done % header->rows), (PetscInt)(boeing->done / header->rows), 0};

    if (!header->dense) {
      while (boeing->ends[boeing->column] == boeing->done) boeing->column++;
      entry = (Entry){boeing->rows[boeing->done], boeing->column, 0};
    }
    if (boeing->field != 'p' && !FortranReadReal(&boeing->array, &parts[0])) return false;
    if (boeing->field == 'c' && !FortranReadReal(&boeing->array, &parts[1])) return false;
    entry.value = ScalarFromParts(parts);
    if (!MirrorAdd(&boeing->mirror, &entry, boeing->scanner.line, batch, boeing->scanner.stream->fault)) return false;
  }
  return true;
}

static bool HoldsNumbers(const char line[])
{
  while (!IsLineEnd(*line) && strchr("+-.", *line)) line++;
  return IsDigit(*line);
}

/* A line too many shifts all values after it, and shows only as numbers that are left over. Right-hand sides that were not wanted,
   guesses and solutions are left over too, and then the header's counts of lines must agree. Some programs write those counts wrong,
   so a file that ends with its last number is not held to them. */
static bool Finish(void *state)
{
  Boeing       *boeing  = state;
  Scanner      *scanner = &boeing->scanner;
  Fault        *fault   = scanner->stream->fault;
  const int64_t read    = boeing->array.lines;
  int64_t       lines   = read;

  for (; lines <= PetscMax(boeing->lines, read) && ScannerNextLine(scanner) && HoldsNumbers(scanner->cursor); lines++) scanner->records++;
  if (lines == read || lines == boeing->lines) return !FaultFound(fault);
  if (lines < boeing->lines) {
    return FaultSet(fault, scanner->line, "truncated: expected %" PRId64 " lines of numbers as line 2 says, found %" PRId64, boeing->lines,
                    lines);
  }
  return FaultSet(fault, scanner->line,
                  "too many entries: expected no more numbers than the header says, found also %s; is a line doubled?",
                  ScannerQuoteLine(scanner));
}

static void Close(void *state)
{
  free(((Boeing *)state)->ends);
  free(((Boeing *)state)->rows);
}

static const char *Doubt(const void *state)
{
  if (!((const Boeing *)state)->array.implied) return NULL;
  return "a value has no decimal point, and takes one from its format as in Fortran, so 125 under F8.2 is 1.25";
}

const FormatOps boeing_format = {sizeof(Boeing), true, IsNext, Open, Read, Close, OpenRhs, Doubt, Finish};
