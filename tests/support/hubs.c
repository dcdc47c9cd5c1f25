/* A path whose nodes all touch one hub. Making it takes no quadratic time. */
#include "support/hubs.h"
#include "base/random.h"
#include "kernel/csr/csr.h"

/* Node k of the path has this number. */
static PetscInt Place(const TestHub *hub, PetscInt k, PetscInt nodes)
{
  return hub->scattered && k < nodes - 1 ? (PetscInt)((PetscInt64)k * 7919 % (nodes - 1)) : k;
}

/* The graph's Laplacian, for each component of a node. The last node is the hub. Every other is strongly linked to it, but the hub only
   to the second half. Every third has a second neighbour, so that their degrees differ. */
static PetscErrorCode CreateLaplacian(const TestHub *hub, PetscInt nodes, Mat *A)
{
  const PetscInt block = hub->block, size = nodes * block;
  PetscInt      *rows, *columns, count = 0;
  PetscScalar   *values;

  PetscCall(PetscMalloc3(13 * size, &rows, 13 * size, &columns, 13 * size, &values));
  for (PetscInt i = 0; i < size - block && PetscGlobalRank == 0; i++) {
    const PetscInt k = i / block, ends[] = {nodes - 1, k + 1, k % 3 ? nodes : k + 2}, a = Place(hub, k, nodes) * block + i % block;

    for (int e = 0; e < 3; e++) {
      const PetscInt    b      = Place(hub, ends[e], nodes) * block + i % block;
      const PetscScalar weight = e == 0 && k > nodes / 2 ? 10 : 1;

      for (int corner = 0; corner < 4 && ends[e] < nodes; corner++, count++) {
        rows[count]    = corner / 2 ? a : b;
        columns[count] = corner % 2 ? a : b;
        values[count]  = corner % 3 ? -weight : 1.001 * weight;
      }
    }
  }
  PetscCall(MatCreate(PETSC_COMM_WORLD, A));
  PetscCall(MatSetSizes(*A, PETSC_DECIDE, PETSC_DECIDE, size, size));
  PetscCall(MatSetBlockSize(*A, block));
  PetscCall(MatSetType(*A, MATAIJ));
  PetscCall(MatSetPreallocationCOO(*A, count, rows, columns));
  PetscCall(MatSetValuesCOO(*A, values, ADD_VALUES));
  PetscCall(MatSetBlockSize(*A, block)); /* in parallel, PETSc 3.18 has lost that of the blocks inside */
  return PetscFree3(rows, columns, values);
}

/* PETSc's own conversions are quadratic on such a matrix, so the blocks are filled first. */
static PetscErrorCode Convert(const TestHub *hub, Mat *A)
{
  Mat converted = NULL;

  if (!strcmp(hub->type, MATAIJ)) return PETSC_SUCCESS;
  PetscCall(JBUAFillBlocks(*A, hub->block, &converted));
  PetscCall(MatDestroy(A));
  *A = converted;
  PetscCall(MatSetOption(*A, MAT_SYMMETRIC, PETSC_TRUE));
  return MatConvert(*A, hub->type, MAT_INPLACE_MATRIX, A);
}

PetscErrorCode TestHubMatrix(TestHub hub, PetscInt nodes, Mat *A)
{
  Vec scale;

  PetscCall(CreateLaplacian(&hub, nodes, A));
  PetscCall(MatCreateVecs(*A, NULL, &scale));
  PetscCall(JBUAVecSetUniform(scale, 1, 0, 1, 10));
  if (hub.scaled) PetscCall(MatDiagonalScale(*A, scale, NULL));
  PetscCall(VecDestroy(&scale));
  if (hub.dirichlet) PetscCall(MatZeroRows(*A, 1, (PetscInt[]){0}, 1, NULL, NULL));
  return Convert(&hub, A);
}
