/* From PCSetCoordinates() to rigid-body modes. */
#include "pc/pcjbuaimpl.h"

PetscErrorCode PCSetCoordinates_JBUA(PC pc, PetscInt dimension, PetscInt count, PetscReal coordinates[])
{
  PC_JBUA     *jbua = pc->data;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCheck(dimension >= 1 && dimension <= 3, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "Coordinates must have 1 to 3 dimensions, not %" PetscInt_FMT, dimension);
  PetscCall(VecDestroy(&jbua->coordinates));
  PetscCall(VecCreateMPI(PetscObjectComm((PetscObject)pc), count * dimension, PETSC_DETERMINE, &jbua->coordinates));
  PetscCall(VecGetArrayWrite(jbua->coordinates, &values));
  for (PetscInt k = 0; k < count * dimension; k++) values[k] = coordinates[k];
  PetscCall(VecRestoreArrayWrite(jbua->coordinates, &values));
  jbua->dimension = dimension;
  pc->setupcalled = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As with PCGAMG there may be a point for each node, or, if the block size is the dimension, for each of its rows. */
static PetscErrorCode CountPointsOfNode(PC pc, PetscInt *points)
{
  const PC_JBUA *jbua = pc->data;
  PetscInt       rows, block, length;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(pc->pmat, &rows, NULL));
  PetscCall(MatGetBlockSize(pc->pmat, &block));
  PetscCall(VecGetLocalSize(jbua->coordinates, &length));

  int fits[] = {length == rows, block == jbua->dimension && length == rows * jbua->dimension};

  PetscCallMPI(MPIU_Allreduce(MPI_IN_PLACE, fits, 2, MPI_INT, MPI_MIN, PetscObjectComm((PetscObject)pc)));
  *points = fits[0] ? 1 : fits[1] ? jbua->dimension : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCJBUACreateModes(PC pc, MatNullSpace *modes)
{
  const PC_JBUA     *jbua      = pc->data;
  const PetscInt     dimension = jbua->dimension;
  const PetscScalar *given;
  PetscScalar       *values;
  PetscInt           points = 0, rows;
  Vec                nodes;

  PetscFunctionBegin;
  *modes = NULL;
  if (jbua->coordinates && dimension > 1) PetscCall(CountPointsOfNode(pc, &points));
  if (!points) PetscFunctionReturn(PETSC_SUCCESS); /* a scalar problem, for which the constants serve */
  PetscCall(MatGetLocalSize(pc->pmat, &rows, NULL));
  PetscCall(VecCreate(PetscObjectComm((PetscObject)pc), &nodes));
  PetscCall(VecSetSizes(nodes, rows, PETSC_DETERMINE));
  PetscCall(VecSetBlockSize(nodes, dimension));
  PetscCall(VecSetType(nodes, VECSTANDARD));
  PetscCall(VecGetArrayRead(jbua->coordinates, &given));
  PetscCall(VecGetArrayWrite(nodes, &values));
  for (PetscInt i = 0; i < rows; i++) values[i] = given[(size_t)(i - i % dimension) * points + i % dimension];
  PetscCall(VecRestoreArrayWrite(nodes, &values));
  PetscCall(VecRestoreArrayRead(jbua->coordinates, &given));
  PetscCall(MatNullSpaceCreateRigidBody(nodes, modes));
  PetscCall(VecDestroy(&nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
