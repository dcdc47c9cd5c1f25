/* A table's columns are what its header calls them, however the header is written, and prose is no header. Ranks: 1 2 */
#include "io/texts.h"

/* Each names the column, the row and the value, in that order. */
static const char *const headers[] = {
    "col,row,val",
    "# col,row,val",
    "% col row val",
    "#col\trow\tstiffness",
    "# col row stiffness",
    "# columns: col, row, value",
    "# (j, i, value)",
    "\"# col\",\"row\",\"val\"",
    "\"# col,row,val\"",
    "# col, row, value, zero-based",
    "j,i,A(i,j)",
    "c r v",
    "col_idx,row_idx,val",
    "colIdx;rowIdx;data",
    "colind,rowind,nz",
    "\"Column index\",\"Row index\",\"Value (kN/m)\"",
    "column row value [kN/m]",
    "node_j,node_i,k",
    "matrix.col,matrix.row,matrix.data",
    "col,line,val",
    "col,node,val",
    "Spalte;Zeile;Wert",
    "A title\n\nPosition,,Stiffness\nCOL,ROW,K\nindex,index,kN/m",
    "col,row,val\n# one entry per row",
    "# 3 rows\n# col,row,val\n# row major order",
};

static const Case cases[] = {
    {"val,col,row\n4,1,1\n2,1,2\n5,2,2\n", 0, 2, 2, {4, 0, 2, 5}, NULL},
    {"value,from,to\n4,1,1\n2,2,1\n5,2,2\n7,1,1\n", 0, 2, 2, {11, 0, 2, 5}, "read as the row"},
    {"\"col\" \"row\" \"x\"\n\"1\" 1 2 4\n\"2\" 2 2 5\n", 0, 2, 2, {0, 0, 4, 5}, NULL},
    {"Unnamed: 0,col,row,data\n7,1,2,4\n3,2,2,5\n", 0, 2, 2, {0, 0, 4, 5}, NULL},
    {"# first the column, and then the row\n1 2 4\n2 2 5\n", 0, 2, 2, {0, 4, 0, 5}, "read as the row"},
    {"# cols=2, rows=2, nnz=2\n1 2 4\n2 2 5\n", 0, 2, 2, {0, 4, 0, 5}, NULL},
    {"# rows and columns\n4 1 0\n2 5 1\n0 3 6\n", 0, 3, 3, {4, 1, 0, 2, 5, 1, 0, 3, 6}, NULL},
    {"# row major order\n2 9 0\n1 5 1\n0 3 6\n", 0, 3, 3, {2, 9, 0, 1, 5, 1, 0, 3, 6}, NULL},
    {"Column1,Column2,Column3\n4,1,0\n2,5,1\n0,3,6\n", 0, 3, 3, {4, 1, 0, 2, 5, 1, 0, 3, 6}, NULL},
    {"i,j,k\n4.5,1,0\n2,5,1\n0,3,6\n", 3, 3, 3, {4.5, 1, 0, 2, 5, 1, 0, 3, 6}, NULL},
    {"i j k\n4 1 0\n2 5 1\n0 3 6\n", 0, 3, 3, {4, 1, 0, 2, 5, 1, 0, 3, 6}, NULL},
    {"row,k,value\n1,2,4\n2,1,5\n", 0, 2, 2, {0, 4, 5, 0}, NULL},
    {"id,a,b\n1,2,5\n0,4,1\n", 0, 2, 2, {4, 1, 2, 5}, NULL},

    {"row,col,value\n0,0,6\n1,0,15\n2,0,24\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"# j i v\n1 3 24\n2 1 7\n1 1 6\n", 3, 3, 2, {6, 7, 0, 0, 24, 0}, NULL},
    {"# node,f\n3,24\n1,6\n2,15\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"# index value\n2.0e+00 2.4e+01\n0.0e+00 6.0e+00\n1.0e+00 1.5e+01\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"Load (kN), Node ID\n24,3\n6,1\n15,2\n", 3, 3, 1, {6, 15, 24}, NULL},
    {",node,f\n0,3,24\n1,1,6\n2,2,15\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"index,node,f\n0,1,6\n1,2,15\n2,3,24\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"# Load vector\n1 6.5\n2 15\n3 24\n", 3, 3, 1, {6.5, 15, 24}, NULL},
    {"Force values\n1 6.5\n2 15\n3 24\n", 3, 3, 1, {6.5, 15, 24}, NULL},
    {"# value1 value2\n1 4\n2 6\n3 8\n", 3, 3, 2, {1, 4, 2, 6, 3, 8}, NULL},
    {"i,b_i\n1,6\n2,15\n3,24\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"step,value\n1,6\n2,15\n3,24\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"\"x\"\n\"1\" 6\n\"2\" 15\n\"3\" 24\n", 3, 3, 1, {6, 15, 24}, NULL},
    {"node,1,2\n1,4,5\n2,6,7\n", 0, 2, 2, {4, 5, 6, 7}, NULL},
    {"node,f\n1,4\n2,5\n", 0, 2, 1, {4, 5}, NULL},
    {"value1,value2\n1,4\n2,6\n3,8\n", 3, 3, 2, {1, 4, 2, 6, 3, 8}, NULL},
    {"# b1,b2\n1,4\n2,6\n3,8\n", 3, 3, 2, {1, 4, 2, 6, 3, 8}, NULL},
    {"node_load,row_sum\n9,4\n2,6\n3,8\n", 3, 3, 2, {9, 4, 2, 6, 3, 8}, NULL},
    {"u,i\n9.5,0.5\n2,6\n3,8\n", 3, 3, 2, {9.5, 0.5, 2, 6, 3, 8}, NULL},
};

static const Refusal refusals[] = {
    {"node,f\n103,24\n101,6\n102,15\n", "line 1: bad index: expected column 1 to number the 3 rows from 0 or 1", 3},
    {"id,load\n10,4\n20,6\n30,8\n", "line 1: bad index", 3},
    {"# f node\n24 30\n6 10\n15 25\n", "line 1: bad index: expected column 2", 3},
    {"node,dof,load\n1,1,6\n1,2,15\n2,1,24\n", "line 1: bad index", 3},
    {"# node temperature\n30 24\n10 6\n25 15\n", "ambiguous: expected an index or values in column 1", 3},
    {"Force, kN\n1 6\n2 15\n3 24\n", "ambiguous: expected an index or values in column 1", 3},
    {"left,right\n1,4.5\n2,6\n3,8\n", "ambiguous: expected an index or values in column 1", 3},
    {"index,node,f\n0,3,24\n1,1,6\n2,2,15\n", "columns 1 and 2 order the rows differently", 3},
    {"row,col,val\n1,1,4\n-1,2,5\n2,2,6\n", "line 1: bad index: expected whole numbers", 0},
    {"row,col\n1,1\n2,2\n", "line 1: missing value: expected a column of values", 0},
    {"# col,row,val\n1,1,\n2,2,\n", "line 2: missing value: expected a number under each of the 3 names on line 1", 0},
    {"node\n1\n2\n3\n", "line 1: missing value: expected a column of values", 3},
    {"row,col,value,weight2,note\n1,1,4,1,1\n", "line 1: extra field", 0},
    {"row,col,value,time\n1,1,4,1\n", "line 1: extra field: expected row, column and value, found 1 more column", 0},
};

PetscErrorCode Test(void)
{
  char path[PETSC_MAX_PATH_LEN], text[256];

  PetscCall(ScratchName(".csv", path));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(headers); k++) {
    (void)snprintf(text, sizeof(text), "%s\n0,0,4\n0,1,2\n1,0,1\n1,1,5\n", headers[k]);
    PetscCall(ExpectCase(path, &(Case){text, 0, 2, 2, {4, 1, 2, 5}, NULL}));
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) PetscCall(ExpectCase(path, &cases[k]));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(refusals); k++) PetscCall(ExpectRefusal(path, &refusals[k]));
  return ScratchRemove(path);
}
