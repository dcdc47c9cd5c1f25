/* Unpacking a file, choosing among the members of an archive, and handing each part to the parser of its format. */
#include <strings.h>
#include "io/streams/stream.h"
#include "io/reader.h"

/* Enough for an entry in any format, be it text with two indices and 17 digits. */
#define ENTRY_FILE_BYTES 48

static const FormatOps *const formats[] = {&binary_format, &npy_format, &npz_format, &boeing_format, &hypre_format, &market_format};

void ReaderOpen(Reader *reader, const char path[], const Limits *limits, bool wants_rhs, Fault *fault)
{
  *reader = (Reader){.path = path, .fault = fault, .limits = *limits, .wants_rhs = wants_rhs};
  FaultSetFile(fault, reader->path, NULL);
  if (!(reader->top = StreamOpen(path, fault))) return;
  reader->top = DecodeCompressions(reader->top);
  if (npz_format.is_next(reader->top)) return; /* its members make one matrix together */
  reader->archive = DecodeArchive(reader->top);
  if (reader->archive == reader->top) reader->archive = NULL;
  else reader->top = reader->archive;
}

static void ClosePart(Reader *reader)
{
  if (reader->state) reader->format->close(reader->state);
  free(reader->state);
  reader->state = NULL;
}

void ReaderClose(Reader *reader)
{
  ClosePart(reader);
  while (reader->top) reader->top = StreamClose(reader->top);
}

/* Whether name is stem followed by an underscore and more, as the collection names what belongs to a matrix. */
static bool Extends(const char name[], const char stem[])
{
  return *stem && strncmp(name, stem, strlen(stem)) == 0 && name[strlen(stem)] == '_';
}

/* Whether NAME_b may be the right-hand side. The matrix so far may be NAME_coord, say, and yet give way to NAME. */
static bool MayBelong(const char rhs[], const char matrix[])
{
  const size_t stem = strlen(rhs) - strlen("_b");

  return !*matrix || (strncmp(matrix, rhs, stem) == 0 && (matrix[stem] == '\0' || matrix[stem] == '_'));
}

/* Cuts the extension off the path. The collection stores NAME/NAME.mtx, NAME/NAME_b.mtx, and others such as NAME/NAME_coord.mtx.
   A Rutherford-Boeing download has .rb for its sparse matrices; under any other name that is more likely a Ruby script. */
static Part Classify(const Reader *reader, char path[])
{
  char       *dot = strrchr(path, '.'), folder[MEMBER_NAME_SIZE] = "";
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path, *parent = slash;
  bool        boeing;

  if (!dot || name[0] == '.') return PART_NONE; /* macOS adds ._NAME.mtx */
  boeing = strcasecmp(dot, ".rb") == 0;
  if (!boeing && strcasecmp(dot, ".mtx") != 0) return PART_NONE;
  *dot = '\0';
  while (parent && parent > path && parent[-1] != '/') parent--;
  if (parent) memcpy(folder, parent, (size_t)(slash - parent));
  if (boeing && (strcmp(path, reader->matrix_member) == 0 || (strcmp(name, folder) != 0 && !Extends(name, folder)))) return PART_NONE;
  if (strcmp(name, folder) == 0) return PART_MATRIX;
  if (dot - name > 2 && strcmp(dot - 2, "_b") == 0) {
    const bool auxiliary = Extends(name, folder) && strlen(name) > strlen(folder) + strlen("_b");

    return !auxiliary && MayBelong(path, reader->matrix_member) ? PART_RHS : PART_NONE;
  }
  return Extends(name, folder) || Extends(path, reader->matrix_member) ? PART_NONE : PART_MATRIX;
}

static void CheckMembers(Reader *reader)
{
  const char *matrix = reader->matrix_member, *rhs = reader->rhs_member;

  StreamSkip(reader->archive->below, UINT64_MAX); /* gzip's checksum comes after the end of the archive */
  if (!*matrix) FaultSet(reader->fault, 0, "no matrix: expected an archive that holds NAME/NAME.mtx, found no such file in it");
  else if (*rhs && !(Extends(rhs, matrix) && strlen(rhs) == strlen(matrix) + 2)) {
    FaultSet(reader->fault, 0, "ambiguous: the archive holds the right-hand side of another matrix; unpack it and name the files");
  }
}

