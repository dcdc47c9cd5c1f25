/* jbua info FILE: what a file holds, and how well it suits Jacobi's method. */
#include "cli/commands/commands.h"
#include "cli/report/json.h"
#include "cli/problems/companions.h"
#include "cli/problems/system.h"
#include "cli/report/text.h"
#include "io/input.h"

/* Sums are long doubles, so that entries near the ends of a double's range neither overflow nor vanish when squared. */
enum {
  TOTAL_NONZEROS,
  TOTAL_ZERO_DIAGONALS,
  TOTAL_DOMINANT_ROWS,
  TOTAL_REAL,
  TOTAL_IMAGINARY,
  TOTAL_SQUARES,
  TOTALS
};

typedef struct {
  InputFacts  facts;
  PetscInt    rows, columns;
  PetscInt    right_hand_sides, block_size;
  long double totals[TOTALS];
} Info;

static const struct {
  const char *key, *words;
} formats[] = {
    [FORMAT_NONE]       = {"built-in", "built-in problem"},
    [FORMAT_COORDINATE] = {"coordinate", "Matrix Market, coordinate"},
    [FORMAT_ARRAY]      = {"array", "Matrix Market, array"},
    [FORMAT_COLUMN]     = {"column", "column of numbers"},
    [FORMAT_TABLE]      = {"table", "table of numbers"},
    [FORMAT_TRIPLETS]   = {"triplets", "triplets of row, column and value"},
    [FORMAT_BINARY]     = {"petsc-mat", "PETSc binary, Mat"},
    [FORMAT_BINARY_VEC] = {"petsc-vec", "PETSc binary, Vec"},
    [FORMAT_BOEING]     = {"boeing", "Harwell-Boeing or Rutherford-Boeing"},
    [FORMAT_NUMPY]      = {"numpy", "NumPy array"},
    [FORMAT_SCIPY]      = {"scipy", "SciPy sparse matrix"},
    [FORMAT_HYPRE]      = {"hypre", "hypre's IJ text"},
};
static const char *const mirroring_words[] = {
    [MIRRORING_GENERAL]   = "general",
    [MIRRORING_SYMMETRIC] = "symmetric",
    [MIRRORING_SKEW]      = "skew-symmetric",
    [MIRRORING_HERMITIAN] = "hermitian",
};

static void AddRow(PetscInt row, PetscInt length, const PetscInt columns[], const PetscScalar values[], long double totals[])
{
  long double diagonal = 0, others = 0;

  for (PetscInt k = 0; k < length; k++) {
    const long double x = PetscRealPart(values[k]), y = PetscImaginaryPart(values[k]), square = x * x + y * y;

    totals[TOTAL_REAL] += x;
    totals[TOTAL_IMAGINARY] += y;
    totals[TOTAL_SQUARES] += square;
    *(columns[k] == row ? &diagonal : &others) += y == 0 ? fabsl(x) : sqrtl(square);
  }
  totals[TOTAL_NONZEROS] += length;
  totals[TOTAL_ZERO_DIAGONALS] += diagonal == 0;
  /* A row that sums to zero on paper must not lose by the rounding of its entries. */
  totals[TOTAL_DOMINANT_ROWS] += diagonal > 0 && diagonal * (1 + length * PETSC_MACHINE_EPSILON) >= others;
}

