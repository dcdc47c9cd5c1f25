/* Fetches P's rows for the columns of A that other ranks own. */
#include <petscsf.h>
#include "cycle/coarse/coarseimpl.h"

PetscErrorCode JBUAFetchGhosts(Mat A, const JBUATransfer *P, PetscInt first, JBUAPart *other, PetscInt *count, PetscInt *global[])
{
  const PetscInt rows = other->csr.rows, ghosts = other->csr.ghosts;
  PetscInt       foreign, *numbers;
  PetscLayout    columns;
  MPI_Datatype   row;
  PetscSF        sf;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(P->groups + 1 + ghosts, global));
  for (PetscInt g = 0; g <= P->groups; g++) (*global)[g] = g < P->groups ? first + g : -1;
  *count = P->groups + 1;
  if (!other->csr.mat) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscMalloc2(ghosts, &other->group, P->basis ? (size_t)ghosts * P->width : 0, &other->basis));
  PetscCall(PetscMalloc1(rows, &numbers));
  for (PetscInt i = 0; i < rows; i++) numbers[i] = (*global)[P->group[i]];
  PetscCall(MatGetLayouts(A, NULL, &columns));
  PetscCall(PetscSFCreate(PetscObjectComm((PetscObject)A), &sf));
  PetscCall(PetscSFSetGraphLayout(sf, columns, ghosts, NULL, PETSC_COPY_VALUES, other->csr.global));
  PetscCall(PetscSFBcastBegin(sf, MPIU_INT, numbers, other->group, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, MPIU_INT, numbers, other->group, MPI_REPLACE));
  PetscCall(PetscFree(numbers));
  if (P->basis) {
    PetscCallMPI(MPI_Type_contiguous((int)P->width, MPIU_SCALAR, &row));
    PetscCallMPI(MPI_Type_commit(&row));
    PetscCall(PetscSFBcastBegin(sf, row, P->basis, other->basis, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(sf, row, P->basis, other->basis, MPI_REPLACE));
    PetscCallMPI(MPI_Type_free(&row));
  }
  PetscCall(PetscSFDestroy(&sf));

  numbers = *global + *count;
  foreign = ghosts;
  PetscCall(PetscArraycpy(numbers, other->group, ghosts));
  PetscCall(PetscSortRemoveDupsInt(&foreign, numbers));
  for (PetscInt j = 0; j < ghosts; j++) {
    PetscCall(PetscFindInt(other->group[j], foreign, numbers, other->group + j));
    other->group[j] += *count;
  }
  *count += foreign;
  PetscFunctionReturn(PETSC_SUCCESS);
}
