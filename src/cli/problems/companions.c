/* Finding the files beside a matrix's file by their names. */
#include <errno.h>
#include <sys/stat.h>
#include "cli/problems/companions.h"

static const char *const compressions[] = {"", ".gz", ".bz2", ".xz", ".zst"};

static size_t LengthUncompressed(const char path[])
{
  const char *dot = strrchr(path, '.');

  for (size_t k = 0; dot && k < PETSC_STATIC_ARRAY_LENGTH(compressions); k++)
    if (!strcmp(dot, compressions[k])) return (size_t)(dot - path);
  return strlen(path);
}

/* Of NAME in NAME.petsc.xz, NAME.petsc or NAME. */
static size_t LengthOfStem(const char path[])
{
  const size_t length = LengthUncompressed(path);

  for (size_t end = length; end > 0 && path[end - 1] != '/'; end--)
    if (path[end - 1] == '.') return end - 1;
  return length;
}

/* Only a regular file will do, since a FIFO could wait for ever. */
static bool Exists(const char matrix[], size_t length, const char extension[], const char compression[], char path[PETSC_MAX_PATH_LEN])
{
  struct stat status;

  return snprintf(path, PETSC_MAX_PATH_LEN, "%.*s%s%s", (int)length, matrix, extension, compression) < PETSC_MAX_PATH_LEN &&
         !stat(path, &status) && S_ISREG(status.st_mode);
}

/* The first, as the matrix that is read is the file's first. A block size of the columns may follow a comma. */
static PetscInt ParseBlockSize(FILE *file, Fault *fault)
{
  char line[256], name[32], value[32], *end;

  for (int64_t number = 1; fgets(line, sizeof(line), file); number++) {
    long size;

    value[0] = '\0';
    if (sscanf(line, "%31s %31s", name, value) < 1 || strcmp(name, "-matload_block_size") != 0) continue;
    size = strtol(value, &end, 10);
    if (size >= 1 && size <= INT_MAX && (!*end || *end == ',')) return (PetscInt)size;
    FaultSet(fault, number, "bad block size: expected a positive whole number, found \"%s\"", value);
    break;
  }
  return 0;
}

PetscInt CompanionBlockSize(const char matrix[], Fault *fault)
{
  const size_t lengths[] = {strlen(matrix), LengthUncompressed(matrix), LengthOfStem(matrix)};
  char         path[PETSC_MAX_PATH_LEN];

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(lengths); k++) {
    PetscInt size;
    FILE    *file;

    if (!Exists(matrix, lengths[k], ".info", "", path)) continue;
    FaultSetFile(fault, path, NULL);
    if (!(file = fopen(path, "r"))) {
      FaultSet(fault, 0, "cannot open: %s", strerror(errno));
      break;
    }
    size = ParseBlockSize(file, fault);
    (void)fclose(file);
    return size;
  }
  return 0;
}

void CompanionCoordinates(const char matrix[], char path[PETSC_MAX_PATH_LEN])
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(compressions); k++)
    if (Exists(matrix, LengthOfStem(matrix), ".coords", compressions[k], path)) return;
  path[0] = '\0';
}
