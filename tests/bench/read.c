/* One step of the reading benchmark, which read.sh runs. Each reading has a process of its own, so that its peak memory is its own.

     read -file F -write MB [-kind digits|short|shuffled]   makes a Matrix Market file of about that size
     read -file F -reader jbua|cholmod|triplet              prints seconds, CPU seconds and the growth of peak memory in MB
     read -file F                                           fails unless jbua and CHOLMOD read the same bits */
#include <cholmod.h>
#include <sys/resource.h>
#include "io/input.h"
#include "support/test.h"

#define PER_COLUMN 9

typedef enum {
  KIND_DIGITS,  /* 17 digits over 16 decades, by columns, as the collection stores most matrices */
  KIND_SHORT,   /* 4 digits, so more entries to the megabyte */
  KIND_SHUFFLED /* 17 digits, with the columns in random order and the rows scattered */
} Kind;

static PetscErrorCode Write(const char path[], PetscInt megabytes, Kind kind)
{
  const int64_t index_digits = (int64_t)log10(5000.0 * (double)megabytes) + 1;
  const int64_t line = 2 * index_digits + (kind == KIND_SHORT ? 8 : 22), n = 1000000 * (int64_t)megabytes / line / PER_COLUMN;
  const int64_t prime = 1000000007;
  FILE         *file  = fopen(path, "w");
  uint64_t      state = 1;

  PetscFunctionBegin;
  Expect(file, "Cannot write %s", path);
  (void)fprintf(file, "%%%%MatrixMarket matrix coordinate real general\n%" PRId64 " %" PRId64 " %" PRId64 "\n", n, n, n * PER_COLUMN);
  for (int64_t k = 0; k < n * PER_COLUMN; k++) {
    const int64_t j     = kind == KIND_SHUFFLED ? k / PER_COLUMN * prime % n : k / PER_COLUMN,
                  step  = kind == KIND_SHUFFLED ? n / PER_COLUMN : 100;
    const int64_t i     = (j + n + (k % PER_COLUMN - PER_COLUMN / 2) * step) % n;
    const double  value = TestUniform(&state, -10, 10), scale = pow(10, floor(TestUniform(&state, -8, 8)));

    (void)fprintf(file, "%" PRId64 " %" PRId64 " %.*g\n", i + 1, j + 1, kind == KIND_SHORT ? 4 : 17,
                  kind == KIND_SHORT ? value : value * scale);
  }
  Expect(!ferror(file) && fclose(file) == 0, "Cannot write %s", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWithCholmod(const char path[], cholmod_common *common, cholmod_sparse **sparse, cholmod_triplet **triplet)
{
  FILE *file = fopen(path, "r");

  PetscFunctionBegin;
  Expect(file, "Cannot read %s", path);
  if (sparse) *sparse = cholmod_read_sparse(file, common);
  else *triplet = cholmod_read_triplet(file, common);
  (void)fclose(file);
  Expect(common->status == CHOLMOD_OK, "CHOLMOD refused %s", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Seconds, CPU seconds and peak megabytes so far. */
static void Sample(double figures[3])
{
  struct rusage usage;

  (void)getrusage(RUSAGE_SELF, &usage);
  figures[0] = MPI_Wtime();
  figures[1] = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) + 1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
  figures[2] = (double)usage.ru_maxrss * 1024 / 1e6;
}

/* jbua's time includes the assembly of PETSc's matrix. "triplet" is CHOLMOD's parser alone, with no matrix built. */
static PetscErrorCode Time(const char path[], const char reader[], cholmod_common *common)
{
  cholmod_sparse  *sparse  = NULL;
  cholmod_triplet *triplet = NULL;
  Mat              A       = NULL;
  double           before[3], after[3];

  PetscFunctionBegin;
  Sample(before);
  if (strcmp(reader, "jbua") == 0) PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL));
  else PetscCall(ReadWithCholmod(path, common, strcmp(reader, "cholmod") == 0 ? &sparse : NULL, &triplet));
  Sample(after);
  for (int k = 0; k < 3; k++) after[k] -= before[k];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, after, 3, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%.4f %.4f %.1f\n", after[0], after[1], after[2]));
  PetscCall(MatDestroy(&A));
  cholmod_free_sparse(&sparse, common);
  cholmod_free_triplet(&triplet, common);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const char path[], cholmod_common *common)
{
  cholmod_sparse *by_columns = NULL, *by_rows;
  Mat             A;

  PetscFunctionBegin;
  PetscCall(ReadWithCholmod(path, common, &by_columns, NULL));
  by_rows = cholmod_transpose(by_columns, 1, common);
  cholmod_free_sparse(&by_columns, common);
  PetscCall(InputReadMat(PETSC_COMM_SELF, path, &A, NULL, NULL));
  for (PetscInt i = 0; i < (PetscInt)by_rows->ncol; i++) {
    const int         *starts = by_rows->p, *their_columns = (const int *)by_rows->i + starts[i];
    const double      *their_values = (const double *)by_rows->x + starts[i];
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, &columns, &values));
    Expect(length == starts[i + 1] - starts[i], "Row %" PetscInt_FMT " differs in length", i);
    for (PetscInt k = 0; k < length; k++)
      Expect(columns[k] == their_columns[k] && values[k] == their_values[k], "Row %" PetscInt_FMT " differs", i);
    PetscCall(MatRestoreRow(A, i, &length, &columns, &values));
  }
  PetscCall(MatDestroy(&A));
  cholmod_free_sparse(&by_rows, common);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Test(void)
{
  static const char *const kinds[]                  = {"digits", "short", "shuffled"};
  char                     path[PETSC_MAX_PATH_LEN] = "", reader[16] = "";
  PetscInt                 megabytes = 0, kind = KIND_DIGITS;
  cholmod_common           common;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-file", path, sizeof(path), NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-reader", reader, sizeof(reader), NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-write", &megabytes, NULL));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-kind", kinds, 3, &kind, NULL));
  cholmod_start(&common);
  if (megabytes) PetscCall(Write(path, megabytes, (Kind)kind));
  else PetscCall(*reader ? Time(path, reader, &common) : Compare(path, &common));
  cholmod_finish(&common);
  PetscFunctionReturn(PETSC_SUCCESS);
}
