/* Text with no banner: what each kind of table is read as, when that comes with a warning, and what is refused. Ranks: 1 2 */
#include "io/deal.h"
#include "io/files.h"

typedef struct {
  const char *text;
  PetscInt    known_rows, rows, columns; /* known_rows is 0 for a matrix */
  double      values[9];                 /* by rows */
  const char *doubt;
} Case;

#define COMMA "could be a separator or a decimal mark"

static const Case cases[] = {
    {"node,load\n1,0\n2,0\n3,100\n", 3, 3, 1, {0, 0, 100}, NULL},
    {"node,load\n1,0\n2,0\n3,100\n", 0, 3, 1, {0, 0, 100}, NULL},
    {"1,0\n2,0\n3,100\n", 3, 3, 1, {0, 0, 100}, COMMA ", and is read as a separator"},
    {"0,7\r\n1,8\r\n2,9", 3, 3, 1, {7, 8, 9}, COMMA ", and is read as a separator"},
    {"0,1.5\n1,-2\n2,3e2\n", 3, 3, 1, {1.5, -2, 300}, NULL},
    {",0\n0,1\n1,2\n2,3\n", 3, 3, 1, {1, 2, 3}, NULL},
    {"\t0\n0\t1\n1\t2\n2\t3\n", 3, 3, 1, {1, 2, 3}, NULL},
    {"\t0\n\t1\n\t2\n", 3, 3, 1, {0, 1, 2}, NULL},
    {"0\n1.5\n2.5\n3.5\n", 3, 3, 1, {1.5, 2.5, 3.5}, "read as the name"},
    {"Loads\n\n\"node\",\"load\"\n3,\"0,5\"\n1,7\n2,8\n,\n", 3, 3, 1, {7, 8, 0.5}, NULL},
    {"Knoten;Last\n1;0,5\n2;1,5\n3;2\n", 3, 3, 1, {0.5, 1.5, 2}, NULL},
    {"load,Node\n4,2.0\n5,1.0\n6,3.0\n", 3, 3, 1, {5, 4, 6}, NULL},
    {"node,load\n1,\n2,\n3,\n", 3, 3, 1, {1, 2, 3}, "more names than"},
    {"col,row,data\n1,2,4\n2,2,5\n", 0, 2, 2, {0, 0, 4, 5}, NULL},
    {",v,i,j\n0,4,2,1\n1,5,2,2\n", 0, 2, 2, {0, 0, 4, 5}, NULL},
    {"1 4.5\n2 5.5\n3 6.5\n", 3, 3, 1, {4.5, 5.5, 6.5}, NULL},
    {"4,5\n1,25\n7,5\n", 3, 3, 1, {4.5, 1.25, 7.5}, COMMA ", and is read as a decimal mark"},
    {"Load, in kN\n4,5\n1,25\n7,5\n", 3, 3, 1, {4.5, 1.25, 7.5}, COMMA ", and is read as a decimal mark"},
    {"load\n1,5\n2,5\n3,5\n", 3, 3, 1, {1.5, 2.5, 3.5}, COMMA ", and is read as a decimal mark"},
    {"load\n4,5\n2,5\n3,5\n", 3, 3, 1, {4.5, 2.5, 3.5}, NULL},
    {"1,05\n2,5\n3,5\n", 3, 3, 1, {1.05, 2.5, 3.5}, NULL},
    {"4,5\n1\n7,5\n", 3, 3, 1, {4.5, 1, 7.5}, NULL},
    {"1.5,2,3\n", 3, 3, 1, {1.5, 2, 3}, NULL},
    {"1 2\n", 2, 2, 1, {1, 2}, NULL},
    {"i,a,b\n1,4,5\n2,6,7\n3,8,9\n", 3, 3, 2, {4, 5, 6, 7, 8, 9}, NULL},
    {"1 4 5\n2 6 7\n3 8 9\n", 3, 3, 2, {4, 5, 6, 7, 8, 9}, "is read as an index"},
    {"1.0 4\n2.0 6\n3.0 8\n", 3, 3, 2, {1, 4, 2, 6, 3, 8}, "is read as values, though"},
    {"id,load\n10,4\n20,6\n30,8\n", 3, 3, 2, {10, 4, 20, 6, 30, 8}, "is read as values, since"},
    {"Vec Object: 2 MPI processes\n  type: mpi\nProcess [0]\n1.5\n3.\nProcess [1]\n4.5\nProcess [2]\n", 3, 3, 1, {1.5, 3, 4.5}, NULL},
    {"%Vec Object: 1 MPI process\nVec_0 = [\n1.5e+00\n3.0e+00\n];\n", 2, 2, 1, {1.5, 3}, NULL},
    {"1 1 4\n2 1 -1\n1 2 -2\n2 2 5\n", 0, 2, 2, {4, -2, -1, 5}, NULL},
    {"1,1,4\n2,1,-1\n1,2,3\n2,2,5\n", 0, 2, 2, {4, 3, -1, 5}, NULL},
    {"   1.0000000e+00   1.0000000e+00   4.5\n   2.0e+00   3.0e+00   0.0\n", 0, 2, 3, {4.5}, NULL},
    {"row,col,data\n0,0,4\n1,1,5\n", 0, 2, 2, {4, 0, 0, 5}, NULL},
    {",row,col,data\n0,0,0,4\n1,1,1,5\n", 0, 2, 2, {4, 0, 0, 5}, NULL},
    {"0 1 4\n1 1 5\n", 0, 2, 2, {0, 4, 0, 5}, "counting from 0"},
    {"2 2 7\n1 1 4\n", 0, 2, 2, {4, 0, 0, 7}, NULL},
    {"# name: A\n# type: sparse matrix\n# nnz: 1\n# rows: 3\n# columns: 2\n2 1 8\n\n\n", 0, 3, 2, {0, 0, 8}, NULL},
    {"# name: B\n# type: matrix\n# rows: 3\n# columns: 2\n 1 4\n 2 5\n 3 6\n", 3, 3, 2, {1, 4, 2, 5, 3, 6}, NULL},
    {"zzz = zeros(2,3);\nzzz = [\n1 1  2.0\n2 2  3.0\n];\n Mat_0 = spconvert(zzz);\n", 0, 2, 2, {2, 0, 0, 3}, NULL},
    {"4 1 0\n1 4 1\n0 1 4\n", 0, 3, 3, {4, 1, 0, 1, 4, 1, 0, 1, 4}, NULL},
    {"1 1 4\n2 2 5\n3 3 6\n", 0, 3, 3, {4, 0, 0, 0, 5, 0, 0, 0, 6}, "could be a dense matrix"},
    {"1 2\n2 1\n", 0, 2, 2, {1, 2, 2, 1}, NULL},
};

