/* The nodes of a system: how many unknowns each has, and where it lies. Every solver finds both on the matrix. */
#pragma once

#include "cli/problems/system.h"
#include "cli/report/json.h"

/* As a request, 0 and an empty path leave the choice to the matrix's file and those beside it. */
typedef struct {
  PetscInt block_size;
  char     coordinates[PETSC_MAX_PATH_LEN];
} Nodes;

/* The request: -block_size and -coordinates. */
PetscErrorCode NodesFromOptions(MPI_Comm comm, Nodes *request);

/* Gives the matrix its block size, whole blocks to each rank, and the rigid-body modes for a near-null space; A and b may be replaced.
   nodes is what was used. Bad input raises the same error on every rank, and destroys the system. */
PetscErrorCode NodesAttach(MPI_Comm comm, const Nodes *request, System *system, Nodes *nodes);

/* One line after the indent, or none for a scalar system. */
PetscErrorCode NodesPrint(MPI_Comm comm, const char indent[], const Nodes *nodes);
void           NodesWriteJson(Json *json, const Nodes *nodes);
