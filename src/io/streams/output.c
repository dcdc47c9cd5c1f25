/* Writing under a temporary name, and renaming when all is on the disk. Rank 0 does the work and shares the outcome. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>
#include "io/fault.h"
#include "io/streams/output.h"

#define MAX_LINKS 40

static bool IsStandard(const char path[])
{
  return strcmp(path, "-") == 0;
}

static bool Status(const char path[], int standard, struct stat *status)
{
  return (IsStandard(path) ? fstat(standard, status) : stat(path, status)) == 0;
}

static bool SameFile(const struct stat *a, const struct stat *b)
{
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Also under a name such as /dev/stdout, where a rename would cut the file off from the shell that opened it. */
static bool IsStandardOutput(const char path[])
{
  struct stat file, standard;

  return IsStandard(path) || (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &standard) == 0 && SameFile(&file, &standard));
}

static bool WrittenInPlace(const char path[])
{
  struct stat file;

  return IsStandardOutput(path) || (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

static bool Refuse(const char path[], int error, Fault *fault)
{
  FaultSetFile(fault, IsStandard(path) ? "standard output" : path, NULL);
  return FaultSet(fault, 0, "cannot write: %s", strerror(error));
}

static int FolderLength(const char path[])
{
  const char *slash = strrchr(path, '/');

  return slash ? (int)(slash + 1 - path) : 0;
}

/* Not realpath(), since the last link may lead to a file that does not exist yet. These return 0 or an errno. */
static int FollowLinks(const char path[], char target[PETSC_MAX_PATH_LEN])
{
  if (snprintf(target, PETSC_MAX_PATH_LEN, "%s", path) >= PETSC_MAX_PATH_LEN) return ENAMETOOLONG;
  for (int k = 0; k < MAX_LINKS; k++) {
    char          link[PETSC_MAX_PATH_LEN];
    const ssize_t length = readlink(target, link, sizeof(link));
    int           kept;

    if (length < 0) return errno == EINVAL || errno == ENOENT ? 0 : errno;
    kept = link[0] == '/' ? 0 : FolderLength(target);
    if (kept + length >= PETSC_MAX_PATH_LEN) return ENAMETOOLONG;
    memcpy(target + kept, link, (size_t)length);
    target[kept + length] = '\0';
  }
  return ELOOP;
}

static int CheckWritable(const char path[])
{
  struct stat file;

  if (!*path) return ENOENT;
  if (IsStandardOutput(path) || stat(path, &file) != 0) return 0;
  if (S_ISDIR(file.st_mode)) return EISDIR;
  return access(path, W_OK) == 0 ? 0 : errno;
}

static char unfinished[PETSC_MAX_PATH_LEN];

static void RemoveAndStop(int number)
{
  (void)unlink(unfinished);
  (void)signal(number, SIG_DFL);
  (void)raise(number);
}

/* Ctrl-C, or a batch system's time limit, must not leave half of a large file hidden in the folder. */
static void RemoveIfStopped(const char temporary[PETSC_MAX_PATH_LEN])
{
  static const int stops[] = {SIGINT, SIGTERM, SIGHUP};

  memcpy(unfinished, temporary, sizeof(unfinished));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(stops); k++) {
    struct sigaction action;

    if (sigaction(stops[k], NULL, &action) == 0 && action.sa_handler == SIG_DFL) (void)signal(stops[k], RemoveAndStop);
  }
}

static int OpenTemporary(Output *output)
{
  const int   folder     = FolderLength(output->target);
  int         descriptor = -1, error = EEXIST;
  struct stat old;

  for (int k = 0; descriptor < 0 && error == EEXIST && k < 1000; k++) {
    const int length = snprintf(output->temporary, PETSC_MAX_PATH_LEN, "%.*s.jbua-%d-%d.part", folder, output->target, (int)getpid(), k);

    if (length < PETSC_MAX_PATH_LEN) descriptor = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    error = length < PETSC_MAX_PATH_LEN ? errno : ENAMETOOLONG;
  }
  if (descriptor >= 0) {
    RemoveIfStopped(output->temporary);
    if (stat(output->target, &old) == 0) (void)fchmod(descriptor, old.st_mode & 0777);
    if ((output->file = fdopen(descriptor, "w"))) return 0;
    error = errno;
    (void)close(descriptor);
    (void)unlink(output->temporary);
  }
  output->temporary[0] = '\0';
  return error;
}

static int Open(Output *output, const char path[])
{
  int error = CheckWritable(path);

  (void)snprintf(output->path, sizeof(output->path), "%s", path);
  if (error) return error;
  (void)signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size fails the write, as a full disk does */
  if (!WrittenInPlace(path)) return (error = FollowLinks(path, output->target)) ? error : OpenTemporary(output);
  memcpy(output->target, output->path, sizeof(output->target));
  output->file = IsStandardOutput(path) ? stdout : fopen(path, "w");
  return output->file ? 0 : errno;
}

static void Discard(Output *output)
{
  if (output->file && output->file != stdout) (void)fclose(output->file);
  if (output->temporary[0]) (void)unlink(output->temporary);
  output->file         = NULL;
  output->temporary[0] = '\0';
}

/* stdio remembers that a write failed but not why; trying one more byte brings the reason back. */
static int WhyWriteFailed(const Output *output)
{
  if (output->temporary[0] && write(fileno(output->file), "", 1) < 0) return errno;
  return errno ? errno : EIO;
}

static int Commit(Output *output)
{
  FILE *file = output->file;

  if (fflush(file) != 0) return errno;
  if (ferror(file)) return WhyWriteFailed(output);
  if (output->temporary[0] && fsync(fileno(file)) != 0 && errno != EINVAL) return errno;
  output->file = NULL;
  if (file != stdout && fclose(file) != 0) return errno;
  if (output->temporary[0] && rename(output->temporary, output->target) != 0) return errno;
  output->temporary[0] = '\0';
  return 0;
}

static bool PromisesCompression(const char path[])
{
  static const char *const suffixes[] = {".gz", ".tgz", ".bz2", ".xz", ".zst", ".zip"};
  const char              *suffix     = strrchr(path, '.');

  for (size_t k = 0; suffix && k < PETSC_STATIC_ARRAY_LENGTH(suffixes); k++) {
    if (strcmp(suffix, suffixes[k]) == 0) return true;
  }
  return false;
}

static void Check(const char path[], PetscInt count, const char *const inputs[], Fault *fault)
{
  Output      trial = {0};
  struct stat file, input;
  int         error;

  for (PetscInt k = 0; k < count && Status(path, STDOUT_FILENO, &file) && S_ISREG(file.st_mode); k++) {
    if (!inputs[k] || !Status(inputs[k], STDIN_FILENO, &input) || !SameFile(&file, &input)) continue;
    FaultSetFile(fault, path, NULL);
    FaultSet(fault, 0, "this is also an input, which is never overwritten; name another output");
    return;
  }
  if (PromisesCompression(path)) {
    FaultSetFile(fault, path, NULL);
    FaultSet(fault, 0, "cannot write compressed files; write to - and pipe that into the compressor");
    return;
  }
  error = WrittenInPlace(path) ? CheckWritable(path) : Open(&trial, path); /* opening a FIFO would wait for its reader */
  Discard(&trial);
  if (error) Refuse(path, error, fault);
}

PetscErrorCode OutputCheck(MPI_Comm comm, const char path[], PetscInt count, const char *const inputs[])
{
  Fault       fault = {0};
  PetscMPIInt rank;

  PetscFunctionBegin;
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) Check(path, count, inputs, &fault);
  PetscCall(FaultRaise(comm, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputIsStandard(MPI_Comm comm, const char path[], PetscBool *standard)
{
  PetscFunctionBegin;
  *standard = IsStandardOutput(path) ? PETSC_TRUE : PETSC_FALSE;
  PetscCallMPI(MPI_Bcast(standard, sizeof(*standard), MPI_BYTE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputOpen(MPI_Comm comm, const char path[], Output *output)
{
  Fault       fault = {0};
  PetscMPIInt rank;
  int         error;

  PetscFunctionBegin;
  *output = (Output){.comm = comm};
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0 && (error = Open(output, path))) Refuse(path, error, &fault);
  PetscCall(FaultRaise(comm, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputCommit(Output *output)
{
  Fault fault = {0};
  int   error;

  PetscFunctionBegin;
  if (output->file && (error = Commit(output))) Refuse(output->path, error, &fault);
  Discard(output);
  PetscCall(FaultRaise(output->comm, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputDiscard(Output *output)
{
  PetscFunctionBegin;
  Discard(output);
  PetscFunctionReturn(PETSC_SUCCESS);
}
