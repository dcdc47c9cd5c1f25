/* Copies a host's matrix into another format. MatConvert() obeys the options of its source, and in parallel may take that apart and
   assemble it again, which loses the host's arrays and options. So it only ever gets a duplicate. */
#include "base/matrix.h"
#include "base/shield.h"

static PetscErrorCode ConvertDuplicate(Mat A, MatType type, Mat *copy)
{
  Mat duplicate;

  PetscFunctionBegin;
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &duplicate));
  PetscCall(MatSetOptionsPrefix(duplicate, JBUA_PRIVATE_PREFIX));
  PetscCall(MatConvert(duplicate, type, MAT_INITIAL_MATRIX, copy));
  PetscCall(MatDestroy(&duplicate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc cannot take the duplicate of a parallel SELL matrix apart. Its two parts, the rank's own columns and the others', go one by one. */
static PetscErrorCode ConvertParts(Mat A, Mat *copy)
{
  const PetscInt *ghosts;
  PetscInt        rows = 0, first_row, first_column, *lengths[2], *global, longest = 0;
  Mat             parts[2];

  PetscFunctionBegin;
  PetscCall(MatMPISELLGetSeqSELL(A, parts, parts + 1, &ghosts));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(PetscMalloc2(rows, lengths, rows, lengths + 1));
  for (int p = 0; p < 2; p++) {
    PetscCall(ConvertDuplicate(parts[p], MATSEQAIJ, parts + p));
    for (PetscInt i = 0, length; i < rows; i++) {
      PetscCall(MatGetRow(parts[p], i, &length, NULL, NULL));
      lengths[p][i] = length;
      longest       = PetscMax(longest, length);
      PetscCall(MatRestoreRow(parts[p], i, &length, NULL, NULL));
    }
  }
  PetscCall(JBUAMatCreateLike(A, MATMPIAIJ, copy));
  PetscCall(MatSetBlockSizesFromMats(*copy, A, A));
  PetscCall(MatMPIAIJSetPreallocation(*copy, 0, lengths[0], 0, lengths[1]));
  PetscCall(PetscFree2(lengths[0], lengths[1]));

  PetscCall(MatGetOwnershipRange(A, &first_row, NULL));
  PetscCall(MatGetOwnershipRangeColumn(A, &first_column, NULL));
  PetscCall(PetscMalloc1(longest, &global));
  for (int p = 0; p < 2; p++) {
    for (PetscInt i = 0, length; i < rows; i++) {
      const PetscInt    *columns;
      const PetscScalar *values;

      PetscCall(MatGetRow(parts[p], i, &length, &columns, &values));
      for (PetscInt k = 0; k < length; k++) global[k] = p ? ghosts[columns[k]] : first_column + columns[k];
      PetscCall(MatSetValues(*copy, 1, (PetscInt[]){first_row + i}, length, global, values, INSERT_VALUES));
      PetscCall(MatRestoreRow(parts[p], i, &length, &columns, &values));
    }
    PetscCall(MatDestroy(parts + p));
  }
  PetscCall(PetscFree(global));
  PetscCall(MatAssemblyBegin(*copy, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*copy, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMatCreateLike(Mat A, MatType type, Mat *empty)
{
  PetscInt rows, columns, all_rows, all_columns;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &rows, &columns));
  PetscCall(MatGetSize(A, &all_rows, &all_columns));
  PetscCall(MatCreate(PetscObjectComm((PetscObject)A), empty));
  PetscCall(MatSetOptionsPrefix(*empty, JBUA_PRIVATE_PREFIX));
  PetscCall(MatSetSizes(*empty, rows, columns, all_rows, all_columns));
  PetscCall(MatSetType(*empty, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JBUAMatConvert(Mat A, MatType type, Mat *copy)
{
  PetscBool sliced;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATMPISELL, &sliced));
  JBUACallUnviewed(sliced ? ConvertParts(A, copy) : ConvertDuplicate(A, type, copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
