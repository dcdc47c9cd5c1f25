/* Copies a matrix into AIJ, row by row, with every diagonal entry stored. */
#include "kernel/csr/csr.h"
#include "base/matrix.h"
#include "base/shield.h"

/* Row i in the numbering of the whole matrix. Returns its length, and the place of its diagonal entry. */
static PetscInt Merge(const JBUACsr *own, const JBUACsr *other, PetscInt first, PetscInt i, PetscInt columns[], PetscScalar values[],
                      PetscInt *diagonal)
{
  const JBUARow near = JBUACsrRow(own, i), far = JBUACsrRow(other, i);
  PetscInt      count = 0, k = 0;

  for (; k < far.length && other->global[far.column[k]] < first; k++)
    columns[count] = other->global[far.column[k]], values[count++] = far.value[k];
  *diagonal = -1;
  for (PetscInt j = 0; j < near.length; j++) {
    if (near.column[j] == i) *diagonal = count;
    columns[count] = first + near.column[j], values[count++] = near.value[j];
  }
  if (*diagonal < 0) *diagonal = count, columns[count] = first + i, values[count++] = 0;
  for (; k < far.length; k++) columns[count] = other->global[far.column[k]], values[count++] = far.value[k];
  return count;
}

static PetscErrorCode Assemble(Mat A, const PetscInt start[], const PetscInt columns[], const PetscScalar values[], Mat *copy)
{
  PetscFunctionBegin;
  PetscCall(JBUAMatCreateLike(A, MATAIJ, copy));
  PetscCall(MatSetBlockSizesFromMats(*copy, A, A));
  PetscCall(MatSeqAIJSetPreallocationCSR(*copy, start, columns, values));
  PetscCall(MatMPIAIJSetPreallocationCSR(*copy, start, columns, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUACopyRows(Mat A, JBUARowEditor *edit, const void *context, Mat *copy)
{
  PetscInt     first, *start, *columns;
  PetscScalar *values;
  PetscBool    sorted;
  JBUACsr      own, other;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &first, NULL));
  PetscCall(JBUACsrGet(A, &own, &other));

  const size_t most = JBUACsrCount(&own) + JBUACsrCount(&other) + (size_t)own.rows + 1;

  PetscCall(PetscMalloc3(own.rows + 1, &start, most, &columns, most, &values));
  start[0] = 0;
  for (PetscInt i = 0; i < own.rows; i++) {
    PetscInt diagonal, length = Merge(&own, &other, first, i, columns + start[i], values + start[i], &diagonal);

    if (edit) length = edit(context, diagonal, length, columns + start[i], values + start[i]);
    PetscCall(PetscSortedInt(length, columns + start[i], &sorted));
    if (!sorted) PetscCall(PetscSortIntWithScalarArray(length, columns + start[i], values + start[i]));
    start[i + 1] = start[i] + length;
  }
  PetscCall(JBUACsrRestore(&own, &other));
  JBUACallUnviewed(Assemble(A, start, columns, values, copy));
  PetscCall(PetscFree3(start, columns, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
