/* The magic, a version, the length of a header, the header, and the elements. The header is a Python literal such as
   {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }, which is matched as text and never evaluated. */
#include "io/formats/number.h"
#include "io/formats/numpy/array.h"

#define MAX_HEADER 4096
#define MAX_WORD   64 /* bytes */

static uint64_t Bits(const char bytes[], size_t size, bool big_endian)
{
  uint64_t bits = 0;

  for (size_t k = 0; k < size; k++) bits = bits << 8 | (uint8_t)bytes[big_endian ? k : size - 1 - k];
  return bits;
}

static bool Take(Stream *stream, size_t count, char bytes[])
{
  for (size_t held; count; bytes += held, count -= held) {
    if (!(held = StreamPeek(stream, 1))) {
      return FaultSet(stream->fault, 0,
                      "truncated: expected more of a NumPy array, found the end of the file; was the download cut short?");
    }
    held = PetscMin(held, count);
    memcpy(bytes, stream->next, held);
    stream->next += held;
  }
  return true;
}

/* What follows 'key': in the header, or nothing. */
static const char *ValueOf(const char header[], const char key[])
{
  const char *c = strstr(header, key);

  return c ? c + strlen(key) + strspn(c + strlen(key), "'\": ") : "";
}

static bool IsKnownType(char kind, size_t size)
{
  if (kind == 'i' || kind == 'u') return size == 1 || size == 2 || size == 4 || size == 8;
  if (kind == 'S' || kind == 'U') return size >= 1 && size <= MAX_WORD;
  return (kind == 'b' && size == 1) || (kind == 'f' && (size == 4 || size == 8)) || (kind == 'c' && (size == 8 || size == 16));
}

static bool ParseType(const char type[], Array *array, Fault *fault)
{
  if (*type && strchr("<>|=", *type) && type[1] == 'O') {
    return FaultSet(fault, 0,
                    "pickled: expected an array of numbers, found Python objects, which are never unpickled; "
                    "save a sparse matrix with scipy.sparse.save_npz");
  }
  if (*type && strchr("<>|=", *type) && type[1] && IsDigit(type[2])) {
    array->big_endian = *type == '>' || (*type == '=' && PetscBinaryBigEndian());
    array->item_size  = (size_t)PetscMin(strtol(type + 2, NULL, 10), MAX_WORD + 1) * (type[1] == 'U' ? 4 : 1);
    if (IsKnownType(type[1], array->item_size)) array->kind = type[1];
  }
  return array->kind ||
         FaultSet(fault, 0, "unknown NumPy type: expected integers, or floats of 32 or 64 bits, found \"%.*s\"; convert with astype(float)",
                  (int)strspn(type, "<>|=[bcfimuMSUV0123456789"), type);
}

static bool ParseShape(const char *c, Array *array, Fault *fault)
{
  const bool opened = *c == '(';

  array->count = 1;
  for (c += opened; IsDigit(*c) && array->dimensions < ARRAY_MAX_DIMENSIONS; c += strspn(c, "L, ")) {
    char         *end;
    const int64_t side = strtoll(c, &end, 10);

    array->shape[array->dimensions++] = side;
    if (__builtin_mul_overflow(array->count, side, &array->count)) array->count = INT64_MAX;
    c = end;
  }
  return (opened && *c == ')') ||
         FaultSet(fault, 0, "bad NumPy header: expected a shape of at most %d sides, found none", ARRAY_MAX_DIMENSIONS);
}

bool ArrayReadHeader(Array *array, Stream *stream)
{
  char        start[12] = "", header[MAX_HEADER + 1] = "";
  const char *order;
  size_t      length;

  if (!Take(stream, 8, start)) return false;
  if (memcmp(start, ARRAY_MAGIC, 6) != 0 || start[6] < 1 || start[6] > 3) {
    return FaultSet(stream->fault, 0, "bad NumPy header: expected version 1, 2 or 3 of the .npy format, found other bytes");
  }
  length = start[6] == 1 ? 2 : 4;
  if (!Take(stream, length, start + 8)) return false;
  length = Bits(start + 8, length, false);
  if (length > MAX_HEADER) return FaultSet(stream->fault, 0, "bad NumPy header: expected at most %d bytes, found %zu", MAX_HEADER, length);
  if (!Take(stream, length, header)) return false;
  order             = ValueOf(header, "fortran_order");
  array->by_columns = strncmp(order, "True", 4) == 0;
  if (!array->by_columns && strncmp(order, "False", 5) != 0)
    return FaultSet(stream->fault, 0, "bad NumPy header: expected fortran_order, found none");
  return ParseType(ValueOf(header, "descr"), array, stream->fault) && ParseShape(ValueOf(header, "shape"), array, stream->fault);
}

