/* PETSc's binary format. MatLoad() needs a file that it can seek in, trusts the header, and fails on one rank only.

   All numbers are big-endian.  Vec: class, length, values.  Mat: class, rows, columns, entries, row lengths, column indices, values.
   A dense Mat has -1 for entries, then its values by rows. Nothing in the file says whether values are real or complex. */
#include <petscmat.h>
#include "io/formats/format.h"

#define DENSE (-1)

/* PETSc's file class identifiers lie in this range. As the start of a double, each would be a denormal number. */
#define FIRST_CLASS 1211200
#define LAST_CLASS  1211299

typedef struct {
  Stream   *stream;
  Header    header;
  size_t    index_size, scalar_size; /* in the file */
  PetscInt *ends;                    /* of each row among the entries; NULL if the object is dense */
  bool      at_values;               /* the column indices are behind us */
  int64_t   done;                    /* column indices or values read */
  PetscInt  row;                     /* of the next one */
} Binary;

static inline int64_t Integer(const char bytes[], size_t size)
{
  uint64_t bits = 0;

  for (size_t k = 0; k < size; k++) bits = bits << 8 | (uint8_t)bytes[k];
  return size == 4 ? (int32_t)bits : (int64_t)bits;
}

/* The size of the class identifier that these bytes start with, or 0. */
static size_t ClassSize(const char bytes[], size_t count)
{
  for (size_t size = 4; size <= PetscMin(count, 8); size += 4) {
    if (Integer(bytes, size) >= FIRST_CLASS && Integer(bytes, size) <= LAST_CLASS) return size;
  }
  return 0;
}

static size_t NextClassSize(Stream *stream)
{
  const size_t held = StreamPeek(stream, 8);

  return ClassSize(stream->next, held);
}

static bool IsNext(Stream *stream)
{
  return NextClassSize(stream) > 0;
}

static inline bool Take(Binary *binary, size_t size, const char what[], int64_t *bits)
{
  Stream *stream = binary->stream;

  if ((size_t)(stream->end - stream->next) < size && StreamPeek(stream, size) < size) {
    FaultSet(stream->fault, 0, "truncated: expected %s, found the end of the file after %" PRIu64 " bytes; was the download cut short?",
             what, stream->produced);
    return false;
  }
  *bits = size == 4 ? Integer(stream->next, 4) : Integer(stream->next, 8);
  stream->next += size;
  return true;
}

static inline bool TakeIndex(Binary *binary, const char what[], int64_t least, int64_t most, int64_t *index)
{
  const Stream *stream = binary->stream;

  if (!Take(binary, binary->index_size, what, index)) return false;
  if (*index >= least && *index <= most) return true;
  return FaultSet(stream->fault, 0, "damaged PETSc binary: expected %s from %" PRId64 " to %" PRId64 ", found %" PRId64 " at byte %" PRIu64,
                  what, least, most, *index, stream->produced - (uint64_t)(stream->end - stream->next) - binary->index_size);
}

static bool ReadRowLengths(Binary *binary)
{
  const Header *header   = &binary->header;
  Fault        *fault    = binary->stream->fault;
  size_t        capacity = 0;
  int64_t       total    = 0;

  for (int64_t i = 0, length; i < header->rows; i++) {
    PetscInt *grown = Reserve(binary->ends, &capacity, (size_t)i + 1, sizeof(PetscInt), fault);

    if (!grown) return false;
    binary->ends = grown;
    if (!TakeIndex(binary, "a row length", 0, header->entries - total, &length)) return false;
    grown[i] = (PetscInt)(total += length);
  }
  if (total == header->entries) return true;
  return FaultSet(fault, 0, "damaged PETSc binary: expected row lengths that add up to %" PRId64 ", found %" PRId64, header->entries,
                  total);
}

