/* Walks down the coarse solvers. */
#include "support/levels.h"

static PetscErrorCode CountNeighbours(Mat A, int *count)
{
  const PetscInt *ghosts;
  PetscLayout     columns;
  PetscMPIInt     owner, last = -1;
  PetscInt        size;
  Mat             other;

  *count = 0;
  if (PetscGlobalSize == 1) return PETSC_SUCCESS;
  PetscCall(MatGetLayouts(A, NULL, &columns));
  PetscCall(MatMPIAIJGetSeqAIJ(A, NULL, &other, &ghosts));
  PetscCall(MatGetSize(other, NULL, &size));
  for (PetscInt k = 0; k < size; k++, last = owner) {
    PetscCall(PetscLayoutFindOwner(columns, ghosts[k], &owner));
    *count += owner != last;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(KSP ksp, TestLevel *level)
{
  Mat A;

  level->ksp = ksp;
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(MatGetSize(A, &level->rows, NULL));
  PetscCall(MatGetLocalSize(A, &level->most_rows, NULL));
  PetscCall(CountNeighbours(A, &level->neighbours));
  level->holders = level->most_rows > 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &level->most_rows, 1, MPIU_INT, MPI_MAX, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &level->holders, 1, MPI_INT, MPI_SUM, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &level->neighbours, 1, MPI_INT, MPI_MAX, PETSC_COMM_WORLD));
  return PETSC_SUCCESS;
}

PetscErrorCode TestGetLevels(KSP ksp, TestLevel levels[MOST_LEVELS], int *count)
{
  PetscBool exists = PETSC_TRUE, is_ksp, is_pc;
  PC        pc;

  for (*count = 0; exists && *count < MOST_LEVELS;) {
    PetscCall(Describe(ksp, levels + (*count)++));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPJBUA, &is_ksp));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCJBUA, &is_pc));
    if (!is_ksp && !is_pc) break;
    PetscCall(is_ksp ? KSPJBUAGetCoarseKSP(ksp, &ksp) : PCJBUAGetCoarseKSP(pc, &ksp));
    PetscCall(KSPGetOperatorsSet(ksp, &exists, NULL));
  }
  return PETSC_SUCCESS;
}
