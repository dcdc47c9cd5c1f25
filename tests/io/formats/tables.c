/* Text with no banner: what each kind of table is read as, when that comes with a warning, and what is refused. Ranks: 1 2 */
#include "io/texts.h"

#define COMMA          "could be a separator or a decimal mark"
#define EITHER(column) "ambiguous: expected an index or values in column " #column
#define NO_NUMBER      "bad value: expected names or"

static const Case cases[] = {
    {"node,load\n1,0\n2,0\n3,100\n", 3, 3, 1, {0, 0, 100}, NULL},
    {"node,load\n1,0\n2,0\n3,100\n", 0, 3, 1, {0, 0, 100}, NULL},
    {"0,1.5\n1,-2\n2,3e2\n", 3, 3, 1, {1.5, -2, 300}, NULL},
    {",0\n0,1\n1,2\n2,3\n", 3, 3, 1, {1, 2, 3}, NULL},
    {"\t0\n0\t1\n1\t2\n2\t3\n", 3, 3, 1, {1, 2, 3}, NULL},
    {"\t0\n\t1\n\t2\n", 3, 3, 1, {0, 1, 2}, NULL},
    {"0\n1.5\n2.5\n3.5\n", 3, 3, 1, {1.5, 2.5, 3.5}, "read as the name"},
    {"Loads\n\n\"node\",\"load\"\n3,\"0,5\"\n1,7\n2,8\n,\n", 3, 3, 1, {7, 8, 0.5}, NULL},
    {"Knoten;Last\n1;0,5\n2;1,5\n3;2\n", 3, 3, 1, {0.5, 1.5, 2}, NULL},
    {"load,Node\n4,2.0\n5,1.0\n6,3.0\n", 3, 3, 1, {5, 4, 6}, NULL},
    {"Loads,2024\n4\n5\n6\n", 3, 3, 1, {4, 5, 6}, "more names than"},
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
    {"0 4.5 5 1\n1 6.5 7 2\n2 0 1 3\n", 0, 3, 3, {4.5, 5, 1, 6.5, 7, 2, 0, 1, 3}, "is read as an index"},
    {"1.0 4\n2.0 6\n3.0 8\n", 3, 3, 2, {1, 4, 2, 6, 3, 8}, "is read as values, though"},
    {"10 4\n20 6\n30 8\n", 3, 3, 2, {10, 4, 20, 6, 30, 8}, "is read as values, since"},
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
    {"1 1 4.0\n2 2 5.0\n3 3 6.0\n", 0, 3, 3, {4, 0, 0, 0, 5, 0, 0, 0, 6}, "could be a dense matrix"},
    {"2.0 1.0 1.0\n1.0 2.0 1.0\n1.0 1.0 2.0\n", 0, 3, 3, {2, 1, 1, 1, 2, 1, 1, 1, 2}, "is read as a dense matrix"},
    {"\"\",\"0\",\"1\"\r\n  \r\n\"0\",\"4\",\"1\"\r\n\"1\",\"2\",\"5\"\r\n", 0, 2, 2, {4, 1, 2, 5}, NULL},
    {";4;;1;\n;2;;5;\n", 0, 2, 2, {4, 1, 2, 5}, NULL},
    {"4.5,\t1\n2, \t\t5\n", 0, 2, 2, {4.5, 1, 2, 5}, NULL},
    {"Case 1\n4\n2\n", 0, 2, 1, {4, 2}, "is read as a title"},
    {"4,1,\n2,5,\n", 0, 2, 2, {4, 1, 2, 5}, NULL},
    {"#TODO!\n4 1\n2 5 #CHECK!\n", 0, 2, 2, {4, 1, 2, 5}, NULL},
    {"Case 1\n4 1\n2 5\n", 0, 2, 2, {4, 1, 2, 5}, NULL},
    {"Rows,3\n4.5,1\n2,5\n7,0\n", 3, 3, 2, {4.5, 1, 2, 5, 7, 0}, NULL},
    {"Loads,2024\n4;0,5\n2;1,5\n0;2\n", 3, 3, 2, {4, 0.5, 2, 1.5, 0, 2}, NULL},
    {"1 2\n2 1\n", 0, 2, 2, {1, 2, 2, 1}, NULL},
};