/* Reads an object's header, up to its row lengths. */
static bool ReadHeader(Binary *binary, Stream *stream, Header *header)
{
  const int64_t most = INT64_MAX;
  int64_t class;

  free(binary->ends);
  *binary = (Binary){.stream = stream, .index_size = NextClassSize(stream)};
  *header = (Header){.columns = 1, .entries = DENSE};
  if (binary->index_size > sizeof(PetscInt)) {
    return FaultSet(
        stream->fault, 0,
        "wrong index width: expected a PETSc binary with 32-bit indices, found 64-bit ones; build jbua with a 64-bit-index PETSc");
  }
  if (!Take(binary, binary->index_size, "a class", &class)) return false;
  if (class != MAT_FILE_CLASSID && class != VEC_FILE_CLASSID) {
    return FaultSet(stream->fault, 0, "expected a Mat or a Vec in this PETSc binary, found an object of class %" PRId64, class);
  }
  header->format = class == MAT_FILE_CLASSID ? FORMAT_BINARY : FORMAT_BINARY_VEC;
  if (!TakeIndex(binary, "the number of rows", 0, most, &header->rows)) return false;
  if (class == MAT_FILE_CLASSID && !(TakeIndex(binary, "the number of columns", 0, most, &header->columns) &&
                                     TakeIndex(binary, "the number of entries", DENSE, most, &header->entries))) {
    return false;
  }
  header->dense = binary->at_values = header->entries == DENSE;
  if (header->dense && __builtin_mul_overflow(header->rows, header->columns, &header->entries)) header->entries = most;
  binary->header = *header;
  return true;
}

static bool Begin(Binary *binary, const Limits *limits)
{
  return LimitsCheck(limits, &binary->header, binary->stream->fault) && (binary->at_values || ReadRowLengths(binary));
}

static bool Open(void *state, Stream *stream, const Limits *limits, Header *header)
{
  return ReadHeader(state, stream, header) && Begin(state, limits);
}

static int64_t NextClass(Stream *stream)
{
  const size_t size = NextClassSize(stream);

  return size ? Integer(stream->next, size) : 0;
}

static bool IsFull(const Header *header)
{
  return (double)header->entries == (double)header->rows * (double)header->columns;
}

/* The object whose header has been read. */
static bool Skip(const Binary *binary, size_t scalar_size, const Limits *limits)
{
  const Header  *header  = &binary->header;
  const uint64_t indices = header->dense ? 0 : (uint64_t)header->rows + (uint64_t)header->entries;
  const uint64_t bytes   = indices * binary->index_size + (uint64_t)header->entries * scalar_size;

  if (!LimitsCheck(limits, header, binary->stream->fault)) return false;
  return StreamSkip(binary->stream, bytes) == bytes ||
         FaultSet(binary->stream->fault, 0,
                  "truncated: expected the rest of a second matrix, found the end of the file; was the download cut short?");
}

/* A KSP's viewers write the Mat, the Pmat and the right-hand side, which is a Vec or, for KSPMatSolve(), a Mat with every entry. */
static bool OpenRhs(void *state, const Limits *limits, Header *header)
{
  Binary      *binary      = state;
  Stream      *stream      = binary->stream;
  const Header matrix      = binary->header;
  const size_t scalar_size = binary->scalar_size ? binary->scalar_size : sizeof(PetscScalar);

  if (matrix.format != FORMAT_BINARY) return false;
  for (bool after_pmat = false; NextClass(stream) == MAT_FILE_CLASSID; after_pmat = true) {
    if (!ReadHeader(binary, stream, header) || header->rows != matrix.rows) return false;
    if (IsFull(header) && (header->columns != matrix.columns || !IsFull(&matrix))) return Begin(binary, limits);
    if (after_pmat || header->columns != matrix.columns || !Skip(binary, scalar_size, limits)) return false;
  }
  return NextClass(stream) == VEC_FILE_CLASSID && Open(binary, stream, limits, header);
}

static void Close(void *state)
{
  free(((Binary *)state)->ends);
}

