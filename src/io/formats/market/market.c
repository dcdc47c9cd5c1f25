/* The size line and the entries of a Matrix Market file. */
#include "io/formats/market/market.h"

static bool ReadSize(Scanner *scanner, const char what[], int64_t *size)
{
  return ScannerReadCount(scanner, "bad size line", what, size);
}

/* An array holds every entry, or one triangle; that of a skew matrix lacks the diagonal. */
static int64_t ArrayLength(const Header *header)
{
  const int64_t rows = header->rows;

  if ((double)rows * (double)header->columns >= 0x1p62) return INT64_MAX;
  if (header->symmetry == MIRRORING_GENERAL) return rows * header->columns;
  return rows * (header->symmetry == MIRRORING_SKEW ? rows - 1 : rows + 1) / 2;
}

/* Moves past the comments. DUNE's "% ISTL_STRUCT blocked 3 3" gives the rows and columns of a block. */
static bool FindSizeLine(Scanner *scanner, int64_t block[2])
{
  while (ScannerNextLine(scanner)) {
    if (!IsComment(*scanner->cursor)) return true;
    scanner->cursor = SkipBlanks(scanner->cursor + strspn(scanner->cursor, "%"));
    if (ScannerAcceptWord(scanner, "istl_struct") && ScannerAcceptWord(scanner, "blocked") && ScannerAcceptInteger(scanner, &block[0]))
      (void)ScannerAcceptInteger(scanner, &block[1]);
  }
  return FaultSet(scanner->stream->fault, scanner->line, "truncated: expected the size line, found the end of the file");
}

/* A vector's blocks have one column, and only square blocks are nodes. */
static void AdoptBlock(Market *market, const int64_t block[2])
{
  Header *header = &market->header;

  if (block[0] < 2 || block[0] != block[1]) return;
  if (block[0] <= header->rows && header->rows % block[0] == 0 && header->columns % block[0] == 0) header->block_size = (PetscInt)block[0];
  else market->doubt = "the block size in the ISTL_STRUCT comment is ignored, since it does not divide the matrix";
}

static bool ReadSizeLine(Market *market)
{
  Scanner *scanner = &market->scanner;
  Header  *header  = &market->header;
  Fault   *fault   = scanner->stream->fault;

  header->line    = scanner->line;
  header->columns = 1;
  if (!ReadSize(scanner, "the number of rows", &header->rows)) return false;
  if (!market->vector && !ReadSize(scanner, "the number of columns", &header->columns)) return false;
  if (!MirrorCheckShape(header, fault)) return false;
  market->row = header->symmetry == MIRRORING_SKEW;
  /* Lis writes every entry of a coordinate vector, and states only the length. */
  if (header->format == FORMAT_ARRAY || (market->vector && ScannerAtLineEnd(scanner))) header->entries = ArrayLength(header);
  else if (!ReadSize(scanner, "the number of entries", &header->entries)) return false;
  return ScannerAtLineEnd(scanner) || ScannerRefuse(scanner, "extra fields on size line", "the end of the line");
}

static bool Open(void *state, Stream *stream, const Limits *limits, Header *header)
{
  Market *market   = state;
  int64_t block[2] = {0, 0};

  market->scanner.stream = stream;
  if (!BannerRead(market)) return false;
  if (market->is_table) return TableOpen(&market->table, &market->scanner, limits, header);
  if (!FindSizeLine(&market->scanner, block) || !ReadSizeLine(market) || !LimitsCheck(limits, &market->header, stream->fault)) return false;
  AdoptBlock(market, block);
  *header = market->header;
  return true;
}

static void Close(void *state)
{
  TableClose(&((Market *)state)->table);
}

static __attribute__((cold)) bool RefuseIndex(Scanner *scanner, const char field[], const char kind[], int64_t size)
{
  char    what[64];
  int64_t index;

  (void)snprintf(what, sizeof(what), "a %s index from 1 to %" PRId64, kind, size);
  scanner->cursor = field;
  if (!ScannerAcceptInteger(scanner, &index)) return ScannerRefuse(scanner, "bad index", what);
  scanner->cursor = field;
  if (index) return ScannerRefuse(scanner, "index out of range", what);
  return FaultSet(scanner->stream->fault, scanner->line, "index 0: expected %s, found 0; if the file is zero-based, add 1 to every index",
                  what);
}

static inline bool ReadIndex(Scanner *scanner, const char kind[], int64_t size, PetscInt *index)
{
  const char *field = scanner->cursor;
  int64_t     value;

  if (!ScannerAcceptInteger(scanner, &value) || value < 1 || value > size) return RefuseIndex(scanner, field, kind, size);
  *index = (PetscInt)(value - 1);
  return true;
}

static inline bool ReadPosition(Market *market, Entry *entry)
{
  const Header *header = &market->header;

  if (header->format == FORMAT_COORDINATE) {
    return ReadIndex(&market->scanner, "row", header->rows, &entry->row) &&
           (market->vector || ReadIndex(&market->scanner, "column", header->columns, &entry->column));
  }
  entry->row    = market->row;
  entry->column = market->column;
  if (++market->row == header->rows) {
    market->column++;
    market->row = header->symmetry == MIRRORING_GENERAL ? 0 : market->column + (header->symmetry == MIRRORING_SKEW);
  }
  return true;
}

static inline bool ReadValue(Market *market, PetscScalar *value)
{
  Scanner  *scanner  = &market->scanner;
  PetscReal parts[2] = {1, 0};

  if (market->field != FIELD_PATTERN && !ScannerReadReal(scanner, "a number", &parts[0])) return false;
  if (market->field == FIELD_COMPLEX && !ScannerReadReal(scanner, "an imaginary part", &parts[1])) return false;
  *value = ScalarFromParts(parts);
  return ScannerAtLineEnd(scanner) || ScannerRefuse(scanner, "extra field", "the end of the line after one entry");
}

static bool CheckEnd(Market *market)
{
  const Header *header  = &market->header;
  Scanner      *scanner = &market->scanner;

  if (market->done == header->entries) return !FaultFound(scanner->stream->fault);
  return FaultSet(scanner->stream->fault, scanner->line,
                  "truncated: expected %" PRId64 " entries as line %" PRId64 " says, found %" PRId64 "; was the download cut short?",
                  header->entries, header->line, market->done);
}

static bool Read(void *state, Batch *batch)
{
  Market       *market  = state;
  const Header *header  = &market->header;
  Scanner      *scanner = &market->scanner;

  if (market->is_table) {
    TableRead(&market->table, batch);
    return true;
  }
  for (batch->count = 0; batch->count < BATCH_CAPACITY - 1; market->done++) {
    Entry entry = {0};

    if (!ScannerNextRecord(scanner)) return CheckEnd(market);
    if (market->done == header->entries) {
      return FaultSet(scanner->stream->fault, scanner->line,
                      "too many entries: expected %" PRId64 " as line %" PRId64 " says, found also %s", header->entries, header->line,
                      ScannerQuoteLine(scanner));
    }
    if (!ReadPosition(market, &entry) || !ReadValue(market, &entry.value)) return false;
    if (!MirrorAdd(&market->mirror, &entry, scanner->line, batch, scanner->stream->fault)) return false;
  }
  return true;
}

static const char *Doubt(const void *state)
{
  const Market *market = state;
  const char   *commas = ScannerDoubt(&market->scanner);

  return market->table.doubt ? market->table.doubt : commas ? commas : market->doubt;
}

const FormatOps market_format = {sizeof(Market), true, NULL, Open, Read, Close, NULL, Doubt, NULL};
