/* Bad text gives every rank the same error, with its line and its cause, and leaves nothing behind. Ranks: 1 3 */
#include "cli/problems/system.h"
#include "io/files.h"

#define BANNER  "%%MatrixMarket matrix "
#define GENERAL BANNER "coordinate real general\n"
#define ARRAY   BANNER "array real general\n"
#define EYE     GENERAL "2 2 2\n1 1 1\n2 2 1\n"

typedef struct {
  const char *text, *message;
} Case;

static const Case matrices[] = {
    {"", "line 1: no banner"},
    {"% a\n% b\n", "found only comments"},
    {"\n<!DOCTYPE html>\n<h1>\n404\n", "line 2: no banner"},
    {"<html><body>Not Found", "an HTML or XML page"},
    {"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"},
    {"MATLAB 5.0 MAT-file", "MATLAB file"},
    {"title\n1 1 1 1\nrsa  2 2 2\n", "Harwell-Boeing"},
    {"%%MatrixMarkt vector array real general\n1\n5\n", "line 1: no banner"},
    {BANNER "coordinate real\n1 1 0\n",
     "line 1: bad banner: expected general, symmetric, skew-symmetric or hermitian, found the end of the line"},
    {BANNER "coordinate real general extra\n", "bad banner: expected the end of the line, found \"extra\""},
    {BANNER "array pattern general\n", "bad banner: expected an array of values"},
    {GENERAL, "line 1: truncated: expected the size line"},
    {GENERAL "2 2\n", "line 2: bad size line: expected the number of entries, found the end of the line"},
    {GENERAL "2 2 -1\n", "bad size line: expected the number of entries, found \"-1\""},
    {GENERAL "2,2,2\n", "separate fields by blanks"},
    {GENERAL "1.000 1.000 1\n", "bad size line"},
    {ARRAY "2 2 4\n", "extra fields on size line"},
    {GENERAL "99999999999999999999 2 1\n", "line 2: too large for"},
    {ARRAY "4000000000 4000000000\n", "line 2: too large for"},
    {GENERAL "30000000 30000000 1\n1 1 1\n", "line 2: too large for"},
    {GENERAL "2 2 20000000\n", "line 2: too many entries"},
    {GENERAL "2 2 2\n1 1 1\n", "line 3: truncated: expected 2 entries as line 2 says, found 1"},
    {GENERAL "2 2 2\n1 1 1\n2 2 1e", "may be truncated"},
    {GENERAL "2 2 1\r\n\r\n% c\r1 1 1\n2 2 1\n", "line 6: too many entries"},
    {GENERAL "2 2 1\n1 0 1\n", "line 3: index 0: expected a column index from 1 to 2, found 0; if the file is zero-based"},
    {GENERAL "2 2 1\n-1 1 1\n", "index out of range: expected a row index from 1 to 2, found \"-1\""},
    {GENERAL "2 2 1\n18446744073709551617 1 1\n", "index out of range"},
    {GENERAL "2 2 1\n1 1.5 1\n", "bad index"},
    {GENERAL "2 2 1\n1 1\n", "missing value"},
    {GENERAL "2 2 1\n1 1 1 0\n", "extra field"},
    {GENERAL "2 2 1\n1 1 1e999\n", "non-finite value"},
    {GENERAL "2 2 1\n1 1 -NaN\n", "non-finite value"},
    {GENERAL "2 2 1\n1 1 1.#INF\n", "found \"1.#INF\""},
    {GENERAL "2 2 1\n1 1 5%\n", "bad value: expected a number, found \"5%\""},
    {GENERAL "2 2 1\n1 1 1,234.5\n", "thousands separator"},
    {GENERAL "2 2 1\n1 1 \x1b[2J\n", "found \"\\x1b[2J\""},
    {GENERAL "2 2 2\n1 1 0.5\n2 2 1,234\n", "line 4: ambiguous value: expected a decimal point as on line 3"},
    {GENERAL "2 2 2\n2 2 1e308\n2 2 1e308\n", "the duplicates of entry (2, 2) overflow"},
    {BANNER "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "line 4: ambiguous, both triangles in a symmetric file"},
    {BANNER "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "expected zero on the diagonal"},
    {BANNER "coordinate complex hermitian\n2 2 1\n1 1 1 1\n",
     PetscDefined(USE_COMPLEX) ? "expected a real diagonal" : "complex file on a real build"},
    {GENERAL "2 3 0\n", "line 2: not square: expected a square matrix, found 2 x 3"},
    {"1\n2\n", "a right-hand side goes after the matrix"},
    {GENERAL "0 0 0\n", "empty matrix"},
    {GENERAL "2 2 1\n1 1 1\n", "structurally singular: row 2 has no nonzero"},
    {GENERAL "2 2 4\n1 1 1\n2 1 1\n1 2 0\n2 2 0\n", "structurally singular: column 2 has no nonzero"},
    {GENERAL "3 3 4\n1 2 1\n1 3 1\n2 1 1\n3 1 1\n", "structurally singular: 2 rows, row 3 among them, have nonzeros in only 1 column"},
};

static const Case right_hand_sides[] = {
    {"1\n2\n3\n", "line 3: right-hand side of the wrong length: expected 2 x 1 to match the matrix, found 3 x 1"},
    {ARRAY "1 1\n1\n", "line 2: right-hand side of the wrong length"},
    {EYE, "right-hand side of the wrong shape"},
    {"1\n2 3\n", "line 2: extra field: expected one number a line"},
    {"1\nnan\n", "line 2: non-finite value"},
    {"nan\n1\n2\n", "line 1: non-finite value"},
    {"-1.2.3\n1\n2\n", "line 1: bad value"},
    {"1 2 3\n", "line 1: right-hand side of the wrong length"},
    {"a b\n", "line 1: no banner"},
};

/* These are all (0, 2). */
static const char *const accepted[] = {
    "0\n2",
    "\"b\"\n\"0\"\n\"2,0\"\n",
    "b,\r\n0,\r\n2.0,\r\n,\r\n",
    "b\n0\n\n2,0 % second\n",
    "# from NumPy\n0.0e+00\n2.0e+00\n",
    ARRAY "1 2\n0\n2\n",
    GENERAL "2 1 1\n2 1 2\n",
    "%%MatrixMarket vector coordinate real general\n2 1\n2 2\n",
};

PetscErrorCode Test(void)
{
  const PetscScalar expected[] = {0, 2};
  char              matrix[PETSC_MAX_PATH_LEN], rhs[PETSC_MAX_PATH_LEN];
  System            system;

  PetscCall(ScratchName(".mtx", matrix));
  PetscCall(ScratchName(".txt", rhs));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(matrices); k++) {
    PetscCall(ScratchWrite(matrix, matrices[k].text, strlen(matrices[k].text)));
    ExpectError(SystemLoad(PETSC_COMM_WORLD, matrix, NULL, INTERCHANGE_ALWAYS, &system), matrices[k].message);
  }
  ExpectError(SystemLoad(PETSC_COMM_WORLD, matrix, NULL, INTERCHANGE_ALWAYS, &system), matrix);
  ExpectError(SystemLoad(PETSC_COMM_WORLD, ".", NULL, INTERCHANGE_ALWAYS, &system), ".: cannot read: Is a directory");
  ExpectError(SystemLoad(PETSC_COMM_WORLD, "poison3d:9", NULL, INTERCHANGE_ALWAYS, &system), "no such file or built-in problem");
  ExpectError(SystemLoad(PETSC_COMM_WORLD, "-", "-", INTERCHANGE_ALWAYS, &system), "not both");

  PetscCall(ScratchWrite(matrix, EYE, strlen(EYE)));
  ExpectError(SystemLoad(PETSC_COMM_WORLD, matrix, rhs, INTERCHANGE_ALWAYS, &system), ".txt: cannot open: No such file");
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(right_hand_sides); k++) {
    PetscCall(ScratchWrite(rhs, right_hand_sides[k].text, strlen(right_hand_sides[k].text)));
    ExpectError(SystemLoad(PETSC_COMM_WORLD, matrix, rhs, INTERCHANGE_ALWAYS, &system), right_hand_sides[k].message);
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(accepted); k++) {
    PetscCall(ScratchWrite(rhs, accepted[k], strlen(accepted[k])));
    PetscCall(SystemLoad(PETSC_COMM_WORLD, matrix, rhs, INTERCHANGE_ALWAYS, &system));
    PetscCall(ExpectVec(2, expected, &system.b));
    PetscCall(SystemDestroy(&system));
  }
  PetscCall(ScratchRemove(rhs));
  return ScratchRemove(matrix);
}
