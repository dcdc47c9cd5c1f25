/* Opens the compressed rows of an AIJ or BAIJ matrix. */
#include "kernel/csr/csr.h"

PetscErrorCode JBUAHasCsr(Mat A, PetscBool *has)
{
  return PetscObjectTypeCompareAny((PetscObject)A, has, MATSEQAIJ, MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, "");
}

static PetscErrorCode Open(Mat mat, JBUACsr *csr)
{
  PetscInt  nodes, longest = 0;
  PetscBool blocked, done;

  PetscFunctionBegin;
  *csr = (JBUACsr){.mat = mat};
  if (!mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)mat, MATSEQBAIJ, &blocked));
  PetscCall(MatGetRowIJ(mat, 0, PETSC_FALSE, blocked, &nodes, &csr->start, &csr->column, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "The matrix does not give its compressed rows");
  PetscCall(blocked ? MatSeqBAIJGetArray(mat, (PetscScalar **)&csr->value) : MatSeqAIJGetArrayRead(mat, &csr->value));
  csr->block = 1;
  if (blocked) PetscCall(MatGetBlockSize(mat, &csr->block));
  csr->rows = nodes * csr->block;
  for (PetscInt node = 0; node < nodes && csr->block > 1; node++) longest = PetscMax(longest, csr->start[node + 1] - csr->start[node]);
  PetscCall(PetscMalloc2(longest * csr->block, &csr->row_columns, longest * csr->block, &csr->row_values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* BAIJ has no call for reading alone. Its array is not handed back, which could count as a change of the values. */
static PetscErrorCode Close(JBUACsr *csr)
{
  PetscBool blocked, done;

  PetscFunctionBegin;
  if (!csr->mat) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)csr->mat, MATSEQBAIJ, &blocked));
  if (!blocked) PetscCall(MatSeqAIJRestoreArrayRead(csr->mat, &csr->value));
  PetscCall(MatRestoreRowIJ(csr->mat, 0, PETSC_FALSE, blocked, &csr->rows, &csr->start, &csr->column, &done));
  PetscCall(PetscFree2(csr->row_columns, csr->row_values));
  PetscCall(PetscFree(csr->global));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACsrGet(Mat A, JBUACsr *own, JBUACsr *other)
{
  const PetscInt *ghost_nodes = NULL;
  Mat             diagonal = A, off_diagonal = NULL;
  PetscBool       aij, baij;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIAIJ, &aij));
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPIBAIJ, &baij));
  if (aij) PetscCall(MatMPIAIJGetSeqAIJ(A, &diagonal, &off_diagonal, &ghost_nodes));
  if (baij) PetscCall(MatMPIBAIJGetSeqBAIJ(A, &diagonal, &off_diagonal, &ghost_nodes));
  PetscCall(Open(diagonal, own));
  PetscCall(Open(off_diagonal, other));
  if (!off_diagonal) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetLocalSize(off_diagonal, NULL, &other->ghosts));
  PetscCall(PetscMalloc1(other->ghosts, &other->global));
  for (PetscInt j = 0; j < other->ghosts; j++) other->global[j] = ghost_nodes[j / other->block] * other->block + j % other->block;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACsrRestore(JBUACsr *own, JBUACsr *other)
{
  PetscFunctionBegin;
  PetscCall(Close(own));
  PetscCall(Close(other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the blocks from first up to end, in the row. A block is stored by columns. */
static inline __attribute__((always_inline)) JBUARow Expand(const JBUACsr *csr, PetscInt block, PetscInt i, PetscInt first, PetscInt end)
{
  const PetscInt     start = csr->start[i / block], count = csr->start[i / block + 1] - start, *nodes = csr->column + start;
  const PetscScalar *values        = csr->value + (size_t)start * block * block + i % block;
  PetscInt *restrict row_columns   = csr->row_columns;
  PetscScalar *restrict row_values = csr->row_values;

  for (PetscInt k = first; k < PetscMin(end, count); k++) {
    _Pragma("GCC unroll 3") for (PetscInt c = 0; c < block; c++)
    {
      row_columns[k * block + c] = nodes[k] * block + c;
      row_values[k * block + c]  = values[((size_t)k * block + c) * block];
    }
  }
  return (JBUARow){count * block, row_columns, row_values};
}

JBUARow JBUACsrExpandRow(const JBUACsr *csr, PetscInt i, PetscInt first, PetscInt last)
{
  if (!csr->mat) return (JBUARow){0, NULL, NULL};

  return csr->block == 3 ? Expand(csr, 3, i, first / 3, last / 3 + 1)
                         : Expand(csr, csr->block, i, first / csr->block, last / csr->block + 1);
}

/* A long row is halved until it is short. The search of the rest has no early exit, which would be mispredicted. */
PetscScalar JBUACsrEntry(const JBUACsr *csr, PetscInt i, PetscInt j)
{
  const PetscInt block = csr->block, node = block == 1 ? i : i / block, wanted = block == 1 ? j : j / block;
  PetscInt       place = -1, low = csr->start[node], high = csr->start[node + 1];

  while (high - low > JBUA_LONG_ROW) {
    const PetscInt middle = low + (high - low) / 2;

    if (csr->column[middle] > wanted) high = middle;
    else low = middle;
  }
  for (PetscInt k = low; k < high; k++) place = csr->column[k] == wanted ? k : place;
  return place < 0 ? 0 : csr->value[((size_t)place * block + (j - wanted * block)) * block + (i - node * block)];
}
