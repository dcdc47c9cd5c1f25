/* PETSc binary from other builds is read or refused by name, and so is a file cut or damaged anywhere. Ranks: 1 3 */
#include "io/files.h"

typedef struct {
  char   bytes[256];
  size_t length, index_size;
} File;

static void Put(File *file, uint64_t bits, size_t size)
{
  while (size--) file->bytes[file->length++] = (char)(bits >> 8 * size);
}

static void PutIndices(File *file, size_t count, const int64_t indices[])
{
  for (size_t k = 0; k < count; k++) Put(file, (uint64_t)indices[k], file->index_size);
}

/* Each value is followed by its negative as imaginary part, if there are two parts. */
static void PutValues(File *file, int parts, size_t count, const double values[])
{
  for (size_t k = 0; k < count * (size_t)parts; k++) {
    const double part = k % (size_t)parts ? -values[k / 2] : values[k / (size_t)parts];
    uint64_t     bits;

    memcpy(&bits, &part, sizeof(bits));
    Put(file, bits, sizeof(bits));
  }
}

/* [1 2; 0 3], with the first row out of order, and with indices[at] changed to a wrong one unless at is 0. */
static File Sparse(size_t index_size, int parts, int at, int64_t wrong)
{
  int64_t indices[] = {MAT_FILE_CLASSID, 2, 2, 3, 2, 1, 1, 0, 1};
  File    file      = {.index_size = index_size};

  if (at) indices[at] = wrong;
  PutIndices(&file, PETSC_STATIC_ARRAY_LENGTH(indices), indices);
  PutValues(&file, parts, 3, (const double[]){2, 1, 3});
  return file;
}

static PetscErrorCode ExpectRefusal(const char path[], File file, const char message[])
{
  Mat A, B;

  PetscCall(ScratchWrite(path, file.bytes, file.length));
  ExpectError(InputReadMat(PETSC_COMM_WORLD, path, &A, &B, NULL), message);
  return PETSC_SUCCESS;
}

static PetscErrorCode ExpectRead(const char path[], File file, int parts, bool dense)
{
  Dense expected;
  Mat   A;

  PetscCall(DenseCreate(2, 2, &expected));
  for (int k = 1; k <= 3; k++) DenseSet(&expected, k == 3, k > 1, MakeScalar(k, parts == 2 ? -k : 0));
  if (dense) DenseSet(&expected, 1, 0, 0);
  PetscCall(ScratchWrite(path, file.bytes, file.length));
  PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL));
  PetscCall(ExpectMat(&expected, &A));
  return DenseDestroy(&expected);
}

static PetscErrorCode CheckBuilds(const char path[])
{
  File dense = {.index_size = 4};

  for (size_t index_size = 4; index_size <= 8; index_size += 4) {
    for (int parts = 1; parts <= 2; parts++) {
      const File file = Sparse(index_size, parts, 0, 0);

      if (index_size > sizeof(PetscInt)) PetscCall(ExpectRefusal(path, file, "wrong index width"));
      else if (parts == 2 && !PetscDefined(USE_COMPLEX)) PetscCall(ExpectRefusal(path, file, "complex file on a real build"));
      else PetscCall(ExpectRead(path, file, parts, false));
    }
  }
  PutIndices(&dense, 4, (const int64_t[]){MAT_FILE_CLASSID, 2, 2, -1});
  PutValues(&dense, 1, 4, (const double[]){1, 2, 0, 3});
  return ExpectRead(path, dense, 1, true);
}

static PetscErrorCode CheckDamage(const char path[])
{
  File file = Sparse(4, 1, 0, 0), other = {.index_size = 4};

  for (File cut = file; --cut.length >= 4;) PetscCall(ExpectRefusal(path, cut, "truncated"));
  PetscCall(ExpectRefusal(path, Sparse(4, 1, 1, -2), "expected the number of rows"));
  PetscCall(ExpectRefusal(path, Sparse(4, 1, 1, INT32_MAX), "too large"));
  PetscCall(ExpectRefusal(path, Sparse(4, 1, 4, 4), "expected a row length from 0 to 3, found 4 at byte 16"));
  PetscCall(ExpectRefusal(path, Sparse(4, 1, 4, 1), "row lengths that add up to 3, found 2"));
  PetscCall(ExpectRefusal(path, Sparse(4, 1, 8, 2), "expected a column index from 0 to 1, found 2"));
  PutIndices(&other, 2, (const int64_t[]){IS_FILE_CLASSID, 0});
  PetscCall(ExpectRefusal(path, other, "expected a Mat or a Vec"));

  other = file;
  other.length += 32;
  PetscCall(ExpectRefusal(path, other, "found more data"));
  other = file;
  PutIndices(&other, 2, (const int64_t[]){VEC_FILE_CLASSID, 1});
  PutValues(&other, 1, 1, (const double[]){1});
  PetscCall(ExpectRefusal(path, other, "right-hand side of the wrong length"));
  file.length -= sizeof(double);
  PutValues(&file, 1, 1, (const double[]){NAN});
  return ExpectRefusal(path, file, "non-finite value: expected a finite number, found nan in row 2");
}

PetscErrorCode Test(void)
{
  char path[PETSC_MAX_PATH_LEN];

  PetscCall(ScratchName(".petsc", path));
  PetscCall(CheckBuilds(path));
  PetscCall(CheckDamage(path));
  return ScratchRemove(path);
}