static Part NextMember(Reader *reader)
{
  while (reader->top != reader->archive) reader->top = StreamClose(reader->top);
  FaultSetFile(reader->fault, reader->path, NULL);
  for (const char *member; (member = ArchiveNextMember(reader->archive));) {
    char stem[MEMBER_NAME_SIZE];
    Part part;

    (void)snprintf(stem, sizeof(stem), "%s", member);
    part = Classify(reader, stem);
    if (part == PART_NONE || (part == PART_RHS && !reader->wants_rhs)) continue;
    FaultSetFile(reader->fault, reader->path, member);
    if (part == PART_MATRIX && *reader->matrix_member && !Extends(reader->matrix_member, stem)) {
      FaultSet(reader->fault, 0, "ambiguous: expected one matrix in the archive, found a second; unpack it and name one");
    }
    memcpy(part == PART_MATRIX ? reader->matrix_member : reader->rhs_member, stem, sizeof(stem));
    return part;
  }
  CheckMembers(reader);
  return PART_NONE;
}

/* Damage in compressed data shows first as nonsense in the text. The checksum, further on, names the true cause. */
static void LookForDamage(Reader *reader)
{
  const Fault symptom = *reader->fault;

  reader->fault->text[0] = '\0';
  for (Stream *stream = reader->top; stream->below; stream = stream->below) {
    if (!stream->below->below) StreamSkip(stream, (uint64_t)32 << 20);
  }
  if (!FaultFound(reader->fault)) *reader->fault = symptom;
}

static bool OpenPart(Reader *reader, Header *header)
{
  bool decoded = false;

  for (const FormatOps *const *format = formats;; format++) {
    reader->format = *format;
    if (reader->format->text && !decoded) reader->top = DecodeUnicode(reader->top), decoded = true;
    if (!reader->format->is_next || reader->format->is_next(reader->top)) break;
  }
  if (!(reader->state = calloc(1, reader->format->state_size))) return FaultSet(reader->fault, 0, "out of memory");
  return reader->format->open(reader->state, reader->top, &reader->limits, header);
}

static bool Finish(const Reader *reader)
{
  return !FaultFound(reader->fault) && (!reader->state || !reader->format->finish || reader->format->finish(reader->state));
}

static Part OpenMember(Reader *reader, Header *header)
{
  Part part;

  if (!Finish(reader)) return PART_NONE;
  ClosePart(reader);
  part = NextMember(reader);
  return part != PART_NONE && !FaultFound(reader->fault) && OpenPart(reader, header) ? part : PART_NONE;
}

/* Outside an archive, the matrix comes first, and its format knows where a right-hand side would be. */
static Part OpenObject(Reader *reader, Header *header)
{
  const bool at_rhs = reader->part == PART_MATRIX && reader->wants_rhs && reader->format->open_rhs;

  if (!reader->format) return OpenPart(reader, header) ? PART_MATRIX : PART_NONE;
  if (at_rhs && reader->format->open_rhs(reader->state, &reader->limits, header)) return PART_RHS;
  if (Finish(reader) && reader->top->below) StreamSkip(reader->top, UINT64_MAX); /* to reach the checksum */
  return PART_NONE;
}

Part ReaderNextPart(Reader *reader, Header *header)
{
  if (FaultFound(reader->fault)) return PART_NONE;
  reader->part = reader->archive ? OpenMember(reader, header) : OpenObject(reader, header);
  if (FaultFound(reader->fault)) {
    LookForDamage(reader);
    reader->part = PART_NONE;
  }
  if (reader->part != PART_NONE) StreamPromise(reader->top, ENTRY_FILE_BYTES * (double)header->entries);
  if (reader->part == PART_MATRIX) reader->limits.known_rows = PetscMax(reader->limits.known_rows, header->rows);
  return reader->part;
}

const char *ReaderDoubt(const Reader *reader)
{
  return reader->format->doubt ? reader->format->doubt(reader->state) : NULL;
}

void ReaderRead(Reader *reader, Batch *batch)
{
  if (FaultFound(reader->fault)) batch->count = 0;
  else if (!reader->format->read(reader->state, batch)) {
    batch->count = 0;
    LookForDamage(reader);
  }
}
