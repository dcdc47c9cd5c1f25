/* Copies a matrix into whole blocks. MatConvert() would size each row of blocks by its first row, and take quadratic time if that is
   the shortest, as a Dirichlet row is. */
#include "kernel/csr/csr.h"
#include "base/matrix.h"
#include "base/shield.h"

/* Both parts of a rank's rows, and the number of its first column. */
typedef struct {
  JBUACsr  own, other;
  PetscInt first;
} Source;

/* Row i of one part, with its columns numbered as in the whole matrix. */
static JBUARow GlobalRow(const Source *source, PetscBool own, PetscInt i, PetscInt columns[])
{
  const JBUARow row = JBUACsrRow(own ? &source->own : &source->other, i);

  for (PetscInt k = 0; k < row.length; k++) columns[k] = own ? source->first + row.column[k] : source->other.global[row.column[k]];
  return (JBUARow){row.length, columns, row.value};
}

/* The block columns of each row of blocks, ascending. nodes has room for a number for every entry. */
static PetscErrorCode FindPattern(const Source *source, PetscInt size, PetscInt start[], PetscInt nodes[])
{
  PetscFunctionBegin;
  start[0] = 0;
  for (PetscInt node = 0; node < source->own.rows / size; node++) {
    PetscInt *found = nodes + start[node], count = 0;

    for (PetscInt part = 0; part < 2 * size; part++) {
      const JBUARow row = GlobalRow(source, (PetscBool)(part < size), node * size + part % size, found + count);

      for (PetscInt k = 0; k < row.length; k++)
        if (!count || row.column[k] / size != found[count - 1]) found[count++] = row.column[k] / size;
    }
    PetscCall(PetscIntSortSemiOrdered(count, found));
    PetscCall(PetscSortedRemoveDupsInt(&count, found));
    start[node + 1] = start[node] + count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Copy(Mat A, const Source *source, PetscInt size, Mat *copy)
{
  const PetscInt rows = source->own.rows;
  PetscInt      *start, *columns;

  PetscFunctionBegin;
  PetscCall(JBUAMatCreateLike(A, MATBAIJ, copy));
  PetscCall(PetscMalloc2(rows / size + 1, &start, JBUACsrCount(&source->own) + JBUACsrCount(&source->other) + 1, &columns));
  PetscCall(FindPattern(source, size, start, columns));
  PetscCall(MatSeqBAIJSetPreallocationCSR(*copy, size, start, columns, NULL));
  PetscCall(MatMPIBAIJSetPreallocationCSR(*copy, size, start, columns, NULL));
  for (PetscInt i = 0; i < rows; i++) {
    for (int own = 0; own < 2; own++) {
      const JBUARow row = GlobalRow(source, (PetscBool)own, i, columns);

      PetscCall(MatSetValues(*copy, 1, (PetscInt[]){source->first + i}, row.length, row.column, row.value, INSERT_VALUES));
    }
  }
  PetscCall(PetscFree2(start, columns));
  PetscCall(MatAssemblyBegin(*copy, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*copy, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAFillBlocks(Mat A, PetscInt size, Mat *copy)
{
  Source source;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &source.first, NULL));
  PetscCall(JBUACsrGet(A, &source.own, &source.other));
  JBUACallUnviewed(Copy(A, &source, size, copy));
  PetscCall(JBUACsrRestore(&source.own, &source.other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