static const Refusal refusals[] = {
    {"node,load\n1,0.5\n2,\n3,1\n", "line 3: missing value: expected 2 numbers as on line 2, found the end of the line", 0},
    {"node,load\n1,\n2,1.5\n", "line 2: missing value: expected as many numbers as on line 3, found 1", 0},
    {"1 1 4\n2 2 5 6\n", "line 2: extra field: expected 3 numbers as on line 1, found \"6\"", 0},
    {"1,234.5\n7,000.25\n", "thousands separator", 0},
    {"i;v\n1;1.234,5\n2;1\n", "line 2: bad value", 0},
    {"1 1 4\n2 2 nan\n", "line 2: non-finite value", 0},
    {",v\n1,4\n1,5\n4,6\n", "line 2: bad index: expected a first column that numbers the rows", 0},
    {"2 2 2\n1 1 4\n2 2 5\n1 2 1\n", "line 1: no banner: expected an entry, found what looks like a line of sizes", 0},
    {"0,1,2\n0,0,4.5\n1,1,5.5\n1,0,1.5\n2,2,1.5\n", "line 1: ambiguous: expected an entry or names", 0},
    {"# name: A\n1 1 4\n\n# name: B\n1 1 5\n", "line 4: ambiguous: expected one matrix or vector", 0},
    {"a = [\n1\n];\nb = [\n2\n];\n", "line 5: ambiguous: expected one matrix or vector", 0},
    {"# type: sparse matrix\n# nnz: 2\n1 1 8\n", "line 3: truncated: expected 2 lines", 0},
    {"# type: sparse matrix\n# rows: 1\n# columns: 1\n2 1 8\n", "index out of range", 0},
    {"1 1 4\n30000000 30000000 5\n", "too large for", 0},
    {"1 1 4\n4e18 1 5\n", "too large for", 0},

    /* An index or values. */
    {"1,0\n2,0\n3,100\n", "line 1: ambiguous: expected an index and a value or one number", 3},
    {"0,7\r\n1,8\r\n2,9", "add the header index,value", 3},
    {"1 4 5\n2 6 7\n3 8 9\n", EITHER(1), 3},
    {"1 0\n0 1\n", EITHER(1), 2},
    {"0 0 6.5\n1 0 7.5\n2 0 8.5\n", EITHER(1), 3},
    {"103 24\n101 6\n102 15\n", EITHER(1), 3},
    {"30 2.5\n10 6.5\n25 1.5\n", EITHER(1), 3},
    {"0.00e+00 4.50e+00\n1.00e+00 5.50e+00\n2.00e+00 6.50e+00\n", EITHER(1), 3},
    {"4.5 1\n5.5 2\n6.5 3\n", EITHER(2), 3},
    {"2 1 1\n1 2 1\n1 1 2\n", "line 1: ambiguous: expected a dense matrix or row, column and value", 0},
    {"1 1 4\n2 2 5\n3 3 6\n", "add the header row,col,value", 0},
    {"0,1,2\n4,1,0\n2,5,1\n0,3,6\n", "line 1: ambiguous: expected an entry or names", 0},

    /* Empty cells. */
    {"left\tright\n6\t\n\t15\n24\t\n", "line 3: missing value: expected a number in cell 1 as on line 2, found an empty cell", 3},
    {";6\n15;\n24;\n", "line 1: missing value: expected a number in cell 1 as on line 2", 3},
    {",6\n15,\n24,\n", "line 1: " NO_NUMBER, 0},
    {"6,\n,15\n24,\n", "line 2: missing value: expected a number in cell 1", 3},
    {"4\t1\t\n2\t\t1\n\t3\t6\n", "line 2: missing value: expected a number in cell 2", 0},
    {"\"4\",\"\",\"1\"\n\"2\",\"5\",\"\"\n", "line 1: missing value: expected a number in cell 2", 0},
    {"node,load\n1,\n2,\n3,\n", "line 2: missing value: expected a number under each of the 2 names on line 1", 3},
    {",0,1\n0,4.5,\n1,2.5,\n", "under each of the 3 names", 0},
    {"a;b;c\n4;;1\n5;;2\n6;;7\n", "under each of the 3 names", 3},

    /* A first cell that would make its row a title or a comment. */
    {"n/a,1,0\n2,5,1\n0,3,6\n", "line 1: " NO_NUMBER, 0},
    {"x,y,z\n\nn/a,1,0\n2,5,1\n0,3,6\n", "line 3: " NO_NUMBER, 0},
    {"NA 1 4.5\n1 1 2\n1 2 5\n2 1 1\n2 2 7\n", "line 1: " NO_NUMBER, 0},
    {"about 4;1,5\n2;5\n", "line 1: " NO_NUMBER, 0},
    {",1,0\n1,4,1\n0,1,4\n", "line 1: " NO_NUMBER, 0},
    {"A = [4 1 0\n2 5 1\n0 3 6\n];\n", "line 1: " NO_NUMBER, 0},
    {"load\nabout 6\n15\n24\n", "line 2: " NO_NUMBER, 3},
    {"null\n15\n24\n", "line 1: " NO_NUMBER, 0},
    {"#N/A,1,0\n2,5,1\n0,3,6\n", "line 1: bad value: expected a number, found a spreadsheet's error", 0},
    {"1 1 4\n#REF! 2 5\n2 2 6\n", "line 2: bad value: expected a number, found a spreadsheet's error", 0},
    {"4;#DIV/0!\n2;#DIV/0!\n", "line 1: bad value", 2},

    {"1,1, 1,1, 2.0\n2,1, 1,1, -1.0\n2,1, 2,1, 3.0\n", "line 1: Abaqus matrix", 0},
    {"-1,1, -1,1,  2.5e+07\n7,2, -1,1, -1.0e+00\n7,2, 7,2,  3.0e+00\n", "FORMAT=COORDINATE", 0},
    {"** Assembled nodal loads\n*CLOAD, REAL\n1, 1, 5.0\n1, 2, 6.0\n", "Abaqus's node, dof and load", 2},
#if !PetscDefined(USE_COMPLEX)
    {"1 1 4 0.5\n2 2 5 0\n", "complex file on a real build", 0},
    {"(1+2j)\n(3+0j)\n", "complex file on a real build", 0},
#else
    {"1+2j\n3+\n", "line 2: bad value", 0},
#endif
};

/* In 1.5+200j the sign starts no exponent. */
static PetscErrorCode CheckComplex(const char path[])
{
  static const char *const texts[] = {"1.5+200j\n-3e-1j\n", "(1.5+2e+2j)\n(0-0.3j)\n", "Vec Object:\n1.5 + 200. i\n0. - 0.3 i\n",
                                      "1 1 1.5 200\n2 1 0 -0.3\n", "col,row,imag,real\n1,1,200,1.5\n1,2,-0.3,0\n"};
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

  PetscCall(ScratchName(".csv", path));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) PetscCall(ExpectCase(path, &cases[k]));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(refusals); k++) PetscCall(ExpectRefusal(path, &refusals[k]));
  if (PetscDefined(USE_COMPLEX)) PetscCall(CheckComplex(path));
  return ScratchRemove(path);
}