static const struct {
  const char *text, *message;
} refusals[] = {
    {"node,load\n1,0.5\n2,\n3,1\n", "line 3: missing value: expected 2 numbers as on line 2, found the end of the line"},
    {"node,load\n1,\n2,1.5\n", "line 2: missing value: expected as many numbers as on line 3, found 1"},
    {"1 1 4\n2 2 5 6\n", "line 2: extra field: expected 3 numbers as on line 1, found \"6\""},
    {"1,234.5\n7,000.25\n", "thousands separator"},
    {"i;v\n1;1.234,5\n2;1\n", "line 2: bad value"},
    {"1 1 4\n2 2 nan\n", "line 2: non-finite value"},
    {",v\n1,4\n1,5\n4,6\n", "line 2: bad index: expected a first column that numbers the rows"},
    {"2 2 2\n1 1 4\n2 2 5\n1 2 1\n", "line 1: no banner: expected an entry, found what looks like a line of sizes"},
    {"0,1,2\n0,0,4.5\n1,1,5.5\n1,0,1.5\n2,2,1.5\n", "line 1: ambiguous: expected an entry or names"},
    {"# name: A\n1 1 4\n\n# name: B\n1 1 5\n", "line 4: ambiguous: expected one matrix or vector"},
    {"a = [\n1\n];\nb = [\n2\n];\n", "line 5: ambiguous: expected one matrix or vector"},
    {"# type: sparse matrix\n# nnz: 2\n1 1 8\n", "line 3: truncated: expected 2 lines"},
    {"# type: sparse matrix\n# rows: 1\n# columns: 1\n2 1 8\n", "index out of range"},
    {"1 1 4\n30000000 30000000 5\n", "too large for"},
    {"1 1 4\n4e18 1 5\n", "too large for"},
#if !PetscDefined(USE_COMPLEX)
    {"1 1 4 0.5\n2 2 5 0\n", "complex file on a real build"},
    {"(1+2j)\n(3+0j)\n", "complex file on a real build"},
#else
    {"1+2j\n3+\n", "line 2: bad value"},
#endif
};

