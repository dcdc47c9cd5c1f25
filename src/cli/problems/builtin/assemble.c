/* A matrix from a function that gives its rows. Each row is generated twice, to count and to fill, so that no second copy is held. */
#include "cli/problems/builtin/generators.h"

static PetscErrorCode Preallocate(PetscLayout rows, ProblemRowFn *generate, const void *context, Mat A)
{
  PetscInt  *local, *remote;
  ProblemRow row;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(rows->n, &local, rows->n, &remote));
  for (PetscInt i = 0; i < rows->n; i++) {
    row.length = 0;
    generate(context, rows->rstart + i, &row);
    for (PetscInt k = 0; k < row.length; k++) local[i] += row.columns[k] >= rows->rstart && row.columns[k] < rows->rend;
    remote[i] = row.length - local[i];
  }
  PetscCall(MatXAIJSetPreallocation(A, 1, local, remote, NULL, NULL));
  PetscCall(PetscFree2(local, remote));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemAssemble(PetscLayout rows, ProblemRowFn *generate, const void *context, Mat *A)
{
  ProblemRow row;

  PetscFunctionBegin;
  PetscCall(MatCreate(rows->comm, A));
  PetscCall(MatSetSizes(*A, rows->n, rows->n, rows->N, rows->N));
  PetscCall(MatSetType(*A, MATAIJ));
  PetscCall(Preallocate(rows, generate, context, *A));
  for (PetscInt i = rows->rstart; i < rows->rend; i++) {
    row.length = 0;
    generate(context, i, &row);
    PetscCall(MatSetValues(*A, 1, &i, row.length, row.columns, row.values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
