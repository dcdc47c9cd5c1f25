/* A Vec of PETSc's plain type around an array of ours, or around none. */
#pragma once

#include "base/compat.h"

static inline PetscErrorCode JBUAVecCreateWithArray(MPI_Comm comm, PetscInt block, PetscInt rows, PetscInt size, PetscScalar array[],
                                                    Vec *v)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscCall(VecCreateSeqWithArray(comm, block, rows, array, v));
  else PetscCall(VecCreateMPIWithArray(comm, block, rows, size, array, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}
