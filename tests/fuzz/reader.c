/* Any bytes, as a file: the reader must refuse them with a one-line message, or yield rows that PETSc could take.
   The same bytes, as a number: the parser must agree with strtod() to the bit. */
#include <unistd.h>
#include "io/formats/number.h"
#include "io/reader.h"

#define Require(condition) ((condition) ? (void)0 : ((void)fprintf(stderr, "Not true: %s\n", #condition), abort()))

int LLVMFuzzerTestOneInput(const uint8_t data[], size_t size);

static void CheckNumber(const uint8_t data[], size_t size)
{
  char        text[1024] = "", *their_end, mark;
  double      ours, theirs;
  const char *end;

  memcpy(text, data, PetscMin(size, sizeof(text) - STREAM_SLACK));
  if (!(end = NumberParse(text, &ours, &mark))) return;
  text[end - text] = '\0';
  theirs           = strtod(text, &their_end);
  if (their_end == end) Require(ours == theirs && !signbit(ours) == !signbit(theirs));
}

static void CheckRows(const Header *header, const CompressedRows *rows)
{
  for (PetscInt i = 0; i < header->rows; i++) {
    for (PetscInt k = rows->starts[i]; k < rows->starts[i + 1]; k++) {
      Require(rows->columns[k] > (k > rows->starts[i] ? rows->columns[k - 1] : -1) && rows->columns[k] < header->columns);
      Require(!PetscIsInfOrNanScalar(rows->values[k]));
    }
  }
}

static void ReadPart(Reader *reader, const Header *header)
{
  static Batch   batch;
  EntryList      list = {0};
  CompressedRows rows = {0};

  do {
    ReaderRead(reader, &batch);
    for (int k = 0; k < batch.count; k++) Require(batch.entries[k].row >= 0 && batch.entries[k].row < header->rows);
  } while (batch.count && EntryListAppend(&list, batch.entries, (size_t)batch.count, reader->fault));
  if (!FaultFound(reader->fault)) {
    Require(list.count >= (size_t)header->entries && list.count <= 2 * (size_t)header->entries);
    if (EntryListCompress(&list, 0, (PetscInt)header->rows, &rows, reader->fault)) CheckRows(header, &rows);
  }
  EntryListFree(&list);
  CompressedRowsFree(&rows);
}

int LLVMFuzzerTestOneInput(const uint8_t data[], size_t size)
{
  static FILE *file;
  const Limits limits = {.memory = 1e6};
  Fault        fault  = {0};
  Reader       reader;
  Header       header;
  char         path[32];
  bool         matrix = false;

  CheckNumber(data, size);
  if (!file) file = tmpfile();
  Require(file && ftruncate(fileno(file), (off_t)size) == 0 && pwrite(fileno(file), data, size, 0) == (ssize_t)size);
  (void)snprintf(path, sizeof(path), "/dev/fd/%d", fileno(file));
  ReaderOpen(&reader, path, &limits, true, &fault);
  for (Part part; (part = ReaderNextPart(&reader, &header)) != PART_NONE; matrix |= part == PART_MATRIX) ReadPart(&reader, &header);
  ReaderClose(&reader);
  Require(FaultFound(&fault) ? strncmp(fault.text, path, strlen(path)) == 0 && !strpbrk(fault.text, "\n\r\x1b") : matrix);
  return 0;
}