bool ArrayRead(Array *array, Stream *stream, const Limits *limits)
{
  size_t capacity = 0;
  double bytes;

  if (!ArrayReadHeader(array, stream)) return false;
  bytes = (double)array->count * (double)array->item_size;
  if (bytes > limits->memory) {
    return FaultSet(stream->fault, 0, "too large for the memory: expected what fits in %.3g GB, found an array of %.3g GB",
                    limits->memory / 1e9, bytes / 1e9);
  }
  StreamPromise(stream, bytes);
  for (size_t done = 0, step; done < (size_t)bytes; done += step) {
    char *grown;

    step = PetscMin((size_t)bytes - done, STREAM_CAPACITY);
    if (!(grown = Reserve(array->bytes, &capacity, done + step, 1, stream->fault))) return false;
    array->bytes = grown;
    if (!Take(stream, step, grown + done)) return false;
  }
  if (StreamPeek(stream, 1)) return FaultSet(stream->fault, 0, "expected the end of the file after one NumPy array, found more data");
  return !FaultFound(stream->fault);
}

void ArrayFree(Array *array)
{
  free(array->bytes);
}

int64_t ArrayInteger(const Array *array, int64_t k)
{
  const size_t   size = array->item_size;
  const uint64_t bits = Bits(array->bytes + (size_t)k * size, size, array->big_endian), sign = (uint64_t)1 << (8 * size - 1) % 64;

  return (int64_t)(array->kind == 'i' ? (bits ^ sign) - sign : bits);
}

static double Float(const char bytes[], size_t size, bool big_endian)
{
  const uint64_t bits  = Bits(bytes, size, big_endian);
  const uint32_t lower = (uint32_t)bits;
  double         wide;
  float          narrow;

  memcpy(&wide, &bits, sizeof(wide));
  memcpy(&narrow, &lower, sizeof(narrow));
  return size == sizeof(wide) ? wide : narrow;
}

PetscScalar ArrayScalar(const Array *array, int64_t k)
{
  const size_t count = array->kind == 'c' ? 2 : 1, size = array->item_size / count;
  const char  *bytes    = array->bytes + (size_t)k * array->item_size;
  PetscReal    parts[2] = {0, 0};

  if (array->kind == 'i') parts[0] = (PetscReal)ArrayInteger(array, k);
  else if (array->kind == 'u' || array->kind == 'b') parts[0] = (PetscReal)(uint64_t)ArrayInteger(array, k);
  else {
    for (size_t part = 0; part < count; part++) parts[part] = (PetscReal)Float(bytes + part * size, size, array->big_endian);
  }
  return ScalarFromParts(parts);
}

bool ArrayValue(const Array *array, int64_t k, Entry *entry, Fault *fault)
{
  entry->value = ArrayScalar(array, k);
  if (isfinite(PetscRealPart(entry->value)) && isfinite(PetscImaginaryPart(entry->value))) return true;
  return FaultSet(fault, 0, "non-finite value: expected a finite number, found %g at [%" PetscInt_FMT ", %" PetscInt_FMT "]",
                  (double)(PetscRealPart(entry->value) + PetscImaginaryPart(entry->value)), entry->row, entry->column);
}

bool ArrayCheckNumeric(const Array *array, Fault *fault)
{
  if (ArrayIsText(array)) return FaultSet(fault, 0, "unknown NumPy type: expected numbers, found text");
  if (array->kind != 'c' || PetscDefined(USE_COMPLEX)) return true;
  return FaultSet(fault, 0, "complex file on a real build: expected real numbers, found complex ones; build jbua with a complex PETSc");
}

static void DenseSizes(const Array *array, int64_t *rows, int64_t *columns)
{
  *rows    = array->dimensions > 0 ? array->shape[0] : 1;
  *columns = array->dimensions > 1 ? array->shape[1] : 1;
}

bool ArrayOpenDense(const Array *array, const Limits *limits, Header *header, Fault *fault)
{
  *header = (Header){.format = FORMAT_NUMPY, .dense = true, .entries = array->count};
  DenseSizes(array, &header->rows, &header->columns);
  if (array->dimensions > 2)
    return FaultSet(fault, 0, "wrong shape: expected a vector or a matrix, found an array of %d dimensions", array->dimensions);
  return ArrayCheckNumeric(array, fault) && LimitsCheck(limits, header, fault);
}

bool ArrayReadDense(const Array *array, int64_t *done, Batch *batch, Fault *fault)
{
  int64_t rows, columns;

  DenseSizes(array, &rows, &columns);
  for (batch->count = 0; batch->count < BATCH_CAPACITY && *done < array->count; ++*done) {
    const int64_t k     = *done;
    Entry        *entry = &batch->entries[batch->count++];

    *entry = array->by_columns ? (Entry){(PetscInt)(k % rows), (PetscInt)(k / rows), 0}
                               : (Entry){(PetscInt)(k / columns), (PetscInt)(k % columns), 0};
    if (!ArrayValue(array, k, entry, fault)) return false;
  }
  return true;
}