static PetscErrorCode Measure(Mat A, Info *info)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(MatGetSize(A, &info->rows, &info->columns));
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  for (PetscInt i = start; i < end; i++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           length;

    PetscCall(MatGetRow(A, i, &length, &columns, &values));
    AddRow(i, length, columns, values, info->totals);
    PetscCall(MatRestoreRow(A, i, &length, &columns, &values));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, info->totals, TOTALS, MPI_LONG_DOUBLE, MPI_SUM, PetscObjectComm((PetscObject)A)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(MPI_Comm comm, const char path[], const Info *info)
{
  const long double *totals = info->totals;
  const Header      *header = &info->facts.header;
  char               name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(name, path, sizeof(name)));
  TextMakePrintable(name);
  PetscCall(PetscPrintf(comm, "file       %s\nformat     %s", name, formats[header->format].words));
  if (header->symmetry != MIRRORING_GENERAL) PetscCall(PetscPrintf(comm, ", %s", mirroring_words[header->symmetry]));
  if (info->right_hand_sides > 1) PetscCall(PetscPrintf(comm, ", with %" PetscInt_FMT " right-hand sides\n", info->right_hand_sides));
  else PetscCall(PetscPrintf(comm, "%s\n", info->right_hand_sides ? ", with a right-hand side" : ""));
  PetscCall(PetscPrintf(comm, "size       %" PetscInt_FMT " x %" PetscInt_FMT "\n", info->rows, info->columns));
  if (info->block_size > 1) PetscCall(PetscPrintf(comm, "block size %" PetscInt_FMT "\n", info->block_size));
  PetscCall(PetscPrintf(comm, "nonzeros   %" PetscInt64_FMT "\n", (PetscInt64)totals[TOTAL_NONZEROS]));
  PetscCall(PetscPrintf(comm, "sum        %.15g", (double)totals[TOTAL_REAL]));
  if (totals[TOTAL_IMAGINARY] != 0) PetscCall(PetscPrintf(comm, " %+.15gi", (double)totals[TOTAL_IMAGINARY]));
  PetscCall(PetscPrintf(comm, "\nfrobenius  %.15g\n", (double)sqrtl(totals[TOTAL_SQUARES])));
  if (info->rows != info->columns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPrintf(comm, "diagonal   zero in %" PetscInt_FMT " and dominant in %" PetscInt_FMT " of the rows\n",
                        (PetscInt)totals[TOTAL_ZERO_DIAGONALS], (PetscInt)totals[TOTAL_DOMINANT_ROWS]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteRowCount(Json *json, const char key[], const Info *info, int total)
{
  if (info->rows == info->columns) JsonInt(json, key, (PetscInt64)info->totals[total]);
  else JsonNull(json, key);
}

static PetscErrorCode WriteJson(MPI_Comm comm, const char path[], const Info *info)
{
  Json json;

  PetscFunctionBegin;
  PetscCall(JsonBegin(comm, &json));
  JsonString(&json, "file", path);
  JsonString(&json, "format", formats[info->facts.header.format].key);
  JsonString(&json, "stored_as", mirroring_words[info->facts.header.symmetry]);
  JsonInt(&json, "rows", info->rows);
  JsonInt(&json, "columns", info->columns);
  JsonInt(&json, "nonzeros", (PetscInt64)info->totals[TOTAL_NONZEROS]);
  JsonReal(&json, "sum", (double)info->totals[TOTAL_REAL]);
  JsonReal(&json, "sum_imaginary", (double)info->totals[TOTAL_IMAGINARY]);
  JsonReal(&json, "frobenius", (double)sqrtl(info->totals[TOTAL_SQUARES]));
  WriteRowCount(&json, "zero_diagonals", info, TOTAL_ZERO_DIAGONALS);
  WriteRowCount(&json, "dominant_rows", info, TOTAL_DOMINANT_ROWS);
  JsonBool(&json, "has_rhs", info->right_hand_sides ? PETSC_TRUE : PETSC_FALSE);
  JsonInt(&json, "right_hand_sides", info->right_hand_sides);
  JsonInt(&json, "block_size", PetscMax(info->block_size, 1));
  PetscCall(JsonEnd(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandInfo(MPI_Comm comm, PetscInt count, const char *const arguments[], int *status)
{
  Info        info = {0};
  Mat         A, B;
  PetscBool   as_json;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCheck(count == 1, comm, PETSC_ERR_USER_INPUT, "Usage: jbua info FILE");
  PetscCall(JsonRequested(&as_json));
  PetscCall(SystemLoadMatrix(comm, arguments[0], &A, &B, &info.facts));
  if (B) PetscCall(MatGetSize(B, NULL, &info.right_hand_sides));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) info.block_size = CompanionBlockSize(arguments[0], &(Fault){0}); /* a bad one is for solve to refuse */
  if (!info.block_size) info.block_size = info.facts.header.block_size;
  PetscCall(Measure(A, &info));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&B));
  PetscCall(as_json ? WriteJson(comm, arguments[0], &info) : Print(comm, arguments[0], &info));
  *status = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