/* Through the dealer, which keeps the warning to be looked at. */
static PetscErrorCode Check(const char path[], const Case *c)
{
  Piece  piece     = {0};
  Fault  fault     = {0};
  double values[9] = {0};

  PetscCall(ScratchWrite(path, c->text, strlen(c->text)));
  PetscCall(DealFile(PETSC_COMM_WORLD, path, c->known_rows, &piece, NULL, &fault));
  Expect(!FaultFound(&fault), "%s is refused: %s", c->text, fault.text);
  Expect(piece.header.rows == c->rows && piece.header.columns == c->columns, "%s has the wrong shape", c->text);
  for (size_t k = 0; k < piece.list.count; k++) {
    const Entry *entry = &piece.list.entries[k];

    values[entry->row * c->columns + entry->column] += PetscRealPart(entry->value);
  }
  EntryListFree(&piece.list);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, 9, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  for (int k = 0; k < 9; k++) Expect(values[k] == c->values[k], "%s gives %g in place %d", c->text, values[k], k);
  if (PetscGlobalRank == 0)
    Expect(c->doubt ? piece.doubt && strstr(piece.doubt, c->doubt) : !piece.doubt, "%s warns: %s", c->text,
           piece.doubt ? piece.doubt : "no");
  return PETSC_SUCCESS;
}

/* In 1.5+200j the sign starts no exponent. */
static PetscErrorCode CheckComplex(const char path[])
{
  static const char *const texts[] = {"1.5+200j\n-3e-1j\n", "(1.5+2e+2j)\n(0-0.3j)\n", "Vec Object:\n1.5 + 200. i\n0. - 0.3 i\n",
                                      "1 1 1.5 200\n2 1 0 -0.3\n"};
  Dense                    expected;
  Mat                      A;

  PetscCall(DenseCreate(2, 1, &expected));
  DenseSet(&expected, 0, 0, MakeScalar(1.5, 200));
  DenseSet(&expected, 1, 0, MakeScalar(0, -0.3));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(texts); k++) {
    PetscCall(ScratchWrite(path, texts[k], strlen(texts[k])));
    PetscCall(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL));
    PetscCall(ExpectMat(&expected, &A));
  }
  return DenseDestroy(&expected);
}

PetscErrorCode Test(void)
{
  char path[PETSC_MAX_PATH_LEN];
  Mat  A;

  PetscCall(ScratchName(".csv", path));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) PetscCall(Check(path, &cases[k]));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(refusals); k++) {
    PetscCall(ScratchWrite(path, refusals[k].text, strlen(refusals[k].text)));
    ExpectError(InputReadMat(PETSC_COMM_WORLD, path, &A, NULL, NULL), refusals[k].message);
  }
  if (PetscDefined(USE_COMPLEX)) PetscCall(CheckComplex(path));
  return ScratchRemove(path);
}
