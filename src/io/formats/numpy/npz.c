/* A .npz file: a zip archive of arrays. It holds a SciPy sparse matrix, a dense one named A, or a single array of any name.
   An array named b or rhs is the right-hand side. Members come in any order, so all are read before the first entry is given out. */
#include "io/formats/numpy/sparse.h"

typedef struct {
  Sparse       sparse;
  Array        A, b, rhs, other;
  int          others; /* members of other names, of which the first is kept unless it cannot be read */
  Fault        unread; /* why not */
  bool         spare;  /* one of them holds several numbers */
  const Array *dense;  /* the part that is being read, or NULL for the sparse matrix */
  int64_t      done;
  Fault       *fault;
} Npz;

static const struct {
  const char *name;
  size_t      offset;
} members[] = {
    {"format.npy", offsetof(Npz, sparse.format)},
    {"shape.npy", offsetof(Npz, sparse.shape)},
    {"data.npy", offsetof(Npz, sparse.data)},
    {"indices.npy", offsetof(Npz, sparse.indices)},
    {"indptr.npy", offsetof(Npz, sparse.indptr)},
    {"row.npy", offsetof(Npz, sparse.row)},
    {"col.npy", offsetof(Npz, sparse.col)},
    {"offsets.npy", offsetof(Npz, sparse.offsets)},
    {"A.npy", offsetof(Npz, A)},
    {"b.npy", offsetof(Npz, b)},
    {"rhs.npy", offsetof(Npz, rhs)},
};

static Array *Member(Npz *npz, size_t k)
{
  return (Array *)((char *)npz + members[k].offset);
}

/* A zip file starts with its first member, whose name has its length at byte 26 and follows at byte 30. */
static bool IsNext(Stream *stream)
{
  size_t length;

  if (!StreamShows(stream, 0, "PK\3\4", 4) || StreamPeek(stream, 30) < 30) return false;
  length = (uint8_t)stream->next[26];
  return !stream->next[27] && length >= 4 && StreamShows(stream, 30 + length - 4, ".npy", 4) && !memchr(stream->next + 30, '/', length);
}

/* Of all but the first, the header is enough. */
static bool ReadOther(Npz *npz, Stream *archive, const Limits *limits)
{
  Array      skipped = {0};
  const bool first   = !npz->others++;
  Array     *array   = first ? &npz->other : &skipped;

  if (first ? ArrayRead(array, archive, limits) : ArrayReadHeader(array, archive)) {
    npz->spare = npz->spare || (!ArrayIsText(array) && array->count > 1);
    return true;
  }
  if (first && array->kind) return false; /* the header was good, so the file is damaged */
  if (first) npz->unread = *npz->fault;   /* it matters only if there is nothing else */
  npz->fault->text[0] = '\0';
  return true;
}

static bool ReadMember(Npz *npz, Stream *archive, const char name[], const Limits *limits)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(members); k++) {
    if (strcmp(name, members[k].name) != 0) continue;
    if (Member(npz, k)->kind) return FaultSet(npz->fault, 0, "ambiguous: expected one %s in the archive, found a second", name);
    return ArrayRead(Member(npz, k), archive, limits);
  }
  return ReadOther(npz, archive, limits);
}

static bool ReadMembers(Npz *npz, Stream *stream, const Limits *limits)
{
  Stream *archive = DecodeArchive(stream);

  if (archive == stream) return false;
  for (const char *name; (name = ArchiveNextMember(archive)) && ReadMember(npz, archive, name, limits);) continue;
  StreamClose(archive);
  return !FaultFound(stream->fault);
}

static bool OpenDense(Npz *npz, const Array *array, const Limits *limits, Header *header)
{
  npz->dense = array;
  npz->done  = 0;
  return ArrayOpenDense(array, limits, header, npz->fault);
}

static bool Open(void *state, Stream *stream, const Limits *limits, Header *header)
{
  Npz         *npz  = state;
  const Array *last = &npz->other;
  int          count;

  npz->fault = stream->fault;
  if (!ReadMembers(npz, stream, limits)) return false;
  if (npz->sparse.shape.kind && npz->sparse.data.kind) return SparseOpen(&npz->sparse, limits, header, npz->fault);
  if (npz->A.kind) return OpenDense(npz, &npz->A, limits, header);
  count = npz->others;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(members); k++) {
    if (Member(npz, k)->kind) last = Member(npz, k), count++;
  }
  if (count != 1) {
    return FaultSet(npz->fault, 0, "ambiguous: expected a sparse matrix, one array, or arrays named A and b, found %d others", count);
  }
  if (FaultFound(&npz->unread)) *npz->fault = npz->unread;
  return !FaultFound(npz->fault) && OpenDense(npz, last, limits, header);
}

static bool OpenRhs(void *state, const Limits *limits, Header *header)
{
  Npz         *npz = state;
  const Array *rhs = npz->b.kind ? &npz->b : &npz->rhs;

  return rhs->kind && npz->dense != rhs && OpenDense(npz, rhs, limits, header);
}

static bool Read(void *state, Batch *batch)
{
  Npz *npz = state;

  return npz->dense ? ArrayReadDense(npz->dense, &npz->done, batch, npz->fault) : SparseRead(&npz->sparse, batch);
}

static void Close(void *state)
{
  Npz *npz = state;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(members); k++) ArrayFree(Member(npz, k));
  ArrayFree(&npz->other);
}

static const char *Doubt(const void *state)
{
  const Npz *npz = state;

  if (npz->dense && npz->dense != &npz->A) return NULL;
  if (!npz->dense && !npz->sparse.format.kind && !npz->sparse.row.kind)
    return "no format is stored, so the arrays are read as csr; those of csc would give the transpose";
  if (!npz->spare && !(npz->b.kind && npz->rhs.kind)) return NULL;
  return "arrays other than the matrix and one right-hand side are ignored; that must be named b, or else rhs";
}

const FormatOps npz_format = {sizeof(Npz), false, IsNext, Open, Read, Close, OpenRhs, Doubt, NULL};