/* Whether values of this size would be followed by the end of the file or by another object, as far as can be seen from here. */
static bool ValuesFit(const Binary *binary, size_t scalar_size)
{
  char   bytes[9];
  size_t count = sizeof(bytes);

  if (!StreamLookAhead(binary->stream, (uint64_t)binary->header.entries * scalar_size - 1, bytes, &count)) return false;
  return count == 1 || (count > 1 && ClassSize(bytes + 1, count - 1));
}

/* Real comes first: a real Mat and its Vec can together be just as long as a complex Mat. */
static bool FindScalarSize(Binary *binary)
{
  Fault *fault = binary->stream->fault;

  if (ValuesFit(binary, sizeof(double))) binary->scalar_size = sizeof(double);
  else if (ValuesFit(binary, 2 * sizeof(double))) binary->scalar_size = 2 * sizeof(double);
  else if (ValuesFit(binary, sizeof(float)))
    return FaultSet(fault, 0, "truncated, or in single precision: expected 8 bytes a number, found 4");
  else binary->scalar_size = (PetscDefined(USE_COMPLEX) ? 2 : 1) * sizeof(double);
  if (binary->scalar_size == sizeof(double) || PetscDefined(USE_COMPLEX)) return true;
  return FaultSet(fault, 0, "complex file on a real build: expected 8 bytes a value, found 16; build jbua with a complex PETSc");
}

static bool TakeValue(Binary *binary, Entry *entry)
{
  PetscReal parts[2] = {0, 0};

  if (!binary->scalar_size && !FindScalarSize(binary)) return false;
  for (size_t k = 0; k * sizeof(double) < binary->scalar_size; k++) {
    int64_t bits;
    double  part;

    if (!Take(binary, sizeof(bits), binary->scalar_size > sizeof(double) ? "a complex value" : "a value", &bits)) return false;
    memcpy(&part, &bits, sizeof(part));
    parts[k] = (PetscReal)part;
    if (!(PetscAbsReal(parts[k]) <= PETSC_MAX_REAL)) {
      return FaultSet(binary->stream->fault, 0, "non-finite value: expected a finite number, found %g in row %" PetscInt_FMT, part,
                      entry->row + 1);
    }
  }
  entry->value = ScalarFromParts(parts);
  return true;
}

static bool CheckEnd(const Binary *binary)
{
  Stream *stream = binary->stream;

  if (!StreamPeek(stream, 1) || IsNext(stream)) return !FaultFound(stream->fault);
  return FaultSet(stream->fault, 0, "expected the end of the file or another PETSc object after %" PRId64 " values, found more data; %s",
                  binary->header.entries, PetscDefined(USE_COMPLEX) ? "is the file damaged?" : "is this a complex file on a real build?");
}

/* The entries of a sparse matrix come twice: as positions, then as late values. */
static bool Read(void *state, Batch *batch)
{
  Binary       *binary = state;
  const Header *header = &binary->header;

  if (!binary->at_values && binary->done == header->entries) {
    binary->at_values = true;
    binary->done = binary->row = 0;
  }
  for (batch->count = 0; batch->count < BATCH_CAPACITY && binary->done < header->entries; binary->done++) {
    Entry  *entry  = &batch->entries[batch->count++];
    int64_t column = ENTRY_LATE_VALUE;

    if (binary->ends) {
      while (binary->ends[binary->row] == binary->done) binary->row++;
    } else {
      binary->row = (PetscInt)(binary->done / header->columns);
      column      = binary->done % header->columns;
    }
    if (!binary->at_values && !TakeIndex(binary, "a column index", 0, header->columns - 1, &column)) return false;
    *entry = (Entry){binary->row, (PetscInt)column, 0};
    if (binary->at_values && !TakeValue(binary, entry)) return false;
  }
  return batch->count || CheckEnd(binary);
}

const FormatOps binary_format = {sizeof(Binary), false, IsNext, Open, Read, Close, OpenRhs, NULL, NULL};
